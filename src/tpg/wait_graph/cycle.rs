//! Incremental cycle detection, after Pearce and Kelly (2006): an edge that agrees with the
//! topological order needs no work, and one that does not searches only the range between its ends.

use std::collections::VecDeque;

use super::{VertexId, WaitGraph};
use crate::ids::AgentId;
use crate::tpg::Type2Edge;
use crate::work::{Halt, Meter};

/// The Type-2 edges of a cycle, in order. The first is the one that was refused.
pub(crate) type Cycle = Vec<Type2Edge>;

const UNREACHED: u32 = u32::MAX;

/// A breadth-first search whose unit is a run along one path, so it finds few agents first.
#[derive(Clone)]
pub(super) struct Search {
    /// The earliest vertex reached on each agent's path. All later ones are reached with it.
    earliest: Vec<u32>,
    touched: Vec<AgentId>,
    hops: Vec<Hop>,
    open: VecDeque<usize>,
    horizons: Vec<u64>,
}

/// A Type-2 edge that the search has crossed, and the hop before it.
#[derive(Clone, Copy)]
struct Hop {
    from: VertexId,
    to: VertexId,
    previous: Option<usize>,
}

impl Search {
    pub fn new(agent_count: usize) -> Search {
        Search {
            earliest: vec![UNREACHED; agent_count],
            touched: Vec::new(),
            hops: Vec::new(),
            open: VecDeque::new(),
            horizons: Vec::new(),
        }
    }

    fn forget(&mut self) {
        for agent in self.touched.drain(..) {
            self.earliest[agent.index()] = UNREACHED;
        }
    }
}

/// What a search does when it meets the agent that it set out from, further along its path.
#[derive(Clone, Copy, PartialEq)]
enum OwnPath {
    Follow,
    /// For a path that has no times yet. Its later edges get searches of their own.
    Stop,
}

impl WaitGraph {
    /// Adds an edge between scheduled paths, unless it would close a cycle.
    pub fn try_connect(
        &mut self,
        from: VertexId,
        to: VertexId,
        meter: &mut Meter,
    ) -> Result<Option<Cycle>, Halt> {
        self.restore_order(meter)?;
        let mut cycle = None;
        if self.time(to) <= self.time(from) {
            self.search.forget();
            cycle = self.find_cycle(from, to, self.time(from), OwnPath::Follow, meter)?;
        }
        if cycle.is_none() {
            self.connect_scheduled(from, to);
        }
        Ok(cycle)
    }

    /// Disconnects each edge out of a new, unscheduled path that closes a cycle, and reports it.
    /// The rest of the graph must be in order.
    ///
    /// Any such cycle has a stretch that leaves the path and comes back to it no further on, through
    /// old vertices alone. Their times still order them, so the stretch lies before the latest
    /// vertex that the path has waited for by then.
    pub fn break_cycles(
        &mut self,
        agent: AgentId,
        meter: &mut Meter,
        mut report: impl FnMut(VertexId, VertexId, Cycle),
    ) -> Result<(), Halt> {
        let indices = self.blocks[agent.index()].indices();
        let mut horizon = 0;
        self.search.horizons.clear();
        for vertex in &self.vertices[indices.clone()] {
            horizon = horizon.max(self.release_time(vertex));
            self.search.horizons.push(horizon);
        }
        // Going backwards only shrinks the horizon and the target, so dead ends stay dead.
        self.search.forget();
        let mut doubtful = Vec::new();
        for (step, index) in indices.enumerate().rev() {
            let (from, horizon) = (VertexId::from_index(index), self.search.horizons[step]);
            doubtful.extend(self.followers(from).filter(|&to| self.time(to) <= horizon));
            while let Some(to) = doubtful.pop() {
                if let Some(cycle) = self.find_cycle(from, to, horizon, OwnPath::Stop, meter)? {
                    self.disconnect(from, to);
                    self.search.forget();
                    report(from, to, cycle);
                }
            }
        }
        Ok(())
    }

    /// Looks for a way from `to` back to `from` through vertices no later than `horizon`.
    fn find_cycle(
        &mut self,
        from: VertexId,
        to: VertexId,
        horizon: u64,
        own_path: OwnPath,
        meter: &mut Meter,
    ) -> Result<Option<Cycle>, Halt> {
        let origin = self.vertices[from.index()].agent;
        let search = &mut self.search;
        search.hops.clear();
        search.open.clear();
        search.hops.push(Hop { from, to, previous: None });
        search.open.push_back(0);
        while let Some(hop) = search.open.pop_front() {
            let entry = search.hops[hop].to;
            let agent = self.vertices[entry.index()].agent;
            if agent == origin && entry <= from {
                return Ok(Some(self.trace(hop)));
            }
            let known = search.earliest[agent.index()];
            if entry.0 >= known || (agent == origin && own_path == OwnPath::Stop) {
                continue;
            }
            if known == UNREACHED {
                search.touched.push(agent);
            }
            search.earliest[agent.index()] = entry.0;
            let end = self.blocks[agent.index()].indices().end.min(known as usize);
            let run = self.vertices[entry.index()..end]
                .iter()
                .take_while(|vertex| vertex.time <= horizon);
            let mut scanned = 1;
            for (id, vertex) in (entry.0..).zip(run) {
                scanned += 1;
                for follower in self.links.followers(vertex) {
                    search.open.push_back(search.hops.len());
                    search.hops.push(Hop { from: VertexId(id), to: follower, previous: Some(hop) });
                }
            }
            meter.spend(scanned)?;
        }
        Ok(None)
    }

    fn trace(&self, last: usize) -> Cycle {
        let hops = std::iter::successors(Some(last), |&hop| self.search.hops[hop].previous);
        let edge = |hop: usize| {
            let Hop { from, to, .. } = self.search.hops[hop];
            Type2Edge { from: self.visit(from), to: self.visit(to) }
        };
        let mut cycle: Cycle = hops.map(edge).collect();
        cycle.reverse();
        cycle
    }
}
