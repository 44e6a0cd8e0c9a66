//! Turns that are part of a drive: to the heading that a lane asks for at its end, and on a lane
//! where its node forbids them.
//!
//! A map gives a drive one heading at each end, and a time. So such a turn changes that heading,
//! and adds to that time.

use super::drive::{Drive, IN_LINE};
use crate::ids::LocationId;
use crate::site::geometry::degrees_apart;
use crate::site::{Layout, Robot};

/// At a node with more lanes, it takes too long to work out which lead on to which.
const MOST_ENDS: usize = 32;

/// The nodes at which a model's plans fall short of what the layout says.
#[derive(Clone, Debug, Default)]
pub(in crate::site) struct Shortfalls {
    /// It cannot take up the heading that a lane asks for.
    pub headings: Vec<LocationId>,
    /// It cannot go on from every lane to each that it may turn on.
    pub turns: Vec<LocationId>,
}

/// One end of a drive.
#[derive(Clone, Copy)]
struct End {
    node: LocationId,
    /// The node at the other end.
    neighbour: LocationId,
    drive_index: usize,
    is_arrival: bool,
    degrees: f64,
    wanted: Option<f64>,
    may_turn_at_node: bool,
    may_turn_on_lane: bool,
}

pub(super) fn add_turns(layout: &Layout, robot: &Robot, drives: &mut [Drive]) -> Shortfalls {
    let mut shortfalls = Shortfalls::default();
    let mut ends = ends_to_settle(layout, robot, drives);
    for ends in ends.chunk_by_mut(|one, other| one.node == other.node) {
        let is_free = ends.iter().all(|end| end.may_turn_at_node);
        if is_free {
            for end in ends.iter_mut() {
                end.degrees = end.missed_heading().unwrap_or(end.degrees);
            }
        } else {
            turn_on_lanes(ends);
            let node = ends[0].node;
            shortfalls.headings.extend(missed_heading(ends).map(|_| node));
            shortfalls.turns.extend(misses_a_turn(ends).then_some(node));
        }
        for end in ends {
            let drive = &mut drives[end.drive_index];
            let side = usize::from(end.is_arrival);
            if drive.bearings[side] != end.degrees {
                drive.seconds += degrees_apart(drive.bearings[side], end.degrees) / robot.turn_rate;
                drive.bearings[side] = end.degrees;
                drive.ends_with_a_turn |= is_free;
                drive.turns_on_the_way |= !is_free;
            }
        }
    }
    shortfalls
}

/// In the order of their nodes. Most layouts have none.
fn ends_to_settle(layout: &Layout, robot: &Robot, drives: &[Drive]) -> Vec<End> {
    let all = || (0..drives.len()).flat_map(|index| End::both(layout, robot, drives, index));
    let [mut is_wanted, mut is_bound, mut is_loose] =
        [(); 3].map(|()| vec![false; layout.nodes.len()]);
    for end in all() {
        is_wanted[end.node.index()] |= end.wanted.is_some();
        is_bound[end.node.index()] |= !end.may_turn_at_node;
        is_loose[end.node.index()] |= end.may_turn_on_lane;
    }
    let is_open = |node: usize| is_wanted[node] || (is_bound[node] && is_loose[node]);
    let mut ends = Vec::from_iter(all().filter(|end| is_open(end.node.index())));
    ends.sort_by_key(|end| end.node);
    ends
}

/// Chooses the headings at a node where some lane forbids turning. No way through it is lost.
fn turn_on_lanes(ends: &mut [End]) {
    let wanted = ends.iter().find_map(|end| end.wanted);
    if let Some(wanted) = missed_heading(ends)
        && face_one_way(ends, wanted)
    {
        return;
    }
    if ends.len() <= MOST_ENDS {
        for index in 0..ends.len() {
            ends[index].degrees = heading_to_leave_in(ends, ends[index]);
        }
    }
    if misses_a_turn(ends) {
        let fixed = ends.iter().find(|end| !end.may_turn_on_lane);
        let arrival = ends.iter().find(|end| end.is_arrival);
        if let Some(degrees) = fixed.map(|end| end.degrees).or(wanted) {
            face_one_way(ends, degrees);
        } else if let Some(&End { degrees, .. }) = arrival {
            face_one_way(ends, degrees);
        }
    }
}

/// Has all lanes meet in one heading, so that nobody turns at the node. False if some lane cannot.
fn face_one_way(ends: &mut [End], degrees: f64) -> bool {
    let can = |end: &End| end.may_turn_on_lane || is_in_line(end.degrees, degrees);
    if !ends.iter().all(can) {
        return false;
    }
    for end in ends.iter_mut().filter(|end| end.may_turn_on_lane) {
        end.degrees = degrees;
    }
    true
}

/// A lane that nobody could get on to is begun in the nearest heading that robots arrive in.
fn heading_to_leave_in(ends: &[End], end: End) -> f64 {
    if !end.is_loose_departure() || sources(ends, end).any(|source| source.leads_to(end)) {
        return end.degrees;
    }
    // A map forbids a turn by the heading that it ends in, so also for the other lanes in that.
    let bars_a_turn = |degrees: f64| {
        let free = || ends.iter().filter(|other| other.may_turn_at_node);
        !end.may_turn_at_node
            && free().any(|other| !other.is_arrival && is_in_line(other.degrees, degrees))
            && free().any(|other| other.is_arrival && !is_in_line(other.degrees, degrees))
    };
    let choices = sources(ends, end).map(|source| source.degrees).filter(|&own| !bars_a_turn(own));
    let turn = |degrees: f64| degrees_apart(degrees, end.degrees);
    choices.min_by(|&one, &other| turn(one).total_cmp(&turn(other))).unwrap_or(end.degrees)
}

/// The arrivals that should lead on to a departure. The way back counts only at a dead end.
fn sources(ends: &[End], departure: End) -> impl Iterator<Item = End> {
    let arrivals = || ends.iter().copied().filter(|end| end.is_arrival);
    let is_dead_end = arrivals().all(|end| end.neighbour == departure.neighbour);
    arrivals().filter(move |end| is_dead_end || end.neighbour != departure.neighbour)
}

fn misses_a_turn(ends: &[End]) -> bool {
    if ends.len() > MOST_ENDS {
        return ends.iter().any(|end| end.is_loose_departure())
            && !ends.iter().all(|end| is_in_line(end.degrees, ends[0].degrees));
    }
    let mut departures = ends.iter().filter(|end| end.is_loose_departure());
    departures.any(|&end| sources(ends, end).any(|source| !source.leads_to(end)))
}

fn missed_heading(ends: &[End]) -> Option<f64> {
    ends.iter().find_map(|end| end.missed_heading())
}

fn is_in_line(one: f64, other: f64) -> bool {
    degrees_apart(one, other) <= IN_LINE
}

impl End {
    fn both(layout: &Layout, robot: &Robot, drives: &[Drive], drive_index: usize) -> [End; 2] {
        let drive = &drives[drive_index];
        let lane = &layout.lanes[drive.lane.index()];
        let may_turn =
            [lane.may_turn_before, lane.may_turn_after].map(|may| may && robot.turns_on_the_spot);
        [0, 1].map(|side| End {
            node: drive.ends[side],
            neighbour: drive.ends[1 - side],
            drive_index,
            is_arrival: side == 1,
            degrees: drive.bearings[side],
            wanted: lane.heading_after.filter(|degrees| side == 1 && degrees.is_finite()),
            may_turn_at_node: may_turn[side] && layout.node(drive.ends[side]).may_turn,
            may_turn_on_lane: lane.may_spin && lane.may_turn_on_the_way && robot.turns_on_the_spot,
        })
    }

    fn is_loose_departure(self) -> bool {
        !self.is_arrival && self.may_turn_on_lane
    }

    fn leads_to(self, departure: End) -> bool {
        is_in_line(self.degrees, departure.degrees)
            || (self.may_turn_at_node && departure.may_turn_at_node)
    }

    fn missed_heading(self) -> Option<f64> {
        self.wanted.filter(|&wanted| !is_in_line(self.degrees, wanted))
    }
}
