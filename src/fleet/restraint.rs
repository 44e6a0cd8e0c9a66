//! How far a robot may be released, whatever the plan says.
//!
//! A plan is made from how things stood when its call began. All that it may not know of acts through
//! one limit on the robot's track: holds, cancelled stops, gates, and robots that it does not have.

use super::robot::{GateLane, RobotState};
use super::state::FleetState;
use crate::dispatch::{Arrival, TrackState};
use crate::ids::{AgentId, PoseId};
use crate::map::Stance;
use crate::tpg::Action;
use crate::window::WindowRoute;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Restraint {
    Frozen,
    /// The plan has a stop that is no longer the robot's next.
    Replaced,
    Gate(GateLane),
    Obstacle(AgentId),
}

impl FleetState {
    /// The last step to which a robot may be released and why, unless that is its whole track.
    pub fn restraint(
        &self,
        robot_state: &RobotState,
        track: &TrackState,
        route: &WindowRoute,
    ) -> Option<(u32, Restraint)> {
        if robot_state.is_frozen() {
            return Some((track.permitted(), Restraint::Frozen));
        }
        let restraints = [
            self.first_obstacle(track).map(|(step, other)| (step, Restraint::Obstacle(other))),
            first_unwanted_stop(robot_state, track, route).map(|step| (step, Restraint::Replaced)),
            self.first_shut_gate(robot_state, track)
                .map(|(step, lane)| (step, Restraint::Gate(lane))),
        ];
        let (step, restraint) = restraints.into_iter().flatten().min_by_key(|&(step, _)| step)?;
        let mut before = (track.permitted()..step).rev();
        let limit = before.find(|&step| track.at(step).stance == Stance::Standing);
        Some((limit.unwrap_or(track.permitted()), restraint))
    }

    /// Released steps count too: a robot that has yet to get past an obstacle is led no further.
    fn first_obstacle(&self, track: &TrackState) -> Option<(u32, AgentId)> {
        if self.obstacles.is_empty() {
            return None;
        }
        let against = |step| {
            let in_zone =
                || self.obstacle_in_zone(track.poses_to(step)).filter(|_| step > track.permitted());
            Some((step, self.obstacles.against(&self.map, track.poses_to(step)).or_else(in_zone)?))
        };
        (track.reached() + 1..=track.last()).find_map(against)
    }

    /// One that stands in a shared zone which a step enters. No plan has counted it.
    fn obstacle_in_zone(&self, step: [PoseId; 2]) -> Option<AgentId> {
        let mut entered = self.zones.entered(self.map.space(), step);
        entered.find_map(|zone| {
            let is_inside = |&(_, at): &(AgentId, _)| self.zones.at(at).any(|own| own == zone);
            self.obstacles.locations().find(is_inside).map(|(robot, _)| robot)
        })
    }

    /// Sets a robot's limit anew, and releases it if that allows.
    pub fn update_limit(&mut self, robot: AgentId) {
        self.update_gate_requests(robot);
        self.apply_restraint(robot);
    }

    /// The same, for a robot whose requests are up to date.
    pub fn apply_restraint(&mut self, robot: AgentId) {
        let Ok(robot_state) = self.robot_state(robot) else { return };
        let Some((slot, track)) = robot_state.slot().zip(self.track(robot_state)) else { return };
        let restraint = self.restraint(robot_state, track, &self.routes[slot.index()]);
        let step = restraint.map_or(track.last(), |(step, _)| step);
        self.dispatcher.set_limit(Arrival { slot, step });
        self.note_releases();
    }
}

fn first_unwanted_stop(
    robot_state: &RobotState,
    track: &TrackState,
    route: &WindowRoute,
) -> Option<u32> {
    let done = track.at(track.reached()).position.stage as usize;
    let planned = &route.goals[done..track.at(track.last()).position.stage as usize];
    let wanted = planned.iter().zip(robot_state.stops.goals.iter());
    let stage =
        done + wanted.take_while(|(planned, wanted)| planned.serial == wanted.serial).count();
    let mut steps = track.permitted() + 1..=track.last();
    (stage < done + planned.len())
        .then(|| steps.find(|&step| track.at(step).action == Action::Stop(stage as u32)))?
}
