//! What the conflict tree asks of the search for one agent's path.

use std::rc::Rc;

use super::conflict::{Branch, Conflict};
use crate::ids::AgentId;
use crate::tpg::SharedPath;
use crate::work::{Halt, Meter};

/// How a baseline searches, at both levels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub suboptimality: f64,
    pub bypass: bool,
    pub seed: u64,
}

/// One agent's path through space and time.
#[derive(Clone)]
pub(crate) struct TimedPath<Visit> {
    /// Never empty. Equal pointers mean equal paths.
    pub visits: Rc<[Visit]>,
    pub cost: u64,
    /// No path that keeps the agent's constraints is cheaper.
    pub lower_bound: u64,
}

/// One call of the low level.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub agent: AgentId,
    /// Whether this is the agent's first path.
    pub is_root: bool,
    /// Known from a search under fewer constraints.
    pub lower_bound: u64,
    /// The sum over all other agents.
    pub others_cost: u64,
    /// The sum over all other agents.
    pub others_lower_bound: u64,
}

/// A search for single agents, with the conflict avoidance table that holds the others' paths.
pub(crate) trait LowLevel {
    type Visit: Clone;
    type Constraint: Branch;

    /// Whether one path may cost more than the suboptimality allows, so long as the sum does not.
    const HAS_FLEX: bool;

    /// Every agent, in the order in which the root plans them.
    fn root_order(&self) -> Vec<AgentId>;

    /// What the others should keep clear of until the agent has a path.
    fn placeholder(&mut self, agent: AgentId, meter: &mut Meter)
    -> Result<Rc<[Self::Visit]>, Halt>;

    /// Puts a path in the table, which must have none for the agent.
    fn reserve(&mut self, agent: AgentId, visits: &[Self::Visit]);

    /// Takes a path out of the table.
    fn release(&mut self, agent: AgentId, visits: &[Self::Visit]);

    /// The memory of the table.
    fn table_bytes(&self) -> usize;

    /// A path with few conflicts, or `None` if the constraints leave none. They are those of the
    /// whole node, and the agent must not be in the table.
    fn plan(
        &mut self,
        request: Request,
        constraints: impl Iterator<Item = Self::Constraint>,
        meter: &mut Meter,
    ) -> Result<Option<TimedPath<Self::Visit>>, Halt>;

    /// Adds the conflicts between an agent's path and the others in the table.
    fn find_conflicts(
        &self,
        agent: AgentId,
        visits: &[Self::Visit],
        conflicts: &mut Vec<Conflict<Self::Constraint>>,
    );

    /// If a constraint binds more agents than its own, one whose path in the table breaks it.
    fn violator(&self, constraint: Self::Constraint) -> Option<AgentId>;

    /// Drops the waits, and orders the visits by their times.
    fn convert(visits: &[Self::Visit]) -> SharedPath;
}
