//! The fleet handle: making one, planning, and snapshots.

// The header lists functions in this order.
mod settings;

mod planning;

mod releases;

mod stops;

mod robots;

mod along;

mod floor;

mod gates;

mod parking;

mod stall;

mod queries;

mod figures;

mod recording;

mod simulated;

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Arc;

use parking_lot::Mutex;
use robots::socbs_placement;
use settings::socbs_fleet_settings;

use super::arguments::{array, copy_list, deadline, enumerator, file_name, output, required};
use super::map::socbs_map;
use super::plan::socbs_plan;
use super::result::{Failure, boundary, socbs_result};
use crate::error::Error;
use crate::fleet::{Fleet, Placement, Recovery};
use crate::formats::{Names, PlanFile, snapshot};
use crate::limits::MAX_AGENTS;

/// Robots that work through their stops for as long as there are any. It always has a valid plan,
/// and a new stop is at first merely not yet served.
///
/// Every call but `socbs_fleet_free` may be made from any thread at any time, also while
/// `socbs_fleet_plan` runs on another. Any call may release robots: `socbs_fleet_take_releases` has
/// the news.
pub struct socbs_fleet {
    pub(super) working: Fleet,
    /// Those of its map.
    names: Arc<Names>,
    /// Held from taking a snapshot until it is written, so that an older never replaces a newer.
    saving: Mutex<()>,
}

impl socbs_fleet {
    fn of(working: Fleet, names: &Arc<Names>) -> Box<socbs_fleet> {
        Box::new(socbs_fleet { working, names: Arc::clone(names), saving: Mutex::new(()) })
    }
}

/// What may have happened between a snapshot and the restart.
#[repr(u32)]
pub enum socbs_recovery {
    /// No robot was sent a release that was made after the snapshot. That holds if you always take
    /// the releases, then save a snapshot, and then send them. Robots repeat their last reports.
    SOCBS_RECOVERY_EXACT = 1,
    /// Robots may have been released since. Nobody is released until every robot has come to a stand
    /// and been named in `socbs_fleet_found`, or has been removed.
    SOCBS_RECOVERY_CONFIRM = 2,
}

const RECOVERIES: &[(u32, Recovery)] = &[
    (socbs_recovery::SOCBS_RECOVERY_EXACT as u32, Recovery::Exact),
    (socbs_recovery::SOCBS_RECOVERY_CONFIRM as u32, Recovery::Confirm),
];

/// The body of a call that has no output.
fn order<Fault: Into<Error>>(
    fleet: Option<&socbs_fleet>,
    call: impl FnOnce(&Fleet) -> Result<(), Fault>,
) -> socbs_result {
    boundary(|| Ok(call(&required(fleet, "fleet")?.working)?))
}

/// The body of a call that writes an answer to `target`, which errors call `name`.
fn answer<Value>(
    fleet: Option<&socbs_fleet>,
    target: Option<&mut MaybeUninit<Value>>,
    name: &str,
    call: impl FnOnce(&Fleet) -> Result<Value, Failure>,
) -> socbs_result {
    boundary(|| output(target, name, || call(&required(fleet, "fleet")?.working)))
}

/// Makes a fleet in which robot `i` stands at `robots[i]`, and has no stops.
///
/// Free `*fleet` with `socbs_fleet_free`. Thread-safe. Errors: SOCBS_ERROR_INSTANCE if a robot
/// cannot stand there; SOCBS_ERROR_ARGUMENT for over 100,000 robots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_new(
    map: Option<&socbs_map>,
    robots: *const socbs_placement,
    robot_count: usize,
    settings: Option<&socbs_fleet_settings>,
    fleet: Option<&mut MaybeUninit<Box<socbs_fleet>>>,
) -> socbs_result {
    boundary(|| {
        output(fleet, "fleet", || {
            let socbs_map(map, names) = required(map, "map")?;
            // SAFETY: the header asks for an array of the stated length.
            let robots = unsafe { array(robots, robot_count, MAX_AGENTS, "robots") }?;
            let robots: Vec<Placement> = robots.iter().map(Placement::from).collect();
            let working = Fleet::new(map, &robots, &required(settings, "settings")?.0)?;
            Ok(socbs_fleet::of(working, names))
        })
    })
}

/// Frees a fleet, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_free(fleet: Option<Box<socbs_fleet>>) {
    drop(fleet);
}

/// Extends and improves the routes for so many seconds, or until nothing is left to gain.
///
/// Call it about once in the time of a drive, and soon after any change. Permission is never taken
/// back, and a call that finds nothing loses nothing. However short the time, every route is
/// extended, which takes some microseconds for each robot.
///
/// Thread-safe: calls take turns. Errors: SOCBS_ERROR_OPTION if `seconds` is negative or NaN.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_plan(fleet: Option<&socbs_fleet>, seconds: f64) -> socbs_result {
    order(fleet, |fleet| fleet.plan(deadline(seconds)?))
}

/// Says what time it is, in the map's unit. Until this is first called, that unit is taken to be a
/// second of the wall clock. Time serves only to estimate, and to tell who is late.
///
/// Thread-safe. Errors: SOCBS_ERROR_OPTION unless it is finite.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_set_time(fleet: Option<&socbs_fleet>, time: f64) -> socbs_result {
    order(fleet, |fleet| fleet.set_time(time))
}

/// The plan of the last planning call, from where the robots were when that began. Its agents are
/// named by their robots' ids: see `socbs_plan_robots`.
///
/// Free `*plan` with `socbs_plan_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_plan_in_force(
    fleet: Option<&socbs_fleet>,
    plan: Option<&mut MaybeUninit<Box<socbs_plan>>>,
) -> socbs_result {
    boundary(|| {
        output(plan, "plan", || {
            let socbs_fleet { working, names, .. } = required(fleet, "fleet")?;
            let in_force = working.plan_in_force();
            let agents = in_force.robots.iter().map(ToString::to_string).collect();
            let names = Names { agents, ..Names::clone(names) };
            Ok(Box::new(socbs_plan(PlanFile { names, ..PlanFile::new(in_force.plan) })))
        })
    })
}

/// Lists the robot that each agent of a fleet's plan is, also once that has been saved and loaded.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if its agents are not named by numbers;
/// SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_robots(
    plan: Option<&socbs_plan>,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let PlanFile { plan, names, .. } = &required(plan, "plan")?.0;
        let ids: Result<Vec<u32>, _> =
            plan.instance().agents().map(|agent| names.agent(agent).parse()).collect();
        let ids = ids.map_err(|_| Failure::absent("the plan's agents are not named by numbers"))?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(ids.iter().copied(), ids.len(), buffer, capacity, count) }
    })
}

/// Writes all that a restarted manager needs. An existing file is replaced whole or not at all, and
/// the call returns once the new one is on the disk.
///
/// Thread-safe: calls take turns. Errors: SOCBS_ERROR_FILE if the file cannot be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_save(
    fleet: Option<&socbs_fleet>,
    file: *const c_char,
) -> socbs_result {
    boundary(|| {
        let socbs_fleet { working, names, saving } = required(fleet, "fleet")?;
        // SAFETY: the header asks for a name that ends in NUL.
        let file = unsafe { file_name(file) }?;
        let _turn = saving.lock();
        Ok(snapshot::write_snapshot(file, &working.snapshot(), names)?)
    })
}

/// Goes on from a snapshot, with the same ids, stops, closures and permissions.
///
/// Free `*fleet` with `socbs_fleet_free`. Thread-safe. Errors: SOCBS_ERROR_FILE if the file cannot
/// be read or is of another floor; SOCBS_ERROR_PLAN or SOCBS_ERROR_INSTANCE if an exact recovery finds
/// its permissions unsafe under the map's rules; SOCBS_ERROR_ARGUMENT if `recovery` is not a `socbs_recovery`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_load(
    map: Option<&socbs_map>,
    file: *const c_char,
    recovery: u32,
    settings: Option<&socbs_fleet_settings>,
    fleet: Option<&mut MaybeUninit<Box<socbs_fleet>>>,
) -> socbs_result {
    boundary(|| {
        output(fleet, "fleet", || {
            let socbs_map(map, names) = required(map, "map")?;
            let settings = &required(settings, "settings")?.0;
            let recovery = enumerator(recovery, "socbs_recovery", RECOVERIES)?;
            // SAFETY: the header asks for a name that ends in NUL.
            let saved = snapshot::read_snapshot(unsafe { file_name(file) }?, map, names)?;
            let working = Fleet::restore(&saved, recovery, settings)?;
            Ok(socbs_fleet::of(working, names))
        })
    })
}
