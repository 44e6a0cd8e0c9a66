//! Tolls for the `unique` objective, under which an agent is paid for only when first met.

use fixedbitset::FixedBitSet;

use crate::ids::LocationId;
use crate::search::route::Tolls;
use crate::search::workspace::Reservations;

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

    /// `prices` are by agent. `sharing` is charged for every visit of another agent, met or not.
    pub fn tolls<'a>(
        &'a mut self,
        reservations: &'a Reservations,
        prices: &'a [u32],
        sharing: u64,
    ) -> FirstMeetings<'a> {
        self.used = 1;
        FirstMeetings { store: self, reservations, prices, sharing, current: 0 }
    }
}

pub(super) struct FirstMeetings<'a> {
    store: &'a mut MeetingSets,
    reservations: &'a Reservations,
    prices: &'a [u32],
    sharing: u64,
    current: usize,
}

/// The agents at a location that are not in `met`. Only a revisit, which is rare, counts twice.
#[inline]
pub(super) fn strangers(
    reservations: &Reservations,
    location: LocationId,
    met: &FixedBitSet,
) -> u64 {
    reservations.at(location).iter().filter(|visitor| !met.contains(visitor.agent.index())).count()
        as u64
}

impl Tolls for FirstMeetings<'_> {
    #[inline]
    fn toll(&self, location: LocationId) -> u64 {
        let met = &self.store.sets[self.current];
        let price = |agent: usize| {
            self.sharing + u64::from(self.prices[agent]) * u64::from(!met.contains(agent))
        };
        self.reservations.at(location).iter().map(|visitor| price(visitor.agent.index())).sum()
    }

    #[inline]
    fn settle(&mut self, location: LocationId, next: Option<LocationId>) {
        let store = &mut *self.store;
        self.current = next.map_or(0, |next| store.set_of[next.index()] as usize);
        if strangers(self.reservations, location, &store.sets[self.current]) > 0 {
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
