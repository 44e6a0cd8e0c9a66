//! The points at which lanes are cut for models that report their progress or halt within a lane.
//!
//! Each model has its own points on each direction of a lane, at equal distances. They are numbered
//! on from the map's locations, and only the map [with its lanes cut](super::Map::with_lanes_cut) has them.

use super::{MapError, Part, Spot};
use crate::ids::{LocationId, ModelId};
use crate::limits::{MAX_LANE_PARTS, MAX_LOCATIONS};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cuts {
    /// Ascending by model and ends, and so by their points.
    pub lanes: Vec<CutLane>,
    /// Those in which a point or a part of a lane has a share.
    pub overlaps: Vec<Vec<Part>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CutLane {
    pub model: ModelId,
    pub ends: [LocationId; 2],
    /// Whether the model reports passing a point, and not only halting at one.
    pub is_reported: bool,
    /// The location of the first point.
    pub first: LocationId,
    /// One fewer than the lane has parts.
    pub points: Vec<CutPoint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CutPoint {
    /// The way that a robot faces here in its usual gear, in degrees.
    pub heading: f64,
    pub may_halt: bool,
}

impl Cuts {
    pub fn lane(&self, model: ModelId, ends: [LocationId; 2]) -> Option<&CutLane> {
        let found = self.lanes.binary_search_by_key(&(model, ends), |own| (own.model, own.ends));
        Some(&self.lanes[found.ok()?])
    }

    /// The lane that a location is a point of.
    #[inline]
    pub fn lane_at(&self, location: LocationId) -> Option<&CutLane> {
        if location < self.lanes.first()?.first {
            return None;
        }
        let lane = &self.lanes[self.lanes.partition_point(|own| own.first <= location) - 1];
        (location.index() < lane.first.index() + lane.points.len()).then_some(lane)
    }

    /// The lane that an edge is a part of, and which part, from 0.
    pub fn part(&self, [from, to]: [LocationId; 2]) -> Option<(&CutLane, usize)> {
        let lane = self.lane_at(from).or_else(|| self.lane_at(to))?;
        let index = if from == lane.ends[0] { 0 } else { lane.parts_before(from)? };
        (lane.location(index + 1) == to).then_some((lane, index))
    }

    pub fn point_count(&self) -> usize {
        self.lanes.iter().map(|lane| lane.points.len()).sum()
    }

    /// They may come from a file, so nothing in them is trusted.
    pub(super) fn check(&self, node_count: usize, model_count: usize) -> Result<(), MapError> {
        let is_node = |location: LocationId| location.index() < node_count;
        let mut next = node_count;
        let mut is_sound = |lane: &CutLane| {
            let first = next;
            next += lane.points.len();
            lane.first.index() == first
                && (1..MAX_LANE_PARTS).contains(&lane.points.len())
                && lane.model.index() < model_count
                && lane.ends.into_iter().all(is_node)
                && lane.points.iter().all(|point| point.heading.is_finite())
        };
        let are_lanes_sound = self.lanes.iter().all(&mut is_sound)
            && self
                .lanes
                .is_sorted_by(|one, other| (one.model, one.ends) < (other.model, other.ends));
        if next > MAX_LOCATIONS {
            return Err(MapError::TooManyLocations { count: next as u64 });
        }
        let exists = |part: &Part| {
            let is_placed = match part.spot {
                Spot::At(location) => location.index() < next,
                Spot::Along(from, to) => {
                    (is_node(from) && is_node(to)) || self.part([from, to]).is_some()
                }
            };
            is_placed && part.model.is_none_or(|model| model.index() < model_count)
        };
        let is_whole = are_lanes_sound && self.overlaps.iter().flatten().all(exists);
        if is_whole { Ok(()) } else { Err(MapError::ForeignCuts) }
    }
}

impl CutLane {
    pub fn part_count(&self) -> usize {
        self.points.len() + 1
    }

    /// Where so many parts of the lane are behind a robot: its beginning, a point, or its end.
    pub fn location(&self, parts: usize) -> LocationId {
        match parts {
            0 => self.ends[0],
            _ if parts > self.points.len() => self.ends[1],
            _ => LocationId::from_index(self.first.index() + parts - 1),
        }
    }

    /// The opposite of [`CutLane::location`], for one of the lane's points.
    pub fn parts_before(&self, point: LocationId) -> Option<usize> {
        let index = point.index().checked_sub(self.first.index())?;
        (index < self.points.len()).then_some(index + 1)
    }

    /// The share of the lane that so many parts make.
    pub fn share(&self, parts: usize) -> f64 {
        parts as f64 / self.part_count() as f64
    }

    /// The whole parts within a share of the lane. One that is short only by rounding counts.
    pub fn parts_within(&self, share: f64) -> usize {
        (share * self.part_count() as f64 + 1e-6) as usize
    }

    /// The point at just this share of the lane, if a robot may halt there.
    pub fn halt_at(&self, share: f64) -> Option<LocationId> {
        let parts = self.parts_within(share);
        let point = self.points.get(parts.checked_sub(1)?)?;
        (point.may_halt && share - self.share(parts) < 1e-6).then(|| self.location(parts))
    }

    /// The two ends of each part, in order.
    pub fn parts(&self) -> impl Iterator<Item = [LocationId; 2]> + '_ {
        (0..self.part_count()).map(|index| [self.location(index), self.location(index + 1)])
    }
}
