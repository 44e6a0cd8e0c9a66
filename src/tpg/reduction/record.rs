//! All that a search reads of a vertex, in one line of the cache. A large plan is far larger than
//! any cache, so a search's time is its number of lines.

use super::graph::{Graph, NONE, Vertex};
use super::runs::{self, Moments};
use super::shortcuts;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Record {
    pub moments: Moments,
    pub agent: u32,
    /// Where a search goes on to from here: along the path, and along an edge.
    pub onward: [u32; 2],
    pub back: [u32; 2],
}

impl Record {
    /// By position.
    pub fn of_each(graph: &Graph) -> Vec<Record> {
        let record = |vertex: &Vertex| Record {
            moments: Moments::default(),
            agent: vertex.visit.agent.0,
            onward: [NONE, vertex.released],
            back: [NONE, vertex.awaited],
        };
        let mut records: Vec<Record> = graph.vertices.iter().map(record).collect();
        runs::run(graph, &mut records);
        shortcuts::find(graph, &mut records);
        records
    }
}
