//! One row of a trace.

use crate::ids::{AgentId, LocationId};

/// One drive of a simulated run, in the map's unit of time.
#[derive(Clone, Copy, Debug, PartialEq)]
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
