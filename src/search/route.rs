//! The cheapest route from any location to a goal, orders aside: reverse resumable A* (Silver, 2005).
//!
//! Coordination depends on paths alone, so this search over bare locations knows nearly all of a
//! path's cost. As the heuristic of the low level, it keeps that far larger search to a thin band.

use crate::bucket_queue::BucketQueue;
use crate::budget::{Meter, Stop};
use crate::ids::LocationId;
use crate::instance::Task;
use crate::map::{Adjacency, DistanceTable};

/// No route costs this much: lengths and loads are bounded by the crate's limits.
const COST_RANGE: u64 = 1 << 48;

/// The price of visiting a location, on top of the move there.
pub(crate) trait Tolls {
    /// The price of `location` on a route that goes on through the location last settled.
    fn toll(&self, location: LocationId) -> u64;

    /// Tells tolls that depend on the rest of the route how it goes on from a location.
    #[inline]
    fn settle(&mut self, _location: LocationId, _next: Option<LocationId>) {}
}

impl<Price: Fn(LocationId) -> u64> Tolls for Price {
    #[inline]
    fn toll(&self, location: LocationId) -> u64 {
        self(location)
    }
}

#[derive(Clone, Copy)]
struct Entry {
    /// The cost to the goal plus the search's `base`.
    mark: u64,
    next: LocationId,
    length: u32,
}

/// The storage of a route search, reused from one to the next.
pub(crate) struct RouteTable {
    entries: Vec<Entry>,
    /// Falls with each search, so that every old mark reads as worse and nothing needs clearing.
    base: u64,
    open: BucketQueue<LocationId>,
}

/// What is known of the way from a location to the goal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Remaining {
    /// The cost, the location's own toll included, and the length of the cheapest route.
    Exactly {
        cost: u64,
        length: u32,
    },
    AtLeast {
        cost: u64,
    },
    NoRoute,
}

impl RouteTable {
    pub fn new(location_count: usize) -> RouteTable {
        let unseen = Entry { mark: u64::MAX, next: LocationId(0), length: 0 };
        RouteTable {
            entries: vec![unseen; location_count],
            base: u64::MAX - COST_RANGE,
            open: BucketQueue::new(),
        }
    }

    /// Begins a search in which a unit of length costs `movement`.
    pub fn begin<'a, T: Tolls>(
        &'a mut self,
        incoming: &'a Adjacency,
        from_start: &'a DistanceTable,
        Task { goal, .. }: Task,
        movement: u64,
        tolls: T,
    ) -> RouteSearch<'a, T> {
        if self.base < COST_RANGE {
            *self = RouteTable::new(self.entries.len());
        }
        self.base -= COST_RANGE;
        let toll = tolls.toll(goal);
        self.entries[goal.index()] = Entry { mark: self.base + toll, next: goal, length: 0 };
        let frontier = toll + movement * u64::from(from_start.at(goal));
        self.open.reset(frontier);
        self.open.push(frontier, goal);
        RouteSearch { table: self, incoming, from_start, movement, tolls, frontier }
    }
}

pub(crate) struct RouteSearch<'a, T> {
    table: &'a mut RouteTable,
    incoming: &'a Adjacency,
    from_start: &'a DistanceTable,
    movement: u64,
    pub tolls: T,
    /// Every location whose cost plus its distance from the start is at most this has its true cost.
    frontier: u64,
}

impl<T: Tolls> RouteSearch<'_, T> {
    #[inline]
    fn guide(&self, location: LocationId) -> u64 {
        self.movement * u64::from(self.from_start.at(location))
    }

    /// What is known without searching further.
    #[inline]
    pub fn known(&self, location: LocationId) -> Remaining {
        let Entry { mark, length, .. } = self.table.entries[location.index()];
        let (cost, guide) = (mark - self.table.base, self.guide(location));
        if cost < COST_RANGE && cost + guide <= self.frontier {
            Remaining::Exactly { cost, length }
        } else if self.frontier == u64::MAX {
            Remaining::NoRoute
        } else {
            Remaining::AtLeast { cost: self.frontier.saturating_sub(guide) }
        }
    }

    /// Searches on until a location's cost is known, or is known to exceed `limit`.
    pub fn resolve(
        &mut self,
        location: LocationId,
        limit: u64,
        meter: &mut Meter,
    ) -> Result<Remaining, Stop> {
        let guide = self.guide(location);
        let beyond = limit.saturating_add(guide).saturating_add(1);
        let base = self.table.base;
        while self.frontier
            < beyond.min((self.table.entries[location.index()].mark - base).saturating_add(guide))
        {
            let Some((key, popped)) = self.table.open.pop() else {
                self.frontier = u64::MAX;
                break;
            };
            self.frontier = key;
            let entry = self.table.entries[popped.index()];
            if entry.mark - base + self.guide(popped) == key {
                self.expand(popped, entry);
                meter.spend(1)?;
            }
        }
        Ok(self.known(location))
    }

    #[inline]
    fn expand(&mut self, location: LocationId, entry: Entry) {
        self.tolls.settle(location, Some(entry.next).filter(|&next| next != location));
        if let Some(quad) = self.incoming.quads().get(location.index()) {
            let untolled = entry.mark + self.movement;
            let is_worse = |side: usize| {
                u32::from(untolled < self.table.entries[quad[side].index()].mark) << side
            };
            let mut sides = is_worse(0) | is_worse(1) | is_worse(2) | is_worse(3);
            while sides != 0 {
                self.relax(
                    quad[sides.trailing_zeros() as usize % 4],
                    location,
                    untolled,
                    entry.length + 1,
                );
                sides &= sides - 1;
            }
            return;
        }
        for (neighbour, length) in self.incoming.moves(location) {
            let untolled = entry.mark + self.movement * u64::from(length);
            if untolled < self.table.entries[neighbour.index()].mark {
                self.relax(neighbour, location, untolled, entry.length.saturating_add(length));
            }
        }
    }

    #[inline(always)]
    fn relax(&mut self, location: LocationId, next: LocationId, untolled: u64, length: u32) {
        let mark = untolled + self.tolls.toll(location);
        let (entry, distance) =
            (&mut self.table.entries[location.index()], self.from_start.at(location));
        if mark < entry.mark && distance != DistanceTable::UNREACHABLE {
            *entry = Entry { mark, next, length };
            self.table
                .open
                .push(mark - self.table.base + self.movement * u64::from(distance), location);
        }
    }

    /// The cheapest route from a location whose cost is known, both ends included.
    pub fn route(&self, from: LocationId) -> impl Iterator<Item = LocationId> + '_ {
        std::iter::successors(Some(from), |&location| {
            Some(self.table.entries[location.index()].next).filter(|&next| next != location)
        })
    }
}
