//! The transitive reduction of the Type-2 edges: the minimal communication plan (Ma, Kumar and
//! Koenig, 2017).
//!
//! Edges between consecutive visitors imply the rest, and a vertex has at most one of them in. Such
//! an edge is itself implied exactly when its source reaches the step before its target. A search
//! from both ends decides that. Random runs of the plan keep it to a few steps for each edge, so the
//! whole takes time in proportion to the plan.

mod graph;
mod record;
mod runs;
mod search;
mod shortcuts;

use self::graph::{Graph, NONE};
use super::{Plan, Type2Edge};
use crate::ids::AgentId;

/// The reduced edges, twice over.
#[derive(Debug)]
pub(super) struct Messages {
    by_receiver: Vec<Type2Edge>,
    by_sender: Vec<Type2Edge>,
}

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
        self.validated().messages.get_or_init(|| Messages::new(self))
    }
}

/// Reduces the plan without its cache, for benchmarks. Returns the number of messages.
#[cfg(feature = "bench-kernels")]
pub fn reduce_afresh(plan: &Plan) -> usize {
    Messages::new(plan).by_receiver.len()
}

impl Messages {
    fn new(plan: &Plan) -> Messages {
        let graph = Graph::new(plan);
        // Edges are known by their source.
        let implied = search::implied(&graph);

        let edge = |source: u32| {
            let from = &graph[source];
            (from.released != NONE && !implied.contains(source as usize))
                .then(|| Type2Edge { from: from.visit, to: graph[from.released].visit })
        };
        // Either end comes in the graph's order, which is that of each path.
        let awaited = graph.vertices.iter().map(|to| to.awaited).filter(|&source| source != NONE);
        let sent = 0..graph.vertices.len() as u32;
        Messages {
            by_receiver: group(awaited.filter_map(edge).collect(), graph.agent_count, receiver),
            by_sender: group(sent.filter_map(edge).collect(), graph.agent_count, sender),
        }
    }
}

fn receiver(edge: &Type2Edge) -> AgentId {
    edge.to.agent
}

fn sender(edge: &Type2Edge) -> AgentId {
    edge.from.agent
}

/// A stable counting sort by agent.
fn group(
    edges: Vec<Type2Edge>,
    agent_count: usize,
    owner: impl Fn(&Type2Edge) -> AgentId,
) -> Vec<Type2Edge> {
    let mut places = vec![0; agent_count];
    edges.iter().for_each(|edge| places[owner(edge).index()] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    let mut grouped = edges.clone();
    for edge in edges {
        let place = &mut places[owner(&edge).index()];
        grouped[*place] = edge;
        *place += 1;
    }
    grouped
}

fn share_of(agent: AgentId, edges: &[Type2Edge], owner: fn(&Type2Edge) -> AgentId) -> &[Type2Edge] {
    let rest = &edges[edges.partition_point(|edge| owner(edge) < agent)..];
    &rest[..rest.partition_point(|edge| owner(edge) == agent)]
}
