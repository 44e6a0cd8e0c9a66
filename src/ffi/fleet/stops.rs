//! The stops of a fleet's robots, and how they stand.

use std::mem::MaybeUninit;

use super::robots::socbs_blocker;
use super::{answer, order, socbs_fleet};
use crate::ffi::arguments::{array, copy_list, required};
use crate::ffi::job::socbs_stop;
use crate::ffi::result::{Failure, boundary, socbs_result};
use crate::fleet::{StopId, StopState};
use crate::ids::AgentId;
use crate::limits::MAX_STOPS;

/// How a stop stands.
#[repr(u32)]
pub enum socbs_stop_state {
    /// It is behind another stop, has yet to be planned, or its robot is held.
    SOCBS_STOP_WAITING = 1,
    /// Its robot is on the way.
    SOCBS_STOP_UNDER_WAY = 2,
    /// Its robot has reported that it is there, and may do what it came for.
    SOCBS_STOP_REACHED = 3,
    /// You have reported it done.
    SOCBS_STOP_DONE = 4,
    /// You have cancelled or replaced it.
    SOCBS_STOP_CANCELLED = 5,
    /// There is no way to it for now. Its robot rests, and does not skip it.
    SOCBS_STOP_BLOCKED = 6,
    /// The map has no way to it, whatever is reopened. Its robot rests until it is cancelled.
    SOCBS_STOP_UNREACHABLE = 7,
}

/// A stop, and how it stands.
#[repr(C)]
pub struct socbs_stop_status {
    /// Your id for it.
    pub id: u64,
    /// With SOCBS_STOP_UNDER_WAY, how long it should still take to get there. Otherwise 0.
    pub remaining: f64,
    /// How it stands.
    pub state: socbs_stop_state,
    /// With SOCBS_STOP_BLOCKED, what is in the way.
    pub blocker: socbs_blocker,
}

impl From<(StopId, StopState)> for socbs_stop_status {
    fn from((id, state): (StopId, StopState)) -> socbs_stop_status {
        socbs_stop_status {
            id: id.0,
            remaining: if let StopState::UnderWay { remaining } = state { remaining } else { 0.0 },
            state: match state {
                StopState::Waiting => socbs_stop_state::SOCBS_STOP_WAITING,
                StopState::UnderWay { .. } => socbs_stop_state::SOCBS_STOP_UNDER_WAY,
                StopState::Reached => socbs_stop_state::SOCBS_STOP_REACHED,
                StopState::Done => socbs_stop_state::SOCBS_STOP_DONE,
                StopState::Cancelled => socbs_stop_state::SOCBS_STOP_CANCELLED,
                StopState::Blocked(_) => socbs_stop_state::SOCBS_STOP_BLOCKED,
                StopState::Unreachable => socbs_stop_state::SOCBS_STOP_UNREACHABLE,
            },
            blocker: if let StopState::Blocked(blocker) = state {
                blocker.into()
            } else {
                socbs_blocker::NONE
            },
        }
    }
}

/// Gives a robot a stop after those that it has. Its `id` may not be that of one which is
/// unfinished or lately done.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, an id in use, or a stop that does
/// not fit the map; SOCBS_ERROR_ARGUMENT for over 2^24 locations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_add_stop(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    id: u64,
    stop: Option<&socbs_stop>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for an array of the stated length.
        let stop = unsafe { required(stop, "stop")?.to_stop() }?;
        Ok(required(fleet, "fleet")?.working.add_stop(AgentId(robot), StopId(id), stop)?)
    })
}

/// Gives a robot these stops in place of its unfinished ones. Those that are not among them are
/// cancelled. One that is among them and has been released stays first. Both arrays have `stop_count` items.
///
/// Thread-safe. Errors: those of `socbs_fleet_add_stop`; SOCBS_ERROR_ARGUMENT for over 10,000 stops.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_replace_stops(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    ids: *const u64,
    stops: *const socbs_stop,
    stop_count: usize,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for arrays of the stated length.
        let (ids, stops) = unsafe {
            (
                array(ids, stop_count, MAX_STOPS, "ids")?,
                array(stops, stop_count, MAX_STOPS, "stops")?,
            )
        };
        // SAFETY: likewise for the locations of each.
        let named = |(&id, stop): (&u64, &socbs_stop)| Ok((StopId(id), unsafe { stop.to_stop() }?));
        let stops = ids.iter().zip(stops).map(named).collect::<Result<Vec<_>, Failure>>()?;
        Ok(required(fleet, "fleet")?.working.replace_stops(AgentId(robot), &stops)?)
    })
}

/// Takes a stop away, unless it is finished. The robot still drives what it has been released for.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or stop.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_cancel_stop(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    stop: u64,
) -> socbs_result {
    order(fleet, |fleet| fleet.cancel_stop(AgentId(robot), StopId(stop)))
}

/// How a stop stands. Each robot's last 64 finished stops are remembered.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or stop.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_stop_status(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    stop: u64,
    status: Option<&mut MaybeUninit<socbs_stop_status>>,
) -> socbs_result {
    answer(fleet, status, "status", |fleet| {
        Ok((StopId(stop), fleet.stop_state(AgentId(robot), StopId(stop))?).into())
    })
}

/// Lists a robot's unfinished stops, in order. Another thread may change their number at any time.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_stops(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    buffer: *mut socbs_stop_status,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let stops = required(fleet, "fleet")?.working.stops(AgentId(robot))?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(stops.iter().copied().map(Into::into), stops.len(), buffer, capacity, count)
        }
    })
}
