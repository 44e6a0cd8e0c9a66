//! The paper's algorithm: one conflict tree over the whole fleet, until its first plan.

use std::sync::Arc;

use super::fleet::Fleet;
use super::workers::run_workers;
use super::{Options, Outcome, Status};
use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::search::{Problem, SharedPath, Step, Worker, rank_paths};
use crate::tpg::Plan;

pub(super) fn solve(
    problem: &Problem,
    options: &Options,
    budget: &Arc<Budget>,
    lengths: &[u32],
) -> Result<Outcome, Error> {
    let fleet = Fleet::new(problem, lengths, options.search_settings());
    let reports = run_workers(options.worker_count(), budget, |number, meter| {
        let mut worker = Worker::new(problem, meter, options.seed.wrapping_add(number as u64));
        let ending = search(&fleet, options, &mut worker);
        budget.stop(Stop::Finished);
        (ending, worker.counters)
    })?;

    let nodes_expanded = reports.iter().flat_map(|(_, counters)| counters.expanded).sum();
    let endings = reports.into_iter().filter_map(|(ending, _)| ending.ok().flatten());
    let mut outcome = match (endings.min_by(|one, other| one.0.total_cmp(&other.0)), budget.poll())
    {
        (Some((_, paths)), _) => {
            let map = problem.instance.map();
            let plan = Plan::new(map, rank_paths(map, &paths));
            let plan = plan.and_then(|plan| plan.check_against(problem.instance).map(|()| plan));
            let plan = plan.map_err(|cause| {
                Error::Internal(format!("the search made an invalid plan: {cause}"))
            })?;
            Outcome::first(plan, &problem.model, budget)
        }
        (None, Err(Stop::Deadline)) => Outcome::without_plan(Status::Deadline),
        (None, _) => Outcome::without_plan(Status::Exhausted),
    };
    outcome.stats.nodes_expanded = nodes_expanded;
    Ok(outcome)
}

fn search(
    fleet: &Fleet,
    options: &Options,
    worker: &mut Worker,
) -> Result<Option<(f64, Vec<SharedPath>)>, Stop> {
    loop {
        worker.meter.poll()?;
        let round = fleet.round();
        match round.tree.step(worker)? {
            Step::Advanced if round.is_stuck() => {
                fleet.restart(&round, options.search_settings(), f64::INFINITY, &mut worker.random)
            }
            Step::Advanced => {}
            Step::Busy => round.tree.wait(),
            Step::Exhausted => return Ok(None),
            Step::Solved(mut solution) => {
                solution.paths.sort_by_key(|(agent, _)| *agent);
                return Ok(Some((
                    solution.cost,
                    solution.paths.into_iter().map(|(_, path)| path).collect(),
                )));
            }
        }
    }
}
