//! The nodes of one low-level search, and the focal list that picks the next.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::gap::Gap;
use super::rules::Armed;
use crate::ids::LocationId;
use crate::search::path::Label;

/// A partial path. Nodes live in the arena, and have nothing to drop.
#[derive(Clone)]
pub(super) struct Node<'arena> {
    pub parent: Option<&'arena Node<'arena>>,
    pub location: LocationId,
    pub gap: Gap,
    /// The labels that the visit may take. The choice among them waits until the path is known.
    pub room: (Label, Label),
    pub armed: Armed<'arena>,
    /// The arrival time.
    pub time: u64,
    /// The latest time of any vertex that the path has waited for. To go ahead of a visit that is
    /// scheduled no later is an inversion, and only an inversion can close a cycle.
    pub barrier: u64,
    /// By how much the path held up its follower at the last location.
    pub lateness: u64,
    /// In points, without this location's toll.
    pub cost: u64,
    /// Conflicts, plus the penalty for each inversion.
    pub penalty: u32,
    /// Whether the path ends here.
    pub finished: bool,
}

impl Node<'_> {
    fn dominates(&self, other: &Node) -> bool {
        self.penalty <= other.penalty
            && self.cost <= other.cost
            && self.armed.iter().all(|constraint| other.armed.contains(constraint))
    }
}

struct Stored<'arena> {
    node: Node<'arena>,
    /// The node stored before this one at the same location.
    sibling: Option<&'arena Stored<'arena>>,
    superseded: Cell<bool>,
}

/// Ordered as the focal list is: fewest conflicts, then cheapest, then nearest the goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket {
    penalty: u32,
    /// The estimated cost of a whole path through the node.
    pub estimate: u64,
    tie_break: u64,
    index: u32,
}

/// The parts of a frontier that outlive a search, so that the next allocates nothing.
pub(super) struct Buffers {
    focal: BinaryHeap<Reverse<Ticket>>,
    /// Nodes whose estimate is above the focal bound.
    waiting: Vec<Ticket>,
    /// The newest node at each location. An entry is stale unless that node is really there.
    newest: Vec<u32>,
}

impl Buffers {
    pub fn new(location_count: usize) -> Buffers {
        Buffers { focal: BinaryHeap::new(), waiting: Vec::new(), newest: vec![0; location_count] }
    }
}

pub(super) struct Frontier<'arena> {
    arena: &'arena Bump,
    nodes: bumpalo::collections::Vec<'arena, &'arena Stored<'arena>>,
    buffers: &'arena mut Buffers,
    suboptimality: f64,
    /// The focal list holds the nodes whose estimate is at most this.
    pub bound: u64,
}

impl<'arena> Frontier<'arena> {
    pub fn new(
        arena: &'arena Bump,
        buffers: &'arena mut Buffers,
        suboptimality: f64,
        bound: u64,
    ) -> Self {
        buffers.focal.clear();
        buffers.waiting.clear();
        Frontier {
            arena,
            nodes: bumpalo::collections::Vec::new_in(arena),
            buffers,
            suboptimality,
            bound,
        }
    }

    pub fn generated(&self) -> usize {
        self.nodes.len()
    }

    /// Adds a node, unless one in the same state is as good in every way.
    #[inline]
    pub fn push(&mut self, node: Node<'arena>, estimate: u64, noise: u16) {
        let newest = &mut self.buffers.newest[node.location.index()];
        let sibling = self
            .nodes
            .get(*newest as usize)
            .copied()
            .filter(|stored| stored.node.location == node.location);
        for stored in std::iter::successors(sibling, |stored| stored.sibling) {
            let old = &stored.node;
            if (old.room.0, old.gap.index, old.finished)
                != (node.room.0, node.gap.index, node.finished)
            {
                continue;
            }
            if old.dominates(&node) {
                return;
            }
            if node.dominates(old) {
                stored.superseded.set(true);
            }
        }
        *newest = self.nodes.len() as u32;
        let tie_break = (estimate - node.cost) << 16 | u64::from(noise);
        let ticket = Ticket { penalty: node.penalty, estimate, tie_break, index: *newest };
        self.nodes.push(self.arena.alloc(Stored { node, sibling, superseded: Cell::new(false) }));
        self.requeue(ticket, estimate);
    }

    /// Puts back a node whose estimate has risen.
    #[inline]
    pub fn requeue(&mut self, ticket: Ticket, estimate: u64) {
        let ticket = Ticket { estimate, ..ticket };
        if estimate <= self.bound {
            self.buffers.focal.push(Reverse(ticket));
        } else {
            self.buffers.waiting.push(ticket);
        }
    }

    pub fn pop(&mut self) -> Option<(Ticket, &'arena Node<'arena>)> {
        loop {
            let Some(Reverse(ticket)) = self.buffers.focal.pop() else {
                self.widen()?;
                continue;
            };
            let stored = self.nodes[ticket.index as usize];
            if !stored.superseded.get() {
                return Some((ticket, &stored.node));
            }
        }
    }

    /// The least estimate can only have risen by much once the focal list has run dry.
    fn widen(&mut self) -> Option<()> {
        let Buffers { focal, waiting, .. } = self.buffers;
        let least = waiting.iter().map(|ticket| ticket.estimate).min()?;
        self.bound = ((least as f64 * self.suboptimality) as u64).max(least);
        focal.extend(waiting.extract_if(.., |ticket| ticket.estimate <= self.bound).map(Reverse));
        Some(())
    }
}
