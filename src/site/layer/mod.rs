//! The part of a layout that one model uses: its lanes, with their times and headings.

mod drive;
mod turns;

pub(super) use drive::{Drive, IN_LINE};
use turns::{Shortfalls, add_turns};

use super::{Lane, Layout, Robot};
use crate::ids::{LaneId, LocationId};

#[derive(Clone, Debug)]
pub(super) struct Layer {
    /// By their ends.
    pub drives: Vec<Drive>,
    pub shortfalls: Shortfalls,
}

impl Layer {
    pub fn new(layout: &Layout, robot: &Robot) -> Layer {
        let is_open = |lane: &Lane| {
            let ends = [lane.from, lane.to].map(|end| &layout.node(end).access);
            ends.into_iter().chain([&lane.access]).all(|access| robot.may_use(access))
        };
        let lanes = || (0..).map(LaneId).zip(&layout.lanes).filter(|(_, lane)| is_open(lane));
        // A lane of no length, such as a lift, is taken facing the way that the robot came.
        let mut arrivals = vec![0.0; layout.nodes.len()];
        for (_, lane) in lanes() {
            if let Some([_, arriving]) = bearings(layout, lane) {
                arrivals[lane.to.index()] = arriving;
            }
        }
        let drive = |(id, lane): (LaneId, &Lane)| {
            let speed = (robot.speed * lane.speed_share).min(lane.speed_limit);
            Drive {
                ends: [lane.from, lane.to],
                lane: id,
                seconds: (layout.length(lane) / speed).max(lane.duration),
                bearings: bearings(layout, lane).unwrap_or([arrivals[lane.from.index()]; 2]),
                ends_with_a_turn: false,
            }
        };
        let mut drives: Vec<Drive> = lanes().map(drive).collect();
        drives.sort_by(|one, other| {
            one.ends.cmp(&other.ends).then(one.seconds.total_cmp(&other.seconds))
        });
        drives.dedup_by_key(|drive| drive.ends);
        let shortfalls = add_turns(layout, robot, &mut drives);
        Layer { drives, shortfalls }
    }

    pub fn drive(&self, ends: [LocationId; 2]) -> Option<&Drive> {
        let index = self.drives.binary_search_by_key(&ends, |drive| drive.ends).ok()?;
        Some(&self.drives[index])
    }
}

/// The headings along a lane at its two ends, unless it is too short to have any.
pub(super) fn bearings(layout: &Layout, lane: &Lane) -> Option<[f64; 2]> {
    let track = layout.track(lane);
    let last = track.len() - 1;
    Some([lane.heading(track[0], track[1])?, lane.heading(track[last - 1], track[last])?])
}
