//! A map and the tasks on it, checked once so that nothing downstream has to.

use std::collections::HashMap;

use crate::ids::{AgentId, LocationId};
use crate::limits::MAX_AGENTS;
use crate::map::{Map, Place};

/// Where one agent stands and where it must end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    /// Where the agent stands now.
    pub start: LocationId,
    /// Where it must stand when the plan is done.
    pub goal: LocationId,
}

/// Why a set of tasks was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum InstanceError {
    #[error("there are {count} agents; the limit is {MAX_AGENTS}")]
    TooManyAgents { count: usize },
    #[error("agent {agent} starts at location {location}, which the map does not have")]
    StartOffMap { agent: AgentId, location: LocationId },
    #[error("the goal of agent {agent} is location {location}, which the map does not have")]
    GoalOffMap { agent: AgentId, location: LocationId },
    #[error("agents {first} and {second} share the start {place}")]
    SharedStart { first: AgentId, second: AgentId, place: Place },
    #[error("agents {first} and {second} share the goal {place}")]
    SharedGoal { first: AgentId, second: AgentId, place: Place },
}

/// A planning problem: agent `i` has task `i`, and no two share a start or a goal.
#[derive(Clone, Debug)]
pub struct Instance {
    map: Map,
    tasks: Vec<Task>,
}

impl Instance {
    /// Checks the tasks against the map and each other.
    pub fn new(map: &Map, tasks: Vec<Task>) -> Result<Instance, InstanceError> {
        if tasks.len() > MAX_AGENTS {
            return Err(InstanceError::TooManyAgents { count: tasks.len() });
        }
        let mut starts = HashMap::with_capacity(tasks.len());
        let mut goals = HashMap::with_capacity(tasks.len());
        for (index, &Task { start, goal }) in tasks.iter().enumerate() {
            let agent = AgentId::from_index(index);
            if !map.contains(start) {
                return Err(InstanceError::StartOffMap { agent, location: start });
            }
            if !map.contains(goal) {
                return Err(InstanceError::GoalOffMap { agent, location: goal });
            }
            if let Some(first) = starts.insert(start, agent) {
                return Err(InstanceError::SharedStart {
                    first,
                    second: agent,
                    place: map.place(start),
                });
            }
            if let Some(first) = goals.insert(goal, agent) {
                return Err(InstanceError::SharedGoal {
                    first,
                    second: agent,
                    place: map.place(goal),
                });
            }
        }
        Ok(Instance { map: map.clone(), tasks })
    }

    /// The map.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The tasks, by agent.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub(crate) fn agents(&self) -> impl ExactSizeIterator<Item = AgentId> + use<> {
        (0..self.tasks.len()).map(AgentId::from_index)
    }

    pub(crate) fn task(&self, agent: AgentId) -> Task {
        self.tasks[agent.index()]
    }
}
