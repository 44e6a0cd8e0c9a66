//! Every run as a row of a CSV file.

use std::io;
use std::time::Duration;

use serde::Serialize;

use super::results::Comparison;

/// Users' scripts read these names: add columns, but never rename one.
#[derive(Serialize)]
struct Row {
    map: String,
    scenario: String,
    agents: usize,
    algorithm: &'static str,
    objective: Option<&'static str>,
    weight: Option<f64>,
    status: String,
    solved: bool,
    in_means: bool,
    type2_edges: Option<u64>,
    unique_pairs: Option<u64>,
    path_length: Option<u64>,
    nominal_time: Option<u64>,
    execution_time: Option<f64>,
    standard_error: Option<f64>,
    wait_time: Option<f64>,
    first_plan_seconds: Option<f64>,
    run_seconds: Option<f64>,
    messages: Option<u64>,
    plan_file: Option<String>,
}

pub fn render(comparison: &Comparison) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let has_spread = comparison.simulation.runs > 1;
    for group in &comparison.groups {
        let common = group.common_scenarios();
        for (variant, runs) in comparison.variants.iter().zip(&group.runs) {
            for (scenario, run) in runs.iter().enumerate() {
                let solution = run.solution.as_ref();
                let measures = solution.map(|solution| solution.measures);
                let simulated = solution.map(|solution| solution.simulated);
                let seconds =
                    |time: Duration| variant.given.is_none().then_some(time.as_secs_f64());
                writer.serialize(Row {
                    map: inert(group.map),
                    scenario: inert(group.scenarios[scenario]),
                    agents: group.agents,
                    algorithm: variant.algorithm(),
                    objective: variant.objective(),
                    weight: variant.weight(),
                    status: inert(&run.ending),
                    solved: solution.is_some(),
                    in_means: solution.is_some() && common.contains(&scenario),
                    type2_edges: measures.map(|sums| sums.type2_edges),
                    unique_pairs: measures.map(|sums| sums.unique_pairs),
                    path_length: measures.map(|sums| sums.path_length),
                    nominal_time: measures.map(|sums| sums.nominal_time),
                    execution_time: simulated.map(|means| means.execution_time),
                    standard_error: simulated
                        .filter(|_| has_spread)
                        .map(|means| means.standard_error),
                    wait_time: simulated.map(|means| means.wait_time),
                    first_plan_seconds: solution.and_then(|found| seconds(found.first_plan_time)),
                    run_seconds: seconds(run.time),
                    messages: measures.map(|sums| sums.messages),
                    plan_file: variant.given.as_ref().map(|given| inert(&given.file_name)),
                })?;
            }
        }
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

fn inert(text: &str) -> String {
    socbs::formats::inert(text).into_owned()
}
