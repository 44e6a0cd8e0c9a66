//! NURBS curves, of which Bezier curves are a kind, as the points that a lane keeps of them.

use crate::site::Point;
use crate::site::geometry::{degrees_apart, direction, distance};

const HIGHEST_DEGREE: usize = 16;
const MOST_POINTS: usize = 4096;

/// Past this ratio of weights, a curve can dart away between two samples.
const MOST_UNEVEN_WEIGHTS: f64 = 100.0;

/// A stretch is halved while its middle is further from its chord, or while it bends by more.
const STRAY: f64 = 0.002;
const BEND: f64 = 2.5;
const MOST_HALVINGS: u32 = 10;

/// In metres. Finer stretches would be merged again.
const SHORTEST: f64 = 0.02;

pub(super) struct Nurbs {
    pub degree: usize,
    pub knots: Vec<f64>,
    /// Each with its weight.
    pub points: Vec<(Point, f64)>,
}

impl Nurbs {
    #[cfg(feature = "layouts")]
    pub fn bezier(points: &[Point]) -> Nurbs {
        Nurbs {
            degree: points.len().saturating_sub(1),
            knots: [vec![0.0; points.len()], vec![1.0; points.len()]].concat(),
            points: points.iter().map(|&point| (point, 1.0)).collect(),
        }
    }

    /// Gives it the knots of a uniform curve that begins and ends at its outer points.
    pub fn space_knots_evenly(&mut self) {
        let Some(spans) = self.points.len().checked_sub(self.degree) else { return };
        let knot = |index: usize| index.saturating_sub(self.degree).min(spans) as f64;
        self.knots = (0..=self.points.len() + self.degree).map(knot).collect();
    }

    /// From end to end. `None` if it is no curve, or one that cannot be followed closely.
    pub fn flatten(&self) -> Option<Vec<Point>> {
        if !self.is_sound() {
            return None;
        }
        let mut flat = Vec::new();
        for span in self.degree..self.points.len() {
            let (first, last) = (self.knots[span], self.knots[span + 1]);
            if first < last {
                flat.push(self.at(span, first));
                // A span bends both ways at most so often.
                let parts = 2 * self.degree;
                let knot = |part: usize| first + (last - first) * part as f64 / parts as f64;
                for part in 0..parts {
                    self.follow(span, [knot(part), knot(part + 1)], MOST_HALVINGS, &mut flat);
                }
            }
            if flat.len() > MOST_POINTS {
                return None;
            }
        }
        let is_finite = flat.as_flattened().iter().all(|value| value.is_finite());
        Some(flat).filter(|flat| is_finite && !flat.is_empty())
    }

    fn is_sound(&self) -> bool {
        let weights = || self.points.iter().map(|&(_, weight)| weight);
        let lightest = weights().fold(f64::INFINITY, f64::min);
        (1..=HIGHEST_DEGREE).contains(&self.degree)
            && self.points.len() > self.degree
            && self.knots.len() == self.points.len() + self.degree + 1
            && self.knots.is_sorted()
            && lightest > 0.0
            && weights().all(|weight| weight <= MOST_UNEVEN_WEIGHTS * lightest)
    }

    /// Adds the points after the first.
    fn follow(&self, span: usize, [first, last]: [f64; 2], halvings: u32, flat: &mut Vec<Point>) {
        let half = first.midpoint(last);
        let [start, middle, end] = [first, half, last].map(|knot| self.at(span, knot));
        let halves = [distance(start, middle), distance(middle, end)];
        let bend = degrees_apart(direction(start, middle), direction(middle, end));
        let stray = halves[0].max(halves[1]) * (bend / 2.0).to_radians().sin();
        let is_rough = halves[0] + halves[1] > SHORTEST && (bend > BEND || stray > STRAY);
        if is_rough && halvings > 0 && flat.len() <= MOST_POINTS {
            self.follow(span, [first, half], halvings - 1, flat);
            self.follow(span, [half, last], halvings - 1, flat);
        } else {
            flat.push(end);
        }
    }

    /// De Boor's algorithm, on points that are multiplied by their weights.
    fn at(&self, span: usize, knot: f64) -> Point {
        let first = span - self.degree;
        let mut points = [[0.0; 3]; HIGHEST_DEGREE + 1];
        for (own, &([x, y], weight)) in points.iter_mut().zip(&self.points[first..=span]) {
            *own = [x * weight, y * weight, weight];
        }
        for round in 1..=self.degree {
            for index in (round..=self.degree).rev() {
                let (low, high) = (self.knots[first + index], self.knots[span + 1 + index - round]);
                let share = (knot - low) / (high - low);
                let (before, after) = (points[index - 1], points[index]);
                points[index] =
                    [0, 1, 2].map(|axis| before[axis] + share * (after[axis] - before[axis]));
            }
        }
        let [x, y, weight] = points[self.degree];
        [x / weight, y / weight]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_circle_is_followed_within_what_a_lane_allows() {
        for radius in [0.3, 5.0, 80.0] {
            let points =
                vec![([radius, 0.0], 1.0), ([radius; 2], 0.5f64.sqrt()), ([0.0, radius], 1.0)];
            let knots = vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0];
            let flat = Nurbs { degree: 2, knots, points }.flatten().unwrap();
            assert!(distance(flat[flat.len() - 1], [0.0, radius]) < 1e-9);
            for step in flat.windows(2) {
                assert!((distance([0.0; 2], step[1]) - radius).abs() < 1e-9);
                let middle = [0, 1].map(|axis| step[0][axis].midpoint(step[1][axis]));
                assert!(radius - distance([0.0; 2], middle) < 0.005);
                assert!((distance(step[0], step[1]) / radius).to_degrees() < 5.01);
            }
        }
    }
}
