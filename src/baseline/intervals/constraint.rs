//! What a branch of the tree forbids, and all that is forbidden to one agent.

use fixedbitset::FixedBitSet;

use super::visit::{FOREVER, Interval, Time};
use crate::baseline::conflict::{Branch, Rank};
use crate::ids::{AgentId, PatchId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    pub agent: AgentId,
    pub patch: PatchId,
    pub time: Time,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The agent does not hold the patch in that tick. This rules out the whole range of
    /// departures for the patch that are too late to be off it again by then.
    KeepOff,
    /// If the agent finishes on the patch, it takes it for the last time after that tick.
    FinishAfter,
    /// `owner` has the patch for good by that tick. So from then on it is closed to the agent, and
    /// to everyone else.
    Yield { owner: AgentId },
}

impl Branch for Constraint {
    fn agent(&self) -> AgentId {
        self.agent
    }

    fn rank(&self) -> Rank {
        match self.kind {
            Kind::FinishAfter | Kind::Yield { .. } => Rank::Target(self.time),
            Kind::KeepOff => Rank::Meeting(self.time),
        }
    }
}

/// The constraints on the agent being planned. Its storage is reused.
pub(super) struct ConstraintTable {
    /// The patches that `constraints` speaks of, so that one probe clears all the others.
    restricted: FixedBitSet,
    /// Sorted by patch.
    constraints: Vec<Constraint>,
    /// Whether any is of the kind [`Kind::FinishAfter`].
    pub delays_finish: bool,
}

impl ConstraintTable {
    pub fn new(patches: usize) -> ConstraintTable {
        let restricted = FixedBitSet::with_capacity(patches);
        ConstraintTable { restricted, constraints: Vec::new(), delays_finish: false }
    }

    /// Picks out what bears on one agent. Returns how many constraints it looked at.
    pub fn load(&mut self, agent: AgentId, all: impl Iterator<Item = Constraint>) -> usize {
        for constraint in self.constraints.drain(..) {
            self.restricted.remove(constraint.patch.index());
        }
        let mut count = 0;
        for constraint in all {
            let is_binding = match constraint.kind {
                Kind::Yield { owner } => owner != agent,
                Kind::KeepOff | Kind::FinishAfter => constraint.agent == agent,
            };
            self.constraints.extend(is_binding.then_some(constraint));
            count += 1;
        }
        self.constraints.sort_unstable_by_key(|constraint| constraint.patch);
        self.restricted.extend(self.constraints.iter().map(|constraint| constraint.patch.index()));
        self.delays_finish = self.constraints.iter().any(|one| one.kind == Kind::FinishAfter);
        count
    }

    /// When the agent may not hold a patch.
    pub fn closures(&self, patch: PatchId) -> impl Iterator<Item = Interval> {
        self.on(patch).iter().filter_map(|&Constraint { time, kind, .. }| match kind {
            Kind::KeepOff => Some(Interval { from: time, until: time + 1 }),
            Kind::Yield { .. } => Some(Interval { from: time, until: FOREVER }),
            Kind::FinishAfter => None,
        })
    }

    /// The earliest time at which the agent may take a patch to finish on it, if it has one.
    #[inline]
    pub fn earliest_finish(&self, patch: PatchId) -> Option<Time> {
        let delays = self.on(patch).iter().filter(|one| one.kind == Kind::FinishAfter);
        delays.map(|constraint| constraint.time + 1).max()
    }

    #[inline]
    fn on(&self, patch: PatchId) -> &[Constraint] {
        if !self.restricted.contains(patch.index()) {
            return &[];
        }
        let first = self.constraints.partition_point(|constraint| constraint.patch < patch);
        let end = self.constraints.partition_point(|constraint| constraint.patch <= patch);
        &self.constraints[first..end]
    }
}
