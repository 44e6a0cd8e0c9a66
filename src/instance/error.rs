//! Why jobs are refused.

use crate::ids::{AgentId, LocationId, ModelId};
use crate::limits::{MAX_AGENTS, MAX_PRIORITY, MAX_STOPS};
use crate::map::Place;

/// Why a set of tasks or jobs was refused. Stops count from 0.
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
    #[error("agent {first} starts too close to agent {second}, which starts at {place}")]
    OverlappingStarts { first: AgentId, second: AgentId, place: Place },
    #[error("agent {first} would end too close to agent {second}, which ends at {place}")]
    OverlappingGoals { first: AgentId, second: AgentId, place: Place },
    #[error("agent {agent} starts at {place}, where its model may not stand")]
    BarredStart { agent: AgentId, place: Place },
    #[error("agent {agent} has {count} stops; the limit is {MAX_STOPS}")]
    TooManyStops { agent: AgentId, count: usize },
    #[error("stop {stop} of agent {agent} is location {location}, which the map does not have")]
    StopOffMap { agent: AgentId, stop: usize, location: LocationId },
    #[error("stop {stop} of agent {agent} has no location")]
    StopNowhere { agent: AgentId, stop: usize },
    #[error("the dwell of stop {stop} of agent {agent} is {dwell}, which is negative or too long")]
    BadDwell { agent: AgentId, stop: usize, dwell: String },
    #[error("agent {agent} cannot face {heading} degrees at {place}: no edge there runs that way")]
    BadHeading { agent: AgentId, heading: String, place: Place },
    #[error("agent {agent} names model {model}, which the map's rules do not have")]
    UnknownModel { agent: AgentId, model: ModelId },
    #[error("the priority of agent {agent} must be from 1 to {MAX_PRIORITY}, not {priority}")]
    BadPriority { agent: AgentId, priority: u32 },
    #[error("agent {agent} is pinned, and so cannot have stops")]
    PinnedWithStops { agent: AgentId },
    #[error("agent {agent} is to park, but has no parking place")]
    NoParking { agent: AgentId },
}
