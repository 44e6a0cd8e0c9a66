//! A fleet's robots: where they stand, why, and orders about them.

use std::mem::MaybeUninit;

use super::{answer, order, socbs_fleet};
use crate::ffi::arguments::{copy_list, required};
use crate::ffi::result::{boundary, socbs_result};
use crate::fleet::{Blocker, Placement, Reason};
use crate::ids::{AgentId, LocationId, ModelId};

/// Where a robot stands, what it is, and which way it faces.
#[repr(C)]
pub struct socbs_placement {
    /// Where it stands.
    pub location: u32,
    /// Every map has model 0.
    pub model: u32,
    /// In degrees, as in `socbs_stop`.
    pub heading: f64,
}

/// Robots by ascending id, as they were at one moment.
pub struct socbs_robot_list(Vec<AgentId>);

/// What kind of thing is in a robot's way.
#[repr(u32)]
pub enum socbs_obstacle {
    /// Nothing.
    SOCBS_OBSTACLE_NONE = 1,
    /// The location `to`.
    SOCBS_OBSTACLE_LOCATION = 2,
    /// The edge from `from` to `to`.
    SOCBS_OBSTACLE_EDGE = 3,
    /// The robot `robot`.
    SOCBS_OBSTACLE_ROBOT = 4,
    /// The area whose id is `to`.
    SOCBS_OBSTACLE_AREA = 5,
}

/// What is in a robot's way. The fields that its kind does not name are 0.
#[repr(C)]
pub struct socbs_blocker {
    /// What kind of thing it is.
    pub kind: socbs_obstacle,
    /// Where an edge begins.
    pub from: u32,
    /// Where it ends, or a location, or an area.
    pub to: u32,
    /// A robot.
    pub robot: u32,
}

/// Why a fleet's robot is not released further. Each has a reason at all times, and of several the
/// first listed here is given.
#[repr(u32)]
pub enum socbs_fleet_reason {
    /// The fleet was recovered, and nobody moves until the blocker has been found or removed.
    SOCBS_FLEET_UNCONFIRMED = 1,
    /// It has been released to make the stop, and goes no further until that is reported done.
    SOCBS_FLEET_AT_STOP = 2,
    /// It is held, until `socbs_fleet_resume`.
    SOCBS_FLEET_HELD = 3,
    /// Another robot was found in its way, and it has not reported since.
    SOCBS_FLEET_MUST_REPORT = 4,
    /// It was found where its model may not stand. Move it, and say where it is found then.
    SOCBS_FLEET_OFF_LANES = 5,
    /// It has been released as far as the horizon allows, and only has to report.
    SOCBS_FLEET_HORIZON_USED = 6,
    /// The blocker is a gate that it has not been granted.
    SOCBS_FLEET_GATE = 7,
    /// The blocker is a robot that goes first.
    SOCBS_FLEET_WAITS_FOR = 8,
    /// The blocker is closed, or is a robot that is held, silent or has no room to make way.
    SOCBS_FLEET_BLOCKED = 9,
    /// The map has no way to the stop.
    SOCBS_FLEET_UNREACHABLE = 10,
    /// It has no stops.
    SOCBS_FLEET_IDLE = 11,
    /// The plan in force takes it no further. A later planning call will, once there is room.
    SOCBS_FLEET_AWAITS_PLAN = 12,
}

/// A reason, and what it is about.
#[repr(C)]
pub struct socbs_standstill {
    /// Why the robot is not released further.
    pub reason: socbs_fleet_reason,
    /// If the reason names one.
    pub blocker: socbs_blocker,
    /// Likewise, or else 0.
    pub stop: u64,
}

impl From<&socbs_placement> for Placement {
    fn from(&socbs_placement { location, model, heading }: &socbs_placement) -> Placement {
        Placement { location: LocationId(location), along: None, heading, model: ModelId(model) }
    }
}

impl socbs_robot_list {
    pub(super) fn new(robots: Vec<AgentId>) -> Box<socbs_robot_list> {
        Box::new(socbs_robot_list(robots))
    }
}

impl socbs_blocker {
    /// cbindgen:ignore
    pub(super) const NONE: socbs_blocker =
        socbs_blocker { kind: socbs_obstacle::SOCBS_OBSTACLE_NONE, from: 0, to: 0, robot: 0 };
}

impl From<Blocker> for socbs_blocker {
    fn from(blocker: Blocker) -> socbs_blocker {
        use socbs_obstacle::*;
        let none = socbs_blocker::NONE;
        match blocker {
            Blocker::Location(location) => {
                socbs_blocker { kind: SOCBS_OBSTACLE_LOCATION, to: location.0, ..none }
            }
            Blocker::Edge(from, to) => {
                socbs_blocker { kind: SOCBS_OBSTACLE_EDGE, from: from.0, to: to.0, ..none }
            }
            Blocker::Robot(robot) => {
                socbs_blocker { kind: SOCBS_OBSTACLE_ROBOT, robot: robot.0, ..none }
            }
            Blocker::Area(area) => socbs_blocker { kind: SOCBS_OBSTACLE_AREA, to: area.0, ..none },
        }
    }
}

impl From<Reason> for socbs_standstill {
    fn from(reason: Reason) -> socbs_standstill {
        use socbs_fleet_reason::*;
        let (reason, blocker, stop) = match reason {
            Reason::Unconfirmed(robot) => (SOCBS_FLEET_UNCONFIRMED, Some(Blocker::Robot(robot)), 0),
            Reason::AtStop(stop) => (SOCBS_FLEET_AT_STOP, None, stop.0),
            Reason::Held => (SOCBS_FLEET_HELD, None, 0),
            Reason::MustReport => (SOCBS_FLEET_MUST_REPORT, None, 0),
            Reason::OffLanes => (SOCBS_FLEET_OFF_LANES, None, 0),
            Reason::HorizonUsed => (SOCBS_FLEET_HORIZON_USED, None, 0),
            Reason::Gate(from, to) => (SOCBS_FLEET_GATE, Some(Blocker::Edge(from, to)), 0),
            Reason::WaitsFor(robot) => (SOCBS_FLEET_WAITS_FOR, Some(Blocker::Robot(robot)), 0),
            Reason::Blocked(blocker) => (SOCBS_FLEET_BLOCKED, Some(blocker), 0),
            Reason::Unreachable(stop) => (SOCBS_FLEET_UNREACHABLE, None, stop.0),
            Reason::Idle => (SOCBS_FLEET_IDLE, None, 0),
            Reason::AwaitsPlan => (SOCBS_FLEET_AWAITS_PLAN, None, 0),
        };
        socbs_standstill { reason, blocker: blocker.map_or(socbs_blocker::NONE, Into::into), stop }
    }
}

/// The robots on the floor.
///
/// Free `*robots` with `socbs_robot_list_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_robots(
    fleet: Option<&socbs_fleet>,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    answer(fleet, robots, "robots", |fleet| Ok(socbs_robot_list::new(fleet.robots())))
}

/// Lists their ids.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_robot_list_items(
    robots: Option<&socbs_robot_list>,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let robots = &required(robots, "robots")?.0;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(robots.iter().map(|robot| robot.0), robots.len(), buffer, capacity, count)
        }
    })
}

/// Frees a list of robots, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robot_list_free(robots: Option<Box<socbs_robot_list>>) {
    drop(robots);
}

/// Why a robot is not released further.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_standstill(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    standstill: Option<&mut MaybeUninit<socbs_standstill>>,
) -> socbs_result {
    answer(fleet, standstill, "standstill", |fleet| Ok(fleet.reason(AgentId(robot))?.into()))
}

/// Adds a robot under an id that has never been used.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if it cannot stand there, or another robot is there or
/// has been released to go there.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_add_robot(
    fleet: Option<&socbs_fleet>,
    placement: Option<&socbs_placement>,
    robot: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    answer(fleet, robot, "robot", |fleet| {
        Ok(fleet.add_robot(required(placement, "placement")?.into())?.0)
    })
}

/// Says that a robot is off the floor. Others may use its place after the next planning call.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_remove_robot(
    fleet: Option<&socbs_fleet>,
    robot: u32,
) -> socbs_result {
    order(fleet, |fleet| fleet.remove_robot(AgentId(robot)))
}

/// Says that a robot stands still, perhaps somewhere else than it should. It keeps its id and its
/// stops, and loses its release. This succeeds wherever on the map it is.
///
/// `*robots` are those that are there too or have been released toward it. They get nothing further
/// until they report, and not then while it is in their way. Stop them, and say where each is found.
///
/// Free `*robots` with `socbs_robot_list_free`.
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, location or model.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_found(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    placement: Option<&socbs_placement>,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    answer(fleet, robots, "robots", |fleet| {
        Ok(socbs_robot_list::new(
            fleet.found(AgentId(robot), required(placement, "placement")?.into())?,
        ))
    })
}

/// Sets how many times a robot's time counts, from 1 to 1000. Default 1.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a priority out of range.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_set_priority(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    priority: u32,
) -> socbs_result {
    order(fleet, |fleet| fleet.set_priority(AgentId(robot), priority))
}

/// Releases a robot no further until it is resumed. The others are planned around it.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_hold(fleet: Option<&socbs_fleet>, robot: u32) -> socbs_result {
    order(fleet, |fleet| fleet.hold(AgentId(robot)))
}

/// Undoes `socbs_fleet_hold`.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_resume(fleet: Option<&socbs_fleet>, robot: u32) -> socbs_result {
    order(fleet, |fleet| fleet.resume(AgentId(robot)))
}

/// Whether a robot was found where its model may not stand, or out of line with no room to turn.
/// `socbs_fleet_standstill` says so only if the robot has no reason that comes before that.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_is_off_lanes(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    is_off_lanes: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    answer(fleet, is_off_lanes, "is_off_lanes", |fleet| Ok(fleet.is_off_lanes(AgentId(robot))?))
}
