//! Searches for one agent alone, on a map with some moves left out.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet, VecDeque};

use fixedbitset::FixedBitSet;

use crate::execute::Closures;
use crate::ids::LocationId;
use crate::instance::Task;
use crate::map::{Adjacency, Map};

/// The indices of the tasks that have no route. Floods from one start decide most of the others
/// too, so this takes about two for each part into which the floor is cut.
pub(super) fn impossible(
    map: &Map,
    avoided: &Closures,
    mut tasks: Vec<(usize, Task)>,
) -> Vec<usize> {
    let mut found = Vec::new();
    while let Some(&(_, Task { start: hub, .. })) = tasks.first() {
        let from_hub = flood(map.outgoing(), hub, |from, to| avoided.allow(from, to));
        let to_hub = flood(map.incoming(), hub, |to, from| avoided.allow(from, to));
        tasks.retain(|&(index, Task { start, goal })| {
            if from_hub[goal.index()] {
                return !to_hub[start.index()];
            }
            if from_hub[start.index()] {
                found.push(index);
                return false;
            }
            true
        });
    }
    found
}

fn flood(
    adjacency: &Adjacency,
    origin: LocationId,
    is_open: impl Fn(LocationId, LocationId) -> bool,
) -> FixedBitSet {
    let mut seen = FixedBitSet::with_capacity(adjacency.location_count());
    seen.insert(origin.index());
    let mut open = vec![origin];
    while let Some(location) = open.pop() {
        for &neighbour in adjacency.neighbours(location) {
            if !seen[neighbour.index()] && is_open(location, neighbour) {
                seen.insert(neighbour.index());
                open.push(neighbour);
            }
        }
    }
    seen
}

/// The location fewest moves from `start` that is not taken.
pub(super) fn nearest_free(
    map: &Map,
    start: LocationId,
    is_taken: impl Fn(LocationId) -> bool,
) -> Option<LocationId> {
    let mut seen = HashSet::from([start]);
    let mut open = VecDeque::from([start]);
    while let Some(location) = open.pop_front() {
        if !is_taken(location) {
            return Some(location);
        }
        for &neighbour in map.outgoing().neighbours(location) {
            if seen.insert(neighbour) {
                open.push_back(neighbour);
            }
        }
    }
    None
}

/// Finds routes that cross as few closures as can be, and are the shortest of those.
pub(super) struct Router<'a> {
    map: &'a Map,
    closures: &'a Closures,
    /// The locations that it may still expand, over all its searches.
    effort: usize,
}

impl<'a> Router<'a> {
    pub fn new(map: &'a Map, closures: &'a Closures, effort: usize) -> Router<'a> {
        Router { map, closures, effort }
    }

    /// Searches back from the goal. An agent that is cut off tends to wait near the closure, so
    /// that explores little but what lies behind it.
    pub fn route(
        &mut self,
        Task { start, goal }: Task,
        may_enter: impl Fn(LocationId) -> bool,
    ) -> Option<Vec<LocationId>> {
        // For each location, the closures and the length from there on, and the next location.
        let mut best = HashMap::from([(goal, ((0, 0), goal))]);
        let mut open = BinaryHeap::from([Reverse(((0_u32, 0_u64), goal))]);
        while let Some(Reverse((cost, to))) = open.pop() {
            if to == start {
                let onward = |location: &LocationId| (*location != goal).then(|| best[location].1);
                return Some(std::iter::successors(Some(start), onward).collect());
            }
            if cost > best[&to].0 || !may_enter(to) {
                continue;
            }
            self.effort = self.effort.checked_sub(1)?;
            for (from, length) in self.map.incoming().moves(to) {
                let crossed = u32::from(!self.closures.allow(from, to));
                let cost = (cost.0 + crossed, cost.1 + u64::from(length));
                if best.get(&from).is_none_or(|&(known, _)| cost < known) {
                    best.insert(from, (cost, to));
                    open.push(Reverse((cost, from)));
                }
            }
        }
        None
    }
}
