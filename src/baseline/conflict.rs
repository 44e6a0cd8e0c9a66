//! A conflict as the high level sees it: the branches that resolve it.

use std::rc::Rc;

use crate::ids::AgentId;

/// What one branch of the tree forbids.
pub(crate) trait Branch: Copy {
    /// The agent whose path the branch rules out.
    fn agent(&self) -> AgentId;

    /// When the conflict is to be resolved, if this is its first branch.
    fn rank(&self) -> Rank;
}

/// The conflict of the least rank is resolved first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// An agent passes the place where another has finished, at this time. These conflicts move
    /// the cost most.
    Target(u64),
    /// Agents meet on their way, at this time.
    Meeting(u64),
}

/// A constraint for each agent involved. Every valid plan keeps at least one of them.
#[derive(Clone)]
pub(crate) struct Conflict<Constraint>(Rc<[Constraint]>);

impl<Constraint: Branch> Conflict<Constraint> {
    /// With its share of the heap, if it has two branches.
    pub const BYTES: usize = 32 + 2 * size_of::<Constraint>();

    /// There must be at least one branch.
    pub fn new(branches: impl IntoIterator<Item = Constraint>) -> Self {
        Conflict(branches.into_iter().collect())
    }

    pub fn branches(&self) -> &[Constraint] {
        &self.0
    }

    pub fn involves(&self, agent: AgentId) -> bool {
        self.0.iter().any(|branch| branch.agent() == agent)
    }

    pub fn rank(&self) -> Rank {
        self.0[0].rank()
    }
}
