//! What a branch of the tree forbids, and all that is forbidden to one agent.

use fixedbitset::FixedBitSet;

use super::clock::{FOREVER, Timestep};
use crate::baseline::conflict::{Branch, Rank};
use crate::ids::{AgentId, PoseId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    pub agent: AgentId,
    pub location: PoseId,
    pub timestep: Timestep,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The agent is not at the location at the timestep.
    Vertex,
    /// The agent does not come to the location from `from` at the timestep.
    Edge { from: PoseId },
    /// The location is the agent's goal, and its last arrival there is after the timestep.
    FinishAfter,
    /// The location is the goal of `owner`, who is there for good by the timestep. So from then
    /// on it is closed to the agent, and to everyone else.
    Yield { owner: AgentId },
}

impl Branch for Constraint {
    fn agent(&self) -> AgentId {
        self.agent
    }

    fn rank(&self) -> Rank {
        match self.kind {
            Kind::FinishAfter | Kind::Yield { .. } => Rank::Target(self.timestep.into()),
            Kind::Vertex | Kind::Edge { .. } => Rank::Meeting(self.timestep.into()),
        }
    }
}

/// The constraints on the agent being planned. Its storage is reused.
pub(super) struct ConstraintTable {
    /// The locations that `bans` speaks of, so that one probe clears all the others.
    restricted: FixedBitSet,
    /// Sorted by location.
    bans: Vec<Constraint>,
    /// The bounds on the timestep of the last arrival at the goal.
    pub earliest: Timestep,
    pub latest: Timestep,
    /// Nothing changes after this timestep.
    pub last_timestep: Timestep,
}

impl ConstraintTable {
    pub fn new(locations: usize) -> ConstraintTable {
        let restricted = FixedBitSet::with_capacity(locations);
        ConstraintTable {
            restricted,
            bans: Vec::new(),
            earliest: 0,
            latest: FOREVER,
            last_timestep: 0,
        }
    }

    /// Picks out what bears on one agent.
    pub fn load(
        &mut self,
        agent: AgentId,
        goal: PoseId,
        constraints: impl Iterator<Item = Constraint>,
    ) {
        for ban in self.bans.drain(..) {
            self.restricted.remove(ban.location.index());
        }
        (self.earliest, self.latest, self.last_timestep) = (0, FOREVER, 0);
        for constraint in constraints {
            let Constraint { location, timestep, kind, .. } = constraint;
            match kind {
                Kind::Yield { owner } if owner == agent => self.latest = self.latest.min(timestep),
                Kind::Yield { .. } => self.bans.push(constraint),
                _ if constraint.agent != agent => continue,
                Kind::Edge { .. } => self.bans.push(constraint),
                Kind::Vertex if location != goal => self.bans.push(constraint),
                Kind::Vertex | Kind::FinishAfter => {
                    self.bans.extend((kind == Kind::Vertex).then_some(constraint));
                    self.earliest = self.earliest.max(timestep + 1);
                }
            }
            self.last_timestep = self.last_timestep.max(timestep);
        }
        self.bans.sort_unstable_by_key(|ban| ban.location);
        self.restricted.extend(self.bans.iter().map(|ban| ban.location.index()));
    }

    /// Whether the agent may not be at `to` at `timestep`, having last been at `previous`.
    #[inline]
    pub fn forbids(&self, previous: PoseId, to: PoseId, timestep: Timestep) -> bool {
        if !self.restricted.contains(to.index()) {
            return false;
        }
        let first = self.bans.partition_point(|ban| ban.location < to);
        self.bans[first..].iter().take_while(|ban| ban.location == to).any(|ban| match ban.kind {
            Kind::Yield { .. } => timestep >= ban.timestep,
            Kind::Edge { from } => timestep == ban.timestep && from == previous,
            Kind::Vertex | Kind::FinishAfter => timestep == ban.timestep,
        })
    }
}
