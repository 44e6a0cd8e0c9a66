//! Lets a search leap along a path to the next vertex at which it can learn something.
//!
//! Agents follow or meet each other for many steps, and of those edges one reaches all that the
//! others do. An edge is passed over if a neighbour on the path has a better one to the same agent.

use super::graph::{Graph, NONE};

/// The nearest vertices on the path that have an edge worth taking.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub onward: u32,
    pub back: u32,
}

/// By position.
pub(super) fn find(graph: &Graph) -> Vec<Shortcut> {
    let agent = |position: u32| graph[position].visit.agent;
    let mut shortcuts = vec![Shortcut { onward: NONE, back: NONE }; graph.vertices.len()];
    for (position, vertex) in graph.vertices.iter().enumerate() {
        let own = vertex.awaited;
        let is_better = |neighbour: u32| {
            let other = if neighbour == NONE { NONE } else { graph[neighbour].awaited };
            other != NONE && other > own && agent(other) == agent(own)
        };
        let is_worthy = own != NONE && !is_better(vertex.previous) && !is_better(vertex.next);
        if vertex.next != NONE {
            let back = if is_worthy { position as u32 } else { shortcuts[position].back };
            shortcuts[vertex.next as usize].back = back;
        }
    }
    for (position, vertex) in graph.vertices.iter().enumerate().rev() {
        let own = vertex.released;
        let is_better = |neighbour: u32| {
            let other = if neighbour == NONE { NONE } else { graph[neighbour].released };
            other < own && agent(other) == agent(own)
        };
        let is_worthy = own != NONE && !is_better(vertex.previous) && !is_better(vertex.next);
        if vertex.previous != NONE {
            let onward = if is_worthy { position as u32 } else { shortcuts[position].onward };
            shortcuts[vertex.previous as usize].onward = onward;
        }
    }
    shortcuts
}
