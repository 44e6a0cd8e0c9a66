//! A node of the conflict tree. It stores only what differs from its parent.

use std::sync::Arc;

use crate::cbs::conflict::Conflict;
use crate::cbs::constraint::{Branch, Constraint};
use crate::cbs::path::Assignment;
use crate::ids::AgentId;

pub(super) struct Node {
    pub parent: Option<Arc<Node>>,
    /// `None` in the root, and in a node that bypassed a conflict.
    pub branch: Option<Branch>,
    pub changes: Assignment,
    /// Recomputed from the node's whole plan: a path's cost goes stale when another path changes.
    pub cost: f64,
    pub conflict_count: usize,
    /// The conflict to branch on.
    pub conflict: Conflict,
    /// The fewest conflicts of any node from the root to this one.
    pub fewest_conflicts: usize,
    /// The branchings since that record was set.
    pub stalled: usize,
}

impl Node {
    /// This node, then its ancestors.
    pub fn lineage(&self) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(self), |node| node.parent.as_deref())
    }

    pub fn constraints_on(&self, agent: AgentId) -> impl Iterator<Item = &Constraint> {
        let branches = self.lineage().filter_map(|node| node.branch.as_ref());
        branches.filter(move |branch| branch.binds(agent)).map(|branch| &branch.constraint)
    }
}

impl Drop for Node {
    /// A loop, because recursion down a long branch would overflow the stack.
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut node) = parent.and_then(Arc::into_inner) {
            parent = node.parent.take();
        }
    }
}
