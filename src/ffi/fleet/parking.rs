//! Orders to park.

use super::{order, socbs_fleet};
use crate::ffi::arguments::{array, required};
use crate::ffi::result::{boundary, socbs_result};
use crate::ids::{AgentId, LocationId};
use crate::limits::MAX_LOCATIONS;

/// Sends a robot to a free one of the map's parking places, once it has no stop left. It comes back
/// there if it has to make way. A new stop ends the order.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a map without parking places.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_park(fleet: Option<&socbs_fleet>, robot: u32) -> socbs_result {
    order(fleet, |fleet| fleet.park(AgentId(robot)))
}

/// As `socbs_fleet_park`, at one of these places.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or location, or no place at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_park_at(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    places: *const u32,
    place_count: usize,
) -> socbs_result {
    boundary(|| {
        let fleet = &required(fleet, "fleet")?.working;
        // SAFETY: the header asks for an array of the stated length.
        let places = unsafe { array(places, place_count, MAX_LOCATIONS, "places") }?;
        let places = Vec::from_iter(places.iter().copied().map(LocationId));
        Ok(fleet.park_at(AgentId(robot), &places)?)
    })
}
