//! Robots that stand between two nodes.

use std::mem::MaybeUninit;

use super::robots::{socbs_placement, socbs_robot_list};
use super::{answer, socbs_fleet};
use crate::ffi::arguments::required;
use crate::ffi::result::{Failure, socbs_result};
use crate::fleet::{Along, Placement};
use crate::ids::{AgentId, LocationId};

fn on_lane(placement: Option<&socbs_placement>, to: u32, share: f64) -> Result<Placement, Failure> {
    let along = Some(Along::new(LocationId(to), share));
    Ok(Placement { along, ..required(placement, "placement")?.into() })
}

/// Does what `socbs_fleet_add_robot` does, for a robot on the lane from its placement's location to
/// `to`. `share` is how much of the lane is behind it, from 0 to 1.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if there is no such lane, the robot cannot drive on
/// along it, or another robot is in the way.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_add_robot_along(
    fleet: Option<&socbs_fleet>,
    placement: Option<&socbs_placement>,
    to: u32,
    share: f64,
    robot: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    answer(fleet, robot, "robot", |fleet| Ok(fleet.add_robot(on_lane(placement, to, share)?)?.0))
}

/// Does what `socbs_fleet_found` does, for a robot on the lane from its placement's location to
/// `to`. `share` is how much of the lane is behind it, from 0 to 1.
///
/// Free `*robots` with `socbs_robot_list_free`. Thread-safe.
/// Errors: SOCBS_ERROR_EXECUTION for an unknown robot, lane or model, or a share out of range.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_found_along(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    placement: Option<&socbs_placement>,
    to: u32,
    share: f64,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    answer(fleet, robots, "robots", |fleet| {
        Ok(socbs_robot_list::new(fleet.found(AgentId(robot), on_lane(placement, to, share)?)?))
    })
}
