//! What a solve returns.

use std::time::Duration;

use super::distances::Stranded;
use crate::ids::AgentId;
use crate::pibt::Obstruction;
use crate::status::Status;
use crate::tpg::Plan;

/// The kind of search that found a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// The search over joint configurations, which finds a first plan at any density.
    Configurations,
    /// A conflict tree over the whole fleet, after it had expanded nodes.
    FleetTree,
    /// A conflict tree over a few agents that meet.
    GroupTree,
    /// A conflict tree over one agent.
    AgentTree,
    /// An earlier plan, repaired where it no longer served.
    WarmStart,
    /// The conflict tree of a baseline, whose plan was converted.
    Baseline,
    /// The routes of traffic assignment, along which PIBT sent the agents.
    TrafficAssignment,
    /// The root of the whole fleet's tree, which had no conflict.
    FleetRoot,
    /// The root of the whole fleet's tree, whose conflicts PIBT settled by pushing agents aside.
    FollowedRoot,
}

impl Source {
    /// A word that stays the same in every release, as plan files record it.
    pub fn name(self) -> &'static str {
        match self {
            Source::Configurations => "configurations",
            Source::FleetTree => "fleet-tree",
            Source::GroupTree => "group-tree",
            Source::WarmStart => "warm-start",
            Source::AgentTree => "agent-tree",
            Source::Baseline => "baseline",
            Source::TrafficAssignment => "traffic-assignment",
            Source::FleetRoot => "fleet-root",
            Source::FollowedRoot => "followed-root",
        }
    }
}

/// A plan that was cheaper than any before it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// When it was found, from the start of the call.
    pub time: Duration,
    /// Its cost.
    pub cost: f64,
    /// The lower bound at that time.
    pub lower_bound: f64,
    /// What found it.
    pub source: Source,
}

impl Improvement {
    /// The gap at that time, as [`Stats::gap`] defines it.
    pub fn gap(&self) -> f64 {
        gap(self.cost, self.lower_bound)
    }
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
    /// The work done, in the units of [`Options::work_limit`](crate::Options::work_limit).
    pub work: u64,
    /// Every improvement, from the first plan to the one returned.
    pub history: Vec<Improvement>,
    /// For the benchmarks, each worker's work on the first plan, traffic assignment, the whole fleet's
    /// tree and improvement. It is no part of the API.
    #[doc(hidden)]
    pub work_by_phase: Vec<[u64; 4]>,
}

impl Stats {
    /// `(cost - lower_bound) / cost`: no plan is cheaper than this one by a larger share.
    pub fn gap(&self) -> Option<f64> {
        self.cost.map(|cost| gap(cost, self.lower_bound))
    }
}

fn gap(cost: f64, lower_bound: f64) -> f64 {
    if cost > lower_bound { 1.0 - lower_bound / cost } else { 0.0 }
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
    /// The stop of its job that it cannot reach, counted from 0. `None` if it can make them all,
    /// but not reach any place where it may end.
    pub stranded_stop: Option<usize>,
    /// If the instance is unsolvable although each agent has a route, one that is kept from a stop
    /// by another. It is `None` where no quick search finds such a pair.
    pub obstruction: Option<Obstruction>,
    /// The figures of the search.
    pub stats: Stats,
}

impl Outcome {
    pub(super) fn without_plan(status: Status) -> Outcome {
        Outcome {
            status,
            plan: None,
            stranded_agent: None,
            stranded_stop: None,
            obstruction: None,
            stats: Stats::default(),
        }
    }

    pub(super) fn stranded(Stranded { agent, stop }: Stranded) -> Outcome {
        Outcome {
            stranded_agent: Some(agent),
            stranded_stop: stop,
            ..Outcome::without_plan(Status::Unsolvable)
        }
    }
}
