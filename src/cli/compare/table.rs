//! A comparison for a person. Programs read the CSV file.

use super::results::{Comparison, Figure, Group};
use super::variant::Variant;
use crate::simulate::describe_delays;
use crate::summary::aligned;

const PER_AGENT: [(&str, Figure); 7] = [
    ("Type-2", |solution| solution.measures.type2_edges as f64),
    ("messages", |solution| solution.measures.messages as f64),
    ("pairs", |solution| solution.measures.unique_pairs as f64),
    ("length", |solution| solution.measures.path_length as f64),
    ("nominal", |solution| solution.measures.nominal_time as f64),
    ("execution", |solution| solution.simulated.execution_time),
    ("wait", |solution| solution.simulated.wait_time),
];
const PER_RUN: [(&str, Figure); 2] = [
    ("first (s)", |solution| solution.first_plan_time.as_secs_f64()),
    ("run (s)", |solution| solution.run_time.as_secs_f64()),
];

pub fn render(comparison: &Comparison) -> String {
    let mut text = String::new();
    for group in &comparison.groups {
        text += &heading(group);
        text += &align(&rows(group, comparison.variants));
        text += &omissions(group, comparison.variants);
        text += "\n";
    }
    let finished = comparison.runs().count();
    let failed = comparison.runs().filter(|run| run.solution.is_none()).count();
    if finished < comparison.planned_runs {
        text += &format!("Interrupted after {finished} of {} runs.\n", comparison.planned_runs);
    }
    text + &format!(
        "{finished} run(s), {failed} failed. Figures are per agent, but for the seconds to the \
         first plan and of the run.\nEach plan was simulated {} time(s): {}.\n",
        comparison.simulation.runs,
        describe_delays(&comparison.simulation.delays)
    )
}

fn heading(group: &Group) -> String {
    let all = group.scenarios.len();
    let basis = match group.common_scenarios().len() {
        0 => "no means, since no scenario was solved by every row".to_owned(),
        common if common == all => format!("means over all {all} scenario(s)"),
        common => {
            format!("means over the {common} of {all} scenarios that every row with figures solved")
        }
    };
    format!("{}, {} agent(s): {basis}\n", group.map, group.agents)
}

fn rows(group: &Group, variants: &[Variant]) -> Vec<Vec<String>> {
    let titles = PER_AGENT.iter().chain(&PER_RUN).map(|&(title, _)| title);
    let mut rows = vec![["", "solved"].into_iter().chain(titles).map(String::from).collect()];
    let cell = |mean: Option<f64>, digits: usize| {
        mean.map_or("-".into(), |mean| format!("{mean:.digits$}"))
    };
    for (index, variant) in variants.iter().enumerate() {
        let solved = format!("{}/{}", group.solved(index), group.runs[index].len());
        let mut row = vec![variant.label(), solved];
        row.extend(PER_AGENT.map(|(_, figure)| cell(group.mean_per_agent(index, figure), 2)));
        let seconds = |figure| group.mean(index, figure).filter(|_| variant.given.is_none());
        row.extend(PER_RUN.map(|(_, figure)| cell(seconds(figure), 4)));
        rows.push(row);
    }
    rows
}

/// Labels to the left and figures to the right.
fn align(rows: &[Vec<String>]) -> String {
    aligned(rows, 1).iter().map(|line| format!("  {line}\n")).collect()
}

/// Every failed run, and the scenarios that the means lack.
fn omissions(group: &Group, variants: &[Variant]) -> String {
    let mut text = String::new();
    for (variant, runs) in variants.iter().zip(&group.runs) {
        for (scenario, run) in group.scenarios.iter().zip(runs) {
            if run.solution.is_none() {
                text += &format!("  failed: {} on {scenario} ({})\n", variant.label(), run.ending);
            }
        }
    }
    let common = group.common_scenarios();
    let left_out = (0..group.scenarios.len()).filter(|scenario| !common.contains(scenario));
    let names: Vec<&str> = left_out.map(|scenario| group.scenarios[scenario]).collect();
    if !names.is_empty() && !common.is_empty() {
        text += &format!("  left out of every mean: {}\n", names.join(", "));
    }
    text
}
