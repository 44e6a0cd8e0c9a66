//! The plan: a path for each agent, and an order of visitors for each location.

use std::sync::{Arc, OnceLock};

use super::reduction::Messages;
use super::validate::{self, PlanError};
use crate::ids::{AgentId, LocationId};
use crate::instance::{Instance, Task};
use crate::map::Map;

/// One agent's part of a plan. It holds no waits: those follow from the orders.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    /// The locations visited, from the start to the goal.
    pub locations: Vec<LocationId>,
    /// The rank of each of those visits among all visits of its location, from 0.
    pub orders: Vec<u32>,
}

/// An agent at one step of its path. Step 0 is the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Visit {
    /// The agent.
    pub agent: AgentId,
    /// The index into its path.
    pub step: u32,
}

impl Visit {
    /// The same agent one step on, which is when it has left this visit's location.
    pub(crate) fn next(self) -> Visit {
        Visit { step: self.step + 1, ..self }
    }

    /// The visit whose location the agent has left on reaching this one, which is not its start.
    pub(crate) fn previous(self) -> Visit {
        Visit { step: self.step - 1, ..self }
    }
}

/// One agent may set off for the visit `to` only when another has reached the visit `from`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type2Edge {
    /// The step after the shared location on the path of the agent that goes first.
    pub from: Visit,
    /// The shared location on the path of the agent that goes later.
    pub to: Visit,
}

/// A valid Temporal Plan Graph: agents that keep to it neither collide nor deadlock, at any speed.
///
/// No invalid value of this type exists. Clones share their storage.
#[derive(Clone, Debug)]
pub struct Plan(Arc<Validated>);

#[derive(Debug)]
pub(super) struct Validated {
    pub map: Map,
    pub paths: Vec<Path>,
    pub queues: Queues,
    /// When each agent reaches its goal if nobody is delayed, in ticks and in whole units.
    pub finish_ticks: Vec<u64>,
    pub finish_times: Vec<u64>,
    /// In ticks.
    pub path_length: u64,
    pub type2_edges: OnceLock<u64>,
    pub unique_pairs: OnceLock<u64>,
    pub messages: OnceLock<Messages>,
}

/// The visits of each location, first to last.
#[derive(Debug)]
pub(super) struct Queues {
    pub offsets: Vec<u32>,
    pub visits: Vec<Visit>,
}

impl Queues {
    #[inline]
    pub fn at(&self, location: LocationId) -> &[Visit] {
        let index = location.index();
        &self.visits[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Visit]> {
        self.offsets.windows(2).map(|ends| &self.visits[ends[0] as usize..ends[1] as usize])
    }
}

impl Plan {
    /// Validates paths and orders from scratch. Each path's ends are its agent's start and goal.
    pub fn new(map: &Map, paths: Vec<Path>) -> Result<Plan, PlanError> {
        validate::validate(map, paths).map(|validated| Plan(Arc::new(validated)))
    }

    /// Checks that the paths join the instance's starts to its goals, along the edges of its map.
    pub fn check_against(&self, instance: &Instance) -> Result<(), PlanError> {
        validate::check_against(self, instance)
    }

    /// The map that the plan runs on.
    pub fn map(&self) -> &Map {
        &self.0.map
    }

    /// The paths, by agent. None is empty.
    pub fn paths(&self) -> &[Path] {
        &self.0.paths
    }

    /// The ends of each path, by agent.
    pub fn tasks(&self) -> impl ExactSizeIterator<Item = Task> + '_ {
        self.paths().iter().map(|Path { locations, .. }| Task {
            start: locations[0],
            goal: locations[locations.len() - 1],
        })
    }

    /// The visits of a location, first to last. Empty for a location that the map lacks.
    pub fn visits_at(&self, location: LocationId) -> &[Visit] {
        if self.map().contains(location) { self.0.queues.at(location) } else { &[] }
    }

    /// Every Type-2 edge: one for each pair of visits to one location by different agents.
    pub fn type2_edges(&self) -> impl Iterator<Item = Type2Edge> + '_ {
        self.0.queues.iter().flat_map(|queue| {
            queue.iter().enumerate().flat_map(move |(rank, &to)| {
                let others = queue[..rank].iter().filter(move |earlier| earlier.agent != to.agent);
                others.map(move |earlier| Type2Edge { from: earlier.next(), to })
            })
        })
    }

    /// When each agent reaches its goal if nobody is delayed, to the nearest whole unit.
    pub fn finish_times(&self) -> &[u64] {
        &self.0.finish_times
    }

    pub(super) fn validated(&self) -> &Validated {
        &self.0
    }
}
