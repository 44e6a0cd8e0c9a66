//! Why paths and orders are refused.

use std::fmt;

use super::Visit;
use crate::ids::{AgentId, LocationId};
use crate::limits::{MAX_AGENTS, MAX_VISITS};
use crate::map::Place;

/// Why paths and orders are not a valid plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum PlanError {
    #[error(
        "the plan has {agents} agents and {visits} visits; the limits are {MAX_AGENTS} and {MAX_VISITS}"
    )]
    TooLarge { agents: usize, visits: usize },
    #[error("the path of agent {agent} is empty")]
    EmptyPath { agent: AgentId },
    #[error("agent {agent} has {locations} locations but {orders} orders")]
    UnevenPath { agent: AgentId, locations: usize, orders: usize },
    #[error("step {step} of agent {agent} is location {location}, which the map does not have")]
    OffMap { agent: AgentId, step: u32, location: LocationId },
    #[error("step {step} of agent {agent} goes from {from} to {to}, which no edge joins")]
    NoEdge { agent: AgentId, step: u32, from: Place, to: Place },
    #[error(
        "agent {agent} has order {order} at {place}, which has only {visits} visit(s); orders count from 0"
    )]
    OrderOutOfRange { agent: AgentId, order: u32, place: Place, visits: usize },
    #[error("agents {first} and {second} both have order {order} at {place}")]
    SharedOrder { first: AgentId, second: AgentId, order: u32, place: Place },
    #[error("agent {agent} starts at {place}, but agent {other} is ordered before it there")]
    NotFirstAtStart { agent: AgentId, other: AgentId, place: Place },
    #[error("agent {agent} ends at {place}, but agent {other} is ordered after it there")]
    NotLastAtGoal { agent: AgentId, other: AgentId, place: Place },
    #[error("deadlock: {0}")]
    Deadlock(Deadlock),
    #[error("the plan has {paths} paths for {agents} agents")]
    WrongAgentCount { paths: usize, agents: usize },
    #[error("the path of agent {agent} does not lead from its start {start} to its goal {goal}")]
    WrongEnds { agent: AgentId, start: Place, goal: Place },
    #[error("on a map with rules, paths and orders are too little for a plan; give itineraries")]
    NeedsItineraries,
    #[error("the plan was made under other overlaps, bans or models than the map has")]
    OtherRules,
    #[error(
        "step {step} of the itinerary of agent {agent} is not one that its job and the map allow"
    )]
    BadStep { agent: AgentId, step: u32 },
    #[error("the itinerary of agent {agent} ends before its job is done, or where it may not stay")]
    Unfinished { agent: AgentId },
}

/// An agent that can go no further.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    /// The agent, and the step that it cannot take.
    pub visit: Visit,
    /// Where that step leads.
    pub place: Place,
    /// The agent that must pass through there first.
    pub awaited: AgentId,
}

/// A ring of agents, each waiting for the next and the last for the first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlock {
    /// The waits, in the order of the ring.
    pub waits: Vec<Wait>,
}

impl fmt::Display for Deadlock {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Wait { visit, place, awaited }) in self.waits.iter().enumerate() {
            let separator = if index == 0 { "" } else { "; " };
            write!(
                formatter,
                "{separator}agent {} waits for agent {awaited} to pass {place}",
                visit.agent
            )?;
        }
        Ok(())
    }
}
