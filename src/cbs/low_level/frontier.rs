//! The nodes of one low-level search, and the focal list that picks the next.

use std::cell::Cell;

use std::collections::BinaryHeap;

use super::ticket::{self, Ticket};
use bumpalo::Bump;

use super::Turns;
use super::constraint_table::Armed;
use super::gap::Gap;
use crate::cbs::Settings;
use crate::instance::Position;
use crate::tpg::{Label, VertexId};

/// A partial path. Nodes live in the arena, and have nothing to drop.
#[derive(Clone)]
pub(super) struct Node<'arena> {
    pub parent: Option<&'arena Node<'arena>>,
    pub position: Position,
    pub gap: Gap,
    /// The labels that the visit may take. The choice among them waits until the path is known.
    pub room: (Label, Label),
    pub armed: Armed<'arena>,
    /// The arrival time.
    pub time: u64,
    /// The latest time of any vertex that the path has waited for. To go ahead of a visit that is
    /// scheduled no later is an inversion, and only an inversion can close a cycle.
    pub barrier: u64,
    /// In points, without this pose's pose_cost.
    pub cost: u64,
    /// Conflicts, plus the penalty for each inversion.
    pub penalty: u32,
    /// Whether the path ends here.
    pub finished: bool,
    /// Whether the step here bends the path, as far as turns are heeded.
    pub bends: bool,
}

impl Node<'_> {
    #[inline]
    fn is_as_free_as(&self, other: &Node) -> bool {
        self.penalty <= other.penalty
            && self.room.0 <= other.room.0
            && self.armed.iter().all(|constraint| other.armed.contains(constraint))
    }
}

pub(super) struct Stored<'arena> {
    pub node: Node<'arena>,
    /// The estimated cost of a whole path through the node.
    pub estimate: Cell<u64>,
    index: u32,
    slot: u32,
    /// Expanded, or superseded by a better node.
    closed: Cell<bool>,
    /// The node stored before this one in the same gap.
    sibling: Option<&'arena Stored<'arena>>,
}

/// Which successors of a node are wanted. Most searches never need the second kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Successors {
    /// Those that add no penalty.
    Clean,
    Penalised,
}

/// The parts of a frontier that outlive a search, so that the next allocates nothing.
pub(super) struct Buffers {
    focal: BinaryHeap<Ticket>,
    /// Nodes whose estimate is above the focal bound.
    waiting: Vec<u32>,
    /// Expanded nodes whose penalised successors are yet to be generated.
    deferred: Vec<u32>,
    /// The newest node in each gap. An entry is stale unless that node is really there.
    newest: Vec<u32>,
    pose_count: usize,
}

impl Buffers {
    pub fn new(pose_count: usize) -> Buffers {
        let (focal, waiting, deferred) = Default::default();
        Buffers { focal, waiting, deferred, newest: vec![0; pose_count + 1], pose_count }
    }
}

pub(super) struct Frontier<'arena> {
    arena: &'arena Bump,
    nodes: bumpalo::collections::Vec<'arena, &'arena Stored<'arena>>,
    buffers: &'arena mut Buffers,
    suboptimality: f64,
    /// At least 1, which breaks ties toward the goal.
    greed: u64,
    turns: Turns,
    /// The least penalty of a deferred node.
    deferred_penalty: u32,
    /// Whether the deferred nodes are being handed out.
    catching_up: bool,
    random: fastrand::Rng,
    /// The focal list holds the nodes whose estimate is at most this.
    pub bound: u64,
}

impl<'arena> Frontier<'arena> {
    pub fn new(
        arena: &'arena Bump,
        buffers: &'arena mut Buffers,
        settings: &Settings,
        bound: u64,
        random: fastrand::Rng,
    ) -> Self {
        buffers.focal.clear();
        buffers.waiting.clear();
        buffers.deferred.clear();
        Frontier {
            arena,
            nodes: bumpalo::collections::Vec::new_in(arena),
            buffers,
            suboptimality: settings.suboptimality,
            greed: ticket::greed(settings),
            turns: settings.turns,
            deferred_penalty: u32::MAX,
            catching_up: false,
            random,
            bound,
        }
    }

    pub fn generated(&self) -> usize {
        self.nodes.len()
    }

    /// Adds a node, unless one in the same state is as good.
    #[inline]
    pub fn push(&mut self, node: Node<'arena>, estimate: u64) {
        // A gap is known by its leader, and the first gap by its pose.
        let slot = match node.gap.leader {
            VertexId::NONE => node.position.pose.index().min(self.buffers.pose_count),
            leader => self.buffers.pose_count + leader.index(),
        };
        if slot >= self.buffers.newest.len() {
            self.buffers.newest.resize(2 * slot, 0);
        }
        let newest = &mut self.buffers.newest[slot];
        let is_here = |stored: &&Stored| stored.slot == slot as u32;
        let sibling = self.nodes.get(*newest as usize).copied().filter(is_here);
        for stored in std::iter::successors(sibling, |stored| stored.sibling) {
            let old = &stored.node;
            let came_from = |node: &Node| node.parent.map(|parent| parent.position);
            if (old.position, old.room.1, old.finished)
                != (node.position, node.room.1, node.finished)
                || (self.turns == Turns::Fewest && came_from(old) != came_from(&node))
            {
                continue;
            }
            // Greed finds states by dear ways first. To expand them again would undo what it saves.
            let is_settled = self.greed > 1 && stored.closed.get() && old.barrier <= node.barrier;
            if old.is_as_free_as(&node) && (old.cost <= node.cost || is_settled) {
                return;
            }
            if node.is_as_free_as(old) && node.cost <= old.cost {
                stored.closed.set(true);
            }
        }
        let index = self.nodes.len() as u32;
        *newest = index;
        let stored = self.arena.alloc(Stored {
            node,
            estimate: Cell::new(0),
            index,
            slot: slot as u32,
            closed: Cell::new(false),
            sibling,
        });
        self.nodes.push(stored);
        self.queue(stored, estimate);
    }

    /// Also puts back a node whose estimate has risen.
    #[inline]
    pub fn queue(&mut self, stored: &Stored, estimate: u64) {
        stored.estimate.set(estimate);
        stored.closed.set(false);
        if estimate > self.bound {
            return self.buffers.waiting.push(stored.index);
        }
        let Node { cost, bends, penalty, .. } = stored.node;
        let key = ticket::key(cost, estimate, self.greed, bends, &mut self.random);
        self.buffers.focal.push(Ticket::new(penalty, key, stored.index));
    }

    /// Notes that a node has penalised successors.
    #[inline]
    pub fn defer(&mut self, stored: &Stored) {
        self.deferred_penalty = self.deferred_penalty.min(stored.node.penalty);
        self.buffers.deferred.push(stored.index);
    }

    pub fn pop(&mut self) -> Option<(&'arena Stored<'arena>, Successors)> {
        loop {
            let top = self.buffers.focal.peek().map(|ticket| (ticket.penalty(), ticket.index()));
            self.catching_up |= top.is_none_or(|(penalty, _)| penalty > self.deferred_penalty);
            if self.catching_up {
                if let Some(index) = self.buffers.deferred.pop() {
                    return Some((self.nodes[index as usize], Successors::Penalised));
                }
                (self.catching_up, self.deferred_penalty) = (false, u32::MAX);
            }
            let Some((_, index)) = top else {
                self.widen()?;
                continue;
            };
            self.buffers.focal.pop();
            let stored = self.nodes[index as usize];
            if !stored.closed.replace(true) {
                return Some((stored, Successors::Clean));
            }
        }
    }

    /// The least estimate can only have risen by much once the focal list has run dry.
    fn widen(&mut self) -> Option<()> {
        let mut waiting = std::mem::take(&mut self.buffers.waiting);
        waiting.retain(|&index| !self.nodes[index as usize].closed.get());
        let least = waiting.iter().map(|&index| self.nodes[index as usize].estimate.get()).min()?;
        self.bound = ((least as f64 * self.suboptimality) as u64).max(least);
        for index in waiting {
            let stored = self.nodes[index as usize];
            self.queue(stored, stored.estimate.get());
        }
        Some(())
    }
}
