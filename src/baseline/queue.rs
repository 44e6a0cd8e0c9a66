//! The nodes of the conflict tree, and the focal queue that holds them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::conflict::Conflict;
use super::focal_bound;
use super::route::Route;

#[derive(Clone)]
pub(super) struct Node {
    /// By agent.
    pub routes: Vec<Route>,
    pub conflicts: Vec<Conflict>,
    /// Where the newest of its constraints is in the tree's list.
    pub constraint: Option<usize>,
}

impl Node {
    pub fn cost(&self) -> u64 {
        self.routes.iter().map(|route| u64::from(route.cost)).sum()
    }

    fn lower_bound(&self) -> u64 {
        self.routes.iter().map(|route| u64::from(route.lower_bound)).sum()
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.routes) + self.conflicts.capacity() * Conflict::BYTES
    }
}

/// Gives the node with the fewest conflicts among those that cost at most `suboptimality` times
/// the least lower bound.
#[derive(Default)]
pub(super) struct Queue {
    nodes: Vec<Option<Node>>,
    /// Lower bound and index.
    open: BTreeSet<(u64, usize)>,
    /// Cost, conflicts and index, until the bound reaches the cost.
    waiting: BinaryHeap<Reverse<(u64, usize, usize)>>,
    /// The greatest is best: the fewest conflicts, then the least cost, then the newest.
    focal: BinaryHeap<(Reverse<(usize, u64)>, usize)>,
    node_bytes: usize,
}

impl Queue {
    pub fn bytes(&self) -> usize {
        self.node_bytes + self.nodes.capacity() * 2 * size_of::<Node>()
    }

    pub fn push(&mut self, node: Node) {
        let index = self.nodes.len();
        self.open.insert((node.lower_bound(), index));
        self.waiting.push(Reverse((node.cost(), node.conflicts.len(), index)));
        self.node_bytes += node.bytes();
        self.nodes.push(Some(node));
    }

    /// The next node, and the greatest cost that the focal list admits.
    pub fn pop(&mut self, suboptimality: f64) -> Option<(Node, u64)> {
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
