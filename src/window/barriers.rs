//! What keeps robots off parts of the floor for an unknown time: closures, and robots that will not
//! move.

use std::collections::BTreeMap;

use crate::dispatch::{Closure, Closures};
use crate::ids::{AgentId, PatchId, PoseId};
use crate::map::Space;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Barriers {
    pub closures: Closures,
    /// The patches of robots that will not move.
    pub robots: BTreeMap<PatchId, AgentId>,
}

/// One closure, or one robot that will not move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Barrier {
    Closure(Closure),
    Robot(AgentId),
}

impl Barriers {
    /// The barrier that forbids a move. A robot that overlaps another already may still move away.
    pub fn against(&self, space: &Space, from: PoseId, to: PoseId) -> Option<Barrier> {
        let closure = self.closures.against(space.location(from), space.location(to));
        let robot = || {
            let patches = space.patches(to);
            let mut entered = patches.iter().filter(|&&patch| !space.covers(from, patch));
            entered.find_map(|patch| self.robots.get(patch)).copied()
        };
        closure.map(Barrier::Closure).or_else(|| robot().map(Barrier::Robot))
    }

    pub fn is_empty(&self) -> bool {
        self.closures.is_empty() && self.robots.is_empty()
    }
}
