//! Time in a window.
//!
//! Times here are only estimates, so they are rounded to a few time steps for a typical drive. That
//! makes every constant of the planner independent of the map's unit.

use crate::map::Map;
use crate::tuning::fairness::LONGEST_AWAITED_DRIVE;

/// A time or a cost, in the window's time steps.
pub(crate) type Time = u32;

/// The longest that one step can take. Longer ones are all alike to a window, and sums of these
/// cannot overflow.
const LONGEST_STEP: Time = 1 << 20;

/// Converts between the map's ticks or units and the window's time steps.
#[derive(Clone, Copy)]
pub(crate) struct TimeScale {
    /// The time of a typical drive.
    pub drive_time: Time,
    /// That of a typical whole lane, which is more where lanes are cut. A robot's patience goes by it,
    /// since a push at a junction costs it a whole lane or more.
    pub lane_time: Time,
    /// The usual time of a drive that a robot has to wait for. Long lanes are taken for longer, so
    /// where lengths differ this is more than the typical drive.
    pub awaited_drive_time: Time,
    per_tick: f64,
    per_unit: f64,
}

impl TimeScale {
    pub fn of(map: &Map) -> TimeScale {
        // Sweeps count in 16 bits, and on a grid all drives are alike anyway.
        let drive_time = if map.grid_size().is_some() { 8 } else { layout_drive_time(map) };
        let per_tick = f64::from(drive_time) / f64::from(map.space().stride().max(1));
        let typical = |map: &Map| map.tick().to_units(map.space().stride().max(1).into());
        let lane_time = f64::from(drive_time) * (typical(map.whole()) / typical(map)).max(1.0);
        TimeScale {
            drive_time,
            lane_time: lane_time as Time,
            awaited_drive_time: (lane_time * awaited_drives(map.whole())) as Time,
            per_tick,
            per_unit: per_tick / map.tick().to_units(1.0),
        }
    }

    /// The time of one step of a route. A step that takes any ticks is not rounded down to 0.
    #[inline]
    pub fn of_step(self, ticks: u32) -> Time {
        self.of_ticks(ticks).clamp(ticks.min(1), LONGEST_STEP)
    }

    #[inline]
    pub fn of_ticks(self, ticks: u32) -> Time {
        (f64::from(ticks) * self.per_tick + 0.5) as Time
    }

    pub fn of_units(self, units: f64) -> Time {
        ((units * self.per_unit + 0.5) as Time).min(LONGEST_STEP)
    }

    pub fn to_units(self, time: Time) -> f64 {
        f64::from(time) / self.per_unit
    }
}

/// Where some lanes are far shorter than the rest, finer time steps keep them from seeming longer
/// than they are. A larger floor has longer routes, so it can afford fewer.
fn layout_drive_time(map: &Map) -> Time {
    let graph = map.graph_space();
    let shortest = graph.outgoing().edges().map(|link| link.length).min().unwrap_or(1);
    let affordable = 4096 / map.location_count().max(64).isqrt() as Time;
    (2 * u64::from(graph.stride()) / u64::from(shortest.max(1))).min(affordable.into()).max(32)
        as Time
}

/// The mean length of a lane in typical drives, if each lane counts as much as it is long.
fn awaited_drives(map: &Map) -> f64 {
    let graph = map.graph_space();
    let lengths = || graph.outgoing().edges().map(|link| f64::from(link.length));
    let total: f64 = lengths().sum();
    let squares: f64 = lengths().map(|length| length * length).sum();
    let drives = squares / (total * f64::from(graph.stride())).max(1.0);
    drives.clamp(1.0, LONGEST_AWAITED_DRIVE)
}
