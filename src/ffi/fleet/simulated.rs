//! Simulated robots for a fleet of the caller's.

use std::mem::MaybeUninit;

use super::{answer, socbs_fleet};
use crate::ffi::arguments::{copy_list, required};
use crate::ffi::result::{boundary, socbs_result};
use crate::ffi::simulation::{socbs_simulation, socbs_traced_move};
use crate::fleet::{Shift, SimulatedRobots};
use crate::simulate::TracedMove;

/// The robots that `socbs run` simulates. They take a fleet's releases, report to it, set its time,
/// and have every gate granted at once. Stops and planning calls are yours.
pub struct socbs_simulated_robots {
    robots: SimulatedRobots,
    /// Those of the last run.
    moves: Vec<TracedMove>,
}

/// Makes them for a fleet's robots as they stand, at time 0. They have the delays and the seed of
/// `simulation`, or with NULL no delays.
///
/// Free `*robots` with `socbs_simulated_robots_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulated_robots_new(
    fleet: Option<&socbs_fleet>,
    simulation: Option<&socbs_simulation>,
    robots: Option<&mut MaybeUninit<Box<socbs_simulated_robots>>>,
) -> socbs_result {
    let (delays, seed) =
        simulation.map_or((Shift::default().delays, 0), |own| (own.0.delays, own.0.seed));
    answer(fleet, robots, "robots", |fleet| {
        Ok(Box::new(socbs_simulated_robots {
            robots: SimulatedRobots::new(fleet, delays, seed)?,
            moves: Vec::new(),
        }))
    })
}

/// Frees simulated robots, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulated_robots_free(robots: Option<Box<socbs_simulated_robots>>) {
    drop(robots);
}

/// Drives on until a time, in the map's unit. A robot that has been added or found begins from where
/// it is placed.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION if the time is past or over 1e9, or the fleet is on another map.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulated_robots_run_until(
    robots: Option<&mut socbs_simulated_robots>,
    fleet: Option<&socbs_fleet>,
    time: f64,
) -> socbs_result {
    boundary(|| {
        let own = required(robots, "robots")?;
        own.moves = own.robots.run_until(&required(fleet, "fleet")?.working, time)?;
        Ok(())
    })
}

/// Lists the drives of the last run. A drive is listed when it begins, or for a robot that brakes
/// when it ends.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_simulated_robots_moves(
    robots: Option<&socbs_simulated_robots>,
    buffer: *mut socbs_traced_move,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let moves = &required(robots, "robots")?.moves;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(moves.iter().map(Into::into), moves.len(), buffer, capacity, count) }
    })
}
