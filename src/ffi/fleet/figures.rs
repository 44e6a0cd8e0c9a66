//! A fleet's running figures.

use std::mem::MaybeUninit;

use super::{answer, socbs_fleet};
use crate::ffi::arguments::{copy_list, output, required};
use crate::ffi::result::{Failure, boundary, socbs_result};
use crate::fleet::{Figures, OldestStop, RobotFigures};

/// What a fleet has done since it was made or loaded, as of one moment. Times are in the map's unit.
pub struct socbs_figures(Figures);

/// The figures of all robots together.
#[repr(C)]
pub struct socbs_totals {
    /// Also by robots that have been removed.
    pub stops_done: u64,
    /// The time for which robots had a stop to make, and nothing left to do of their release.
    pub wait_time: f64,
}

/// The time that robots have waited at a location, or on the lanes to it.
#[repr(C)]
pub struct socbs_place_figures {
    /// Which it is.
    pub location: u32,
    /// That time.
    pub wait_time: f64,
}

/// One robot's part of the totals.
#[repr(C)]
pub struct socbs_robot_figures {
    /// Whose they are.
    pub robot: u32,
    /// Its stops that have been reported done.
    pub stops_done: u64,
    /// Its part of the time waited.
    pub wait_time: f64,
}

/// An unfinished stop, and how long ago it was given.
#[repr(C)]
pub struct socbs_oldest_stop {
    /// Whose it is.
    pub robot: u32,
    /// Your id for it.
    pub stop: u64,
    /// The time since it was given.
    pub age: f64,
}

/// What a fleet has done so far.
///
/// Free `*figures` with `socbs_figures_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_figures(
    fleet: Option<&socbs_fleet>,
    figures: Option<&mut MaybeUninit<Box<socbs_figures>>>,
) -> socbs_result {
    answer(fleet, figures, "figures", |fleet| Ok(Box::new(socbs_figures(fleet.figures()))))
}

/// Frees figures, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_figures_free(figures: Option<Box<socbs_figures>>) {
    drop(figures);
}

/// Those of all robots together.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_figures_totals(
    figures: Option<&socbs_figures>,
    totals: Option<&mut MaybeUninit<socbs_totals>>,
) -> socbs_result {
    boundary(|| {
        let Figures { stops_done, wait_time, .. } = required(figures, "figures")?.0;
        output(totals, "totals", || Ok(socbs_totals { stops_done, wait_time }))
    })
}

/// Of the unfinished stops, the one that was given first.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_figures_oldest_stop(
    figures: Option<&socbs_figures>,
    oldest: Option<&mut MaybeUninit<socbs_oldest_stop>>,
) -> socbs_result {
    boundary(|| {
        output(oldest, "oldest", || {
            let found = required(figures, "figures")?.0.oldest_stop;
            let OldestStop { robot, stop, age } =
                found.ok_or_else(|| Failure::absent("no robot has a stop"))?;
            Ok(socbs_oldest_stop { robot: robot.0, stop: stop.0, age })
        })
    })
}

/// Lists the locations at which robots have waited, from the longest time.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_figures_places(
    figures: Option<&socbs_figures>,
    buffer: *mut socbs_place_figures,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let waits = &required(figures, "figures")?.0.waits;
        let places = waits
            .iter()
            .map(|&(location, wait_time)| socbs_place_figures { location: location.0, wait_time });
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(places, waits.len(), buffer, capacity, count) }
    })
}

/// Lists the robots on the floor, by ascending id.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_figures_robots(
    figures: Option<&socbs_figures>,
    buffer: *mut socbs_robot_figures,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    let convert = |&RobotFigures { robot, stops_done, wait_time }: &RobotFigures| {
        socbs_robot_figures { robot: robot.0, stops_done, wait_time }
    };
    boundary(|| {
        let robots = &required(figures, "figures")?.0.robots;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(robots.iter().map(convert), robots.len(), buffer, capacity, count) }
    })
}
