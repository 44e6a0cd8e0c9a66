//! A plan with only the edges between consecutive visitors, in topological order.

use std::ops::Index;

use crate::ids::AgentId;
use crate::tpg::{Plan, Visit};

/// The position of a vertex that does not exist. It is after all others.
pub(super) const NONE: u32 = u32::MAX;
/// The position of a vertex that is still to be placed.
const UNPLACED: u32 = u32::MAX - 1;

/// A visit, with the positions of its neighbours.
pub(super) struct Vertex {
    pub visit: Visit,
    pub previous: u32,
    pub next: u32,
    /// The vertex of another agent that this one waits for.
    pub awaited: u32,
    /// The vertex of another agent that waits for this one.
    pub released: u32,
}

/// Vertices are placed breadth first, so those that are near in time are near in position.
pub(super) struct Graph {
    pub vertices: Vec<Vertex>,
    pub agent_count: usize,
}

/// What is known of a visit before it is placed.
#[derive(Clone, Copy)]
struct Link {
    previous: u32,
    awaited: u32,
    /// A start, which waits for nobody, stands for none.
    released: Visit,
}

impl Graph {
    pub fn new(plan: &Plan) -> Graph {
        let agent_count = plan.paths().len();
        let mut firsts = vec![0];
        for path in plan.paths() {
            firsts.push(firsts[firsts.len() - 1] + path.locations.len());
        }
        let serial = |visit: Visit| firsts[visit.agent.index()] + visit.step as usize;

        let unlinked = Link { previous: UNPLACED, awaited: NONE, released: Visit::default() };
        let mut links = vec![unlinked; firsts[agent_count]];
        for pair in plan.validated().queues.iter().flat_map(|queue| queue.windows(2)) {
            if pair[0].agent != pair[1].agent {
                links[serial(pair[0].next())].released = pair[1];
                links[serial(pair[1])].awaited = UNPLACED;
            }
        }

        let mut graph = Graph { vertices: Vec::with_capacity(links.len()), agent_count };
        for agent in (0..agent_count).map(AgentId::from_index) {
            graph.place_if_ready(Visit { agent, step: 0 }, Link { previous: NONE, ..unlinked });
        }
        // A valid plan has no cycle, so every visit is placed before its turn comes.
        for position in 0..links.len() as u32 {
            let visit = graph[position].visit;
            let own = serial(visit);
            if own + 1 < firsts[visit.agent.index() + 1] {
                links[own + 1].previous = position;
                graph.place_if_ready(visit.next(), links[own + 1]);
            }
            let released = links[own].released;
            if released.step > 0 {
                let link = &mut links[serial(released)];
                link.awaited = position;
                graph.place_if_ready(released, *link);
            }
        }
        graph
    }

    #[inline]
    fn place_if_ready(&mut self, visit: Visit, Link { previous, awaited, .. }: Link) {
        if previous == UNPLACED || awaited == UNPLACED {
            return;
        }
        let position = self.vertices.len() as u32;
        if previous != NONE {
            self.vertices[previous as usize].next = position;
        }
        if awaited != NONE {
            self.vertices[awaited as usize].released = position;
        }
        self.vertices.push(Vertex { visit, previous, next: NONE, awaited, released: NONE });
    }
}

impl Index<u32> for Graph {
    type Output = Vertex;

    #[inline]
    fn index(&self, position: u32) -> &Vertex {
        &self.vertices[position as usize]
    }
}
