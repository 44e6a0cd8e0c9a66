//! A drive in reverse gear: along the same lane and in its direction, but facing the other way.

use super::drive::{Drive, IN_LINE, bearings};
use crate::site::geometry::degrees_apart;
use crate::site::{Layout, Robot};

/// `None` if the robot may not make this drive backward.
pub(super) fn of(layout: &Layout, robot: &Robot, forward: &Drive) -> Option<Drive> {
    let lane = &layout.lanes[forward.lane.index()];
    let is_free = lane.may_reverse && lane.orientation == 0.0 && !lane.is_orientation_fixed;
    if !robot.is_reversible || !is_free || forward.turns_on_the_way {
        return None;
    }
    let along = bearings(layout, lane).unwrap_or(forward.bearings);
    let speed = robot.speed_on(lane, true);
    let mut drive = Drive {
        speed,
        seconds: (forward.metres / speed).max(lane.duration),
        bearings: along.map(|degrees| degrees + 180.0),
        ends_with_a_turn: false,
        ..*forward
    };
    let turn = |wanted: f64| degrees_apart(drive.bearings[1], wanted);
    if let Some(wanted) = lane.heading_after.filter(|&wanted| turn(wanted) > IN_LINE) {
        if !(robot.turns_on_the_spot && lane.may_turn_after && layout.node(lane.to).may_turn) {
            return None;
        }
        drive.seconds += turn(wanted) / robot.turn_rate;
        drive.bearings[1] = wanted;
        drive.ends_with_a_turn = true;
    }
    Some(drive)
}
