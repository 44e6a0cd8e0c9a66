//! How far past its last report a robot may be released.

use super::TrackState;
use crate::map::Map;

/// What a release covers besides its count of drives. It goes on until it has at least both.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Lookahead {
    pub metres: f64,
    /// Of driving and turning, in the map's unit.
    pub time: f64,
}

impl Lookahead {
    /// Whether a robot's release is too short for this, or for the robot to keep its speed.
    #[inline]
    pub(super) fn wants_more(self, map: &Map, track: &TrackState) -> bool {
        let brakes = track.model(map).braking.is_finite();
        (self != Lookahead::default() && !self.is_covered(map, track))
            || (brakes && lacks_room_to_brake(map, track))
    }

    fn is_covered(self, map: &Map, track: &TrackState) -> bool {
        let steps = || track.reached() + 1..=track.permitted();
        let metres = steps().filter_map(|step| track.segment(map, step)).map(|own| own.metres);
        let ticks = steps().map(|step| f64::from(track.at(step).length));
        metres.sum::<f64>() >= self.metres && map.tick().to_units(ticks.sum()) >= self.time
    }
}

/// A robot hears of no further release before its next report, so it needs its braking distance
/// beyond that. It needs none past a place where it halts anyway.
fn lacks_room_to_brake(map: &Map, track: &TrackState) -> bool {
    let next = track.permitted() + 1;
    let Some(run) = track.run(map, track.past_turns() + 1..=next) else { return false };
    let report = track.next_report();
    let released = || run.iter().filter(|&&(step, _)| step < next);
    let beyond = released().filter(|&&(step, _)| step > report).map(|(_, own)| own.metres);
    let speed = released().map(|(_, own)| own.speed).fold(0.0, f64::max);
    beyond.sum::<f64>() < speed * speed / (2.0 * track.model(map).braking)
}
