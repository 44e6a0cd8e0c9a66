//! What it takes to draw a site to scale. A plan file keeps it, and no plan depends on it.

use serde::{Deserialize, Serialize};

use super::geometry::clipped;
use super::{Point, Robot, Shape, Site};
use crate::limits::MAX_METRES;
use crate::map::CutLane;

/// The levels, curves and robots of a site. Its nodes' positions are in [`Names`](crate::formats::Names).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, expecting = "a drawing")]
#[non_exhaustive]
pub struct Drawing {
    /// The level of each location.
    pub levels: Vec<u32>,
    /// The names of the levels, as far as they have any.
    pub level_names: Vec<String>,
    /// The shape of each model.
    pub shapes: Vec<Shape>,
    /// The [`reference_offset`](Robot::reference_offset) of each model. Empty if all are centred.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reference_offsets: Vec<[f64; 2]>,
    /// The lanes that are not straight and driven forwards.
    pub strokes: Vec<Stroke>,
}

/// The course of one lane.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stroke {
    /// The numbers of the locations that it leads from and to.
    pub ends: [u32; 2],
    /// The points between those.
    pub curve: Vec<Point>,
    /// As in [`Lane`](super::Lane).
    pub orientation: f64,
    /// Likewise.
    pub is_orientation_fixed: bool,
}

impl Site {
    /// Where models take different lanes between two nodes, it has the first one's.
    pub fn drawing(&self) -> Drawing {
        let mut drives = Vec::from_iter(self.layers.iter().flat_map(|layer| &layer.drives));
        drives.sort_by_key(|drive| drive.ends);
        drives.dedup_by_key(|drive| drive.ends);
        let mut strokes = Vec::new();
        for lane in drives.iter().map(|drive| &self.layout.lanes[drive.lane.index()]) {
            let track = self.layout.track(lane);
            if track.len() > 2 || lane.orientation != 0.0 || lane.is_orientation_fixed {
                let to_millimetres = |point: &Point| point.map(|value| (value * 1e3).round() / 1e3);
                strokes.push(Stroke {
                    ends: [lane.from.0, lane.to.0],
                    curve: track[1..track.len() - 1].iter().map(to_millimetres).collect(),
                    orientation: lane.orientation,
                    is_orientation_fixed: lane.is_orientation_fixed,
                });
            }
        }
        let mut reference_offsets = Vec::new();
        if !self.robots.iter().all(Robot::is_centred) {
            reference_offsets.extend(self.robots.iter().map(|robot| robot.reference_offset));
        }
        Drawing {
            levels: self.layout.nodes.iter().map(|node| node.level.0).collect(),
            level_names: self.layout.levels.clone(),
            shapes: self.robots.iter().map(|robot| robot.shape).collect(),
            reference_offsets,
            strokes,
        }
    }
}

impl Drawing {
    /// Whether it can be that of a map with these positions and so many models.
    pub(crate) fn fits(&self, positions: &[Point], models: usize) -> bool {
        let is_near = |value: &f64| value.abs() <= MAX_METRES;
        let fits = |stroke: &Stroke| {
            stroke.ends.iter().all(|&end| (end as usize) < positions.len())
                && stroke.curve.as_flattened().iter().chain([&stroke.orientation]).all(is_near)
        };
        let is_size = |value: f64| value >= 0.0 && is_near(&value);
        self.levels.len() == positions.len()
            && self.shapes.len() == models
            && self.shapes.iter().flat_map(|shape| shape.size()).all(is_size)
            && [0, models].contains(&self.reference_offsets.len())
            && self.reference_offsets.as_flattened().iter().all(is_near)
            && positions.as_flattened().iter().all(is_near)
            && self.strokes.iter().all(fits)
    }
}

/// Adds the positions of a cut lane's points, and the strokes of its parts.
pub(crate) fn add_points(
    lane: &CutLane,
    positions: &mut Vec<Point>,
    drawing: Option<&mut Drawing>,
) {
    let ends = lane.ends.map(|end| end.0);
    let stroke = drawing
        .as_ref()
        .and_then(|own| own.strokes.iter().find(|stroke| stroke.ends == ends))
        .cloned();
    let [from, to] = lane.ends.map(|end| positions[end.index()]);
    let track = [&[from][..], stroke.as_ref().map_or(&[][..], |own| &own.curve), &[to]].concat();
    let steps = |index: usize| clipped(&track, [lane.share(index), lane.share(index + 1)]);
    positions.extend((1..lane.part_count()).map(|index| steps(index)[0].1[0]));
    let Some(drawing) = drawing else { return };
    let level = drawing.levels.get(lane.ends[0].index()).copied();
    drawing.levels.extend(lane.points.iter().filter_map(|_| level));
    for (index, ends) in lane.parts().enumerate() {
        let curve = steps(index).iter().skip(1).map(|(_, step)| step[0]).collect();
        drawing.strokes.extend(stroke.as_ref().map(|whole| Stroke {
            ends: ends.map(|end| end.0),
            curve,
            ..*whole
        }));
    }
}
