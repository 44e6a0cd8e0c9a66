//! What a robot is told: the nodes that it may drive, and those intended beyond them.

use super::robot::RobotState;
use super::state::FleetState;
use super::{GateState, StopId};
use crate::dispatch::{Arrival, ExecutionError, TrackState};
use crate::ids::{AgentId, LocationId, ModelId};
use crate::map::Heading;
use crate::tpg::Action;

/// One node of a robot's route.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Where it is.
    pub location: LocationId,
    /// What to [report](super::Fleet::report) on arriving. Ids rise along a robot's route. That of a
    /// released node never changes its meaning, while that of an intended one may.
    pub sequence: u64,
    /// The way that the robot faces on arriving, in degrees, if its model has a turning time.
    pub heading: Option<f64>,
    /// The way to turn before setting off for it. That differs only where the lane is a curve.
    pub heading_before: Option<f64>,
    /// The time of the drive that leads here, without turns. 0 at the first node.
    pub drive_time: f64,
    /// If the lane that leads here is a gate that has been asked for.
    pub gate: Option<GateState>,
}

/// All that one robot may do now. Each takes the place of the one before, and begins with what was
/// left of that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Release {
    /// Whom it is for.
    pub robot: AgentId,
    /// The node last reported, and those that the robot may drive to in turn. Never empty. This is
    /// the base of a VDA 5050 order.
    pub released: Vec<Node>,
    /// Those that are to follow, unless the plan changes. This is the horizon of such an order.
    pub intended: Vec<Node>,
    /// The stop to make at the last released node.
    pub stop: Option<StopId>,
    /// The way to turn at the last released node, before any stop, if the model has a turning time.
    pub heading: Option<f64>,
    /// What the robot is until that stop is done.
    pub model: ModelId,
}

impl Release {
    /// Where the robot must halt, unless it is released further by then.
    pub fn last_released(&self) -> &Node {
        &self.released[self.released.len() - 1]
    }
}

impl FleetState {
    pub fn release(&self, robot: AgentId) -> Result<Release, ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let placement = self.placement(robot_state);
        let turns = self.map.rules().models()[placement.model.index()].turn_time > 0.0;
        let heading = turns.then_some(placement.heading);
        let here = Node {
            location: placement.location,
            sequence: robot_state.reported,
            heading,
            heading_before: heading,
            drive_time: 0.0,
            gate: None,
        };
        let mut release = Release {
            robot,
            released: vec![here],
            intended: Vec::new(),
            stop: None,
            heading,
            model: placement.model,
        };
        if let Some(track) = self.track(robot_state) {
            self.describe_track(robot_state, track, &mut release);
        }
        Ok(release)
    }

    fn describe_track(&self, robot_state: &RobotState, track: &TrackState, release: &mut Release) {
        let heading = |step: u32| {
            self.map.space().pose(track.at(step).position.pose).heading.map(Heading::degrees)
        };
        let gates =
            if self.has_gates() { self.gate_states(robot_state, track) } else { Vec::new() };
        release.intended.reserve((track.last() - track.permitted()) as usize);
        for step in (track.reached() + 1..=track.last())
            .filter(|&step| track.at(step).action == Action::Drive)
        {
            let node = Node {
                location: track.location(step),
                sequence: robot_state.first_sequence + u64::from(track.at(step).drives),
                heading: heading(step),
                heading_before: heading(step - 1),
                drive_time: self.map.tick().to_units(track.at(step).length.into()),
                gate: gates.iter().find(|&&(gate, ..)| gate == step).and_then(|&(.., state)| state),
            };
            if node.sequence <= robot_state.reported {
                release.released[0] = Node { drive_time: 0.0, gate: None, ..node };
            } else if step <= track.permitted() {
                release.released.push(node);
            } else {
                release.intended.push(node);
            }
        }
        let first = robot_state.stops.pending.front().filter(|first| !first.is_cancelled);
        release.stop = first.filter(|_| track.owes_a_stop()).map(|first| first.id);
        release.heading = heading(track.permitted() - u32::from(track.owes_a_stop()));
    }

    pub fn take_releases(&mut self) -> Vec<Release> {
        let mut releases = Vec::with_capacity(self.unheard.len());
        for robot in std::mem::take(&mut self.unheard) {
            if let Ok(robot_state) = self.robot_state_mut(robot) {
                robot_state.is_unheard = false;
            }
            releases.extend(self.release(robot).ok());
        }
        releases
    }

    pub fn announce(&mut self, robot: AgentId) {
        if let Some(robot_state) = self.robots.get_mut(&robot)
            && !std::mem::replace(&mut robot_state.is_unheard, true)
        {
            self.unheard.push(robot);
        }
    }

    /// Follows up what the dispatcher's last call has released.
    pub fn note_releases(&mut self) {
        if self.dispatcher.advanced().is_empty() {
            return;
        }
        let now = self.clock.now();
        let mut robots = Vec::new();
        for &Arrival { slot, step: before } in self.dispatcher.advanced() {
            let track = self.dispatcher.graph().robot(slot);
            let robot = track.identity().agent;
            let busy = self.time_to(track, before);
            let Some(robot_state) = self.robots.get_mut(&robot) else { continue };
            // If it had only turns left to make, its next drive begins now or when those end.
            if before <= track.past_turns() {
                robot_state.since = robot_state.since.max(now - busy);
            }
            for step in before + 1..=track.permitted() {
                robot_state.grants.retain(|&lane| lane != track.move_to(step));
                robot_state.asks.retain(|&lane| lane != track.move_to(step));
                robot_state.gate_wait.take_if(|wait| wait.lane == track.move_to(step));
            }
            robots.push(robot);
        }
        for robot in robots {
            self.announce(robot);
            self.update_gate_requests(robot);
        }
    }
}
