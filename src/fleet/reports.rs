//! What robots report. A report may be repeated, come late or skip nodes.

use super::placement::check_share;
use super::robot::RobotState;
use super::robot::Whereabouts;
use super::state::FleetState;
use super::{Placement, StopId, StopState};
use crate::dispatch::{Arrival, ExecutionError, TrackState};
use crate::ids::AgentId;
use crate::map::Stance;
use crate::simulate::TracedMove;
use crate::tpg::Action;

/// Shares of a lane that differ by no more than this are the same.
const ROUNDING: f64 = 1e-6;

impl FleetState {
    pub fn report(&mut self, robot: AgentId, sequence: u64) -> Result<(), ExecutionError> {
        if self.has_removed(robot) {
            return Ok(());
        }
        let robot_state = self.robot_state(robot)?;
        let track = self.track(robot_state);
        let released = track.map_or(0, |track| track.at(track.permitted()).nodes);
        let released = robot_state.first_sequence + u64::from(released);
        if sequence > released {
            return Err(ExecutionError::BeyondRelease { robot, sequence, released });
        }
        if sequence < robot_state.reported {
            return Ok(());
        }
        let arrival = robot_state.slot().zip(track).and_then(|(slot, track)| {
            // A plan begins where each robot can stand, so the execution graph waits for the end of
            // a passage.
            let last = track.arrival_at((sequence - robot_state.first_sequence) as u32);
            let mut steps = (track.reached() + 1..=last).rev();
            let step = steps.find(|&step| track.at(step).stance == Stance::Standing)?;
            Some(Arrival { slot, step })
        });
        self.reach(robot, sequence, arrival)?;
        self.note_report(robot)?;
        self.pass_cancelled_stop(robot)
    }

    pub fn report_progress(
        &mut self,
        robot: AgentId,
        sequence: u64,
        share: f64,
    ) -> Result<(), ExecutionError> {
        check_share(robot, share)?;
        if self.has_removed(robot) {
            return Ok(());
        }
        let (last, until) = self.end_of_release(self.robot_state(robot)?);
        if sequence == last && share > until + ROUNDING {
            let [share, released] = [share, until].map(|share| share.to_string());
            return Err(ExecutionError::BeyondPoint { robot, sequence, share, released });
        }
        self.report(robot, sequence)?;
        let robot_state = self.robot_state(robot)?;
        let Some((slot, track)) = robot_state.slot().zip(self.track(robot_state)) else {
            return Ok(());
        };
        let nodes = track.at(track.reached()).nodes;
        let is_on_that_lane = sequence == robot_state.reported
            && sequence == robot_state.first_sequence + u64::from(nodes);
        if !is_on_that_lane || share <= robot_state.progress.max(ROUNDING) {
            return Ok(());
        }
        let is_passed = |&step: &u32| {
            let (location, lane) =
                (track.location(step), self.map.cut_lane_at(track.location(step)));
            lane.is_some_and(|lane| lane.parts_before(location) <= Some(lane.parts_within(share)))
        };
        let points = (track.past_turns() + 1..=track.permitted()).take_while(is_passed);
        let step = points.last().unwrap_or(track.past_turns());
        let arrival = (step > track.reached()).then_some(Arrival { slot, step });
        self.robot_state_mut(robot)?.progress = share;
        self.reach(robot, sequence, arrival)?;
        self.note_report(robot)
    }

    /// The last node that a robot has been released to, and the share of the lane after that.
    fn end_of_release(&self, robot_state: &RobotState) -> (u64, f64) {
        let (nodes, end) = match self.track(robot_state) {
            Some(track) => {
                let last = track.at(track.permitted());
                (last.nodes, Placement::of(&self.map, last.position.pose))
            }
            None => (0, self.placement(robot_state)),
        };
        (robot_state.first_sequence + u64::from(nodes), end.along.map_or(0.0, |along| along.share))
    }

    pub fn report_done(&mut self, robot: AgentId, id: StopId) -> Result<(), ExecutionError> {
        if self.has_removed(robot) {
            return Ok(());
        }
        let robot_state = self.robot_state(robot)?;
        let (stops, track) = (&robot_state.stops, self.track(robot_state));
        let is_released = track.is_some_and(TrackState::owes_a_stop)
            && stops.pending.front().is_some_and(|first| first.id == id);
        let stop = id.0;
        match (is_released, stops.position(id), stops.ending(id)) {
            // The report may be of an earlier stop with this id, so it cannot stand for the
            // arrival.
            (true, Some(0), Some(_)) if track.and_then(TrackState::due).is_none() => {
                Err(ExecutionError::AmbiguousStop { robot, stop })
            }
            (true, ..) => {
                self.count_done(robot, id)?;
                self.leave_stop(robot)?;
                self.note_report(robot)
            }
            (false, _, Some(StopState::Done)) => Ok(()),
            (false, Some(_), _) => Err(ExecutionError::StopNotDue { robot, stop }),
            (false, None, Some(_)) => Err(ExecutionError::CancelledStop { robot, stop }),
            (false, None, None) => Err(ExecutionError::UnknownStop { robot, stop }),
        }
    }

    /// Takes a robot's next stop as done, wherever the robot is. It must not have been released to it.
    pub fn note_done(&mut self, robot: AgentId, id: StopId) -> Result<(), ExecutionError> {
        self.cancel_stop(robot, id)?;
        self.count_done(robot, id)
    }

    fn count_done(&mut self, robot: AgentId, id: StopId) -> Result<(), ExecutionError> {
        let robot_state = self.robot_state_mut(robot)?;
        robot_state.stops.note_ending(id, StopState::Done);
        robot_state.tally.stops_done += 1;
        self.tally.stops_done += 1;
        Ok(())
    }

    /// Lets a robot go on from a stop that was cancelled after its release, once it is there.
    pub fn pass_cancelled_stop(&mut self, robot: AgentId) -> Result<(), ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let is_cancelled =
            robot_state.stops.pending.front().is_some_and(|first| first.is_cancelled);
        let Some(track) = self.track(robot_state).filter(|_| is_cancelled) else { return Ok(()) };
        let Some(step) = track.due() else { return Ok(()) };
        let [before, after] = [step - 1, step].map(|step| track.at(step).position.pose);
        if before == after {
            self.leave_stop(robot)?;
            self.update_limit(robot);
            return Ok(());
        }
        // The rest of its track is that of a model which it has not become.
        self.take_out_of_plan(robot, Whereabouts::Unplanned(before), robot_state.reported)
    }

    /// Of a robot that has been released to a stop, which is then the last step released.
    fn leave_stop(&mut self, robot: AgentId) -> Result<(), ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let Some((slot, track)) = robot_state.slot().zip(self.track(robot_state)) else {
            return Ok(());
        };
        let step = track.permitted();
        let sequence = robot_state.first_sequence + u64::from(track.at(step).nodes);
        self.robot_state_mut(robot)?.stops.pending.pop_front();
        self.reach(robot, sequence, Some(Arrival { slot, step }))?;
        self.refresh_goals(robot);
        Ok(())
    }

    fn reach(
        &mut self,
        robot: AgentId,
        sequence: u64,
        arrival: Option<Arrival>,
    ) -> Result<(), ExecutionError> {
        let now = self.clock.now();
        let is_rolling = arrival
            .is_some_and(|own| own.step < self.dispatcher.graph().robot(own.slot).permitted());
        let robot_state = self.robot_state_mut(robot)?;
        if std::mem::replace(&mut robot_state.reported, sequence) != sequence {
            robot_state.progress = 0.0;
        }
        if let Some(arrival) = arrival {
            let since = std::mem::replace(&mut robot_state.since, now);
            robot_state.is_rolling = is_rolling;
            self.note_moves(arrival, [since, now]);
            self.dispatcher.reach(arrival);
            self.note_releases();
            self.note_arrival(robot);
            self.note_waiting(robot);
        }
        Ok(())
    }

    /// For a recording. The time since the last report is shared out by the lengths of the steps.
    fn note_moves(&mut self, Arrival { slot, step: last }: Arrival, [since, now]: [f64; 2]) {
        let (Some(moves), track) = (&mut self.reported_moves, self.dispatcher.graph().robot(slot))
        else {
            return;
        };
        let (steps, length) =
            (track.reached() + 1..=last, |step: u32| f64::from(track.at(step).length));
        let per_tick = (now - since).max(0.0) / steps.clone().map(length).sum::<f64>().max(1.0);
        let mut time = since.min(now);
        for step in steps {
            let times = [time, (time + per_tick * length(step)).min(now)];
            if track.at(step).action == Action::Drive {
                moves.push(TracedMove::of_step(
                    &self.map,
                    track.identity().agent,
                    track.poses_to(step),
                    times,
                ));
            }
            time = times[1];
        }
    }

    /// The robot has been heard from, and may have got past what restrained it.
    fn note_report(&mut self, robot: AgentId) -> Result<(), ExecutionError> {
        let was_awaited = std::mem::take(&mut self.robot_state_mut(robot)?.must_report);
        if was_awaited || !self.obstacles.is_empty() {
            self.update_limit(robot);
        }
        Ok(())
    }

    /// A report may have been on its way when its robot was removed.
    fn has_removed(&self, robot: AgentId) -> bool {
        robot < self.next_id && !self.robots.contains_key(&robot)
    }
}
