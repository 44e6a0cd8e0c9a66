//! Who holds each patch and when: the conflict avoidance table.

use super::visit::{Interval, TimedVisit, holds};
use crate::ids::{AgentId, PatchId};
use crate::map::Space;

/// An agent's hold on a patch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reservation {
    pub agent: AgentId,
    pub interval: Interval,
}

pub(super) struct AvoidanceTable<'a> {
    space: &'a Space,
    /// By patch, in no order.
    reservations: Vec<Vec<Reservation>>,
    capacity: usize,
}

impl<'a> AvoidanceTable<'a> {
    pub fn new(space: &'a Space) -> Self {
        AvoidanceTable { space, reservations: vec![Vec::new(); space.patch_count()], capacity: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.reservations) + self.capacity * size_of::<Reservation>()
    }

    #[inline]
    pub fn at(&self, patch: PatchId) -> &[Reservation] {
        &self.reservations[patch.index()]
    }

    pub fn reserve(&mut self, agent: AgentId, visits: &[TimedVisit]) {
        for (patch, interval) in holds(self.space, visits) {
            let list = &mut self.reservations[patch.index()];
            let before = list.capacity();
            list.push(Reservation { agent, interval });
            self.capacity += list.capacity() - before;
        }
    }

    pub fn release(&mut self, agent: AgentId, visits: &[TimedVisit]) {
        for (patch, _) in holds(self.space, visits) {
            self.reservations[patch.index()].retain(|reservation| reservation.agent != agent);
        }
    }
}
