//! The nodes of the conflict tree, and the focal queue that holds them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::conflict::Conflict;
use super::focal::focal_bound;
use super::low_level::{LowLevel, TimedPath};

pub(super) struct Node<Low: LowLevel> {
    /// By agent.
    pub paths: Vec<TimedPath<Low::Visit>>,
    pub conflicts: Vec<Conflict<Low::Constraint>>,
    /// Where the newest of its constraints is in the tree's list.
    pub link: Option<usize>,
}

impl<Low: LowLevel> Node<Low> {
    pub fn cost(&self) -> u64 {
        self.paths.iter().map(|path| path.cost).fold(0, u64::saturating_add)
    }

    pub fn lower_bound(&self) -> u64 {
        self.paths.iter().map(|path| path.lower_bound).fold(0, u64::saturating_add)
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.paths) + self.conflicts.capacity() * Conflict::<Low::Constraint>::BYTES
    }
}

/// Gives the node with the fewest conflicts among those that cost at most `suboptimality` times
/// the least lower bound.
pub(super) struct Queue<Low: LowLevel> {
    nodes: Vec<Option<Node<Low>>>,
    /// Lower bound and index.
    open: BTreeSet<(u64, usize)>,
    /// Cost, conflicts and index, until the bound reaches the cost.
    waiting: BinaryHeap<Reverse<(u64, usize, usize)>>,
    /// The greatest is best: the fewest conflicts, then the least cost, then the newest.
    focal: BinaryHeap<(Reverse<(usize, u64)>, usize)>,
    node_bytes: usize,
}

impl<Low: LowLevel> Queue<Low> {
    pub fn new() -> Self {
        Queue {
            nodes: Vec::new(),
            open: BTreeSet::new(),
            waiting: BinaryHeap::new(),
            focal: BinaryHeap::new(),
            node_bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.node_bytes + self.nodes.capacity() * 2 * size_of::<Node<Low>>()
    }

    pub fn push(&mut self, node: Node<Low>) {
        let index = self.nodes.len();
        self.open.insert((node.lower_bound(), index));
        self.waiting.push(Reverse((node.cost(), node.conflicts.len(), index)));
        self.node_bytes += node.bytes();
        self.nodes.push(Some(node));
    }

    /// The next node, and the greatest cost that the focal list admits.
    pub fn pop(&mut self, suboptimality: f64) -> Option<(Node<Low>, u64)> {
        let bound = focal_bound(self.open.first()?.0, suboptimality);
        // Rounding could leave even the node of the least lower bound just above the bound.
        while let Some(&Reverse((cost, conflicts, index))) = self.waiting.peek()
            && (cost <= bound || self.focal.is_empty())
        {
            self.waiting.pop();
            self.focal.push((Reverse((conflicts, cost)), index));
        }
        let (_, index) = self.focal.pop()?;
        let node = self.nodes[index].take()?;
        self.open.remove(&(node.lower_bound(), index));
        self.node_bytes -= node.bytes();
        Some((node, bound))
    }
}
