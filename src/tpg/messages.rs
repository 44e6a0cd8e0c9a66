//! The messages of a plan: the Type-2 edges that no others imply.

use super::reduction::{Messages, receiver, sender};
use super::{Plan, Type2Edge};
use crate::ids::AgentId;

impl Plan {
    /// The fewest Type-2 edges that, with the paths, imply all the others, sorted by `to`.
    ///
    /// Agents that keep to these keep to the whole plan, so each is one message in a fleet without
    /// a central executor. They are worked out on first use and kept.
    ///
    /// Their steps are those of the [itineraries](Plan::itineraries), which are those of the paths
    /// unless agents turn, stop or leave. Only with overlaps can a step have several.
    pub fn messages(&self) -> &[Type2Edge] {
        &self.reduction().by_receiver
    }

    /// The [messages](Plan::messages) that an agent waits for, in the order of its steps.
    /// Empty for an agent that the plan lacks.
    pub fn messages_to(&self, agent: AgentId) -> &[Type2Edge] {
        share_of(agent, &self.reduction().by_receiver, receiver)
    }

    /// The [messages](Plan::messages) that an agent sends, in the order of its steps.
    /// Empty for an agent that the plan lacks.
    pub fn messages_from(&self, agent: AgentId) -> &[Type2Edge] {
        share_of(agent, &self.reduction().by_sender, sender)
    }

    fn reduction(&self) -> &Messages {
        self.validated().messages.get_or_init(|| Messages::new(self.graph()))
    }
}

/// Reduces the plan without its cache, for benchmarks. Returns the number of messages.
#[cfg(feature = "bench-kernels")]
pub fn reduce_afresh(plan: &Plan) -> usize {
    Messages::new(plan.graph()).by_receiver.len()
}

fn share_of(agent: AgentId, edges: &[Type2Edge], owner: fn(&Type2Edge) -> AgentId) -> &[Type2Edge] {
    let rest = &edges[edges.partition_point(|edge| owner(edge) < agent)..];
    &rest[..rest.partition_point(|edge| owner(edge) == agent)]
}
