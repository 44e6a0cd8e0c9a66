//! A plan in a few lines, for a person. Programs read the plan file.

use socbs::formats::Names;
use socbs::{Outcome, Plan, Status};

pub fn describe(plan: &Plan, names: &Names, Outcome { status, stats, .. }: &Outcome) -> String {
    let agents = plan.paths().len();
    let mut text = format!(
        "Planned {agents} agent(s) in {:.3} s; {}.\n",
        stats.search_time.as_secs_f64(),
        ending(*status)
    );
    if let (Some(first), Some(cost), Some(gap)) = (stats.history.first(), stats.cost, stats.gap()) {
        let seconds = format!("{:.3} s", first.time.as_secs_f64());
        text += &row("first plan", &seconds, &format!("cost {:.1}", first.cost));
        let improvements = format!("after {} improvement(s)", stats.history.len() - 1);
        text += &row("cost", &format!("{cost:.1}"), &improvements);
        let gap = format!("gap {:.1}%", 100.0 * gap);
        text += &row("lower bound", &format!("{:.1}", stats.lower_bound), &gap);
    }
    text + &measures(plan, names)
}

/// A row for each measure of the plan itself.
pub fn measures(plan: &Plan, names: &Names) -> String {
    let (agents, measures) = (plan.paths().len(), plan.measures());
    let mut text = String::new();
    for (name, sum) in [
        ("Type-2 edges", measures.type2_edges),
        ("messages", measures.messages),
        ("pairs that meet", measures.unique_pairs),
        ("path length", measures.path_length),
        ("nominal time", measures.nominal_time),
    ] {
        let mean = sum as f64 / agents.max(1) as f64;
        text += &row(name, &sum.to_string(), &format!("{mean:.1} per agent"));
    }
    let mut remark = "when nobody is delayed".to_owned();
    if let Some((_, name)) = plan.finish_times().iter().zip(&names.agents).max() {
        remark += &format!("; {name:?} arrives last");
    }
    text + &row("makespan", &measures.makespan.to_string(), &remark)
}

pub fn row(name: &str, value: &str, remark: &str) -> String {
    format!("  {name:<16}{value:>10}   {remark}\n")
}

/// A line for each row. The first `label_columns` are aligned to the left, and the rest to the right.
pub fn aligned(rows: &[Vec<String>], label_columns: usize) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let cell = |(column, text): (usize, &String)| {
        let width = width(column).unwrap_or(0);
        if column < label_columns { format!("{text:<width$}") } else { format!("{text:>width$}") }
    };
    rows.iter().map(|row| Vec::from_iter(row.iter().enumerate().map(cell)).join("  ")).collect()
}

/// A number with its noun, as in "1 robot" or "2 robots".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn ending(status: Status) -> &'static str {
    match status {
        Status::FirstPlan => "stopped at the first plan",
        Status::Optimal => "no plan is cheaper",
        Status::Deadline => "stopped at the deadline",
        Status::Cancelled => "interrupted",
        Status::WorkLimit => "stopped at the work limit",
        Status::MemoryLimit => "stopped at the memory limit",
        Status::Exhausted => "nothing was left to try",
        other => other.name(),
    }
}
