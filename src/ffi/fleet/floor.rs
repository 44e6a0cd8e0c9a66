//! Closures on a fleet's floor.

use std::mem::MaybeUninit;

use super::robots::socbs_robot_list;
use super::{answer, order, socbs_fleet};
use crate::ffi::arguments::array;
use crate::ffi::result::socbs_result;
use crate::ffi::rules::socbs_point;
use crate::fleet::Area;
use crate::ids::{AgentId, AreaId, LevelId, LocationId};
use crate::limits::MAX_LANES;

/// Releases nobody into a location until it is reopened. On a site, no body may come to cover its node
/// either. `*robots` are those that are there or have been released into it. Permission is never taken
/// back, so stopping those is up to you.
///
/// Free `*robots` with `socbs_robot_list_free`.
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown location.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_close_location(
    fleet: Option<&socbs_fleet>,
    location: u32,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    answer(fleet, robots, "robots", |fleet| {
        Ok(socbs_robot_list::new(fleet.close_location(LocationId(location))?))
    })
}

/// Undoes `socbs_fleet_close_location`.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown location.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_reopen_location(
    fleet: Option<&socbs_fleet>,
    location: u32,
) -> socbs_result {
    order(fleet, |fleet| fleet.reopen_location(LocationId(location)))
}

/// As `socbs_fleet_close_location`, for one edge in one direction.
///
/// Free `*robots` with `socbs_robot_list_free`.
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown edge.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_close_edge(
    fleet: Option<&socbs_fleet>,
    from: u32,
    to: u32,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    answer(fleet, robots, "robots", |fleet| {
        Ok(socbs_robot_list::new(fleet.close_edge(LocationId(from), LocationId(to))?))
    })
}

/// Undoes `socbs_fleet_close_edge`.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown edge.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_reopen_edge(
    fleet: Option<&socbs_fleet>,
    from: u32,
    to: u32,
) -> socbs_result {
    order(fleet, |fleet| fleet.reopen_edge(LocationId(from), LocationId(to)))
}

/// As `socbs_fleet_close_location`, for all that is within `radius` metres of the convex hull of some
/// points on one level of a site. It takes the place of any area with this `id`, which is yours to
/// choose. A robot that overlaps its rim may move away, and one whose centre is inside stays there.
///
/// Free `*robots` with `socbs_robot_list_free`. Thread-safe.
/// Errors: SOCBS_ERROR_MAP unless the map is a site's and has that level, there are 1 to 1024 points,
/// and the numbers are in range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_close_area(
    fleet: Option<&socbs_fleet>,
    id: u32,
    points: *const socbs_point,
    point_count: usize,
    radius: f64,
    level: u32,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    answer(fleet, robots, "robots", |fleet| {
        // SAFETY: the header asks for an array of the stated length.
        let points = unsafe { array(points, point_count, MAX_LANES, "points") }?;
        let outline = points.iter().map(|point| [point.x, point.y]).collect();
        let area = Area { outline, radius, level: LevelId(level) };
        Ok(socbs_robot_list::new(fleet.close_area(AreaId(id), &area)?))
    })
}

/// Undoes `socbs_fleet_close_area`, or does nothing if no area has this id.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_reopen_area(fleet: Option<&socbs_fleet>, id: u32) -> socbs_result {
    order(fleet, |fleet| fleet.reopen_area(AreaId(id)))
}

/// Lets a robot that closures have shut in drive out to the open floor, by the way with the fewest
/// closed steps. What is closed later holds for it too. If it is on the open floor, is off the lanes
/// or has no way out, `*is_let_out` is false and nothing changes.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_let_out(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    is_let_out: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    answer(fleet, is_let_out, "is_let_out", |fleet| Ok(fleet.let_out(AgentId(robot))?))
}
