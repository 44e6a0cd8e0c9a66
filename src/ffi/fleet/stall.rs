//! A fleet's alarm.

use std::mem::MaybeUninit;

use super::robots::socbs_robot_list;
use super::socbs_fleet;
use crate::ffi::arguments::required;
use crate::ffi::result::{Failure, boundary, socbs_result};

/// The robot that has been stalled longest.
#[repr(C)]
pub struct socbs_stall {
    /// Where it stands.
    pub location: u32,
    /// For how long it has come no nearer to its stop.
    pub duration: f64,
}

/// The alarm, as of the last planning call. `*robots` are those whose next stops are possible and have
/// come no nearer for the stall time, from the longest. A wait in a queue that moves is no stall, but
/// one for a gate that stays shut is.
///
/// Free `*robots` with `socbs_robot_list_free`.
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT while every possible stop is getting on.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_stall(
    fleet: Option<&socbs_fleet>,
    stall: Option<&mut MaybeUninit<socbs_stall>>,
    robots: Option<&mut MaybeUninit<Box<socbs_robot_list>>>,
) -> socbs_result {
    boundary(|| {
        let fleet = &required(fleet, "fleet")?.working;
        let (stall, robots) = (required(stall, "stall")?, required(robots, "robots")?);
        let found = fleet.stall().ok_or_else(|| Failure::absent("no robot is stalled"))?;
        stall.write(socbs_stall { location: found.location.0, duration: found.duration });
        robots.write(socbs_robot_list::new(found.robots));
        Ok(())
    })
}
