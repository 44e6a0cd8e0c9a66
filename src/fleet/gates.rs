//! Doors and lifts: lanes that are asked for ahead, and released only once granted.
//!
//! A grant is for one robot's next drive along the lane. It lapses as soon as the request does, so a
//! caller that sees no request for a gate may shut it.

use super::robot::{GateLane, RobotState};
use super::state::FleetState;
use crate::dispatch::{ExecutionError, TrackState};
use crate::ids::{AgentId, LocationId};

/// How far a robot has got with a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GateState {
    /// It is not released along the lane until the gate is [granted](super::Fleet::grant).
    Asked,
    /// It may be released along the lane at any time.
    Granted,
    /// It has been released along the lane, and has yet to report its end.
    InUse,
}

/// A robot's need of a gate. Keep the gate open from the grant until the request is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GateRequest {
    /// Who needs it.
    pub robot: AgentId,
    /// Where the lane begins.
    pub from: LocationId,
    /// Where it ends.
    pub to: LocationId,
    /// How far it has got.
    pub state: GateState,
}

impl FleetState {
    pub fn has_gates(&self) -> bool {
        !self.map.rules().gates.is_empty()
    }

    /// The gates on a track after a step, each with the step that drives along it.
    fn gates_after<'a>(
        &'a self,
        track: &'a TrackState,
        step: u32,
    ) -> impl Iterator<Item = (u32, GateLane)> + 'a {
        let last = if self.has_gates() { track.last() } else { 0 };
        let moves = (step + 1..=last).map(|step| (step, track.move_to(step)));
        moves.filter(|(_, lane)| self.map.rules().gates.contains(lane))
    }

    /// The gates ahead of a robot, each with its state, or with none if it is not yet asked for.
    pub fn gate_states(
        &self,
        robot_state: &RobotState,
        track: &TrackState,
    ) -> Vec<(u32, GateLane, Option<GateState>)> {
        let mut asks = robot_state.asks.clone();
        let state = |(step, lane): (u32, GateLane)| {
            if step <= track.permitted() {
                return (step, lane, Some(GateState::InUse));
            }
            let ask = asks.iter().position(|&ask| ask == lane).map(|index| asks.swap_remove(index));
            let state = if robot_state.grants.contains(&lane) {
                GateState::Granted
            } else {
                GateState::Asked
            };
            (step, lane, ask.map(|_| state))
        };
        self.gates_after(track, track.reached()).map(state).collect()
    }

    pub fn first_shut_gate(
        &self,
        robot_state: &RobotState,
        track: &TrackState,
    ) -> Option<(u32, GateLane)> {
        let states = self.has_gates().then(|| self.gate_states(robot_state, track))?;
        let mut shut =
            states.into_iter().filter(|(.., state)| matches!(state, None | Some(GateState::Asked)));
        shut.next().map(|(step, lane, _)| (step, lane))
    }

    /// Asks for the gates that a robot has come near, and gives up those that it no longer needs.
    pub fn update_gate_requests(&mut self, robot: AgentId) {
        let Some(robot_state) = self.robots.get(&robot).filter(|_| self.has_gates()) else {
            return;
        };
        let mut asks = Vec::new();
        if let Some(track) = self
            .track(robot_state)
            .filter(|track| track.permitted() < track.last() && !robot_state.is_frozen())
        {
            // The gates of one passage are released together, however long it is.
            let next = *track.passage_from(track.permitted() + 1).end();
            let notice = track.at(next).drives.saturating_add(self.settings.gate_notice);
            for (step, lane) in self.gates_after(track, track.permitted()) {
                if track.at(step).drives <= notice && !asks.contains(&lane) {
                    asks.push(lane);
                }
            }
        }
        let Some(robot_state) = self.robots.get_mut(&robot) else { return };
        robot_state.grants.retain(|lane| asks.contains(lane));
        let is_asking = asks.iter().any(|lane| !robot_state.grants.contains(lane));
        let is_news = is_asking && asks != robot_state.asks;
        robot_state.asks = asks;
        if is_news {
            self.announce(robot);
        }
    }

    /// Returns whether the robot is asking for the gate.
    pub fn grant(&mut self, robot: AgentId, lane: GateLane) -> Result<bool, ExecutionError> {
        if self.map.edge_length(lane.0, lane.1).is_none() {
            return Err(ExecutionError::UnknownEdge {
                from: self.map.place(lane.0),
                to: self.map.place(lane.1),
            });
        }
        let robot_state = self.robot_state_mut(robot)?;
        let is_asked = robot_state.asks.contains(&lane);
        if is_asked && !robot_state.grants.contains(&lane) {
            robot_state.grants.push(lane);
            self.update_limit(robot);
        }
        Ok(is_asked)
    }

    pub fn gate_requests(&self) -> Vec<GateRequest> {
        let mut requests = Vec::new();
        for (&robot, robot_state) in self.robots.iter().filter(|_| self.has_gates()) {
            let states = self.track(robot_state).map(|track| self.gate_states(robot_state, track));
            for (_, (from, to), state) in states.into_iter().flatten() {
                requests.extend(state.map(|state| GateRequest { robot, from, to, state }));
            }
        }
        requests
    }
}
