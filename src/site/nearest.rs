//! From a position on the floor to a node or a place on a lane.

use super::geometry::{Point, degrees_apart, distance, project};
use super::{Site, shapes_of};
use crate::ids::{LevelId, LocationId, ModelId};
use crate::map::Along;

/// A lane counts as so many metres further away for each degree by which a robot is out of line with it.
const METRES_PER_DEGREE: f64 = 0.1 / 90.0;

/// A node or a place on a lane, as a [`Placement`](crate::fleet::Placement) has them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nearest {
    /// The node, or where the lane begins.
    pub location: LocationId,
    /// `None` for a node.
    pub along: Option<Along>,
    /// From the position that was asked about, in metres.
    pub distance: f64,
}

impl Site {
    /// `None` if the level has no node, or the position is not finite.
    pub fn nearest_node(&self, level: LevelId, position: Point) -> Option<Nearest> {
        self.nearest(level, position, |[location, to]| {
            let distance = distance(self.layout.node(location).position, position);
            (location == to).then_some((Nearest { location, along: None, distance }, 0.0))
        })
    }

    /// The nearest point of a lane that a model may drive, for a robot that faces `heading` degrees.
    ///
    /// A lane counts as 10 cm further away for each quarter turn that the robot is out of line with it,
    /// which tells the two directions of an aisle apart.
    pub fn nearest_lane(
        &self,
        model: ModelId,
        level: LevelId,
        position: Point,
        heading: f64,
    ) -> Option<Nearest> {
        self.nearest(level, position, |[location, to]| {
            let lane = self.lane(model, location, to).filter(|_| heading.is_finite())?;
            let nearest = project(&self.layout.track(lane), position);
            let in_line = lane.heading(nearest.step[0], nearest.step[1]).unwrap_or(heading);
            let along = Some(Along::new(to, nearest.share));
            let penalty = METRES_PER_DEGREE * degrees_apart(in_line, heading);
            Some((Nearest { location, along, distance: nearest.distance }, penalty))
        })
    }

    /// `judge` is given the ends of a lane or a node twice, and answers with a place and a penalty.
    fn nearest(
        &self,
        level: LevelId,
        [x, y]: Point,
        judge: impl Fn([LocationId; 2]) -> Option<(Nearest, f64)>,
    ) -> Option<Nearest> {
        let index = shapes_of(&self.map).filter(|_| x.hypot(y) < 1e100)?.index();
        let mut best: Option<(Nearest, f64)> = None;
        for (entry, square) in index.nearest_neighbor_iter_with_distance_2([x, y, level.0.into()]) {
            if best.is_some_and(|(_, cost)| cost * cost < square) {
                break;
            }
            let is_on_level = entry.data.iter().all(|&end| self.layout.node(end).level == level);
            if let Some((place, penalty)) = is_on_level.then(|| judge(entry.data)).flatten()
                && best.is_none_or(|(_, cost)| place.distance + penalty < cost)
            {
                best = Some((place, place.distance + penalty));
            }
        }
        best.map(|(place, _)| place)
    }
}
