//! One row of a trace.

use crate::ids::{AgentId, LocationId, PoseId};
use crate::map::Map;

/// One drive of a simulated run, in the map's unit of time.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct TracedMove {
    /// Who drives.
    pub agent: AgentId,
    /// Where the edge begins.
    pub from: LocationId,
    /// Where it ends.
    pub to: LocationId,
    /// When the agent sets off.
    pub depart: f64,
    /// When it arrives, with any delay.
    pub arrive: f64,
    /// The share of the edge at which it begins. 0 unless the agent drives its lanes in parts.
    pub since: f64,
    /// That at which it ends, or 1.
    pub until: f64,
    /// Whether the agent has chosen to drive it backward.
    pub is_reversed: bool,
    /// The agent's speeds at its two ends, if it takes time to speed up or to brake.
    pub speeds: Option<[f64; 2]>,
}

impl TracedMove {
    /// Of a drive between two poses of a map whose lanes may be cut.
    pub(crate) fn of_step(
        map: &Map,
        agent: AgentId,
        poses: [PoseId; 2],
        times: [f64; 2],
    ) -> TracedMove {
        let ends = poses.map(|pose| map.space().location(pose));
        let mut drive = TracedMove {
            is_reversed: map.is_reversed(poses),
            ..TracedMove::new(agent, ends, times)
        };
        if let Some((lane, index)) = map.cut_part(ends) {
            [drive.from, drive.to] = lane.ends;
            [drive.since, drive.until] = [index, index + 1].map(|parts| lane.share(parts));
        }
        drive
    }

    /// Whether this begins where another has ended, at a node or within a lane.
    pub(crate) fn follows(&self, before: &TracedMove) -> bool {
        if before.until == 1.0 {
            return before.to == self.from && self.since == 0.0;
        }
        (before.from, before.to) == (self.from, self.to) && (before.until - self.since).abs() < 1e-5
    }

    /// Along a whole edge, in the usual gear and at a steady speed.
    pub(crate) fn new(
        agent: AgentId,
        [from, to]: [LocationId; 2],
        [depart, arrive]: [f64; 2],
    ) -> TracedMove {
        TracedMove {
            agent,
            from,
            to,
            depart,
            arrive,
            since: 0.0,
            until: 1.0,
            is_reversed: false,
            speeds: None,
        }
    }
}
