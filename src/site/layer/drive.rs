//! How one model gets from one node to the next.

use crate::ids::{LaneId, LocationId};

/// Real lanes are never quite in line. Those within this many degrees need no turn between them.
pub(in crate::site) const IN_LINE: f64 = 6.0;

/// The lane that a model takes from one node to another.
#[derive(Clone, Copy, Debug)]
pub(in crate::site) struct Drive {
    pub ends: [LocationId; 2],
    pub lane: LaneId,
    pub seconds: f64,
    /// The headings as it leaves and as it arrives, in degrees.
    pub bearings: [f64; 2],
    /// Whether the robot turns on the spot at the lane's end, to arrive in that heading.
    pub ends_with_a_turn: bool,
}
