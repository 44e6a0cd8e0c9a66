//! Lets a search leap along a path to the next vertex at which it can learn something.
//!
//! Agents follow or meet each other for many steps, and of those edges one reaches all that the
//! others do. An edge is passed over if a neighbour on the path has a better one to the same agent.

use super::graph::{Graph, NONE};
use super::record::Record;

/// Gives each record the nearest vertices on its path that have an edge worth taking.
pub(super) fn find(graph: &Graph, records: &mut [Record]) {
    let agent = |position: u32| graph[position].visit.agent;
    for (position, vertex) in graph.vertices.iter().enumerate() {
        let own = vertex.awaited;
        let is_better = |neighbour: u32| {
            let other = if neighbour == NONE { NONE } else { graph[neighbour].awaited };
            other != NONE && other > own && agent(other) == agent(own)
        };
        let is_worthy = own != NONE && !is_better(vertex.previous) && !is_better(vertex.next);
        if vertex.next != NONE {
            let back = if is_worthy { position as u32 } else { records[position].back[0] };
            records[vertex.next as usize].back[0] = back;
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
            let onward = if is_worthy { position as u32 } else { records[position].onward[0] };
            records[vertex.previous as usize].onward[0] = onward;
        }
    }
}
