//! PoseCosts for the `unique` and `delay` objectives, under which an agent is paid for only when first met.

use fixedbitset::FixedBitSet;

use crate::cbs::route::PoseCosts;
use crate::cbs::workspace::{Reservation, Workspace};
use crate::ids::PoseId;

/// The agents met on the way from each settled pose to the goal.
///
/// Keeping one set for each pose is a heuristic: the exact problem is NP-hard.
pub(super) struct MeetingSets {
    /// A pose that adds nobody shares the set of the next one. Set 0 is empty.
    sets: Vec<FixedBitSet>,
    used: usize,
    set_of: Vec<u32>,
}

impl MeetingSets {
    pub fn new(pose_count: usize, agent_count: usize) -> MeetingSets {
        MeetingSets {
            sets: vec![FixedBitSet::with_capacity(agent_count)],
            used: 1,
            set_of: vec![0; pose_count],
        }
    }

    /// `price` is charged for an agent not yet met, and `sharing` for every visit of any other.
    pub fn pose_costs<'a, Price>(
        &'a mut self,
        workspace: &'a Workspace<'a>,
        price: Price,
        sharing: u64,
    ) -> FirstMeetings<'a, Price> {
        self.used = 1;
        FirstMeetings { store: self, workspace, price, sharing, current: 0 }
    }
}

pub(super) struct FirstMeetings<'a, Price> {
    store: &'a mut MeetingSets,
    workspace: &'a Workspace<'a>,
    price: Price,
    sharing: u64,
    current: usize,
}

/// The visits that overlap a pose, by agents not in `met`. An agent may have several.
#[inline(always)]
pub(super) fn strangers<'a>(
    workspace: &'a Workspace<'a>,
    pose: PoseId,
    met: &'a FixedBitSet,
) -> impl Iterator<Item = &'a Reservation> {
    workspace.visitors(pose).filter(|visitor| !met.contains(visitor.agent.index()))
}

impl<Price: Fn(PoseId, &Reservation) -> u32> PoseCosts for FirstMeetings<'_, Price> {
    #[inline(always)]
    fn pose_cost(&self, pose: PoseId) -> u64 {
        let met = &self.store.sets[self.current];
        let mut pose_cost = 0;
        for visitor in self.workspace.visitors(pose) {
            pose_cost += self.sharing;
            if !met.contains(visitor.agent.index()) {
                pose_cost += u64::from((self.price)(pose, visitor));
            }
        }
        pose_cost
    }

    #[inline(always)]
    fn settle(&mut self, pose: PoseId, next: Option<PoseId>) {
        let store = &mut *self.store;
        self.current = next.map_or(0, |next| store.set_of[next.index()] as usize);
        let met = &store.sets[self.current];
        if self.workspace.visitors(pose).any(|visitor| !met.contains(visitor.agent.index())) {
            if store.used == store.sets.len() {
                store.sets.push(FixedBitSet::new());
            }
            let (old, new) = store.sets.split_at_mut(store.used);
            new[0].clone_from(&old[self.current]);
            for visitor in self.workspace.visitors(pose) {
                new[0].insert(visitor.agent.index());
            }
            self.current = store.used;
            store.used += 1;
        }
        store.set_of[pose.index()] = self.current as u32;
    }
}
