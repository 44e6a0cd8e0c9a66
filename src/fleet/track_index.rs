//! Which robots of the plan in force come by each patch.

use crate::dispatch::{ExecutionGraph, Slot};
use crate::ids::PatchId;
use crate::map::Space;

/// With this, a robot that is added or found costs time only for the robots that come near it.
pub(super) struct TrackIndex {
    /// Ascending.
    visits: Vec<(PatchId, Slot)>,
}

impl TrackIndex {
    pub fn new(space: &Space, graph: &ExecutionGraph) -> TrackIndex {
        let mut visits = Vec::new();
        for (slot, track) in graph.slots().zip(graph.robots()) {
            for step in track.reached()..=track.last() {
                let patches = space.patches(track.at(step).position.pose);
                visits.extend(patches.iter().map(|&patch| (patch, slot)));
            }
        }
        visits.sort_unstable();
        visits.dedup();
        TrackIndex { visits }
    }

    /// The slots whose tracks have any of these patches, ascending.
    pub fn slots_on(&self, patches: impl Iterator<Item = PatchId>) -> Vec<Slot> {
        let mut slots = Vec::new();
        for patch in patches {
            let later = &self.visits[self.visits.partition_point(|&(own, _)| own < patch)..];
            slots.extend(later.iter().take_while(|&&(own, _)| own == patch).map(|&(_, slot)| slot));
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}
