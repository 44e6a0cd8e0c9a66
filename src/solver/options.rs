//! The settings of a solve.

use std::time::Duration;

use crate::cbs::{Orders, Pricing, Settings, Turns};
use crate::error::Error;
use crate::limits::MAX_THREADS;
use crate::map::Map;
use crate::simulate::DelayModel;
use crate::tpg::{CostModel, Objective};
use crate::work::worker_count;

/// The way to a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// A quick first plan at any density, improved until a limit is reached.
    #[default]
    Anytime,
    /// Space-Order CBS over the whole fleet. It stops at its first plan.
    SoCbs,
    /// A baseline: ECBS plans in space and time, and its first plan is converted. It takes any
    /// map and any jobs.
    EcbsPost,
    /// A baseline: Space-Level CBS, whose first plan is converted. Every edge must have length 1.
    SlCbs,
}

/// The settings of a solve. Start from [`Options::default`] and change fields.
///
/// A plan's cost is `weight * coordination + (1 - weight) * path_length + wait_weight * waiting`,
/// where `waiting` is `nominal_time - path_length`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The way to a plan.
    pub algorithm: Algorithm,
    /// What counts as coordination.
    pub objective: Objective,
    /// The weight of coordination against path length, from 0 to 1. Default 0.5.
    pub weight: f64,
    /// The weight of waiting when nobody is delayed, from 0 to 1000. Default 0.1.
    pub wait_weight: f64,
    /// The delays that [`Objective::Delay`] plans for.
    pub delays: DelayModel,
    /// How far the focal searches may stray from the cheapest choice to avoid a conflict, from 1
    /// to 1000. It is no bound on the cost of the result. Default 1.2.
    pub suboptimality: f64,
    /// The wall-clock time from the start of the call to its return. Default 1 s.
    /// [`Duration::MAX`] sets none.
    pub deadline: Duration,
    /// Stop at the first valid plan. Default off.
    pub first: bool,
    /// Stop after this much work, summed over the workers. A unit is about 30 ns. Default none.
    ///
    /// With one thread, a solve that ends on this limit gives the same plan every time.
    pub work_limit: Option<u64>,
    /// Stop rather than let the search hold more bytes than this. Default 4 GiB.
    ///
    /// It counts distance tables, search nodes and each worker's copies of the plan, and is an
    /// estimate. The map, its cache and the plan returned are not counted. Workers for which there
    /// is no room are let go, and the solve stops only when one alone needs more.
    pub memory_limit: usize,
    /// The number of workers; 0, the default, means one for each core that the calling thread may
    /// run on.
    pub threads: usize,
    /// The seed of every random choice. Default 0.
    pub seed: u64,
    /// How the conflict tree numbers visits.
    pub orders: Orders,
    /// Whether a path with fewer conflicts may replace a node's own without branching. Default on.
    pub bypass: bool,
    /// Whether [`Algorithm::Anytime`] expands tree nodes once it has a plan. Turn it off to measure what
    /// they buy. Default on.
    pub branching: bool,
    /// What an inversion counts for in the low level, in conflicts, up to 1,000,000. Default 1000.
    pub inversion_penalty: u32,
    /// The weight of levels against moves in [`Algorithm::SlCbs`], from 0 to 1. Default 0.4.
    pub level_weight: f64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            algorithm: Algorithm::default(),
            objective: Objective::default(),
            weight: 0.5,
            wait_weight: 0.1,
            delays: DelayModel::default(),
            suboptimality: 1.2,
            deadline: Duration::from_secs(1),
            first: false,
            work_limit: None,
            memory_limit: usize::try_from(4u64 << 30).unwrap_or(usize::MAX),
            threads: 0,
            seed: 0,
            orders: Orders::default(),
            bypass: true,
            branching: true,
            inversion_penalty: 1000,
            level_weight: 0.4,
        }
    }
}

impl Options {
    /// Checks every range, as a solve does first. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        let Options { weight, wait_weight, suboptimality, threads, inversion_penalty, .. } = *self;
        self.delays.validate()?;
        Error::require((0.0..=1.0).contains(&weight), "weight", "from 0 to 1", weight)?;
        Error::require(
            (0.0..=1000.0).contains(&wait_weight),
            "wait_weight",
            "from 0 to 1000",
            wait_weight,
        )?;
        Error::require(
            (1.0..=1000.0).contains(&suboptimality),
            "suboptimality",
            "from 1 to 1000",
            suboptimality,
        )?;
        let levels = self.level_weight;
        Error::require((0.0..=1.0).contains(&levels), "level_weight", "from 0 to 1", levels)?;
        Error::require(threads <= MAX_THREADS, "threads", "at most 256", threads)?;
        Error::require(
            inversion_penalty <= 1_000_000,
            "inversion_penalty",
            "at most 1000000",
            inversion_penalty,
        )
    }

    pub(crate) fn cost_model(&self, map: &Map) -> CostModel {
        // Under `delay` the searches propose by nominal time, and a simulation judges.
        let is_timed = matches!(self.objective, Objective::Delay | Objective::Time);
        let (weight, wait_weight) =
            if is_timed { (0.0, 1.0) } else { (self.weight, self.wait_weight) };
        let driving = map.tick().to_units(1.0 - weight);
        CostModel {
            objective: self.objective,
            coordination: weight,
            driving,
            dwelling: if is_timed { driving } else { 0.0 },
            yielding: if is_timed { 0.0 } else { driving },
            waiting: map.tick().to_units(wait_weight),
        }
    }

    /// `crowding` is the number of visits that a location can expect. In a crowd a delay spreads
    /// further, and the route search misses more of the cost, so an exact low level would flood.
    pub(crate) fn search_settings(&self, crowding: f64) -> Settings {
        let Options { suboptimality, orders, bypass, inversion_penalty, .. } = *self;
        let greed = (0.01 * (crowding - 1.5)).clamp(0.0, 0.05);
        let knock_on = (3.0 + 1.5 * crowding).min(16.0) as u64;
        Settings {
            suboptimality,
            orders,
            bypass,
            inversion_penalty,
            greed,
            knock_on,
            pricing: Pricing::of(self.objective),
            turns: Turns::Ignored,
            node_limit: usize::MAX,
            most_delay: u64::MAX,
            admits_conflicts: true,
            keeps_times: false,
            widening: 1.0,
        }
    }

    pub(crate) fn worker_count(&self) -> usize {
        worker_count(self.threads)
    }
}
