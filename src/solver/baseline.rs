//! Runs a baseline, and hands its plan to the incumbent like any other.

use super::{Algorithm, Run, Source};
use crate::baseline::{Baseline, Clock, Settings};
use crate::error::Error;
use crate::instance::Instance;
use crate::map::Map;
use crate::routing::Tables;
use crate::work::Halt;
use crate::work::WorkerContext;

/// Refuses an instance on which the algorithm is not defined.
pub(super) fn check_instance(instance: &Instance, algorithm: Algorithm) -> Result<(), Error> {
    let name = match algorithm {
        Algorithm::EcbsPost => "ecbs-post",
        Algorithm::SlCbs => "sl-cbs",
        Algorithm::Anytime | Algorithm::SoCbs => return Ok(()),
    };
    let map = instance.map();
    if !instance.is_plain() {
        let found =
            if map.space().is_plain() { "a job is more than a goal" } else { "the map has rules" };
        return Err(Error::Option {
            name: "algorithm",
            requirement: "anytime or so-cbs with stops, endings, priorities, overlaps or turning",
            value: format!("{name}: {found}"),
        });
    }
    let Some(edge) = map.edges().find(|edge| edge.length != 1) else { return Ok(()) };
    let (from, to) = (map.place(edge.from), map.place(edge.to));
    Err(Error::Option {
        name: "algorithm",
        requirement: "anytime or so-cbs unless every edge has length 1",
        value: format!("{name}: the edge from {from} to {to} has length {}", edge.length),
    })
}

/// The instance as the baselines see it, with every length rounded to one step.
pub(super) fn in_whole_steps(instance: &Instance) -> Result<Instance, Error> {
    let map = instance.map();
    if map.space().outgoing().has_unit_lengths() {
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
        clock: match options.algorithm {
            Algorithm::SlCbs => Clock::levels(options.level_weight),
            _ => Clock::TIME,
        },
        suboptimality: options.suboptimality,
        bypass: options.bypass,
        seed: options.seed,
    };
    run.with_worker(context, |worker, _| {
        let paths = {
            let tables: Vec<_> =
                instance.legs().map(|leg| tables.of(&leg.targets).clone()).collect();
            let mut baseline = Baseline::new(instance, &tables, settings, &mut worker.meter);
            let paths = baseline.search();
            worker.counters.expanded[0] += baseline.nodes_expanded;
            paths?
        };
        let cost = worker.workspace.adopt_all(&paths, &mut worker.meter)?;
        run.incumbent.offer(paths, cost, Source::Baseline);
        Ok(())
    })
}
