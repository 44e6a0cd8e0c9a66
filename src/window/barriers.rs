//! What keeps robots off parts of the floor for an unknown time: closures, and robots that will not
//! move.

use std::collections::{BTreeMap, BTreeSet};

use crate::dispatch::{Closure, Closures, Obstacles};
use crate::ids::{AgentId, LocationId, PatchId, PoseId};
use crate::map::Map;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Barriers {
    pub closures: Closures,
    /// The robots that are not in the plan.
    pub obstacles: Obstacles,
    /// The patches of those, and of the robots in the plan that will not move.
    pub robots: BTreeMap<PatchId, AgentId>,
    /// The gates that have stayed shut for long, by their two ends.
    pub gates: BTreeSet<(LocationId, LocationId)>,
}

/// One closure, shut gate, or robot that will not move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Barrier {
    Closure(Closure),
    Robot(AgentId),
    Gate(LocationId, LocationId),
}

impl Barriers {
    /// The barrier that forbids a step.
    pub fn against(&self, map: &Map, from: PoseId, to: PoseId) -> Option<Barrier> {
        let space = map.space();
        let closure = self.closures.against(space, [from, to]);
        // A robot that is ordered before a silent one may be on its patches, and has to leave them.
        let frozen = || {
            let patches = space.patches(to);
            let mut entered = patches.iter().filter(|&&patch| !space.covers(from, patch));
            entered.find_map(|patch| self.robots.get(patch)).copied()
        };
        let robot = || frozen().or_else(|| self.obstacles.against(map, [from, to]));
        let lane = (space.location(from), space.location(to));
        let gate = || self.gates.contains(&lane).then_some(Barrier::Gate(lane.0, lane.1));
        closure.map(Barrier::Closure).or_else(|| robot().map(Barrier::Robot)).or_else(gate)
    }

    /// A patch of every pose into which a step may be forbidden, or out of which.
    pub fn nearby_patches(&self) -> impl Iterator<Item = PatchId> + '_ {
        let obstacles = self.obstacles.iter().flat_map(|obstacle| obstacle.nearby_patches());
        let locations =
            self.closures.nearby_locations().chain(self.gates.iter().map(|&(_, to)| to));
        self.robots.keys().copied().chain(obstacles).chain(locations.map(|at| PatchId(at.0)))
    }

    pub fn is_empty(&self) -> bool {
        self.closures.is_empty() && self.robots.is_empty() && self.gates.is_empty()
    }

    /// Whether a lane may be barred to some models or headings, and open to others.
    pub fn may_differ_by_pose(&self, map: &Map) -> bool {
        let has_sizes = map.space().has_overlaps() || map.geometry().is_some();
        let has_contacts = self.closures.have_contacts() && !map.space().is_plain();
        has_contacts || (has_sizes && !self.robots.is_empty())
    }
}
