//! What a solve returns.

use std::time::Duration;

use crate::budget::Budget;
use crate::ids::AgentId;
use crate::tpg::{CostModel, Plan};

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

impl Outcome {
    pub(super) fn without_plan(status: Status) -> Outcome {
        Outcome { status, plan: None, stranded_agent: None, stats: Stats::default() }
    }

    pub(super) fn stranded(agent: AgentId) -> Outcome {
        Outcome { stranded_agent: Some(agent), ..Outcome::without_plan(Status::Unsolvable) }
    }

    pub(super) fn first(plan: Plan, model: &CostModel, budget: &Budget) -> Outcome {
        let (cost, first_plan_time) = (Some(model.cost_of(&plan)), Some(budget.elapsed()));
        let stats = Stats { cost, first_plan_time, ..Stats::default() };
        Outcome { plan: Some(plan), stats, ..Outcome::without_plan(Status::FirstPlan) }
    }
}
