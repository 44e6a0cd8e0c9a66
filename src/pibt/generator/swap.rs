//! The swap rule (Okumura, 2023b). Two agents that must pass in a corridor would push each other to
//! and fro for ever. Instead one backs away to a junction, and draws the other after it.
//!
//! Corridors are those of the caller's graph, whatever the headings and overlaps.

use super::Pibt;
use crate::ids::{AgentId, LocationId, PatchId, PoseId};
use crate::map::{Ahead, DistanceTable};

impl Pibt<'_> {
    /// The agent with which this one should change places, given where it wants to go.
    #[inline]
    pub(super) fn swap_partner(&self, agent: AgentId, wanted: PoseId) -> Option<AgentId> {
        let here = self.space.location(self.configuration.position(agent).pose);
        let wanted = self.space.location(wanted);
        if wanted == here {
            return None;
        }
        let in_front = self.holder_of(wanted).filter(|&other| {
            !self.has_had_turn(other) && self.must_swap(agent, other, here, wanted)
        });
        // One behind may have to pass as well, once both are in the corridor.
        let behind = || {
            let sides = self.neighbours(here).filter(|&side| side != wanted);
            let mut others = sides.filter_map(|side| self.holder_of(side));
            others.find(|&other| self.must_swap(other, agent, here, wanted))
        };
        in_front.or_else(behind).filter(|_| self.has_junction_behind(here, wanted))
    }

    #[inline]
    fn neighbours(&self, location: LocationId) -> impl ExactSizeIterator<Item = LocationId> + '_ {
        let edges = self.instance.map().graph_space().outgoing();
        edges.neighbours(PoseId(location.0)).iter().map(|next| LocationId(next.0))
    }

    #[inline]
    fn holder_of(&self, location: LocationId) -> Option<AgentId> {
        self.configuration.holder(PatchId(location.0))
    }

    /// To the end of the agent's leg, with the best of its headings.
    #[inline]
    fn distance(&self, agent: AgentId, from: LocationId) -> u32 {
        let position = self.configuration.position(agent);
        let table = self.table(agent, position.stage);
        if self.space.is_plain() {
            return table.at(PoseId(from.0));
        }
        let poses = self.space.standing(self.space.pose(position.pose).model, from);
        poses.map(|pose| table.at(pose)).min().unwrap_or(DistanceTable::UNREACHABLE)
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
        // The usual case, which needs no look at the other's distances.
        if matches!(self.ahead(rear, front), Ahead::Junction) && advances(rear, front) {
            return false;
        }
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
                .is_some_and(|holder| self.neighbours(location).len() == 1 && self.is_home(holder))
        };
        self.instance.map().topology().ahead(rear, front, |exit| !is_taken_niche(exit))
    }
}
