//! Agents that closures cut off from their goals. They must neither fail a replan nor hold it up.
//!
//! The search is asked only to bring each to a waiting place. From there it gets a *tail*: a route
//! through the closure to its goal, last in the order of every location. So nobody else waits for
//! it, and reopening sends it on with no further replan.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::commitment::Commitment;
use super::obstacles::Obstacles;
use super::open_map::OpenMap;
use super::routes::{Router, impossible, nearest_free};
use crate::ids::LocationId;
use crate::instance::Task;

/// The locations that one replan may expand for tails, which takes some tens of milliseconds.
const EFFORT: usize = 200_000;

/// The rest of an agent's way to its goal.
pub(super) struct Tail {
    /// Among the commitments.
    pub index: usize,
    /// From the waiting place on.
    pub route: Vec<LocationId>,
}

/// Makes a waiting place the end of the task of each agent that is cut off. Returns the tails in
/// the order in which they can be driven, and none for an agent whose way others will rest on.
pub(super) fn divert(
    commitments: &mut [Commitment],
    obstacles: &Obstacles,
    maps: &OpenMap,
) -> Vec<Tail> {
    let cut_off = find(commitments, obstacles, maps);
    if cut_off.is_empty() {
        return Vec::new();
    }
    let mut resting: HashSet<LocationId> = commitments.iter().map(|each| each.task.goal).collect();
    let mut router = Router::new(maps.whole(), obstacles.avoided(), EFFORT);
    let mut tails = Vec::new();
    for index in cut_off {
        let task = commitments[index].task;
        resting.remove(&task.goal);
        let route = router.route(task, |location| !obstacles.is_barred(location));
        tails.push(Tail { index, route: route.unwrap_or_default() });
    }
    // The hindmost choose first, so that a queue in an aisle keeps its order.
    tails.sort_by_key(|tail| Reverse(open_part(&tail.route, obstacles).len()));
    let mut waiting_places = Vec::new();
    for Tail { index, route } in &mut tails {
        let place = match first_step_past_others(open_part(route, obstacles), &resting) {
            Some(step) => {
                route.drain(..step);
                Some(route[0])
            }
            None => {
                route.clear();
                let start = commitments[*index].task.start;
                nearest_free(maps.open(), start, |location| resting.contains(&location))
            }
        };
        // With nowhere to wait, the search finds an agent stranded and says so.
        let Some(place) = place else { return Vec::new() };
        resting.insert(place);
        waiting_places.push((*index, place));
    }
    for (index, place) in waiting_places {
        commitments[index].task.goal = place;
    }
    tails.reverse();
    put_in_order(tails, commitments, resting, &mut router, obstacles)
}

/// Those that could reach their goals if the closures were lifted, and only then.
fn find(commitments: &[Commitment], obstacles: &Obstacles, maps: &OpenMap) -> Vec<usize> {
    if !obstacles.include_closures() {
        return Vec::new();
    }
    let with_task = |index: usize| (index, commitments[index].task);
    let doubtful = (0..commitments.len()).filter(|&index| commitments[index].onward.is_none());
    let mut cut_off =
        impossible(maps.whole(), obstacles.avoided(), doubtful.map(with_task).collect());
    let tasks = cut_off.iter().copied().map(with_task).collect();
    let hopeless = impossible(maps.whole(), obstacles.barred(), tasks);
    cut_off.retain(|index| !hopeless.contains(index));
    cut_off
}

/// The locations of a route before its first closure.
fn open_part<'a>(route: &'a [LocationId], obstacles: &Obstacles) -> &'a [LocationId] {
    let is_open = |pair: &&[LocationId]| obstacles.avoided().allow(pair[0], pair[1]);
    let moves = route.windows(2).take_while(is_open).count();
    route.get(..=moves).unwrap_or_default()
}

/// Waiting any earlier, an agent in an aisle would keep those behind it from where they must rest.
fn first_step_past_others(route: &[LocationId], resting: &HashSet<LocationId>) -> Option<usize> {
    let last_taken = route.iter().rposition(|location| resting.contains(location));
    let step = last_taken.map_or(0, |step| step + 1);
    (step < route.len()).then_some(step)
}

/// Drives the tails one at a time among the resting agents. Each that leaves may let another by.
fn put_in_order(
    mut waiting: Vec<Tail>,
    commitments: &[Commitment],
    mut resting: HashSet<LocationId>,
    router: &mut Router,
    obstacles: &Obstacles,
) -> Vec<Tail> {
    let mut ordered = Vec::new();
    loop {
        let count_before = ordered.len();
        for Tail { index, route } in std::mem::take(&mut waiting) {
            let commitment = &commitments[index];
            let task = Task { start: commitment.task.goal, goal: commitment.identity.goal };
            let is_free = |location| !resting.contains(&location) && !obstacles.is_barred(location);
            let is_clear = !route.is_empty() && route[1..].iter().copied().all(is_free);
            let found = if is_clear { Some(route.clone()) } else { router.route(task, is_free) };
            if let Some(route) = found {
                resting.remove(&task.start);
                resting.insert(task.goal);
                ordered.push(Tail { index, route });
            } else {
                waiting.push(Tail { index, route });
            }
        }
        if ordered.len() == count_before {
            return ordered;
        }
    }
}
