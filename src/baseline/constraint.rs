//! What a branch of the tree forbids, and all that is forbidden to one agent.

use fixedbitset::FixedBitSet;

use super::{FOREVER, Tick};
use crate::ids::{AgentId, PoseId};

#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint {
    pub agent: AgentId,
    pub location: PoseId,
    pub tick: Tick,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The agent is not at the location at the tick.
    Vertex,
    /// The agent does not come to the location from `from` at the tick.
    Edge { from: PoseId },
    /// The location is the agent's goal, and its last arrival there is after the tick.
    FinishAfter,
    /// The location is the goal of `owner`, who is there for good by the tick. So from then on it
    /// is closed to the agent, and to everyone else.
    Yield { owner: AgentId },
}

/// The constraints on the agent being planned. Its storage is reused.
pub(super) struct Rules {
    /// The locations that `bans` speaks of, so that one probe clears all the others.
    restricted: FixedBitSet,
    /// Sorted by location.
    bans: Vec<Constraint>,
    /// The bounds on the tick of the last arrival at the goal.
    pub earliest: Tick,
    pub latest: Tick,
    /// Nothing changes after this tick.
    pub last_tick: Tick,
}

impl Rules {
    pub fn new(locations: usize) -> Rules {
        let restricted = FixedBitSet::with_capacity(locations);
        Rules { restricted, bans: Vec::new(), earliest: 0, latest: FOREVER, last_tick: 0 }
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
        (self.earliest, self.latest, self.last_tick) = (0, FOREVER, 0);
        for constraint in constraints {
            let Constraint { location, tick, kind, .. } = constraint;
            match kind {
                Kind::Yield { owner } if owner == agent => self.latest = self.latest.min(tick),
                Kind::Yield { .. } => self.bans.push(constraint),
                _ if constraint.agent != agent => continue,
                Kind::Edge { .. } => self.bans.push(constraint),
                Kind::Vertex if location != goal => self.bans.push(constraint),
                Kind::Vertex | Kind::FinishAfter => {
                    self.bans.extend((kind == Kind::Vertex).then_some(constraint));
                    self.earliest = self.earliest.max(tick + 1);
                }
            }
            self.last_tick = self.last_tick.max(tick);
        }
        self.bans.sort_unstable_by_key(|ban| ban.location);
        self.restricted.extend(self.bans.iter().map(|ban| ban.location.index()));
    }

    /// Whether the agent may not be at `to` at `tick`, having last been at `previous`.
    #[inline]
    pub fn forbid(&self, previous: PoseId, to: PoseId, tick: Tick) -> bool {
        if !self.restricted.contains(to.index()) {
            return false;
        }
        let first = self.bans.partition_point(|ban| ban.location < to);
        self.bans[first..].iter().take_while(|ban| ban.location == to).any(|ban| match ban.kind {
            Kind::Yield { .. } => tick >= ban.tick,
            Kind::Edge { from } => tick == ban.tick && from == previous,
            Kind::Vertex | Kind::FinishAfter => tick == ban.tick,
        })
    }
}
