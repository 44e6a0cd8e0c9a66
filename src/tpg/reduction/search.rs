//! Decides edges one at a time, by searching from both ends until the two sides share an agent.

use fixedbitset::FixedBitSet;

use super::graph::{Graph, NONE};
use super::runs::{self, Moments};
use super::shortcuts::{self, Shortcut};

const BLOCK: usize = 256;

/// The sources of the implied edges.
pub(super) fn implied(graph: &Graph) -> FixedBitSet {
    let mut implied = FixedBitSet::with_capacity(graph.vertices.len());
    let mut search = Search {
        graph,
        moments: runs::run(graph),
        shortcuts: shortcuts::find(graph),
        forward: Side::new(graph),
        backward: Side::new(graph),
    };
    let mut doubtful = Vec::new();
    for (start, block) in (0..).step_by(BLOCK).zip(graph.vertices.chunks(BLOCK)) {
        // The runs alone decide most edges. In a loop of their own, their loads overlap.
        let edges = (start..).zip(block).filter(|(_, source)| source.released != NONE);
        doubtful.clear();
        doubtful
            .extend(edges.map(|(at, source)| (at, source.next, graph[source.released].previous)));
        doubtful.retain(|&(_, first, last)| may_lead(&search.moments, first, last));
        for &(position, first, last) in &doubtful {
            implied.set(position, search.reaches(first, last));
        }
    }
    implied
}

#[inline]
fn may_lead(moments: &[Moments], from: u32, to: u32) -> bool {
    from <= to && to != NONE && moments[from as usize].may_precede(&moments[to as usize])
}

struct Search<'a> {
    graph: &'a Graph,
    moments: Vec<Moments>,
    shortcuts: Vec<Shortcut>,
    forward: Side,
    backward: Side,
}

/// The vertices found from one end, breadth first.
struct Side {
    found: Vec<u32>,
    is_found: FixedBitSet,
    /// For each agent, its earliest vertex found going forward, or its latest going backward.
    extremes: Vec<u32>,
}

impl Search<'_> {
    /// Whether a path leads from `first` to `last`.
    fn reaches(&mut self, first: u32, last: u32) -> bool {
        let Search { graph, moments, shortcuts, forward, backward } = self;
        let may_lead = |from: u32, to: u32| may_lead(moments, from, to);
        forward.clear(graph);
        backward.clear(graph);
        let (mut ahead, mut behind, mut turn) = ([first, NONE], [last, NONE], 0);
        loop {
            for position in ahead.into_iter().filter(|&position| may_lead(position, last)) {
                let agent = graph[position].visit.agent.index();
                if (position..NONE).contains(&backward.extremes[agent]) {
                    return true;
                }
                forward.add(position);
                forward.extremes[agent] = forward.extremes[agent].min(position);
            }
            for position in behind.into_iter().filter(|&position| may_lead(first, position)) {
                let agent = graph[position].visit.agent.index();
                if forward.extremes[agent] <= position {
                    return true;
                }
                backward.add(position);
                if !(position..NONE).contains(&backward.extremes[agent]) {
                    backward.extremes[agent] = position;
                }
            }
            // A side that has found all that it can would have met the other's first vertex.
            let (Some(&early), Some(&late)) = (forward.found.get(turn), backward.found.get(turn))
            else {
                return false;
            };
            ahead = [shortcuts[early as usize].onward, graph[early].released];
            behind = [shortcuts[late as usize].back, graph[late].awaited];
            turn += 1;
        }
    }
}

impl Side {
    fn new(graph: &Graph) -> Side {
        Side {
            found: Vec::new(),
            is_found: FixedBitSet::with_capacity(graph.vertices.len()),
            extremes: vec![NONE; graph.agent_count],
        }
    }

    #[inline]
    fn add(&mut self, position: u32) {
        if !self.is_found.put(position as usize) {
            self.found.push(position);
        }
    }

    fn clear(&mut self, graph: &Graph) {
        for position in self.found.drain(..) {
            self.is_found.remove(position as usize);
            self.extremes[graph[position].visit.agent.index()] = NONE;
        }
    }
}
