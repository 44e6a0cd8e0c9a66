//! The counts behind a fleet's running figures.

use std::collections::BTreeMap;

use crate::ids::LocationId;

#[derive(Default)]
pub(super) struct FleetTally {
    pub stops_done: u64,
    /// The waits that have ended.
    pub waits: BTreeMap<LocationId, f64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct RobotTally {
    pub stops_done: u64,
    /// Of the waits that have ended.
    pub wait_time: f64,
    /// Where the robot waits now, and since when.
    pub wait: Option<(LocationId, f64)>,
}

impl RobotTally {
    /// The wait under way, with its length so far.
    pub fn wait_until(&self, now: f64) -> Option<(LocationId, f64)> {
        self.wait.map(|(location, since)| (location, (now - since).max(0.0)))
    }

    pub fn end_wait(&mut self, now: f64, fleet: &mut FleetTally) {
        if let Some((location, time)) = self.wait_until(now).filter(|&(_, time)| time > 0.0) {
            self.wait_time += time;
            *fleet.waits.entry(location).or_default() += time;
        }
        self.wait = None;
    }
}
