//! Runs a baseline, and hands its plan to the incumbent like any other.

use super::{Algorithm, Run, Source};
use crate::baseline::{Clock, ConflictTree, DiscretePlanner, IntervalPlanner, LowLevel, Settings};
use crate::cbs::Worker;
use crate::error::Error;
use crate::instance::Instance;
use crate::map::Map;
use crate::routing::Tables;
use crate::tpg::SharedPath;
use crate::work::{Halt, WorkerContext};

/// Refuses an instance on which the algorithm is not defined.
pub(super) fn check_instance(instance: &Instance, algorithm: Algorithm) -> Result<(), Error> {
    if algorithm != Algorithm::SlCbs {
        return Ok(());
    }
    let map = instance.map();
    if !instance.is_plain() {
        let found =
            if map.space().is_plain() { "a job is more than a goal" } else { "the map has rules" };
        return Err(Error::Option {
            name: "algorithm",
            requirement: "anytime, so-cbs or ecbs-post with stops, endings, priorities, overlaps or turning",
            value: format!("sl-cbs: {found}"),
        });
    }
    let Some(edge) = map.edges().find(|edge| edge.length != 1) else { return Ok(()) };
    let (from, to) = (map.place(edge.from), map.place(edge.to));
    Err(Error::Option {
        name: "algorithm",
        requirement: "anytime, so-cbs or ecbs-post unless every edge has length 1",
        value: format!("sl-cbs: the edge from {from} to {to} has length {}", edge.length),
    })
}

/// The instance as a baseline sees it. For SL-CBS, every length is rounded to one step.
pub(super) fn in_whole_steps(instance: &Instance, algorithm: Algorithm) -> Result<Instance, Error> {
    let map = instance.map();
    if algorithm != Algorithm::SlCbs || map.space().outgoing().has_unit_lengths() {
        return Ok(instance.clone());
    }
    let rounded = Map::graph(map.location_count(), &map.edges().collect::<Vec<_>>())?;
    Ok(Instance::new(&rounded, instance.tasks().to_vec())?)
}

/// The baselines are sequential, so only the first worker has anything to do.
pub(super) fn work<'a>(
    run: &'a Run<'a>,
    tables: &Tables,
    instance: &Instance,
    context: WorkerContext,
) -> Result<(), Halt> {
    if context.number > 0 {
        return Ok(());
    }
    let options = run.options;
    let settings = Settings {
        suboptimality: options.suboptimality,
        bypass: options.bypass,
        seed: options.seed,
    };
    let clock = match options.algorithm {
        Algorithm::SlCbs => Clock::levels(options.level_weight),
        _ => Clock::TIME,
    };
    let is_discrete = instance.is_plain() && instance.space().outgoing().has_unit_lengths();
    run.with_worker(context, |worker, _| {
        let paths = if is_discrete {
            let planner = DiscretePlanner::new(instance, tables, clock, settings, &run.budget);
            search(planner, settings, worker)?
        } else {
            let planner = IntervalPlanner::new(instance, tables, settings, &run.budget);
            search(planner, settings, worker)?
        };
        let cost = worker.workspace.adopt_all(&paths, &mut worker.meter)?;
        run.incumbent.offer(paths, cost, Source::Baseline);
        Ok(())
    })
}

fn search(
    low_level: impl LowLevel,
    settings: Settings,
    worker: &mut Worker,
) -> Result<Vec<SharedPath>, Halt> {
    let mut tree = ConflictTree::new(low_level, settings, &mut worker.meter);
    let paths = tree.search();
    worker.counters.expanded[0] += tree.nodes_expanded;
    paths
}
