//! The counts behind a fleet's running figures.

use std::collections::BTreeMap;

use crate::ids::LocationId;

#[derive(Clone, Default)]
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
    pub fn end_wait(&mut self, now: f64, fleet: &mut FleetTally) {
        if let Some((location, since)) = self.wait.take().filter(|&(_, since)| now > since) {
            self.wait_time += now - since;
            *fleet.waits.entry(location).or_default() += now - since;
        }
    }
}
