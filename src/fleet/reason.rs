//! Why a robot is not released further, and the state of each of its stops.

use std::fmt;

use super::restraint::Restraint;
use super::robot::{RobotState, Whereabouts};
use super::state::FleetState;
use super::{Blocker, StopId, StopState};
use crate::dispatch::{self, ExecutionError, TrackState};
use crate::ids::{AgentId, LocationId};
use crate::window::GoalStatus;

/// Why a robot is not released further. Each has a reason at all times, and of several the first
/// listed here is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The fleet was recovered, and nobody moves until this robot has been found or removed.
    Unconfirmed(AgentId),
    /// It has been released to make this stop, and goes no further until that is reported done.
    AtStop(StopId),
    /// It is held, until it is resumed.
    Held,
    /// Another robot was found in its way, and it has not reported since.
    MustReport,
    /// It was found where its model may not stand. Move it, and say where it is found then.
    OffLanes,
    /// It has been released as far as the horizon allows, and only has to report.
    HorizonUsed,
    /// The lane with these two ends is a gate that it has not been granted.
    Gate(LocationId, LocationId),
    /// This robot goes first.
    WaitsFor(AgentId),
    /// It has no way on, or none to its next stop, for now.
    Blocked(Blocker),
    /// The map has no way to its next stop.
    Unreachable(StopId),
    /// It has no stops.
    Idle,
    /// The plan in force takes it no further. A later planning call will, once there is room.
    AwaitsPlan,
}

/// Reads as the rest of a sentence that begins with the robot.
impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Unconfirmed(robot) => write!(formatter, "waits for robot {robot} to be found"),
            Reason::AtStop(stop) => write!(formatter, "has yet to report stop {stop} done"),
            Reason::Held => write!(formatter, "is held"),
            Reason::MustReport => {
                write!(formatter, "must report, since a robot was found in its way")
            }
            Reason::OffLanes => write!(formatter, "stands where its model may not"),
            Reason::HorizonUsed => write!(formatter, "has been released as far as the horizon"),
            Reason::Gate(from, to) => {
                write!(formatter, "waits for the gate from location {from} to {to}")
            }
            Reason::WaitsFor(robot) => write!(formatter, "waits for robot {robot}"),
            Reason::Blocked(blocker) => write!(formatter, "is blocked by {blocker}"),
            Reason::Unreachable(stop) => write!(formatter, "has no way to stop {stop}"),
            Reason::Idle => write!(formatter, "has no stops"),
            Reason::AwaitsPlan => write!(formatter, "waits for a planning call"),
        }
    }
}

impl FleetState {
    pub fn first_unconfirmed(&self) -> Option<AgentId> {
        self.unconfirmed.first().copied()
    }

    pub fn reason(&self, robot: AgentId) -> Result<Reason, ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        if let Some(other) = self.first_unconfirmed() {
            return Ok(Reason::Unconfirmed(if self.unconfirmed.contains(&robot) {
                robot
            } else {
                other
            }));
        }
        if let Some(first) = robot_state
            .stops
            .pending
            .front()
            .filter(|_| self.track(robot_state).is_some_and(TrackState::owes_a_stop))
        {
            return Ok(if first.is_cancelled {
                Reason::HorizonUsed
            } else {
                Reason::AtStop(first.id)
            });
        }
        if robot_state.is_frozen() {
            return Ok(if robot_state.is_held || robot_state.is_suspended {
                Reason::Held
            } else {
                Reason::MustReport
            });
        }
        let slot = match robot_state.whereabouts {
            Whereabouts::InPlan(slot) => slot,
            Whereabouts::OffLanes(_) => return Ok(Reason::OffLanes),
            Whereabouts::OnLane(..) => {
                let blocker = self.clear_way_on(robot, robot_state).and_then(Result::err);
                return Ok(blocker.map_or(Reason::AwaitsPlan, Reason::Blocked));
            }
            Whereabouts::Unplanned(pose) | Whereabouts::Askew(_, pose) => {
                let blocker = self.blocker_of(robot, pose);
                return Ok(blocker.map_or_else(|| self.reason_at_end(robot_state), Reason::Blocked));
            }
        };
        let track = self.dispatcher.graph().robot(slot);
        let restraint = self.restraint(robot_state, track, &self.routes[slot.index()]);
        Ok(match restraint.filter(|&(step, _)| step == track.permitted()) {
            Some((_, Restraint::Gate((from, to)))) => Reason::Gate(from, to),
            Some((_, Restraint::Obstacle(other))) => Reason::Blocked(Blocker::Robot(other)),
            Some((_, Restraint::Frozen | Restraint::Replaced)) => self.reason_at_end(robot_state),
            None => match self.dispatcher.closure_ahead(slot) {
                Some(closure) => Reason::Blocked(closure.into()),
                None => self.reason_of_dispatcher(robot, robot_state)?,
            },
        })
    }

    fn reason_of_dispatcher(
        &self,
        robot: AgentId,
        robot_state: &RobotState,
    ) -> Result<Reason, ExecutionError> {
        let is_in_plan =
            |other: AgentId| self.robot_state(other).is_ok_and(|other| other.slot().is_some());
        Ok(match self.dispatcher.reason(robot)? {
            dispatch::Reason::HorizonUsed => Reason::HorizonUsed,
            dispatch::Reason::WaitsFor(wait) if is_in_plan(wait.awaited) => {
                Reason::WaitsFor(wait.awaited)
            }
            _ => self.reason_at_end(robot_state),
        })
    }

    /// For a robot that the plan takes no further.
    fn reason_at_end(&self, robot_state: &RobotState) -> Reason {
        if let Some((from, to)) = robot_state.shut_gate() {
            return Reason::Gate(from, to);
        }
        let Some(next) = robot_state.stops.pending.front() else { return Reason::Idle };
        match self.pending_state(robot_state, 0) {
            StopState::Blocked(blocker) => Reason::Blocked(blocker),
            StopState::Unreachable => Reason::Unreachable(next.id),
            _ => Reason::AwaitsPlan,
        }
    }

    pub fn stop_state(&self, robot: AgentId, id: StopId) -> Result<StopState, ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let pending = robot_state
            .stops
            .position(id)
            .map(|position| self.pending_state(robot_state, position));
        pending
            .or(robot_state.stops.ending(id))
            .ok_or(ExecutionError::UnknownStop { robot, stop: id.0 })
    }

    pub fn stops(&self, robot: AgentId) -> Result<Vec<(StopId, StopState)>, ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let wanted =
            robot_state.stops.pending.iter().enumerate().filter(|(_, entry)| !entry.is_cancelled);
        Ok(wanted
            .map(|(position, entry)| (entry.id, self.pending_state(robot_state, position)))
            .collect())
    }

    fn pending_state(&self, robot_state: &RobotState, position: usize) -> StopState {
        let Some(slot) = robot_state.slot() else { return StopState::Waiting };
        if position == 0 && self.dispatcher.graph().robot(slot).due().is_some() {
            return StopState::Reached;
        }
        if position == 0
            && let Some(remaining) = self.time_to_next_stop(robot_state)
        {
            return StopState::UnderWay { remaining };
        }
        match self.goal_status(robot_state, position) {
            GoalStatus::Blocked(barrier) => StopState::Blocked(barrier.into()),
            GoalStatus::Unreachable => StopState::Unreachable,
            GoalStatus::Expected(_) | GoalStatus::Unknown => StopState::Waiting,
        }
    }
}
