//! The exact gap between two convex shapes. It shares no code with the library.

use socbs::fleet::Area;
use socbs::site::{Robot, Shape};

use crate::bodies::Pose;

/// All that is within `rim` of the convex hull of some points.
#[derive(Clone, Debug)]
pub struct Convex {
    points: Vec<[f64; 2]>,
    rim: f64,
    levels: [u32; 2],
}

impl Convex {
    pub fn of_area(area: &Area) -> Convex {
        Convex { points: area.outline.clone(), rim: area.radius, levels: [area.level.0; 2] }
    }

    pub fn of_robot(robot: &Robot, pose: Pose) -> Convex {
        let ([length, width], rim) = match robot.shape {
            Shape::Rectangle { length, width } => ([length, width], 0.0),
            Shape::Disc { radius } => ([0.0; 2], radius),
            _ => ([0.0; 2], 0.001),
        };
        let (sine, cosine) = pose.heading.sin_cos();
        let corner = |[ahead, left]: [f64; 2]| {
            let ahead = ahead * length - robot.reference_offset[0];
            let left = left * width - robot.reference_offset[1];
            [pose.at[0] + ahead * cosine - left * sine, pose.at[1] + ahead * sine + left * cosine]
        };
        let points = [[0.5, 0.5], [0.5, -0.5], [-0.5, -0.5], [-0.5, 0.5]].map(corner).into();
        Convex { points, rim: rim + robot.margin, levels: pose.levels }
    }

    /// Less than 0 by how deep the two overlap. It is the widest gap between their shadows on any
    /// line, and that line joins two corners or is square to a side.
    pub fn gap(&self, other: &Convex) -> f64 {
        if !self.levels.iter().any(|level| other.levels.contains(level)) {
            return f64::INFINITY;
        }
        let joins = |one: &Convex, other: &Convex| {
            let from = |a: &[f64; 2]| {
                Vec::from_iter(other.points.iter().map(|b| [b[0] - a[0], b[1] - a[1]]))
            };
            Vec::from_iter(one.points.iter().flat_map(from))
        };
        let sides = [joins(self, self), joins(other, other)].concat();
        let axes =
            sides.into_iter().map(|[x, y]| [y, -x]).chain(joins(self, other)).chain([[1.0, 0.0]]);
        let shadow_gap = |[x, y]: [f64; 2]| {
            let along = |point: &[f64; 2]| (point[0] * x + point[1] * y) / x.hypot(y);
            let own_end = self.points.iter().map(along).fold(f64::NEG_INFINITY, f64::max);
            other.points.iter().map(along).fold(f64::INFINITY, f64::min) - own_end
        };
        let gaps = axes.filter(|[x, y]| x.hypot(*y) > 1e-9).map(shadow_gap);
        gaps.fold(f64::NEG_INFINITY, f64::max) - self.rim - other.rim
    }
}
