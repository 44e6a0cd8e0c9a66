//! The cycle detector run backwards, for a graph that is being executed.
//!
//! There the times serve only as a topological order. A new edge that breaks it starts near the
//! moves already made, so it has few ancestors left but may have the whole plan as descendants.
//! Pulling the former down is then far cheaper than pushing the latter up.

use std::collections::BinaryHeap;

use super::{VertexId, WaitGraph};

/// Leaves room to pull times down for as long as any plan runs.
const LIFT: u64 = 1 << 40;

#[derive(Clone, Copy)]
enum Change {
    Time { vertex: VertexId, old: u64 },
    Connected { to: VertexId },
    Cut { from: VertexId, to: VertexId },
}

/// Changes that may yet be taken back, and a bound on the work of making them.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    changes: Vec<Change>,
    open: BinaryHeap<(u64, VertexId)>,
    /// How many more vertices may be pulled. Once it runs out, edges that need any are refused.
    pub effort: u64,
}

impl Journal {
    pub fn keep(&mut self) {
        self.changes.clear();
    }
}

impl WaitGraph {
    /// Readies a settled graph for execution. From here on only the methods of this file change it.
    pub fn begin_execution(&mut self) {
        self.vertices.iter_mut().for_each(|vertex| vertex.time += LIFT);
    }

    /// A vertex's place in the topological order. Small, and possibly negative.
    #[inline]
    pub fn place_in_order(&self, vertex: VertexId) -> i64 {
        self.time(vertex) as i64 - LIFT as i64
    }

    /// Makes a vertex that has been reached the start of its path. Returns the vertex that this frees.
    #[inline]
    pub fn retire(&mut self, vertex: VertexId) -> VertexId {
        let retired = &mut self.vertices[vertex.index()];
        retired.length = 0;
        let follower = std::mem::take(&mut retired.follower);
        self.vertices[follower.index()].awaited = VertexId::NONE;
        follower
    }

    /// Removes the edge that a vertex waits on, if there is one, and returns its source.
    pub fn cut(&mut self, to: VertexId, journal: &mut Journal) -> VertexId {
        let from = self.awaited(to);
        if from != VertexId::NONE {
            self.unlink(from, to);
            journal.changes.push(Change::Cut { from, to });
        }
        from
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
        journal.changes.push(Change::Connected { to });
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
                && found.length > 0
                && found.time >= limit
            {
                if vertex == to || journal.effort == 0 {
                    return false;
                }
                journal.effort -= 1;
                journal.changes.push(Change::Time { vertex, old: found.time });
                limit -= 1;
                self.vertices[vertex.index()].time = limit;
                if found.awaited != VertexId::NONE && self.time(found.awaited) >= limit {
                    journal.open.push((self.time(found.awaited), vertex));
                }
                vertex = VertexId(vertex.0 - 1);
            }
            // Latest first, so that few vertices are pulled twice.
            let Some((_, waiting)) = journal.open.pop() else { return true };
            (vertex, limit) = (self.awaited(waiting), self.time(waiting));
        }
    }

    fn undo_to(&mut self, mark: usize, journal: &mut Journal) {
        for change in journal.changes.drain(mark..).rev() {
            match change {
                Change::Time { vertex, old } => self.vertices[vertex.index()].time = old,
                Change::Connected { to } => self.unlink(self.awaited(to), to),
                Change::Cut { from, to } => self.connect(from, to),
            }
        }
    }

    fn unlink(&mut self, from: VertexId, to: VertexId) {
        self.vertices[from.index()].follower = VertexId::NONE;
        self.vertices[to.index()].awaited = VertexId::NONE;
    }
}
