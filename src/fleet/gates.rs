//! Doors and lifts: lanes that are asked for ahead, and released only once granted.
//!
//! Robots ask for one door or lift in the order in which the plan sends them through it. A gate that
//! stays shut for long is planned around, while its request stands.
//!
//! A grant is for one robot's next drive along the lane. It lapses as soon as the request does, so a
//! caller that sees no request for a gate may shut it.

use std::collections::BTreeSet;

use super::gate_order::{GateOrder, GateUse};
use super::restraint::Restraint;
use super::robot::{GateLane, GateWait, RobotState};
use super::state::FleetState;
use crate::dispatch::{ExecutionError, TrackState};
use crate::ids::{AgentId, GateId, LocationId};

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
    /// The door or lift that the lane belongs to.
    pub gate: GateId,
    /// How many other robots go through that first. It is this one's turn at 0.
    pub turn: u32,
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

    /// Who goes through each gate in the plan in force.
    fn gate_order(&self) -> &GateOrder {
        self.gate_order
            .get_or_init(|| GateOrder::new(&self.gate_ids, self.dispatcher.graph(), &self.routes))
    }

    /// The uses of the same gate by other robots that come first and are not over, each with its robot.
    fn uses_before(&self, own: GateUse) -> impl Iterator<Item = (GateUse, &TrackState)> {
        let with_track = |&other: &GateUse| (other, self.dispatcher.graph().robot(other.slot));
        let earlier =
            self.gate_order().before(own).iter().filter(move |other| other.slot != own.slot);
        earlier
            .map(with_track)
            .filter(|(other, track)| !track.is_withdrawn() && other.step > track.reached())
    }

    /// How many other robots go through a gate before this use of it.
    fn turn_of(&self, own: GateUse) -> u32 {
        BTreeSet::from_iter(self.uses_before(own).map(|(other, _)| other.slot)).len() as u32
    }

    /// Asks for the gates that a robot has come near, and gives up those that it no longer needs.
    /// The robots behind it at those gates follow suit.
    pub fn update_gate_requests(&mut self, robot: AgentId) {
        let mut open = Vec::from_iter(self.has_gates().then_some(robot));
        while let Some(robot) = open.pop() {
            let Some(asks) = self.robots.get(&robot).map(|own| self.gates_to_ask_for(own)) else {
                continue;
            };
            let Some(robot_state) = self.robots.get_mut(&robot).filter(|own| own.asks != asks)
            else {
                continue;
            };
            let has_lost_a_grant = !robot_state.grants.iter().all(|lane| asks.contains(lane));
            robot_state.grants.retain(|lane| asks.contains(lane));
            let is_asking = asks.iter().any(|lane| !robot_state.grants.contains(lane));
            robot_state.asks = asks;
            if let Some(slot) = robot_state.slot() {
                let followers = self.gate_order().followers(slot);
                open.extend(
                    followers.map(|other| self.dispatcher.graph().robot(other).identity().agent),
                );
            }
            if has_lost_a_grant {
                self.apply_restraint(robot);
            }
            if is_asking {
                self.announce(robot);
            }
        }
    }

    fn gates_to_ask_for(&self, robot_state: &RobotState) -> Vec<GateLane> {
        let overdue =
            robot_state.gate_wait.filter(|wait| wait.is_overdue && !robot_state.is_frozen());
        let mut asks = Vec::from_iter(overdue.map(|wait| wait.lane));
        let Some((slot, track)) = robot_state.slot().zip(self.track(robot_state)) else {
            return asks;
        };
        if track.permitted() == track.last() || robot_state.is_frozen() {
            return asks;
        }
        // The gates of one passage are released together, however long it is.
        let next = *track.passage_from(track.permitted() + 1).end();
        let notice = track.at(next).nodes.saturating_add(self.settings.gate_notice);
        let has_asked = |(other, track): (GateUse, &TrackState)| {
            let asks = self.robots.get(&track.identity().agent).map(|own| &own.asks);
            other.step <= track.permitted()
                || asks.is_some_and(|asks| asks.contains(&track.move_to(other.step)))
        };
        let is_due = |own: &GateUse| {
            track.at(own.step).nodes <= notice && self.uses_before(*own).all(has_asked)
        };
        let ahead = self.gate_order().of_robot(slot).filter(|own| own.step > track.permitted());
        for lane in ahead.take_while(is_due).map(|own| track.move_to(own.step)) {
            if !asks.contains(&lane) {
                asks.push(lane);
            }
        }
        asks
    }

    /// Notes who has stood at a gate for too long. Returns the lanes of those gates, in both directions.
    pub fn review_gate_waits(&mut self, now: f64) -> BTreeSet<GateLane> {
        let mut shut = BTreeSet::new();
        for robot in Vec::from_iter(self.robots.keys().copied().take_while(|_| self.has_gates())) {
            let wait = self.robots.get(&robot).and_then(|own| self.gate_wait(own, now));
            let Some(robot_state) = self.robots.get_mut(&robot) else { continue };
            robot_state.gate_wait = wait;
            if let Some((from, to)) = robot_state.shut_gate() {
                shut.extend(
                    [(from, to), (to, from)]
                        .into_iter()
                        .filter(|lane| self.gate_ids.contains_key(lane)),
                );
            }
        }
        shut
    }

    fn gate_wait(&self, robot_state: &RobotState, now: f64) -> Option<GateWait> {
        let goal = robot_state.stops.goals.first().map(|goal| goal.serial);
        let is_long = |wait: &GateWait| now - wait.since > self.patience;
        if let Some(wait) = robot_state.gate_wait.filter(|wait| wait.is_overdue) {
            // A robot that has not come back for its grant by now has gone another way.
            let is_unused = robot_state.grants.contains(&wait.lane) && is_long(&wait);
            return (wait.goal == goal && !is_unused && !robot_state.is_frozen()).then_some(wait);
        }
        let (slot, track) = robot_state.slot().zip(self.track(robot_state))?;
        let lane = self.gate_at_hand(robot_state, track)?;
        let own = self
            .gate_order()
            .of_robot(slot)
            .find(|own| own.step > track.permitted() && track.move_to(own.step) == lane)?;
        let new = GateWait { lane, since: now, goal, is_overdue: false };
        let wait = robot_state.gate_wait.filter(|wait| wait.lane == lane).unwrap_or(new);
        (self.turn_of(own) == 0).then_some(GateWait { is_overdue: is_long(&wait), ..wait })
    }

    /// The gate at which a robot stands without a grant.
    pub fn gate_at_hand(&self, robot_state: &RobotState, track: &TrackState) -> Option<GateLane> {
        if !self.has_gates() || track.past_turns() < track.permitted() {
            return None;
        }
        match self.restraint(robot_state, track, &self.routes[robot_state.slot()?.index()])? {
            (step, Restraint::Gate(lane)) if step == track.permitted() => Some(lane),
            _ => None,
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
        let now = self.clock.now();
        let robot_state = self.robot_state_mut(robot)?;
        let is_asked = robot_state.asks.contains(&lane);
        if is_asked && !robot_state.grants.contains(&lane) {
            robot_state.grants.push(lane);
            if let Some(wait) = robot_state.gate_wait.as_mut().filter(|wait| wait.lane == lane) {
                wait.since = now;
            }
            self.update_limit(robot);
        }
        Ok(is_asked)
    }

    /// By gate, and then in the order of the plan.
    pub fn gate_requests(&self) -> Vec<GateRequest> {
        let mut requests = Vec::new();
        // Most robots are far from any gate, and this finds those out quickly.
        let is_near_a_gate = |own: &RobotState| {
            let is_released = |track: &TrackState| {
                let is_gate = |step| self.map.rules().gates.contains(&track.move_to(step));
                (track.reached() + 1..=track.permitted()).any(is_gate)
            };
            self.has_gates() && (!own.asks.is_empty() || self.track(own).is_some_and(is_released))
        };
        for (&robot, robot_state) in self.robots.iter().filter(|(_, own)| is_near_a_gate(own)) {
            let mut overdue = robot_state
                .gate_wait
                .filter(|wait| wait.is_overdue && robot_state.asks.contains(&wait.lane));
            let request =
                |(from, to), state, gate, turn| GateRequest { robot, from, to, state, gate, turn };
            if let Some((slot, track)) = robot_state.slot().zip(self.track(robot_state)) {
                let uses =
                    self.gate_order().of_robot(slot).filter(|own| own.step > track.reached());
                for (own, (_, lane, state)) in uses.zip(self.gate_states(robot_state, track)) {
                    overdue.take_if(|wait| wait.lane == lane && state.is_some());
                    requests.extend(
                        state.map(|state| request(lane, state, own.gate, self.turn_of(own))),
                    );
                }
            }
            if let Some((wait, &gate)) =
                overdue.and_then(|wait| Some((wait, self.gate_ids.get(&wait.lane)?)))
            {
                let state = if robot_state.grants.contains(&wait.lane) {
                    GateState::Granted
                } else {
                    GateState::Asked
                };
                requests.push(request(wait.lane, state, gate, 0));
            }
        }
        requests.sort_by_key(|request| (request.gate, request.turn));
        requests
    }
}
