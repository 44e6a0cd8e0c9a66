//! The swap rule (Okumura, 2023b). Two agents that must pass in a corridor would push each other to
//! and fro for ever. Instead one backs away to a junction, and draws the other after it.

use super::pibt::Pibt;
use crate::ids::{AgentId, LocationId};

/// What lies ahead in a corridor.
enum Ahead {
    DeadEnd,
    Corridor(LocationId),
    Junction,
}

impl Pibt<'_> {
    /// The agent with which this one should change places, given where it wants to go.
    #[inline]
    pub(super) fn swap_partner(&self, agent: AgentId, wanted: LocationId) -> Option<AgentId> {
        let here = self.now[agent.index()];
        if wanted == here {
            return None;
        }
        let in_front = self
            .holder_of(wanted)
            .filter(|&other| !self.is_decided(other) && self.must_swap(agent, other, here, wanted));
        // One behind may have to pass as well, once both are in the corridor.
        let behind = || {
            let others = self
                .edges
                .neighbours(here)
                .iter()
                .filter(|&&side| side != wanted)
                .filter_map(|&side| self.holder_of(side));
            others.into_iter().find(|&other| self.must_swap(other, agent, here, wanted))
        };
        in_front.or_else(behind).filter(|_| self.has_junction_behind(here, wanted))
    }

    /// Plays out the pushing: true if the pushed agent finds no side exit and then wants to go back.
    fn must_swap(
        &self,
        pusher: AgentId,
        pushed: AgentId,
        mut rear: LocationId,
        mut front: LocationId,
    ) -> bool {
        let advances = |rear, front| self.distance(pusher, front) < self.distance(pusher, rear);
        // A convoy in the right order, which is the usual case, needs no walk down its corridor.
        let to_go = self.distance(pushed, front);
        if to_go < self.distance(pushed, rear) && to_go > self.distance(pusher, front) {
            return false;
        }
        while advances(rear, front) {
            match self.ahead(rear, front) {
                Ahead::Junction => return false,
                Ahead::DeadEnd => break,
                Ahead::Corridor(next) => (rear, front) = (front, next),
            }
        }
        self.distance(pushed, rear) < self.distance(pushed, front)
            && (self.distance(pusher, rear) == 0 || advances(rear, front))
    }

    fn has_junction_behind(&self, here: LocationId, wanted: LocationId) -> bool {
        let (mut rear, mut front) = (wanted, here);
        // A one-way corridor can run into a ring that never comes back here.
        for _ in 0..self.instance.map().location_count() {
            match self.ahead(rear, front) {
                Ahead::Junction => return true,
                Ahead::Corridor(next) if next != wanted => (rear, front) = (front, next),
                _ => break,
            }
        }
        false
    }

    fn ahead(&self, rear: LocationId, front: LocationId) -> Ahead {
        self.walked.set(self.walked.get() + 1);
        // A niche whose owner is home is no way out.
        let is_taken_niche = |location: LocationId| {
            self.holder_of(location)
                .is_some_and(|holder| self.instance.task(holder).goal == location)
                && self.edges.neighbours(location).len() == 1
        };
        let mut exits = self
            .edges
            .neighbours(front)
            .iter()
            .filter(|&&exit| exit != rear && !is_taken_niche(exit));
        match (exits.next(), exits.next()) {
            (None, _) => Ahead::DeadEnd,
            (Some(&exit), None) => Ahead::Corridor(exit),
            _ => Ahead::Junction,
        }
    }
}
