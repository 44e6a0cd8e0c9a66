//! A plan with only the edges between consecutive visitors, in topological order.
//!
//! A vertex here has at most one such edge in and one out. A step with more becomes a run of
//! vertices: one for each edge in, and then one for each edge out, the latest other end first. An
//! edge can be implied only by way of a later source or an earlier target, so that run hides none.

use std::cmp::Reverse;
use std::ops::Index;

use crate::ids::AgentId;
use crate::tpg::graph::PlanGraph;
use crate::tpg::track::is_hidden;
use crate::tpg::{Schedule, Type2Edge, Visit};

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

/// One end of an edge, with its place in a topological order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    rank: u32,
    visit: Visit,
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
    /// Its visits count the steps of the itineraries.
    pub fn new(plan: &PlanGraph) -> Graph {
        if plan.instance.is_plain() {
            return Graph::of_runs(plan.tracks.iter().map(|track| track.len()), plan.waits());
        }
        let schedule = Schedule::new(plan);
        let mut ranks = vec![0; schedule.visit_count()];
        let mut steps: Vec<Vec<u32>> = vec![vec![0]; plan.agent_count()];
        for (rank, step) in (1..).zip(schedule.moves()) {
            let Visit { agent, step } = step.visit;
            let own = &mut steps[agent.index()];
            let is_shown = !is_hidden(plan.map().space(), &plan.tracks[agent.index()], step);
            own.push(own[own.len() - 1] + u32::from(is_shown));
            // A hidden step ranks with the one that it completes.
            let serial = schedule.serial(Visit { agent, step }) as usize;
            ranks[serial] = if is_shown { rank } else { ranks[serial - 1] };
        }
        let end = |visit: Visit| End {
            rank: ranks[schedule.serial(visit) as usize],
            visit: Visit { step: steps[visit.agent.index()][visit.step as usize], ..visit },
        };
        let mut edges: Vec<[End; 2]> =
            plan.waits().map(|edge| [end(edge.from), end(edge.to)]).collect();
        edges.sort_unstable();
        edges.dedup();
        Graph::with_an_edge_to_a_vertex(plan.agent_count(), &edges)
    }

    fn with_an_edge_to_a_vertex(agent_count: usize, edges: &[[End; 2]]) -> Graph {
        let mut ends = Vec::with_capacity(2 * edges.len());
        for (index, [from, to]) in edges.iter().enumerate() {
            ends.push((to.visit, false, Reverse(from.rank), index));
            ends.push((from.visit, true, Reverse(to.rank), index));
        }
        ends.sort_unstable();
        let mut runs = vec![vec![0]; agent_count];
        let mut split =
            vec![Type2Edge { from: Visit::default(), to: Visit::default() }; edges.len()];
        for (visit, is_source, _, index) in ends {
            let run = &mut runs[visit.agent.index()];
            let end = if is_source { &mut split[index].from } else { &mut split[index].to };
            *end = Visit { step: run.len() as u32, ..visit };
            run.push(visit.step);
        }
        let mut graph = Graph::of_runs(runs.iter().map(Vec::len), split.into_iter());
        for Vertex { visit, .. } in &mut graph.vertices {
            visit.step = runs[visit.agent.index()][visit.step as usize];
        }
        graph
    }

    /// From the number of each agent's vertices, and edges no two of which share a source or a target.
    fn of_runs(
        lengths: impl Iterator<Item = usize>,
        edges: impl Iterator<Item = Type2Edge>,
    ) -> Graph {
        let mut firsts = vec![0];
        for length in lengths {
            firsts.push(firsts[firsts.len() - 1] + length);
        }
        let agent_count = firsts.len() - 1;
        let serial = |visit: Visit| firsts[visit.agent.index()] + visit.step as usize;

        let unlinked = Link { previous: UNPLACED, awaited: NONE, released: Visit::default() };
        let mut links = vec![unlinked; firsts[agent_count]];
        for Type2Edge { from, to } in edges {
            links[serial(from)].released = to;
            links[serial(to)].awaited = UNPLACED;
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
