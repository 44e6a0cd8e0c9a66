//! Decides edges one at a time, by searching from both ends until the two sides share an agent.

use fixedbitset::FixedBitSet;

use super::graph::{Graph, NONE, Vertex};
use super::record::{Moments, Record};
use super::{runs, shortcuts};

const BLOCK: usize = 256;

/// How many vertices a side looks at in one turn. Their loads overlap.
const BATCH: usize = 16;

/// The record of each vertex, by position.
fn records(graph: &Graph) -> Vec<Record> {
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

/// The sources of the implied edges.
pub(super) fn implied(graph: &Graph) -> FixedBitSet {
    let records = records(graph);
    let mut implied = FixedBitSet::with_capacity(graph.vertices.len());
    let mut search =
        Search { records: &records, forward: Side::new(graph), backward: Side::new(graph) };
    let mut doubtful = Vec::new();
    for (start, block) in (0..).step_by(BLOCK).zip(graph.vertices.chunks(BLOCK)) {
        // The runs alone decide most edges. In a loop of their own, their loads overlap.
        let edges = (start..).zip(block).filter(|(_, source)| source.released != NONE);
        doubtful.clear();
        doubtful
            .extend(edges.map(|(at, source)| (at, source.next, graph[source.released].previous)));
        doubtful.retain(|&(_, first, last)| {
            first <= last && last != NONE && may_lead(&records, first, last)
        });
        for &(position, first, last) in &doubtful {
            implied.set(position, search.reaches(first, last));
        }
    }
    implied
}

#[inline]
fn may_lead(records: &[Record], from: u32, to: u32) -> bool {
    records[from as usize].moments.may_precede(&records[to as usize].moments)
}

struct Search<'a> {
    records: &'a [Record],
    forward: Side,
    backward: Side,
}

/// The vertices found from one end, breadth first.
struct Side {
    found: Vec<u32>,
    /// How many of those have been looked at.
    seen: usize,
    is_found: FixedBitSet,
    /// For each agent, its earliest vertex looked at going forward, or its latest going backward.
    extremes: Vec<u32>,
    /// The agents that have one.
    met: Vec<u32>,
}

impl Search<'_> {
    /// Whether a path leads from `first` to `last`.
    fn reaches(&mut self, first: u32, last: u32) -> bool {
        let Search { records, forward, backward } = self;
        forward.begin(first);
        backward.begin(last);
        let mut batch = [NONE; BATCH];
        loop {
            for &position in forward.take(&mut batch, |early| may_lead(records, early, last)) {
                let Record { agent, onward, .. } = records[position as usize];
                if (position..NONE).contains(&backward.extremes[agent as usize]) {
                    return true;
                }
                forward.meet(agent, position, u32::min);
                onward.into_iter().filter(|&next| next <= last).for_each(|next| forward.add(next));
            }
            for &position in backward.take(&mut batch, |late| may_lead(records, first, late)) {
                let Record { agent, back, .. } = records[position as usize];
                if forward.extremes[agent as usize] <= position {
                    return true;
                }
                backward.meet(agent, position, u32::max);
                let is_between = |before: &u32| (first..NONE).contains(before);
                back.into_iter().filter(is_between).for_each(|before| backward.add(before));
            }
            // A side that has found all that it can would have met the other's first vertex.
            if forward.is_spent() || backward.is_spent() {
                return false;
            }
        }
    }
}

impl Side {
    fn new(graph: &Graph) -> Side {
        Side {
            found: Vec::new(),
            seen: 0,
            is_found: FixedBitSet::with_capacity(graph.vertices.len()),
            extremes: vec![NONE; graph.agent_count],
            met: Vec::new(),
        }
    }

    fn begin(&mut self, position: u32) {
        for position in self.found.drain(..) {
            self.is_found.remove(position as usize);
        }
        for agent in self.met.drain(..) {
            self.extremes[agent as usize] = NONE;
        }
        self.seen = 0;
        self.add(position);
    }

    #[inline]
    fn add(&mut self, position: u32) {
        if !self.is_found.put(position as usize) {
            self.found.push(position);
        }
    }

    /// Looks at the next few vertices, and returns those to keep. No branch waits for a load.
    #[inline]
    fn take<'a>(&mut self, batch: &'a mut [u32; BATCH], keep: impl Fn(u32) -> bool) -> &'a [u32] {
        let (mut kept, end) = (0, self.found.len().min(self.seen + BATCH));
        for &position in &self.found[self.seen..end] {
            batch[kept % BATCH] = position;
            kept += usize::from(keep(position));
        }
        self.seen = end;
        &batch[..kept]
    }

    #[inline]
    fn meet(&mut self, agent: u32, position: u32, further: impl Fn(u32, u32) -> u32) {
        let extreme = &mut self.extremes[agent as usize];
        if *extreme == NONE {
            self.met.push(agent);
            *extreme = position;
        }
        *extreme = further(*extreme, position);
    }

    fn is_spent(&self) -> bool {
        self.seen == self.found.len()
    }
}
