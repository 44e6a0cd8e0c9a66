//! How one model gets from one node to the next.

use crate::ids::{LaneId, LocationId};
use crate::map::LaneRule;
use crate::site::{Lane, Layout};

/// Real lanes are never quite in line. Those within this many degrees need no turn between them.
pub(in crate::site) const IN_LINE: f64 = 6.0;

/// The lane that a model takes from one node to another.
#[derive(Clone, Copy, Debug)]
pub(in crate::site) struct Drive {
    pub ends: [LocationId; 2],
    pub lane: LaneId,
    pub metres: f64,
    /// In metres a second.
    pub speed: f64,
    pub seconds: f64,
    /// The headings as it leaves and as it arrives, in degrees.
    pub bearings: [f64; 2],
    /// Whether the robot turns on the spot at the lane's end, to arrive in that heading.
    pub ends_with_a_turn: bool,
    /// Whether the robot turns on the way, where a node forbids that.
    pub turns_on_the_way: bool,
}

impl Drive {
    /// In this gear alone.
    pub fn rule(&self, layout: &Layout) -> LaneRule {
        let is_backward = layout.lanes[self.lane.index()].is_backward();
        LaneRule { metres: self.metres, speed: self.speed, is_backward, reverse: None }
    }
}

/// The headings along a lane at its two ends, unless it is too short to have any.
pub(in crate::site) fn bearings(layout: &Layout, lane: &Lane) -> Option<[f64; 2]> {
    let track = layout.track(lane);
    let last = track.len() - 1;
    Some([lane.heading(track[0], track[1])?, lane.heading(track[last - 1], track[last])?])
}
