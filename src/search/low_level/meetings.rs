//! Tolls for the `unique` and `delay` objectives, under which an agent is paid for only when first met.

use fixedbitset::FixedBitSet;

use crate::ids::LocationId;
use crate::search::route::Tolls;
use crate::search::workspace::{Reservation, Reservations};

/// The agents met on the way from each settled location to the goal.
///
/// Keeping one set for each location is a heuristic: the exact problem is NP-hard.
pub(super) struct MeetingSets {
    /// A location that adds nobody shares the set of the next one. Set 0 is empty.
    sets: Vec<FixedBitSet>,
    used: usize,
    set_of: Vec<u32>,
}

impl MeetingSets {
    pub fn new(location_count: usize, agent_count: usize) -> MeetingSets {
        MeetingSets {
            sets: vec![FixedBitSet::with_capacity(agent_count)],
            used: 1,
            set_of: vec![0; location_count],
        }
    }

    /// `price` is charged for an agent not yet met, and `sharing` for every visit of any other.
    pub fn tolls<'a, Price>(
        &'a mut self,
        reservations: &'a Reservations,
        price: Price,
        sharing: u64,
    ) -> FirstMeetings<'a, Price> {
        self.used = 1;
        FirstMeetings { store: self, reservations, price, sharing, current: 0 }
    }
}

pub(super) struct FirstMeetings<'a, Price> {
    store: &'a mut MeetingSets,
    reservations: &'a Reservations,
    price: Price,
    sharing: u64,
    current: usize,
}

/// The visits of a location by agents not in `met`. Only a revisit, which is rare, counts twice.
#[inline]
pub(super) fn strangers<'a>(
    reservations: &'a Reservations,
    location: LocationId,
    met: &'a FixedBitSet,
) -> impl Iterator<Item = &'a Reservation> {
    reservations.at(location).iter().filter(|visitor| !met.contains(visitor.agent.index()))
}

impl<Price: Fn(LocationId, &Reservation) -> u32> Tolls for FirstMeetings<'_, Price> {
    #[inline]
    fn toll(&self, location: LocationId) -> u64 {
        let met = &self.store.sets[self.current];
        let price = |visitor: &Reservation| {
            let is_new = !met.contains(visitor.agent.index());
            self.sharing + if is_new { u64::from((self.price)(location, visitor)) } else { 0 }
        };
        self.reservations.at(location).iter().map(price).sum()
    }

    #[inline]
    fn settle(&mut self, location: LocationId, next: Option<LocationId>) {
        let store = &mut *self.store;
        self.current = next.map_or(0, |next| store.set_of[next.index()] as usize);
        if strangers(self.reservations, location, &store.sets[self.current]).next().is_some() {
            if store.used == store.sets.len() {
                store.sets.push(FixedBitSet::new());
            }
            let (old, new) = store.sets.split_at_mut(store.used);
            new[0].clone_from(&old[self.current]);
            for visitor in self.reservations.at(location) {
                new[0].insert(visitor.agent.index());
            }
            self.current = store.used;
            store.used += 1;
        }
        store.set_of[location.index()] = self.current as u32;
    }
}
