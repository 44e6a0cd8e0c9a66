//! The times by which a manager chooses a robot.

use std::mem::MaybeUninit;

use super::robots::socbs_placement;
use super::{answer, socbs_fleet};
use crate::ffi::arguments::{copy_list, required};
use crate::ffi::job::socbs_stop;
use crate::ffi::result::{Failure, boundary, socbs_result};
use crate::fleet::{Availability, Candidate, Placement};
use crate::ids::AgentId;

/// A robot that could make a further stop. Times are from now, in the map's unit.
#[repr(C)]
pub struct socbs_candidate {
    /// Which it is.
    pub robot: u32,
    /// What it will be after the stops that it has.
    pub model: u32,
    /// How many stops it has.
    pub stop_count: usize,
    /// When it will have made those.
    pub free: f64,
    /// When it could be at the further stop.
    pub arrival: f64,
}

/// When and where a robot will have made all its stops.
#[repr(C)]
pub struct socbs_availability {
    /// From now, in the map's unit.
    pub time: f64,
    /// Where it will stand, and what it will be.
    pub placement: socbs_placement,
}

/// When a robot should be at one of its stops.
#[repr(C)]
pub struct socbs_expected_time {
    /// Your id for the stop.
    pub stop: u64,
    /// From now, in the map's unit.
    pub time: f64,
}

/// The time from a placement to a stop with nobody in the way. It allows for turns, braking and
/// closures.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no way; SOCBS_ERROR_EXECUTION if either does
/// not fit the map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_travel_time(
    fleet: Option<&socbs_fleet>,
    from: Option<&socbs_placement>,
    stop: Option<&socbs_stop>,
    time: Option<&mut MaybeUninit<f64>>,
) -> socbs_result {
    answer(fleet, time, "time", |fleet| {
        // SAFETY: the header asks for an array of the stated length.
        let stop = unsafe { required(stop, "stop")?.to_stop() }?;
        let found = fleet.travel_time(required(from, "from")?.into(), &stop)?;
        found.ok_or_else(|| Failure::absent("there is no way to the stop"))
    })
}

/// Lists the robots that could make a stop after those that they have, from the one that could be
/// there soonest. A robot that is held, or has no way to one of its stops, is left out. The first
/// question about a stop builds a table, as does the first after a closure.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the stop does not fit the map; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_rank(
    fleet: Option<&socbs_fleet>,
    stop: Option<&socbs_stop>,
    buffer: *mut socbs_candidate,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    let convert = |&Candidate { robot, model, stop_count, free, arrival }: &Candidate| {
        socbs_candidate { robot: robot.0, model: model.0, stop_count, free, arrival }
    };
    boundary(|| {
        // SAFETY: the header asks for an array of the stated length.
        let stop = unsafe { required(stop, "stop")?.to_stop() }?;
        let all = required(fleet, "fleet")?.working.rank(&stop)?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(all.iter().map(convert), all.len(), buffer, capacity, count) }
    })
}

/// When and where a robot will have made all its stops.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if it is held, or has no way to one of them;
/// SOCBS_ERROR_EXECUTION if it is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_availability(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    availability: Option<&mut MaybeUninit<socbs_availability>>,
) -> socbs_result {
    answer(fleet, availability, "availability", |fleet| {
        let absent = || Failure::absent("the robot is held, or has no way to one of its stops");
        let Availability { time, placement } =
            fleet.availability(AgentId(robot))?.ok_or_else(absent)?;
        let Placement { location, model, heading, .. } = placement;
        Ok(socbs_availability {
            time,
            placement: socbs_placement { location: location.0, model: model.0, heading },
        })
    })
}

/// Lists a robot's unfinished stops in order, each with the time until it should be there. The list
/// ends before the first that it has no way to, and is empty while the robot is held.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_expected_times(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    buffer: *mut socbs_expected_time,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let all = required(fleet, "fleet")?.working.expected_times(AgentId(robot))?;
        let times = all.iter().map(|&(stop, time)| socbs_expected_time { stop: stop.0, time });
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(times, all.len(), buffer, capacity, count) }
    })
}
