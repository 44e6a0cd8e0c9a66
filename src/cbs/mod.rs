//! Space-Order CBS: the engine behind every search for a plan in space and order.

mod conflict;
mod constraint;
#[cfg(feature = "bench-kernels")]
pub mod kernels;
mod low_level;
mod path;
mod problem;
mod route;
#[cfg(test)]
mod tests;
mod tree;
mod weights;
mod workspace;

use crate::routing::Router;
use low_level::LowLevel;
pub(crate) use low_level::{Pricing, Turns};
pub(crate) use path::Assignment;
pub(crate) use problem::{Problem, Sampling};

pub(crate) use tree::{Guidance, Step, Tree};
pub(crate) use workspace::Workspace;

use crate::work::{Halt, Meter};

/// How the conflict tree numbers the visits of a location.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Orders {
    /// Only the sequence counts, so an agent can go before or between others without a conflict.
    #[default]
    Relative,
    /// Consecutive numbers from 0, as in the paper's first variant. Much slower; for study.
    Absolute,
}

/// How one tree searches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub suboptimality: f64,
    pub orders: Orders,
    pub bypass: bool,
    pub inversion_penalty: u32,
    /// By what share the low level overrates the cost still to come. It trades quality for speed.
    pub greed: f64,
    /// How many steps of waiting it causes in all to hold up one agent by one step.
    pub knock_on: u64,
    pub pricing: Pricing,
    pub turns: Turns,
    /// The low level gives up after generating this many nodes.
    pub node_limit: usize,
    /// The ticks by which a step may hold another agent up, as long as there is any such path.
    pub most_delay: u64,
    /// Whether the low level goes on to paths with conflicts when it finds none without.
    pub admits_conflicts: bool,
    /// Whether the other agents keep their times while the group is planned, rather than closing up.
    /// That leaves the group's old places open.
    pub keeps_times: bool,
    /// A path without conflicts is taken if it costs up to this many times the focal bound.
    pub widening: f64,
}

/// What one worker has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    /// Tree nodes expanded, by the kind of their conflict.
    pub expanded: [u64; 4],
    pub bypasses: u64,
    /// By [`Phase`]. All other work goes to improving the plan.
    pub work: [u64; 3],
}

/// A part of a solve that comes before groups improve the plan.
#[derive(Clone, Copy)]
pub(crate) enum Phase {
    FirstPlan,
    Traffic,
    FleetTree,
}

/// Everything that one thread needs in order to step a tree. None of it is shared.
pub(crate) struct Worker<'a> {
    pub workspace: Workspace<'a>,
    pub low_level: LowLevel,
    pub router: Router,
    pub counters: Counters,
    pub random: fastrand::Rng,
    /// Last, so that a worker that is shed has freed its memory before the next is asked to.
    pub meter: Meter,
}

impl<'a> Worker<'a> {
    pub fn new(problem: &'a Problem<'a>, meter: Meter, seed: u64) -> Result<Worker<'a>, Halt> {
        let mut random = fastrand::Rng::with_seed(seed);
        let workspace = Workspace::new(problem, meter.budget())?;
        let low_level = LowLevel::new(problem, &meter, random.fork())?;
        let router = Router::new(&meter);
        Ok(Worker { workspace, low_level, router, meter, counters: Counters::default(), random })
    }

    /// Counts the work of `body` toward a phase.
    pub fn book<Output>(&mut self, phase: Phase, body: impl FnOnce(&mut Self) -> Output) -> Output {
        let unbooked =
            |worker: &Self| worker.meter.spent() - worker.counters.work.iter().sum::<u64>();
        let before = unbooked(self);
        let output = body(self);
        self.counters.work[phase as usize] += unbooked(self) - before;
        output
    }
}
