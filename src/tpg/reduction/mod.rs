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
use super::Type2Edge;
use super::graph::PlanGraph;
use crate::ids::AgentId;

/// The reduced edges, grouped in two ways.
#[derive(Debug)]
pub(super) struct Messages {
    pub by_receiver: Vec<Type2Edge>,
    pub by_sender: Vec<Type2Edge>,
}

impl Messages {
    pub fn new(plan: &PlanGraph) -> Messages {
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

pub(super) fn receiver(edge: &Type2Edge) -> AgentId {
    edge.to.agent
}

pub(super) fn sender(edge: &Type2Edge) -> AgentId {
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
