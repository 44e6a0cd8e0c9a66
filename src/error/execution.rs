//! What an executor or a fleet refuses. A refused call changes nothing.

use crate::ids::{AgentId, LocationId};
use crate::instance::InstanceError;
use crate::map::Place;

/// Why a report, a question or a change of plan was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ExecutionError {
    #[error("there is no agent {agent} on the floor")]
    UnknownAgent { agent: AgentId },
    #[error("agent {agent} reports step {step}, but was released only as far as step {permitted}")]
    BeyondPermission { agent: AgentId, step: u32, permitted: u32 },
    #[error("the map has no location {location}")]
    UnknownLocation { location: LocationId },
    #[error(
        "no agent can be added at {place}: agent {agent} is there or has been released into it"
    )]
    Occupied { agent: AgentId, place: Place },
    #[error("the goal of agent {agent}, {place}, is blocked")]
    BlockedGoal { agent: AgentId, place: Place },
    #[error("agents {first} and {second} would both end at {place}")]
    SharedGoal { first: AgentId, second: AgentId, place: Place },
    #[error("agent {agent} was said to have broken down, but has moved since")]
    BrokenAgentMoved { agent: AgentId },
    #[error("this replan was abandoned, was overtaken by another, or belongs to another executor")]
    StaleReplan,
    #[error("agent {agent} reports stop {stop} done, but has not been released to make it")]
    StopNotReleased { agent: AgentId, stop: u32 },
    #[error("agent {agent} reports that it has left the floor, but has not been released to")]
    LeavingNotReleased { agent: AgentId },
    /// A job of a replan does not fit the map. It names the agent by its id, or the id it would get.
    #[error(transparent)]
    Job(#[from] InstanceError),
    #[error("the map has no edge from {from} to {to}")]
    UnknownEdge { from: Place, to: Place },
    #[error("every id for an agent has been given out")]
    OutOfIds,
    #[error("robot {robot} has no stop {stop}, or finished it long ago")]
    UnknownStop { robot: AgentId, stop: u64 },
    #[error("robot {robot} already has a stop {stop}, or has lately done one")]
    RepeatedStop { robot: AgentId, stop: u64 },
    #[error("robot {robot} reports stop {stop} done, but has not been released to make it")]
    StopNotDue { robot: AgentId, stop: u64 },
    #[error("robot {robot} has had two stops {stop}: report that it is at this one first")]
    AmbiguousStop { robot: AgentId, stop: u64 },
    #[error(
        "robot {robot} reports stop {stop} done, but was planned on without it after a cancel: \
         if that changed its model, say so with `found`"
    )]
    CancelledStop { robot: AgentId, stop: u64 },
    #[error(
        "robot {robot} reports node {sequence}, but was released only as far as node {released}"
    )]
    BeyondRelease { robot: AgentId, sequence: u64, released: u64 },
    #[error(
        "robot {robot} reports {share} of the lane after node {sequence}, but was released only for \
         {released} of it"
    )]
    BeyondPoint { robot: AgentId, sequence: u64, share: String, released: String },
    #[error("the share of a lane that robot {robot} has covered must be from 0 to 1, not {share}")]
    BadShare { robot: AgentId, share: String },
    #[error(
        "robot {robot} cannot drive on from where it is on the lane from {from} to {to}: it is out of \
         line, in a gate, or of a model that may not use the lane"
    )]
    NoWayOn { robot: AgentId, from: Place, to: Place },
    #[error("robot {robot} was released to a point within a lane at which it may no longer halt")]
    NoSuchPoint { robot: AgentId },
}
