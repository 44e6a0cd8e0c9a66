//! What robots are told, and what they report.

use std::mem::MaybeUninit;

use super::gates::socbs_gate_state;
use super::{answer, order, socbs_fleet};
use crate::ffi::arguments::{output, required};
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

/// The releases of some robots, as they were at one moment.
pub struct socbs_releases {
    items: Vec<socbs_route_release>,
    /// What the items point into.
    _nodes: Vec<Vec<socbs_node>>,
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
        let route = |release: &Release| {
            release.released.iter().chain(&release.intended).map(Into::into).collect()
        };
        let nodes: Vec<Vec<socbs_node>> = releases.iter().map(route).collect();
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
        Box::new(socbs_releases {
            items: releases.iter().zip(&nodes).map(item).collect(),
            _nodes: nodes,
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
    boundary(|| {
        let (list, count) = (&required(releases, "releases")?.items, required(count, "count")?);
        output(items, "items", || Ok(list.as_ptr()))?;
        count.write(list.len());
        Ok(())
    })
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
