//! Starting from an earlier plan: the fleet's tree keeps the paths that still serve in its root.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use super::improve::{Improver, Shared};
use super::whole_tree::{Progress, WholeTree};
use super::{Run, Source, supervisor};
use crate::cbs::{Assignment, Worker};
use crate::error::Error;
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::tpg::{Plan, SharedPath};
use crate::tuning::warm_start::{LEAST_WORK, MOST_ROUNDS, WORK_PER_VISIT};
use crate::work::Halt;
use crate::work::WorkerContext;

/// What a solve starts from.
pub(super) struct Earlier<'a> {
    /// The paths that still serve, in the order of the agents.
    pub kept: &'a Assignment,
    /// The plan that they are from, if the caller had one.
    pub plan: Option<&'a Plan>,
}

impl Earlier<'_> {
    /// If every path was kept, makes them the incumbent. It heeds no limit
    /// and needs no worker, so nothing can cost the caller a plan that it already had.
    pub fn adopt_whole(&self, run: &Run) -> Result<(), Error> {
        let instance = run.problem.instance;
        if self.kept.len() < instance.tasks().len() {
            return Ok(());
        }
        let paths: Vec<SharedPath> = self.kept.iter().map(|(_, path)| path.clone()).collect();
        let is_whole = |plan: &&Plan| {
            plan.map().is_same(instance.map()) && plan.instance().jobs() == instance.jobs()
        };
        let plan = match self.plan.filter(is_whole) {
            Some(plan) => plan.clone(),
            None => supervisor::checked(instance, &paths, &|| Ok::<_, Error>(()))??,
        };
        let cost = run.cost_of(&plan);
        run.incumbent.offer_checked(paths, Some(plan), cost, Source::WarmStart);
        Ok(())
    }
}

/// The paths of a plan that are still paths for the same agents of an instance.
pub(super) fn serving_paths(plan: &Plan, instance: &Instance) -> Result<Assignment, Error> {
    let (old, new) = (plan.map(), instance.map());
    let fits = (old.location_count(), old.grid_size()) == (new.location_count(), new.grid_size())
        && old.rules() == new.rules()
        && (old.space().is_plain() || old.edges().eq(new.edges()));
    Error::require(
        fits,
        "warm_start",
        "a plan on a map with the same locations and rules",
        format!("one on {old:?}"),
    )?;
    let serves = |(agent, path): &(AgentId, SharedPath)| {
        let positions = path.iter().map(|waypoint| waypoint.position());
        instance.course(*agent).is_done_by(instance.space(), positions)
    };
    Ok(instance.agents().zip(plan.labelled_paths()).filter(serves).collect())
}

/// Stands in for each agent's distance from its goal, which would take a table for each to know.
pub(super) fn guess_lengths(instance: &Instance, kept: &Assignment) -> Vec<u32> {
    let mut lengths = vec![0; instance.tasks().len()];
    let stride = instance.space().stride();
    for (agent, path) in kept {
        lengths[agent.index()] = stride.saturating_mul(path.len() as u32);
    }
    lengths
}

pub(super) struct WarmStart<'a> {
    run: &'a Run<'a>,
    kept: &'a Assignment,
    whole_tree: WholeTree<'a>,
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
            whole_tree: WholeTree::new(run, kept),
            shared: Shared::new(run, kept),
            given_up: AtomicBool::new(false),
            repairing: AtomicUsize::new(0),
        }
    }

    /// Returns `Ok` without stopping the call if the old plan cannot be repaired.
    pub fn work(&self, context: WorkerContext) -> Result<(), Halt> {
        let number = context.number;
        self.run.with_worker(context, |worker, wake_supervisor| {
            if !self.run.incumbent.has_plan() && !self.repair(worker)? {
                self.run.throttle.call_everyone();
                return Ok(());
            }
            wake_supervisor();
            worker.meter.poll()?;
            Improver::new(self.run, &self.shared, &self.whole_tree, number, worker).improve()
        })
    }

    /// True once some worker has found a plan, and false once all have given up.
    fn repair(&self, worker: &mut Worker) -> Result<bool, Halt> {
        self.repairing.fetch_add(1, Ordering::SeqCst);
        let ending = self.try_to_repair(worker);
        self.repairing.fetch_sub(1, Ordering::SeqCst);
        ending?;
        while self.repairing.load(Ordering::SeqCst) > 0 && !self.run.incumbent.has_plan() {
            worker.meter.poll()?;
            std::thread::sleep(Duration::from_micros(100));
        }
        Ok(self.run.incumbent.has_plan())
    }

    fn try_to_repair(&self, worker: &mut Worker) -> Result<(), Halt> {
        let visits: u64 = self.kept.iter().map(|(_, path)| path.len() as u64).sum();
        let is_hopeless = || {
            self.given_up.load(Ordering::Relaxed)
                || self.whole_tree.round_number() > MOST_ROUNDS
                || self.run.budget.work() > LEAST_WORK + WORK_PER_VISIT * visits
        };
        worker.workspace.adopt(self.kept, &mut worker.meter)?;
        while !self.run.incumbent.has_plan() && !is_hopeless() {
            match self.whole_tree.step(worker)? {
                Progress::Busy => self.whole_tree.wait(),
                Progress::Exhausted => self.given_up.store(true, Ordering::Relaxed),
                Progress::Advanced | Progress::Solved { .. } => {}
            }
        }
        Ok(())
    }
}
