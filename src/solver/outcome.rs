//! What a solve returns.

use std::time::Duration;

use crate::ids::AgentId;
use crate::tpg::Plan;

/// Why a solve ended. Whether it has a plan is a separate matter: see [`Outcome::plan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It found a plan and was meant to stop at its first.
    FirstPlan,
    /// Its time ran out.
    Deadline,
    /// It ran out of things to try, which proves nothing about the instance.
    Exhausted,
    /// It proved that no valid plan exists.
    Unsolvable,
}

/// The figures of a search.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The cost of the plan, if there is one.
    pub cost: Option<f64>,
    /// No valid plan of the instance costs less than this.
    pub lower_bound: f64,
    /// The time from the start of the call to the first valid plan, if there was one.
    pub first_plan_time: Option<Duration>,
    /// The time that the call took.
    pub search_time: Duration,
    /// The conflict-tree nodes expanded.
    pub nodes_expanded: u64,
}

/// The result of a solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the solve ended.
    pub status: Status,
    /// The best plan found.
    pub plan: Option<Plan>,
    /// An agent with no route to its goal, when that is what makes the instance unsolvable.
    pub stranded_agent: Option<AgentId>,
    /// The figures of the search.
    pub stats: Stats,
}
