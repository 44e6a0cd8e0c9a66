//! What robots are told, and what they report.

use std::mem::MaybeUninit;

use super::gates::socbs_gate_state;
use super::{answer, order, socbs_fleet};
use crate::ffi::arguments::{lend, required};
use crate::ffi::result::{boundary, socbs_result};
use crate::fleet::{Node, Release, StopId};
use crate::ids::AgentId;

/// One node of a robot's route.
#[repr(C)]
pub struct socbs_node {
    /// Where it is.
    pub location: u32,
    /// Of the lane that leads here.
    pub gate: socbs_gate_state,
    /// What to report on arriving. Ids rise along a robot's route. That of a released node never
    /// changes its meaning, while that of an intended one may.
    pub sequence: u64,
    /// The way that the robot faces on arriving, in degrees, if the release has headings.
    pub heading: f64,
    /// The time of the drive that leads here, without turns. 0 at the first node.
    pub drive_time: f64,
    /// The way to turn before setting off for it. It differs from `heading` only on a curve.
    pub heading_before: f64,
}

/// All that one robot may do now. Each takes the place of the one before, and begins with what was
/// left of that.
#[repr(C)]
pub struct socbs_route_release {
    /// Whom it is for.
    pub robot: u32,
    /// What the robot is until its stop is done.
    pub model: u32,
    /// The node last reported, and those that the robot may drive to in turn: the base of a VDA 5050
    /// order.
    pub released: *const socbs_node,
    /// The length of that array, at least 1.
    pub released_count: usize,
    /// Those that are to follow, unless the plan changes: the horizon of such an order.
    pub intended: *const socbs_node,
    /// The length of that array.
    pub intended_count: usize,
    /// Whether the robot is to make `stop` at the last released node.
    pub has_stop: bool,
    /// Whether its model has a turning time. Otherwise every heading is 0.
    pub has_headings: bool,
    /// Your id for that stop.
    pub stop: u64,
    /// The way to turn at the last released node, before any stop.
    pub heading: f64,
}

/// How a robot drives the lane that leads to a `socbs_node`.
#[repr(C)]
pub struct socbs_lane_motion {
    /// In metres, or off a layout the length of the edge. 0 at the first node.
    pub length: f64,
    /// The most that the robot may drive there. 0 at the first node.
    pub speed: f64,
    /// The equal parts that the lane is cut into for this robot, or 1. Progress counts at their ends.
    pub parts: u32,
    /// Whether the robot drives it backward.
    pub is_backward: bool,
}

/// What a `socbs_route_release` leaves unsaid of a robot that reverses, brakes or follows others.
#[repr(C)]
pub struct socbs_route_motion {
    /// One for each released node, and then one for each intended node.
    pub lanes: *const socbs_lane_motion,
    /// The length of that array.
    pub lane_count: usize,
    /// How much of the lane after the first released node the robot is known to have covered.
    pub progress: f64,
    /// If above 0, the robot may go on past the last released node, and must halt at this share of
    /// the lane to the first intended one. Only a model that halts in lanes gets that.
    pub until: f64,
    /// If above 0, the robot is sure to wait at the end of this release, and at this speed it need
    /// not halt there. No robot's safety depends on it.
    pub speed: f64,
}

/// The releases of some robots, as they were at one moment.
pub struct socbs_releases {
    items: Vec<socbs_route_release>,
    motions: Vec<socbs_route_motion>,
    /// What those point into.
    _nodes: Vec<Vec<socbs_node>>,
    _lanes: Vec<Vec<socbs_lane_motion>>,
}

impl From<&Node> for socbs_lane_motion {
    fn from(&Node { length, speed, parts, is_backward, .. }: &Node) -> socbs_lane_motion {
        socbs_lane_motion { length, speed, parts, is_backward }
    }
}

/// For each release, an item for each released node and then for each intended one.
fn by_node<Item: for<'a> From<&'a Node>>(releases: &[Release]) -> Vec<Vec<Item>> {
    let route = |release: &Release| {
        release.released.iter().chain(&release.intended).map(Item::from).collect()
    };
    releases.iter().map(route).collect()
}

impl From<&Node> for socbs_node {
    fn from(node: &Node) -> socbs_node {
        socbs_node {
            location: node.location.0,
            gate: node.gate.into(),
            sequence: node.sequence,
            heading: node.heading.unwrap_or(0.0),
            drive_time: node.drive_time,
            heading_before: node.heading_before.unwrap_or(0.0),
        }
    }
}

impl socbs_releases {
    fn new(releases: &[Release]) -> Box<socbs_releases> {
        let (nodes, lanes) = (by_node(releases), by_node(releases));
        let item = |(release, nodes): (&Release, &Vec<socbs_node>)| {
            let (released, intended) = nodes.split_at(release.released.len());
            socbs_route_release {
                robot: release.robot.0,
                model: release.model.0,
                released: released.as_ptr(),
                released_count: released.len(),
                intended: intended.as_ptr(),
                intended_count: intended.len(),
                has_stop: release.stop.is_some(),
                has_headings: release.heading.is_some(),
                stop: release.stop.unwrap_or_default().0,
                heading: release.heading.unwrap_or(0.0),
            }
        };
        let motion = |(release, lanes): (&Release, &Vec<socbs_lane_motion>)| socbs_route_motion {
            lanes: lanes.as_ptr(),
            lane_count: lanes.len(),
            progress: release.progress,
            until: release.until.unwrap_or(0.0),
            speed: release.speed.unwrap_or(0.0),
        };
        Box::new(socbs_releases {
            items: releases.iter().zip(&nodes).map(item).collect(),
            motions: releases.iter().zip(&lanes).map(motion).collect(),
            _nodes: nodes,
            _lanes: lanes,
        })
    }
}

/// The release of each robot that may do more than when this was last called, asks for a gate, has
/// been found, or has had its released stop cancelled.
///
/// Free `*releases` with `socbs_releases_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_take_releases(
    fleet: Option<&socbs_fleet>,
    releases: Option<&mut MaybeUninit<Box<socbs_releases>>>,
) -> socbs_result {
    answer(fleet, releases, "releases", |fleet| Ok(socbs_releases::new(&fleet.take_releases())))
}

/// One robot's release as it is now, whether or not it has been taken.
///
/// Free `*releases` with `socbs_releases_free`.
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_release(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    releases: Option<&mut MaybeUninit<Box<socbs_releases>>>,
) -> socbs_result {
    answer(fleet, releases, "releases", |fleet| {
        Ok(socbs_releases::new(&[fleet.release(AgentId(robot))?]))
    })
}

/// Lends the array of releases, which with its nodes lasts as long as the handle.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_releases_items(
    releases: Option<&socbs_releases>,
    items: Option<&mut MaybeUninit<*const socbs_route_release>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| lend(&required(releases, "releases")?.items, items, count))
}

/// Lends an array with the motion of each release, in the same order and for as long.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_releases_motions(
    releases: Option<&socbs_releases>,
    items: Option<&mut MaybeUninit<*const socbs_route_motion>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| lend(&required(releases, "releases")?.motions, items, count))
}

/// Frees releases, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_releases_free(releases: Option<Box<socbs_releases>>) {
    drop(releases);
}

/// Says that a robot has wholly arrived at a released node. A report may be repeated, come late or
/// skip nodes, and one from a robot that has been removed is ignored.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a node that is not released.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_report(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    sequence: u64,
) -> socbs_result {
    order(fleet, |fleet| fleet.report(AgentId(robot), sequence))
}

/// Says that a robot has passed a released node, and has covered a share of the lane after it, from
/// 0 to 1. If its model reports progress, that frees the floor behind it. A robot that halts at the
/// `until` of its release must report that very share. It may be repeated or come late.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a point that is not released.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_report_progress(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    sequence: u64,
    share: f64,
) -> socbs_result {
    order(fleet, |fleet| fleet.report_progress(AgentId(robot), sequence, share))
}

/// Says that a robot has done the stop of its release, and so is at that node.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or stop, one not released, or a
/// cancelled one that the robot has been planned on from.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_report_done(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    stop: u64,
) -> socbs_result {
    order(fleet, |fleet| fleet.report_done(AgentId(robot), StopId(stop)))
}
