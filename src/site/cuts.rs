//! Where lanes are cut for following, and at which of those points a robot may halt.
//!
//! Nobody can turn back within a lane. So a robot may halt only where it is in the way of nothing but
//! that direction of that lane: whoever it waits for can then still leave by every way that they
//! had before. That rules out two-way lanes, and the stretches near crossings and junctions.

use super::footprint::{Footprint, on_drive, with_known_type};
use super::geometry::clipped;
use super::layer::{Drive, Layer};
use super::overlaps::Overlaps;
use super::{Layout, Robot, SiteError};
use crate::ids::{LaneId, LocationId, ModelId};
use crate::limits::{MAX_LANE_PARTS, MAX_LOCATIONS};
use crate::map::{CutLane, CutPoint, Cuts};

struct Cutter<'a> {
    layout: &'a Layout,
    layers: &'a [Layer],
    /// Those of the nodes and the whole lanes, and then for each cut lane its points and its parts.
    footprints: Vec<Footprint>,
    /// By footprint from the first point on, the share of its lane at which it begins.
    shares: Vec<f64>,
    /// By model, the footprint of its first node.
    first_nodes: Vec<usize>,
    /// Each with the footprint of its first point.
    lanes: Vec<(CutLane, usize)>,
    location_count: usize,
}

/// `footprints` are those of the nodes and the whole lanes. `None` if no lane is cut.
pub(super) fn cut(
    layout: &Layout,
    robots: &[Robot],
    layers: &[Layer],
    footprints: Vec<Footprint>,
) -> Result<Option<Cuts>, SiteError> {
    let first_point = footprints.len();
    let first_node = |model| footprints.partition_point(|own| own.model.index() < model);
    let mut cutter = Cutter {
        layout,
        layers,
        first_nodes: (0..robots.len()).map(first_node).collect(),
        footprints,
        shares: Vec::new(),
        lanes: Vec::new(),
        location_count: layout.nodes.len(),
    };
    for (model, robot) in (0..).map(ModelId).zip(robots).filter(|(_, own)| own.has_lanes_cut()) {
        let robot = with_known_type(layout, robot);
        for drive in &layers[model.index()].drives {
            cutter.add_lane(model, &robot, drive)?;
        }
    }
    if cutter.lanes.is_empty() {
        return Ok(None);
    }
    let overlaps = Overlaps::find(layout, &cutter.footprints)?;
    let mut lanes = Vec::new();
    for (mut lane, first) in std::mem::take(&mut cutter.lanes) {
        if robots[lane.model.index()].halts_in_lanes {
            cutter.choose_halts(&mut lane, first, &overlaps);
        }
        lanes.push(lane);
    }
    let needed = overlaps.without_implied(&cutter.footprints, first_point);
    let overlaps = needed.groups(layout, &cutter.footprints, robots.len() == 1)?;
    Ok(Some(Cuts { lanes, overlaps }))
}

impl Cutter<'_> {
    /// 1 where nobody can say how far along the lane a robot is, or what it takes up there.
    fn part_count(&self, robot: &Robot, drive: &Drive) -> usize {
        let lane = &self.layout.lanes[drive.lane.index()];
        let [from, to] = drive.ends.map(|end| self.layout.node(end));
        let is_plain = from.level == to.level
            && lane.duration == 0.0
            && lane.envelopes.is_empty()
            && !drive.turns_on_the_way;
        let count = (self.layout.track_length(lane) / robot.spacing).round() as usize;
        if is_plain { count.clamp(1, MAX_LANE_PARTS) } else { 1 }
    }

    fn add_lane(&mut self, model: ModelId, robot: &Robot, drive: &Drive) -> Result<(), SiteError> {
        let count = self.part_count(robot, drive);
        if count == 1 {
            return Ok(());
        }
        let own = &self.layout.lanes[drive.lane.index()];
        let track = self.layout.track(own);
        let point = |index: usize| {
            let (step, _) = clipped(&track, [index as f64 / count as f64; 2])[0];
            let heading = own.heading(track[step], track[step + 1]).unwrap_or(drive.bearings[0]);
            CutPoint { heading: (heading * 100.0).round() / 100.0, may_halt: false }
        };
        let lane = CutLane {
            model,
            ends: drive.ends,
            is_reported: robot.reports_progress,
            first: LocationId::from_index(self.location_count),
            points: (1..count).map(point).collect(),
        };
        self.location_count += lane.points.len();
        if self.location_count > MAX_LOCATIONS {
            let (count, limit) = (self.location_count, MAX_LOCATIONS);
            return Err(SiteError::TooMany { what: "nodes and points within lanes", count, limit });
        }

        let first = self.footprints.len();
        let first_node = self.first_nodes[model.index()];
        let hold = |index: usize| match lane.parts_before(lane.location(index)) {
            Some(_) => first + index - 1,
            None => first_node + lane.location(index).index(),
        };
        let points = (1..count).map(|index| [index; 2]);
        for span in points.chain((0..count).map(|index| [index, index + 1])) {
            let shares = span.map(|index| lane.share(index));
            self.shares.push(shares[0]);
            self.footprints.push(Footprint {
                model,
                ends: span.map(|index| lane.location(index)),
                nodes: drive.ends,
                is_two_way: false,
                holds: span.map(hold),
                pieces: on_drive(self.layout, &self.layers[model.index()], drive, robot, shares),
            });
        }
        self.lanes.push((lane, first));
        Ok(())
    }

    /// Takes each point that is clear, and far enough from the last for another robot to stand there.
    fn choose_halts(&self, lane: &mut CutLane, first: usize, overlaps: &Overlaps) {
        let mut last = None;
        for (footprint, point) in (first..).zip(&mut lane.points) {
            point.may_halt = last.is_none_or(|last| !overlaps.has(last, footprint))
                && overlaps.of(footprint).all(|other| self.is_harmless(footprint, other, overlaps));
            if point.may_halt {
                last = Some(footprint);
            }
        }
    }

    /// Whether a robot that stands at a point traps nobody by overlapping another footprint.
    fn is_harmless(&self, point: usize, other: usize, overlaps: &Overlaps) -> bool {
        let theirs = &self.footprints[other];
        if theirs.is_two_way || self.lane_of(other) != self.lane_of(point) {
            return false;
        }
        // A robot ahead must not need floor for going on that one behind it may stand on.
        let start = theirs.holds[0];
        self.share_of(other) <= self.share_of(point) || overlaps.has(point, start)
    }

    fn lane_of(&self, footprint: usize) -> Option<LaneId> {
        let Footprint { model, nodes, .. } = self.footprints[footprint];
        Some(self.layers[model.index()].drive(nodes)?.lane)
    }

    fn share_of(&self, footprint: usize) -> f64 {
        let whole_count = self.footprints.len() - self.shares.len();
        footprint.checked_sub(whole_count).map_or(0.0, |index| self.shares[index])
    }
}
