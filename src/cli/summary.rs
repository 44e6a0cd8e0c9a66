//! A plan in a few lines, for a person. Programs read the plan file.

use socbs::{Plan, Stats};

pub fn describe(plan: &Plan, stats: &Stats) -> String {
    let agents = plan.paths().len();
    let measures = plan.measures();
    let mut text = format!(
        "Planned {agents} agent(s) in {:.3} s, expanding {} search node(s).\n",
        stats.search_time.as_secs_f64(),
        stats.nodes_expanded
    );
    if let Some(cost) = stats.cost {
        text +=
            &row("cost", &format!("{cost:.1}"), &format!("lower bound {:.1}", stats.lower_bound));
    }
    for (name, sum) in [
        ("Type-2 edges", measures.type2_edges),
        ("pairs that meet", measures.unique_pairs),
        ("path length", measures.path_length),
        ("nominal time", measures.nominal_time),
    ] {
        let mean = sum as f64 / agents.max(1) as f64;
        text += &row(name, &sum.to_string(), &format!("{mean:.1} per agent"));
    }
    text + &row("makespan", &measures.makespan.to_string(), "when nobody is delayed")
}

fn row(name: &str, value: &str, remark: &str) -> String {
    format!("  {name:<16}{value:>10}   {remark}\n")
}
