//! Convex areas with rounded edges, of which every footprint is made.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{ConvexHull, Distance, Euclidean, LineString};
use rstar::AABB;

use crate::ids::LevelId;

/// An x and a y, in metres.
pub type Point = [f64; 2];

/// Shapes that only graze, but for rounding, do not overlap: discs of radius 0.5 fit a metre apart.
const GRAZE: f64 = 1e-9;

/// A curve that bends by more degrees than this at one point has a corner, where a robot pivots.
pub(super) const CORNER: f64 = 15.0;

/// All that is within some distance of a point, a segment or a convex polygon.
#[derive(Clone)]
pub(super) struct Piece {
    /// The two ends of a segment, or a closed ring.
    core: LineString,
    radius: f64,
    level: LevelId,
}

impl Piece {
    pub fn capsule(ends: [Point; 2], radius: f64, level: LevelId) -> Piece {
        Piece { core: ends.to_vec().into(), radius, level }
    }

    /// There must be some points.
    pub fn hull(points: Vec<Point>, radius: f64, level: LevelId) -> Piece {
        let first = points[0];
        let (core, _) = LineString::from(points).convex_hull().into_inner();
        if core.0.len() < 2 {
            return Piece::capsule([first; 2], radius, level);
        }
        Piece { core, radius, level }
    }

    /// The third axis keeps levels apart.
    pub fn bounds(&self) -> AABB<[f64; 3]> {
        let level = f64::from(self.level.0);
        let mut lower = [f64::INFINITY, f64::INFINITY, level];
        let mut upper = [f64::NEG_INFINITY, f64::NEG_INFINITY, level];
        for corner in &self.core {
            for (axis, value) in [corner.x, corner.y].into_iter().enumerate() {
                lower[axis] = lower[axis].min(value - self.radius);
                upper[axis] = upper[axis].max(value + self.radius);
            }
        }
        AABB::from_corners(lower, upper)
    }

    pub fn sides(&self) -> usize {
        self.core.0.len() - 1
    }

    pub fn overlaps(&self, other: &Piece) -> bool {
        // Two bare polygons have no radius, and still overlap where their sides cross.
        let reach = (self.radius + other.radius - GRAZE).max(GRAZE);
        let is_near = |own| other.core.lines().any(|side| Euclidean.distance(&own, &side) < reach);
        self.level == other.level
            && (self.core.lines().any(is_near) || self.holds(other) || other.holds(self))
    }

    /// The distance between two pieces. Where they overlap, it is less than 0 by the shortest shift
    /// that would part them. Levels are ignored.
    pub fn separation(&self, other: &Piece) -> f64 {
        // The cores meet exactly when the hull of these differences holds the origin.
        let differences = self
            .core
            .coords()
            .flat_map(|&own| other.core.coords().map(move |&theirs| (own - theirs).into()));
        let hull = Piece::hull(differences.collect(), 0.0, self.level);
        let origin = Piece::capsule([[0.0; 2]; 2], 0.0, self.level);
        let sides = hull.core.lines().map(|side| Euclidean.distance(origin.core[0], &side));
        let to_rim = sides.fold(f64::INFINITY, f64::min);
        let cores = if hull.holds(&origin) { -to_rim } else { to_rim };
        cores - self.radius - other.radius
    }

    fn holds(&self, other: &Piece) -> bool {
        self.core.0.len() > 3
            && coord_pos_relative_to_ring(other.core[0], &self.core) != CoordPos::Outside
    }
}

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// Of a track from end to end.
pub(super) fn length_of(track: &[Point]) -> f64 {
    track.windows(2).map(|step| distance(step[0], step[1])).sum()
}

/// A share of the way from one point to another. At 0 and 1 it is exactly those.
pub(crate) fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| (1.0 - share) * from[axis] + share * to[axis])
}

/// The steps of a track that lie between two shares of its length, each with its index and its ends.
pub(crate) fn clipped(track: &[Point], [since, until]: [f64; 2]) -> Vec<(usize, [Point; 2])> {
    let lengths = || track.windows(2).map(|step| distance(step[0], step[1]));
    let total: f64 = lengths().sum();
    let (mut steps, mut before) = (Vec::new(), 0.0);
    for (index, length) in lengths().enumerate() {
        let (from, to, after) = (track[index], track[index + 1], before + length);
        let at =
            |share: f64| between(from, to, ((share * total - before) / length).clamp(0.0, 1.0));
        if since * total <= after && before <= until * total {
            let first = if since * total <= before { from } else { at(since) };
            let last = if until * total >= after { to } else { at(until) };
            steps.push((index, [first, last]));
        }
        before = after;
    }
    steps
}

/// The point of a track that is nearest to another.
#[derive(Clone, Copy)]
pub(crate) struct Projection {
    /// Of the track's length.
    pub share: f64,
    pub distance: f64,
    /// The ends of the step that it is on.
    pub step: [Point; 2],
}

/// Onto a track of at least two points, or onto its chord if that is nearer: robots cut corners.
pub(crate) fn project(track: &[Point], point: Point) -> Projection {
    let onto = |step @ [from, to]: [Point; 2]| {
        let along = (0..2).map(|axis| (point[axis] - from[axis]) * (to[axis] - from[axis]));
        let share = (along.sum::<f64>() / distance(from, to).powi(2).max(1e-12)).clamp(0.0, 1.0);
        Projection { share, distance: distance(point, between(from, to, share)), step }
    };
    let total = length_of(track);
    let (mut nearest, mut before) = (onto([track[0], track[track.len() - 1]]), 0.0);
    for step in track.windows(2) {
        let (own, length) = (onto([step[0], step[1]]), distance(step[0], step[1]));
        if own.distance < nearest.distance {
            nearest = Projection { share: ((before + own.share * length) / total).min(1.0), ..own };
        }
        before += length;
    }
    nearest
}

/// In degrees.
pub(crate) fn direction(from: Point, to: Point) -> f64 {
    (to[1] - from[1]).atan2(to[0] - from[0]).to_degrees()
}

/// Between two headings, the short way round.
pub(crate) fn degrees_apart(one: f64, other: f64) -> f64 {
    ((one - other + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// The point so far ahead of another, and so far to its left, for one who faces a heading.
pub(crate) fn offset(origin: Point, degrees: f64, [ahead, left]: [f64; 2]) -> Point {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [origin[0] + ahead * cosine - left * sine, origin[1] + ahead * sine + left * cosine]
}
