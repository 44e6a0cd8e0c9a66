//! A simulated robot that takes time to speed up and to brake.
//!
//! It always drives so that it can halt at the end of what it knows of. Each segment is then driven
//! in three phases: a change of speed, a cruise, and braking to the speed at which the next may begin.

use crate::map::{Model, Segment};

/// Stands for an infinite rate, in metres a second squared, so that no formula needs a special case.
const SHARPEST: f64 = 1e4;

#[derive(Clone, Default)]
pub(crate) struct Driver {
    /// At the end of the last segment, and so at the beginning of any that is under way.
    speed: f64,
    profile: Option<Profile>,
}

/// What a robot knows as it sets off, or is released further.
pub(crate) struct Outlook<Segments> {
    pub model: Model,
    /// The segment at hand, and those that follow it before any turn, stop or delay.
    pub segments: Segments,
    /// A speed that it should keep below, as soon as it can.
    pub advice: Option<f64>,
}

/// The drive over what was left of a segment at one moment.
#[derive(Clone, Copy)]
struct Profile {
    begins: f64,
    metres: f64,
    /// At the beginning, in the cruise, and at the end.
    speeds: [f64; 3],
    /// Of the three phases.
    times: [f64; 3],
}

impl Driver {
    /// Begins a segment at a time, or goes on with the one under way. Returns when it will have ended.
    pub fn drive(&mut self, now: f64, outlook: Outlook<impl Iterator<Item = Segment>>) -> f64 {
        let Outlook { model, mut segments, advice } = outlook;
        let Some(first) = segments.next() else { return now };
        let (begins, metres, speed) = match self.profile {
            Some(old) if now >= old.ends() => return old.ends() + first.pause,
            Some(old) => {
                let (covered, speed) = old.at(now);
                (now.max(old.begins), (old.metres - covered).max(0.0), speed)
            }
            None => (now, first.metres, self.speed),
        };
        let rates = [model.acceleration, model.braking].map(|rate| rate.min(SHARPEST));
        let top = advice.map_or(first.speed, |own| own.min(first.speed));
        let exit = exit_speed(first, segments, rates[1]).min(top);
        let profile = Profile::new(begins, metres, [speed, top, exit], rates);
        self.profile = Some(profile);
        profile.ends() + first.pause
    }

    /// The speeds at the two ends of the segment under way.
    pub fn speeds(&self) -> [f64; 2] {
        [self.speed, self.profile.map_or(self.speed, |own| own.speeds[2])]
    }

    /// Ends the segment under way.
    pub fn arrive(&mut self) {
        self.speed = self.speeds()[1];
        self.profile = None;
    }
}

/// The most at which a robot may leave a segment, and still keep every limit and halt in time.
fn exit_speed(first: Segment, later: impl Iterator<Item = Segment>, braking: f64) -> f64 {
    let (mut before, mut metres, mut square) = (first, 0.0, first.speed.powi(2));
    for segment in later {
        if before.needs_halt_before(segment) || 2.0 * braking * metres >= square {
            break;
        }
        square = square.min(segment.speed.powi(2) + 2.0 * braking * metres);
        metres += segment.metres;
        before = segment;
    }
    square.min(2.0 * braking * metres).sqrt()
}

impl Profile {
    /// The quickest from a speed that keeps to a top speed and to one at the end, as far as it can.
    fn new(
        begins: f64,
        metres: f64,
        [entry, top, exit]: [f64; 3],
        [up, down]: [f64; 2],
    ) -> Profile {
        let slowest = (entry.powi(2) - 2.0 * down * metres).max(0.0).sqrt();
        let fastest = (entry.powi(2) + 2.0 * up * metres).sqrt();
        // A halt is always within reach, and rounding must not leave a robot creeping past it.
        let exit = if exit == 0.0 { exit } else { exit.clamp(slowest, fastest) };
        let spare = 2.0 * metres + entry.powi(2) / up + exit.powi(2) / down;
        let cruise = (spare / (1.0 / up + 1.0 / down)).sqrt().min(top).max(exit);
        let change = (cruise - entry).abs() / if cruise > entry { up } else { down };
        let braking = (cruise - exit) / down;
        let level = metres - change * entry.midpoint(cruise) - braking * cruise.midpoint(exit);
        let cruising = if cruise > 0.0 { level.max(0.0) / cruise } else { 0.0 };
        Profile {
            begins,
            metres,
            speeds: [entry, cruise, exit],
            times: [change, cruising, braking],
        }
    }

    fn ends(&self) -> f64 {
        self.begins + self.times.iter().sum::<f64>()
    }

    /// The metres covered by a time, and the speed then.
    fn at(&self, time: f64) -> (f64, f64) {
        let [entry, cruise, exit] = self.speeds;
        let phases = [[entry, cruise], [cruise; 2], [cruise, exit]].into_iter().zip(self.times);
        let (mut left, mut metres, mut speed) = (time - self.begins, 0.0, entry);
        for ([from, to], duration) in phases {
            if left > 0.0 && duration > 0.0 {
                let spent = left.min(duration);
                speed = from + (to - from) * spent / duration;
                metres += spent * from.midpoint(speed);
            }
            left -= duration;
        }
        (metres, speed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outlook(
        lanes: &[(f64, f64)],
        advice: Option<f64>,
    ) -> Outlook<impl Iterator<Item = Segment>> {
        let segments =
            lanes.iter().map(|&(metres, speed)| Segment { metres, speed, ..Segment::default() });
        Outlook {
            model: Model { acceleration: 0.5, braking: 1.0, ..Model::default() },
            segments,
            advice,
        }
    }

    #[test]
    fn a_drive_from_rest_to_rest_loses_half_of_each_ramp() {
        let long = Driver::default().drive(0.0, outlook(&[(10.0, 2.0)], None));
        assert!((long - (5.0 + 2.0 + 1.0)).abs() < 1e-9);
        // It reaches only 1 m/s, after 2 s and a metre.
        let short = Driver::default().drive(0.0, outlook(&[(1.5, 2.0)], None));
        assert!((short - 3.0).abs() < 1e-9);
    }

    #[test]
    fn a_robot_has_slowed_down_when_a_limit_begins() {
        let mut driver = Driver::default();
        driver.drive(0.0, outlook(&[(10.0, 2.0), (0.5, 2.0), (9.0, 0.5)], None));
        assert!((driver.speeds()[1] - 1.25_f64.sqrt()).abs() < 1e-9);
    }

    #[test]
    fn a_release_that_comes_during_braking_is_taken_up_from_the_speed_left() {
        let mut driver = Driver::default();
        driver.drive(0.0, outlook(&[(10.0, 2.0)], None));
        // After 7 s it has half a metre to go, at 1 m/s.
        let ends = driver.drive(7.0, outlook(&[(10.0, 2.0), (10.0, 2.0)], None));
        let exit = 1.5_f64.sqrt();
        assert!((driver.speeds()[1] - exit).abs() < 1e-9);
        assert!((ends - (7.0 + (exit - 1.0) / 0.5)).abs() < 1e-9);
    }

    #[test]
    fn advice_is_followed_no_harder_than_the_brakes_allow() {
        let mut driver = Driver { speed: 2.0, profile: None };
        let ends = driver.drive(0.0, outlook(&[(1.5, 2.0), (10.0, 2.0)], Some(0.5)));
        assert!((driver.speeds()[1] - 1.0).abs() < 1e-9 && (ends - 1.0).abs() < 1e-9);
    }
}
