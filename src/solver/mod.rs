//! A solve from its options to its outcome.

mod fleet;
mod options;
mod outcome;
mod so_cbs;
mod workers;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

pub use options::{Algorithm, Options};
pub use outcome::{Outcome, Stats, Status};

use crate::budget::{Budget, Stop};
use crate::error::Error;
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::map::DistanceTable;
use crate::search::Problem;
use crate::tpg::Plan;

/// Plans an instance. `Err` is for bad options; how the search ended is in the outcome.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome, Error> {
    let budget = Budget::new(options.deadline);
    options.validate()?;
    let mut outcome = search(instance, options, &budget)?;
    outcome.stats.search_time = budget.elapsed();
    Ok(outcome)
}

fn search(instance: &Instance, options: &Options, budget: &Arc<Budget>) -> Result<Outcome, Error> {
    let is_cut_off = |&agent: &AgentId| {
        instance.map().separates(instance.task(agent).start, instance.task(agent).goal)
    };
    if let Some(agent) = instance.agents().find(is_cut_off) {
        return Ok(Outcome::stranded(agent));
    }
    let problem = Problem::new(instance, options.cost_model());
    if instance.tasks().is_empty() {
        return Ok(Outcome::first(Plan::new(instance.map(), Vec::new())?, &problem.model, budget));
    }
    let Some(lengths) = shortest_lengths(&problem, options, budget)? else {
        return Ok(Outcome::without_plan(Status::Deadline));
    };
    if let Some(agent) =
        instance.agents().find(|agent| lengths[agent.index()] == DistanceTable::UNREACHABLE)
    {
        return Ok(Outcome::stranded(agent));
    }
    let mut outcome = match options.algorithm {
        Algorithm::SoCbs => so_cbs::solve(&problem, options, budget, &lengths)?,
    };
    outcome.stats.lower_bound =
        (1.0 - options.weight) * lengths.iter().map(|&length| f64::from(length)).sum::<f64>();
    Ok(outcome)
}

/// Each agent's distance from its goal, or `None` if time ran out.
fn shortest_lengths(
    problem: &Problem,
    options: &Options,
    budget: &Arc<Budget>,
) -> Result<Option<Vec<u32>>, Error> {
    let lengths: Vec<AtomicU32> = problem.instance.agents().map(|_| AtomicU32::new(0)).collect();
    let next = AtomicUsize::new(0);
    let endings =
        workers::run_workers(options.worker_count(), budget, |_, mut meter| -> Result<(), Stop> {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(task) = problem.instance.tasks().get(index) else { return Ok(()) };
                let table = problem.distances_from_start(AgentId::from_index(index), &mut meter)?;
                lengths[index].store(table.at(task.goal), Ordering::Relaxed);
            }
        })?;
    Ok(endings
        .iter()
        .all(Result::is_ok)
        .then(|| lengths.into_iter().map(AtomicU32::into_inner).collect()))
}
