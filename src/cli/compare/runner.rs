//! Does the runs one at a time, so that none slows another.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use socbs::{CancelToken, Instance, Options, Plan, Simulation, Solver, Status};

use super::inputs::{Floor, Scenario};
use super::results::{Comparison, Group, Run, Solution};
use super::variant::Variant;
use crate::failure::Failure;

/// Runs every variant on every scenario and fleet size, until the token is cancelled.
pub fn run<'a>(
    floors: &'a [Floor],
    variants: &'a [Variant],
    simulation: Simulation,
    token: &CancelToken,
) -> Result<Comparison<'a>, Failure> {
    let batches: Vec<Batch> = floors.iter().flat_map(batches).collect();
    let planned_runs = batches.iter().map(|batch| batch.scenarios.len() * variants.len()).sum();
    let mut comparison = Comparison { variants, simulation, groups: Vec::new(), planned_runs };
    let progress = progress_bar(planned_runs);
    for Batch { floor, agents, scenarios } in batches {
        let mut runs: Vec<Vec<Run>> = variants.iter().map(|_| Vec::new()).collect();
        for scenario in &scenarios {
            for (variant, finished) in variants.iter().zip(&mut runs) {
                if token.is_cancelled() {
                    break;
                }
                let label = variant.label();
                progress.set_message(format!("{label}, {agents} agents, {}", scenario.name));
                if let Some(given) = &variant.given {
                    finished.push(score(&given.plan, &simulation)?);
                } else {
                    let instance = floor.fresh_instance(scenario, agents)?;
                    finished.extend(attempt(&instance, &variant.options, &simulation, token)?);
                }
                progress.inc(1);
            }
        }
        if runs.iter().any(|finished| !finished.is_empty()) {
            let scenarios = scenarios.iter().map(|scenario| scenario.name.as_str()).collect();
            comparison.groups.push(Group { map: &floor.name, agents, scenarios, runs });
        }
    }
    Ok(comparison)
}

/// The work that makes one [`Group`].
struct Batch<'a> {
    floor: &'a Floor,
    agents: usize,
    scenarios: Vec<&'a Scenario>,
}

fn batches(floor: &Floor) -> impl Iterator<Item = Batch<'_>> {
    let sizes: BTreeSet<&usize> = floor.scenarios.iter().flat_map(|one| &one.sizes).collect();
    sizes.into_iter().map(move |&agents| {
        let scenarios = floor.scenarios.iter().filter(|one| one.sizes.contains(&agents)).collect();
        Batch { floor, agents, scenarios }
    })
}

/// `None` if the solve was interrupted: with less time than the others, it would not be comparable.
fn attempt(
    instance: &Instance,
    options: &Options,
    simulation: &Simulation,
    token: &CancelToken,
) -> Result<Option<Run>, socbs::Error> {
    let started = Instant::now();
    let result = Solver::new(options).cancel_with(token).solve(instance);
    let time = started.elapsed();
    let outcome = match result {
        Ok(outcome) if outcome.status == Status::Cancelled => return Ok(None),
        Ok(outcome) => outcome,
        // One solve's error is no reason to lose the others.
        Err(error) => {
            return Ok(Some(Run { ending: format!("error: {error}"), time, solution: None }));
        }
    };
    let solution = match outcome.plan {
        Some(plan) => Some(Solution {
            measures: plan.measures(),
            simulated: socbs::simulate(&plan, simulation)?,
            first_plan_time: outcome.stats.first_plan_time.unwrap_or(time),
            run_time: time,
            history: outcome.stats.history,
        }),
        None => None,
    };
    Ok(Some(Run { ending: outcome.status.name().to_owned(), time, solution }))
}

/// Nobody knows how long a given plan took to find, so its times are never shown.
fn score(plan: &Plan, simulation: &Simulation) -> Result<Run, socbs::Error> {
    let solution = Solution {
        measures: plan.measures(),
        simulated: socbs::simulate(plan, simulation)?,
        first_plan_time: Duration::ZERO,
        run_time: Duration::ZERO,
        history: Vec::new(),
    };
    Ok(Run { ending: "given".to_owned(), time: Duration::ZERO, solution: Some(solution) })
}

/// It draws nothing unless standard error is a terminal.
fn progress_bar(runs: usize) -> ProgressBar {
    let bar = ProgressBar::new(runs as u64).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden()
        && let Ok(style) =
            ProgressStyle::with_template("{bar:20} {pos}/{len}  {elapsed}  {wide_msg}")
    {
        bar.set_style(style);
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
