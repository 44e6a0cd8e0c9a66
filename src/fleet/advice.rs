//! A speed for a robot that is sure to wait, at which its way clears just before it would have to brake.

use super::robot::RobotState;
use super::state::FleetState;
use crate::dispatch::{Arrival, Slot, TrackState};
use crate::tuning::LEAST_ADVISED_SHARE;

impl FleetState {
    /// `None` if the robot may as well drive at full speed, or will have to halt whatever it does.
    /// Nor is it slowed down on floor that another waits for, which cost 8% of the stops in trials.
    pub fn advised_speed(&self, robot_state: &RobotState, slot: Slot) -> Option<f64> {
        let track = self.dispatcher.graph().robot(slot);
        let (model, next) = (track.model(&self.map), track.permitted() + 1);
        if !model.has_inertia() || next > track.last() || robot_state.is_frozen() {
            return None;
        }

        let run = track.run(&self.map, track.past_turns() + 1..=next)?;
        let (_, released) = run.split_last()?;
        let ((_, first), (_, last)) = (released.first()?, released.last()?);
        let (wait, top) = (self.least_wait(Arrival { slot, step: next })?, last.speed);
        let graph = self.dispatcher.graph();
        let is_awaited = |step| graph.followers(Arrival { slot, step }).next().is_some();
        if released.iter().any(|&(step, _)| is_awaited(step)) {
            return None;
        }

        // Since its last report it may have driven on at full speed, but not past its next.
        let covered =
            (first.speed * (self.clock.now() - robot_state.since)).clamp(0.0, first.metres);
        let metres = released.iter().map(|(_, own)| own.metres).sum::<f64>() - covered;
        let speed = cruise_speed(metres, wait, top, model.braking);
        (LEAST_ADVISED_SHARE * top..top).contains(&speed).then_some(speed)
    }

    /// The time until the robots that a step waits for can be out of its way, if nothing holds them up.
    fn least_wait(&self, arrival: Arrival) -> Option<f64> {
        let graph = self.dispatcher.graph();
        let time_left = |Arrival { slot, step }: Arrival| {
            let track: &TrackState = graph.robot(slot);
            let other = self.robots.get(&track.identity().agent)?;
            let under_way = self.time_to(track, track.next_report().min(step));
            Some(self.time_to(track, step) - (self.clock.now() - other.since).min(under_way))
        };
        graph.awaited(arrival).filter_map(time_left).reduce(f64::max)
    }
}

/// The speed to brake to from `top` and then keep, so that just the braking distance is left of
/// `metres` after `time`. It is not a number if there is none.
fn cruise_speed(metres: f64, time: f64, top: f64, braking: f64) -> f64 {
    if braking.is_infinite() {
        return metres / time;
    }
    // metres = speed * time + (top - speed)^2 / (2 braking) + speed^2 / (2 braking)
    let linear = time * braking - top;
    let constant = top * top / 2.0 - metres * braking;
    ((linear * linear - 4.0 * constant).sqrt() - linear) / 2.0
}
