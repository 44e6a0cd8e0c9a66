//! Reports that came while the fleet's state was locked, so that they need not wait for a planning
//! call.
//!
//! Only one that cannot be refused is put off, and whoever locks the state next takes it in first.
//! So no call can tell that it was.

use std::collections::BTreeMap;

use super::Release;
use crate::ids::AgentId;

#[derive(Default)]
pub(super) struct Inbox {
    /// The furthest node that the caller has been told of. Permission is never taken back, so no
    /// report up to there is beyond a release.
    released: BTreeMap<AgentId, u64>,
    reports: Vec<(AgentId, u64)>,
}

impl Inbox {
    pub fn note(&mut self, releases: &[Release]) {
        let furthest = |release: &Release| (release.robot, release.last_released().sequence);
        self.released.extend(releases.iter().map(furthest));
    }

    pub fn forget(&mut self, robot: AgentId) {
        self.released.remove(&robot);
    }

    /// Returns false if only the fleet's state can say whether the report is in order.
    pub fn accept(&mut self, robot: AgentId, sequence: u64) -> bool {
        let is_released = self.released.get(&robot).is_some_and(|&last| sequence <= last);
        self.reports.extend(is_released.then_some((robot, sequence)));
        is_released
    }

    pub fn take_reports(&mut self) -> Vec<(AgentId, u64)> {
        std::mem::take(&mut self.reports)
    }
}
