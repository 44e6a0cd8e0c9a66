//! Starting from an earlier plan: the fleet's tree keeps the paths that still serve in its root.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use super::fleet::{Fleet, Progress};
use super::improve::{Improver, Shared};
use super::workers::Shift;
use super::{Run, Source};
use crate::budget::{Meter, Stop};
use crate::error::Error;
use crate::instance::Instance;
use crate::search::{Assignment, Worker, label_path};
use crate::tpg::Plan;

/// Trees after which planning afresh is the better bet.
const MOST_ROUNDS: u64 = 3;

/// Likewise the work, for each visit kept and besides. It is about what planning afresh takes.
const WORK_PER_VISIT: u64 = 50;
const LEAST_WORK: u64 = 500_000;

/// The paths of a plan that are still paths for the same agents of an instance.
pub(super) fn serving_paths(plan: &Plan, instance: &Instance) -> Result<Assignment, Error> {
    let (old, new) = (plan.map(), instance.map());
    let fits = (old.location_count(), old.grid_size()) == (new.location_count(), new.grid_size());
    Error::require(
        fits,
        "warm_start",
        "a plan on a map with the same locations",
        format!("one on {old:?}"),
    )?;
    let paths = instance.agents().zip(plan.paths()).zip(plan.tasks());
    let serving = paths.filter(|&((agent, path), ends)| {
        ends == instance.task(agent)
            && path.locations.windows(2).all(|pair| new.edge_length(pair[0], pair[1]).is_some())
    });
    Ok(serving.map(|((agent, path), _)| (agent, label_path(path))).collect())
}

/// Stands in for each agent's distance from its goal, which would take a table for each to know.
pub(super) fn guess_lengths(instance: &Instance, kept: &Assignment) -> Vec<u32> {
    let mut lengths = vec![0; instance.tasks().len()];
    let mean_length = instance.map().outgoing().mean_length();
    for (agent, path) in kept {
        lengths[agent.index()] = (path.len() as f64 * mean_length) as u32;
    }
    lengths
}

pub(super) struct WarmStart<'a> {
    run: &'a Run<'a>,
    kept: &'a Assignment,
    fleet: Fleet<'a>,
    shared: Shared<'a>,
    given_up: AtomicBool,
    /// The workers that may yet find a repair.
    repairing: AtomicUsize,
}

impl<'a> WarmStart<'a> {
    pub fn new(run: &'a Run<'a>, kept: &'a Assignment) -> WarmStart<'a> {
        WarmStart {
            run,
            kept,
            fleet: Fleet::new(run, kept),
            shared: Shared::new(run, kept),
            given_up: AtomicBool::new(false),
            repairing: AtomicUsize::new(0),
        }
    }

    /// Returns `Ok` without stopping the call if the old plan cannot be repaired.
    pub fn work(&self, shift: Shift) -> Result<(), Stop> {
        self.run.with_worker(shift, |worker, ring_bell| {
            if self.kept.len() == self.run.problem.instance.tasks().len() {
                // No limit may cost the caller a plan that it already had.
                let meter = &mut Meter::unlimited();
                let paths: Vec<_> = self.kept.iter().map(|(_, path)| path.clone()).collect();
                let cost = worker.workspace.adopt_all(&paths, meter)?;
                self.run.incumbent.offer(paths, cost, Source::WarmStart);
            } else if !self.repair(worker)? {
                return Ok(());
            }
            ring_bell();
            worker.meter.poll()?;
            Improver::new(self.run, &self.shared, &self.fleet, worker).improve()
        })
    }

    /// True once some worker has found a plan, and false once all have given up.
    fn repair(&self, worker: &mut Worker) -> Result<bool, Stop> {
        let visits: u64 = self.kept.iter().map(|(_, path)| path.len() as u64).sum();
        let is_hopeless = || {
            self.given_up.load(Ordering::Relaxed)
                || self.fleet.round_number() > MOST_ROUNDS
                || self.run.budget.work() > LEAST_WORK + WORK_PER_VISIT * visits
        };
        self.repairing.fetch_add(1, Ordering::SeqCst);
        worker.workspace.adopt(self.kept, &mut worker.meter)?;
        while !self.run.incumbent.has_plan() && !is_hopeless() {
            match self.fleet.step(worker)? {
                Progress::Busy => self.fleet.wait(),
                Progress::Exhausted => self.given_up.store(true, Ordering::Relaxed),
                Progress::Advanced | Progress::Solved { .. } => {}
            }
        }
        self.repairing.fetch_sub(1, Ordering::SeqCst);
        while self.repairing.load(Ordering::SeqCst) > 0 && !self.run.incumbent.has_plan() {
            worker.meter.poll()?;
            std::thread::sleep(Duration::from_micros(100));
        }
        Ok(self.run.incumbent.has_plan())
    }
}
