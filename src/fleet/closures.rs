//! Closing parts of a fleet's floor, and letting robots out of them.

use super::robot::Whereabouts;
use super::state::FleetState;
use crate::dispatch::{Closure, ExecutionError, find_exit};

use crate::ids::{AgentId, AreaId, PoseId};
use crate::map::{Area, Contact, Occupant, touches};

impl FleetState {
    /// Returns the robots that it comes too late for.
    pub fn close(&mut self, closure: Closure) -> Result<Vec<AgentId>, ExecutionError> {
        self.dispatcher.check(closure)?;
        Ok(self.close_with(closure, closure.contacts(&self.map)))
    }

    /// Likewise, for an area that the map has checked. It takes the place of any with this id.
    pub fn close_area(&mut self, id: AreaId, area: Area) -> Vec<AgentId> {
        let contacts = self.map.contacts(Occupant::Area(&area));
        let is_replaced = self.areas.insert(id, area).is_some();
        let robots = self.close_with(Closure::Area(id), contacts);
        if is_replaced {
            self.dispatcher.release_all();
            self.note_releases();
        }
        robots
    }

    fn close_with(&mut self, closure: Closure, contacts: Vec<Contact>) -> Vec<AgentId> {
        self.floor_version += 1;
        let is_there = |&(_, robot_state): &(&AgentId, &_)| {
            let body = self.placement(robot_state).body();
            let is_named = match (closure, body.along) {
                (Closure::Edge { from, to }, Some(along)) => {
                    (from, to) == (body.location, along.to)
                }
                (Closure::Location(at), along) => {
                    at == body.location || along.is_some_and(|own| own.to == at)
                }
                _ => false,
            };
            is_named || touches(&contacts, body.standing())
        };
        let unplanned = self.robots.iter().filter(|(_, robot_state)| robot_state.slot().is_none());
        let mut robots = Vec::from_iter(unplanned.filter(is_there).map(|(&robot, _)| robot));
        robots.extend(self.dispatcher.close_with(closure, contacts));
        robots.sort_unstable();
        robots
    }

    pub fn reopen(&mut self, closure: Closure) -> Result<(), ExecutionError> {
        self.dispatcher.reopen(closure)?;
        self.floor_version += 1;
        if let Closure::Area(id) = closure {
            self.areas.remove(&id);
        }
        self.note_releases();
        Ok(())
    }

    /// Returns whether the robot is shut in and has a way out.
    pub fn let_out(&mut self, robot: AgentId) -> Result<bool, ExecutionError> {
        let Some(pose) = self.last_released_pose(robot)? else { return Ok(false) };
        let exit = find_exit(self.map.space(), self.dispatcher.closures(), robot, pose);
        let Some(exit) = exit else { return Ok(false) };
        self.dispatcher.add_exits(exit);
        self.note_releases();
        Ok(true)
    }

    /// Ends the exemption of each robot that has been released all the way out.
    pub fn end_finished_exits(&mut self) {
        for robot in self.dispatcher.closures().exits().robots.clone() {
            if !self.is_on_an_exit(robot) {
                self.dispatcher.end_exit(robot);
            }
        }
    }

    /// Whether a robot stands on another's way out and has not been let out itself. The planner must
    /// then leave it where it is, since it would never be released along that way.
    pub fn is_shut_in(&self, robot: AgentId) -> bool {
        let let_out = &self.dispatcher.closures().exits().robots;
        !let_out.is_empty() && !let_out.contains(&robot) && self.is_on_an_exit(robot)
    }

    fn is_on_an_exit(&self, robot: AgentId) -> bool {
        let pose = self.last_released_pose(robot).ok().flatten();
        pose.is_some_and(|pose| self.dispatcher.closures().exits().inside.contains(&pose))
    }

    fn last_released_pose(&self, robot: AgentId) -> Result<Option<PoseId>, ExecutionError> {
        Ok(match self.robot_state(robot)?.whereabouts {
            Whereabouts::InPlan(slot) => {
                let track = self.dispatcher.graph().robot(slot);
                Some(track.at(track.permitted()).position.pose)
            }
            Whereabouts::Unplanned(pose)
            | Whereabouts::Askew(_, pose)
            | Whereabouts::OnLane(_, pose) => Some(pose),
            Whereabouts::OffLanes(_) => None,
        })
    }
}
