//! Where a robot's body is at each moment of a drive or a turn, and whether two touch. It shares no
//! code with the compiler.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use socbs::site::{Lane, Layout, Robot, Shape};

/// Between two samples, in metres and in radians.
const STEP: f64 = 0.04;

#[derive(Clone, Copy, Debug)]
pub struct Pose {
    /// Of its reference point.
    pub at: [f64; 2],
    /// In radians.
    pub heading: f64,
    /// Both, during a ride between two.
    pub levels: [u32; 2],
}

/// The samples of what a robot has still to do.
pub struct Motion {
    pub pose: Pose,
    pub ahead: VecDeque<Pose>,
}

impl Motion {
    fn last(&self) -> Pose {
        *self.ahead.back().unwrap_or(&self.pose)
    }

    /// The short way round. Returns the degrees turned.
    pub fn turn_to(&mut self, heading: f64) -> f64 {
        let start = self.last();
        let angle = (heading - start.heading + PI).rem_euclid(TAU) - PI;
        let count = (angle.abs() / STEP).ceil();
        for step in 1..=count as u32 {
            let heading = start.heading + angle * f64::from(step) / count;
            self.ahead.push_back(Pose { heading, ..start });
        }
        angle.abs().to_degrees()
    }

    /// Along the curve, or for a round robot perhaps the chord. Returns the degrees that it had to
    /// turn first.
    pub fn drive(
        &mut self,
        layout: &Layout,
        (lane, robot): (&Lane, &Robot),
        random: &mut fastrand::Rng,
    ) -> f64 {
        let [from, to] = [lane.from, lane.to].map(|end| &layout.nodes[end.index()]);
        let is_centred = robot.reference_offset == [0.0; 2];
        let cuts = matches!(robot.shape, Shape::Disc { .. }) && is_centred && random.bool();
        let mut turned = None;
        for &end in lane.curve.iter().filter(|_| !cuts).chain([&to.position]) {
            let start = self.last().at;
            let [x, y] = [end[0] - start[0], end[1] - start[1]];
            let travel = if lane.is_orientation_fixed { 0.0 } else { y.atan2(x) };
            let heading = travel + lane.orientation.to_radians();
            turned.get_or_insert(self.turn_to(heading));
            let count = (x.hypot(y) / STEP).ceil();
            for step in 1..=count as u32 {
                let share = f64::from(step) / count;
                let spin = if lane.may_spin { TAU * share } else { 0.0 };
                let at = [start[0] + share * x, start[1] + share * y];
                let levels = [from.level.0, to.level.0];
                self.ahead.push_back(Pose { at, heading: heading + spin, levels });
            }
        }
        self.ahead.push_back(Pose { levels: [to.level.0; 2], ..self.last() });
        turned.filter(|_| !cuts).unwrap_or(0.0)
    }
}

/// Whether two bodies, margins included, are into each other by more than rounding.
pub fn touch(one: (&Robot, Pose), other: (&Robot, Pose)) -> bool {
    let [one, other] = [one, other].map(|(robot, pose)| (robot, centred(robot, pose)));
    let shares_a_level = one.1.levels.iter().any(|level| other.1.levels.contains(level));
    let apart = (one.1.at[0] - other.1.at[0]).hypot(one.1.at[1] - other.1.at[1]);
    shares_a_level && apart < 4.0 && gap(one, other).min(gap(other, one)) < -1e-6
}

/// The pose of the centre of a robot's outline.
fn centred(robot: &Robot, pose: Pose) -> Pose {
    let ([x, y], [ahead, left]) = (pose.at, robot.reference_offset);
    let (sine, cosine) = pose.heading.sin_cos();
    Pose { at: [x - ahead * cosine + left * sine, y - ahead * sine - left * cosine], ..pose }
}

/// The least distance from points all round one outline to the other body. Negative inside it.
fn gap((robot, pose): (&Robot, Pose), (other, other_pose): (&Robot, Pose)) -> f64 {
    let core = |robot: &Robot| match robot.shape {
        Shape::Rectangle { length, width } => ([length / 2.0, width / 2.0], robot.margin),
        Shape::Disc { radius } => ([0.0; 2], radius + robot.margin),
        _ => ([0.0; 2], 0.001),
    };
    let (([half_length, half_width], rim), (halves, other_rim)) = (core(robot), core(other));
    let shares = (-8..=8).map(|step| f64::from(step) / 8.0);
    let outline =
        shares.flat_map(|share| [[share, 1.0], [share, -1.0], [1.0, share], [-1.0, share]]);
    let (sine, cosine) = pose.heading.sin_cos();
    let (other_sine, other_cosine) = other_pose.heading.sin_cos();
    let distance = |[ahead, left]: [f64; 2]| {
        let (ahead, left) = (ahead * half_length, left * half_width);
        let x = pose.at[0] + ahead * cosine - left * sine - other_pose.at[0];
        let y = pose.at[1] + ahead * sine + left * cosine - other_pose.at[1];
        let along = (x * other_cosine + y * other_sine).abs() - halves[0];
        let across = (y * other_cosine - x * other_sine).abs() - halves[1];
        along.max(0.0).hypot(across.max(0.0)) + along.max(across).min(0.0)
    };
    outline.map(distance).fold(f64::INFINITY, f64::min) - rim - other_rim
}
