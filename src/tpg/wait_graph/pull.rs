//! The cycle detector run backwards, for a graph that is being executed.
//!
//! There the times serve only as a topological order. A new edge that breaks it starts near the
//! moves already made, so it has few ancestors left but may have the whole plan as descendants.
//! Pulling the former down is then far cheaper than pushing the latter up.

use std::collections::BinaryHeap;

use super::{VertexId, WaitGraph};
use crate::ids::AgentId;
use crate::work::Meter;

/// Leaves room to pull times down for as long as any plan runs.
const LIFT: u64 = 1 << 40;

#[derive(Clone, Copy)]
enum Change {
    Time { vertex: VertexId, old: u64 },
    Connected { from: VertexId, to: VertexId },
    Cut { from: VertexId, to: VertexId },
}

/// Changes that may yet be taken back, and a bound on the work of making them.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    changes: Vec<Change>,
    /// Edges that may be out of order, by the time of their source.
    open: BinaryHeap<(u64, VertexId, VertexId)>,
    /// How many more vertices may be pulled. Once it runs out, edges that need any are refused.
    pub effort: u64,
}

impl Journal {
    pub fn keep(&mut self) {
        self.changes.clear();
    }
}

impl WaitGraph {
    /// Readies a graph for execution. From here on only the methods of this file change it.
    pub fn begin_execution(&mut self) {
        // Only the order of the times matters here, and it must be strict.
        self.vertices.iter_mut().for_each(|vertex| vertex.length = 1);
        // A meter without limits never stops anything.
        _ = self.reschedule(&mut Meter::unlimited());
        self.vertices.iter_mut().for_each(|vertex| vertex.time += LIFT);
    }

    /// A vertex's place in the topological order. Small, and possibly negative.
    #[inline]
    pub fn place_in_order(&self, vertex: VertexId) -> i64 {
        self.time(vertex) as i64 - LIFT as i64
    }

    /// Makes a vertex that has been reached the start of its path, and tells whom that frees.
    #[inline]
    pub fn retire(&mut self, vertex: VertexId, mut freed: impl FnMut(AgentId)) {
        self.vertices[vertex.index()].is_step = false;
        while let Some(follower) = { self.followers(vertex).next() } {
            self.unlink(vertex, follower);
            freed(self.agent(follower));
        }
    }

    /// Removes one copy of an edge.
    pub fn cut(&mut self, from: VertexId, to: VertexId, journal: &mut Journal) {
        self.unlink(from, to);
        journal.changes.push(Change::Cut { from, to });
    }

    /// Adds an edge unless it would close a cycle or take too much effort to tell.
    pub fn connect_by_pulling(
        &mut self,
        from: VertexId,
        to: VertexId,
        journal: &mut Journal,
    ) -> bool {
        let mark = journal.changes.len();
        if !self.pull_below(from, to, journal) {
            self.undo_to(mark, journal);
            return false;
        }
        self.connect(from, to);
        journal.changes.push(Change::Connected { from, to });
        true
    }

    /// Takes back everything since the journal was last kept.
    pub fn undo(&mut self, journal: &mut Journal) {
        self.undo_to(0, journal);
    }

    /// Orders `from` and its ancestors before `to`, which fails if `to` is one of them.
    fn pull_below(&mut self, from: VertexId, to: VertexId, journal: &mut Journal) -> bool {
        journal.open.clear();
        let (mut vertex, mut limit) = (from, self.time(to));
        loop {
            while let found = self.vertices[vertex.index()]
                && found.is_step
                && found.time >= limit
            {
                if vertex == to || journal.effort == 0 {
                    return false;
                }
                journal.effort -= 1;
                journal.changes.push(Change::Time { vertex, old: found.time });
                limit -= 1;
                self.vertices[vertex.index()].time = limit;
                for awaited in self.links.awaited(&found) {
                    if self.time(awaited) >= limit {
                        journal.open.push((self.time(awaited), awaited, vertex));
                    }
                }
                vertex = VertexId(vertex.0 - 1);
            }
            // Latest first, so that few vertices are pulled twice.
            let Some((_, awaited, waiting)) = journal.open.pop() else { return true };
            vertex = awaited;
            limit = self.time(waiting);
        }
    }

    fn undo_to(&mut self, mark: usize, journal: &mut Journal) {
        for change in journal.changes.drain(mark..).rev() {
            match change {
                Change::Time { vertex, old } => self.vertices[vertex.index()].time = old,
                Change::Connected { from, to } => self.unlink(from, to),
                Change::Cut { from, to } => self.connect(from, to),
            }
        }
    }
}
