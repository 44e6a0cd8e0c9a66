//! Signs that a trace was made with other stops than those that it is shown with.
//!
//! A trace does not name its stops, so these are only signs.

use socbs::{AgentId, Map};

use super::replay::{Replay, Stay, Track};
use super::ways::Ways;

/// A robot has lost its way if it drives so many times the edges that it needs, and so many more.
const DETOUR_FACTOR: usize = 3;
const DETOUR_EDGES: usize = 20;

/// With fewer locations than this for each robot, long detours are usual.
const LOCATIONS_IN_A_CROWD: usize = 4;

/// Each takes a search, so only those that have driven most since their last stops are looked at.
const MOST_SUSPECTS: usize = 20;

pub fn of_stops(replay: &Replay, map: &Map, ways: &Ways) -> Option<String> {
    let sign =
        replay.knows_stops.then(|| strays(replay, map, ways).or_else(|| lingering(replay)))??;
    Some(format!("the stops may not be this trace's, and the totals would then be wrong: {sign}"))
}

/// A robot that drives on and on without making a stop.
fn strays(replay: &Replay, map: &Map, ways: &Ways) -> Option<String> {
    if replay.tracks.len() * LOCATIONS_IN_A_CROWD > map.location_count() {
        return None;
    }
    let mut suspects = Vec::from_iter(
        (0..)
            .map(AgentId)
            .zip(&replay.tracks)
            .map(|(robot, track)| (robot, track, since_last_stop(track))),
    );
    suspects.sort_by_key(|(.., stays)| std::cmp::Reverse(stays.len()));
    let later_moves: u64 = suspects.iter().map(|(.., stays)| stays.len() as u64 - 1).sum();
    let moves_for_a_stop =
        replay.report.moves.saturating_sub(later_moves) / replay.report.stops_done.max(1);
    let is_anybody_at_work = suspects
        .iter()
        .any(|(_, track, _)| track.stops.last().is_some_and(|(_, done)| done.is_none()));
    suspects.into_iter().take(MOST_SUSPECTS).find_map(|(robot, track, stays)| {
        let (name, moves) = (replay.names.agent(robot), stays.len() - 1);
        let is_astray = |needed: usize| moves > DETOUR_FACTOR * needed + DETOUR_EDGES;
        match track.stops.last() {
            Some((next, None)) => {
                let way = ways.between(stays[0].location, &next.locations);
                let place = replay.names.place(map, next.locations[0]);
                (!way.is_empty() && is_astray(way.len())).then(|| {
                    format!("robot {name:?} makes {moves} moves, and never its stop at {place}")
                })
            }
            // An idle robot may have to make way for those that are not.
            _ if is_anybody_at_work => None,
            _ => is_astray(moves_for_a_stop as usize)
                .then(|| format!("robot {name:?} makes {moves} moves after its last stop")),
        }
    })
}

/// From the stay at which it made that, or else from its start.
fn since_last_stop(track: &Track) -> &[Stay] {
    let time = track.stops.iter().rev().find_map(|&(_, done)| done).unwrap_or(0.0);
    stays_from(track, time)
}

/// From the one at which the robot is at a time, or that it has last left.
fn stays_from(track: &Track, time: f64) -> &[Stay] {
    &track.stays[track.stays.partition_point(|stay| stay.arrival <= time).saturating_sub(1)..]
}

/// Robots that stay on after every stop, as they would if the true dwells were longer.
fn lingering(replay: &Replay) -> Option<String> {
    let waits = replay.tracks.iter().flat_map(|track| {
        let with_a_next = track.stops.split_last().map_or(&[][..], |(_, earlier)| earlier);
        with_a_next.iter().filter_map(move |&(_, done)| {
            stays_from(track, done?)
                .first()
                .filter(|stay| stay.departure.is_some())
                .map(|stay| stay.wait)
        })
    });
    let waits = Vec::from_iter(waits);
    let least = waits.iter().copied().fold(f64::INFINITY, f64::min);
    let exact = waits.iter().filter(|&&wait| wait - least < 1e-3).count();
    let is_regular = least > 0.01 && waits.len() >= 5 && 4 * exact > waits.len();
    is_regular.then(|| {
        format!("after every stop, robots stay at least {least:.1} s longer than its dwell")
    })
}
