//! A robot's course along one lane, if it changes its speed or halts on the way.
//!
//! A trace has only the speeds at the ends of each move. The rest follows from the model: it changes
//! its speed, cruises, and changes it again, and only one cruise covers the move in its time.

use serde_json::Value;
use socbs::{Model, TracedMove};

use super::html::compact;

/// A stretch of constant acceleration. `page/types.d.ts` describes it.
pub type Phase = [Value; 5];

/// A robot's moves, in runs that each cover one lane. The last may end within it.
pub fn by_lane(moves: &[TracedMove]) -> impl Iterator<Item = &[TracedMove]> {
    moves.split_inclusive(|drive| drive.until == 1.0)
}

/// Whether a lane is driven whole, and at one speed.
pub fn is_steady(lane: &[TracedMove]) -> bool {
    matches!(lane, [drive] if drive.speeds.is_none() && drive.until - drive.since == 1.0)
}

pub fn phases(lane: &[TracedMove], model: &Model, metres: f64) -> Vec<Phase> {
    let mut phases = Vec::new();
    for drive in lane {
        let (span, time) = (drive.until - drive.since, drive.arrive - drive.depart);
        let steady = || vec![Ramp { speeds: [1.0; 2], time }];
        let ramps = drive.speeds.map(|speeds| fitted(speeds, model, span * metres, time));
        let ramps = ramps.filter(|own| length(own) > 0.0).map_or_else(steady, Vec::from);
        let (mut begins, mut since) = (drive.depart, drive.since);
        for ramp in ramps.iter().filter(|ramp| ramp.time > 0.0) {
            let (ends, until) = (begins + ramp.time, since + span * ramp.length() / length(&ramps));
            let mean = ramp.speeds[0].midpoint(ramp.speeds[1]);
            let pace = if mean > 0.0 { ramp.speeds[0] / mean } else { 1.0 };
            phases.push(
                [begins, ends, since, until, pace].map(|own| compact((own * 1e4).round() / 1e4)),
            );
            (begins, since) = (ends, until);
        }
    }
    phases
}

#[derive(Clone, Copy)]
struct Ramp {
    speeds: [f64; 2],
    time: f64,
}

impl Ramp {
    fn length(&self) -> f64 {
        self.time * self.speeds[0].midpoint(self.speeds[1])
    }
}

fn length(ramps: &[Ramp]) -> f64 {
    ramps.iter().map(Ramp::length).sum()
}

/// Finds the cruise by bisection.
fn fitted([entry, exit]: [f64; 2], model: &Model, metres: f64, time: f64) -> [Ramp; 3] {
    let ramp = |from: f64, to: f64| {
        let rate = if to > from { model.acceleration } else { model.braking };
        Ramp { speeds: [from, to], time: (to - from).abs() / rate }
    };
    let with_cruise = |speed: f64| {
        let (first, last) = (ramp(entry, speed), ramp(speed, exit));
        [first, Ramp { speeds: [speed; 2], time: time - first.time - last.time }, last]
    };
    let (mut low, mut high) = (0.0, entry.max(exit) + 2.0 * metres / time.max(1e-6));
    for _ in 0..40 {
        let speed = f64::midpoint(low, high);
        let ramps = with_cruise(speed);
        let is_too_fast =
            if ramps[1].time < 0.0 { speed > entry.max(exit) } else { length(&ramps) > metres };
        *(if is_too_fast { &mut high } else { &mut low }) = speed;
    }
    // Speeds that the model cannot reach in this time are played as one even change.
    let ramps = with_cruise(low);
    let none = Ramp { speeds: [exit; 2], time: 0.0 };
    if ramps[1].time < -1e-3 { [Ramp { speeds: [entry, exit], time }, none, none] } else { ramps }
}
