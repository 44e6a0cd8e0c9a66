//! The part of a layout that one model uses: its lanes, with their times and headings.

mod drive;
mod reverse;
mod turns;

pub(super) use drive::{Drive, IN_LINE, bearings};
use turns::{Shortfalls, add_turns};

use super::geometry::{CORNER, degrees_apart, direction};
use super::{Lane, Layout, Point, Robot};
use crate::ids::{LaneId, LocationId};

#[derive(Clone, Debug)]
pub(super) struct Layer {
    /// By their ends.
    pub drives: Vec<Drive>,
    /// Likewise, those that it may also make in reverse gear, as they are then.
    pub reversed: Vec<Drive>,
    /// By node, where its drives begin, and then the end of the last.
    starts: Vec<u32>,
    pub shortfalls: Shortfalls,
}

impl Layer {
    pub fn new(layout: &Layout, robot: &Robot) -> Layer {
        let is_open = |lane: &Lane| {
            let ends = [lane.from, lane.to].map(|end| &layout.node(end).access);
            ends.into_iter().chain([&lane.access]).all(|access| robot.may_use(access))
                && (robot.turns_on_the_spot || !has_corner(layout, lane))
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
            let (metres, speed) = (layout.length(lane), robot.speed_on(lane, lane.is_backward()));
            Drive {
                ends: [lane.from, lane.to],
                lane: id,
                metres,
                speed,
                seconds: (metres / speed).max(lane.duration),
                bearings: bearings(layout, lane).unwrap_or([arrivals[lane.from.index()]; 2]),
                ends_with_a_turn: false,
                turns_on_the_way: false,
            }
        };
        let mut drives: Vec<Drive> = lanes().map(drive).collect();
        drives.sort_by(|one, other| {
            one.ends.cmp(&other.ends).then(one.seconds.total_cmp(&other.seconds))
        });
        drives.dedup_by_key(|drive| drive.ends);
        let shortfalls = add_turns(layout, robot, &mut drives);
        let reversed =
            drives.iter().filter_map(|drive| reverse::of(layout, robot, drive)).collect();
        let start = |node| drives.partition_point(|drive| drive.ends[0].index() < node) as u32;
        let starts = (0..=layout.nodes.len()).map(start).collect();
        Layer { drives, reversed, starts, shortfalls }
    }

    pub fn drive(&self, ends: [LocationId; 2]) -> Option<&Drive> {
        let &[start, end] = self.starts.get(ends[0].index()..ends[0].index() + 2)? else {
            return None;
        };
        find(&self.drives[start as usize..end as usize], ends)
    }

    pub fn reversed_drive(&self, ends: [LocationId; 2]) -> Option<&Drive> {
        find(&self.reversed, ends)
    }
}

fn find(drives: &[Drive], ends: [LocationId; 2]) -> Option<&Drive> {
    Some(&drives[drives.binary_search_by_key(&ends, |drive| drive.ends).ok()?])
}

fn has_corner(layout: &Layout, lane: &Lane) -> bool {
    let bend = |points: &[Point]| {
        degrees_apart(direction(points[0], points[1]), direction(points[1], points[2]))
    };
    layout.track(lane).windows(3).any(|points| bend(points) > CORNER)
}
