//! Decides edges one at a time, by searching from both ends until the two sides share an agent.

use fixedbitset::FixedBitSet;

use super::graph::{Graph, NONE};

/// The search may save up the allowance of this many edges, to pay for a hard one.
const SAVED_ALLOWANCES: usize = 4096;

/// Marks the sources of implied edges, in order, until it has taken more than `steps_per_edge` for
/// too long. Returns the position of the first source that it has not decided.
pub(super) fn settle(graph: &Graph, steps_per_edge: usize, implied: &mut FixedBitSet) -> usize {
    let most = steps_per_edge * SAVED_ALLOWANCES;
    let mut search =
        Search { graph, forward: Side::new(graph), backward: Side::new(graph), steps_left: most };
    for (position, source) in graph.vertices.iter().enumerate() {
        if source.released != NONE {
            search.steps_left = most.min(search.steps_left + steps_per_edge);
            match search.reaches(source.next, graph[source.released].previous) {
                Some(is_implied) => implied.set(position, is_implied),
                None => return position,
            }
        }
    }
    graph.vertices.len()
}

struct Search<'a> {
    graph: &'a Graph,
    forward: Side,
    backward: Side,
    steps_left: usize,
}

/// The vertices found from one end, breadth first.
struct Side {
    found: Vec<u32>,
    is_found: FixedBitSet,
    /// For each agent, its earliest vertex found going forward, or its latest going backward.
    extremes: Vec<u32>,
}

impl Search<'_> {
    /// Whether a path leads from `first` to `last`, or `None` if the steps run out.
    fn reaches(&mut self, first: u32, last: u32) -> Option<bool> {
        if first > last {
            return Some(false);
        }
        let Search { graph, forward, backward, steps_left } = self;
        forward.clear(graph);
        backward.clear(graph);
        let (mut ahead, mut behind, mut turn) = ([first, NONE], [last, NONE], 0);
        loop {
            *steps_left = steps_left.checked_sub(1)?;
            for position in ahead.into_iter().filter(|&position| position <= last) {
                let agent = graph[position].visit.agent.index();
                if (position..NONE).contains(&backward.extremes[agent]) {
                    return Some(true);
                }
                forward.add(position);
                forward.extremes[agent] = forward.extremes[agent].min(position);
            }
            for position in behind.into_iter().filter(|position| (first..NONE).contains(position)) {
                let agent = graph[position].visit.agent.index();
                if forward.extremes[agent] <= position {
                    return Some(true);
                }
                backward.add(position);
                if !(position..NONE).contains(&backward.extremes[agent]) {
                    backward.extremes[agent] = position;
                }
            }
            // A side that has found all that it can would have met the other's first vertex.
            let (Some(&early), Some(&late)) = (forward.found.get(turn), backward.found.get(turn))
            else {
                return Some(false);
            };
            ahead = [graph[early].next, graph[early].released];
            behind = [graph[late].previous, graph[late].awaited];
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
