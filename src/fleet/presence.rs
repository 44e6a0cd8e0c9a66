//! Robots that come onto the floor, leave it, or are found somewhere else than they should be.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::lane_fit::way_on;
use super::robot::{RobotState, Whereabouts};
use super::state::FleetState;
use super::track_index::TrackIndex;
use super::{Blocker, Placement};
use crate::dispatch::{ExecutionError, Obstacle, Slot, TrackState};
use crate::error::Error;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::instance::{Ending, Instance, InstanceError};
use crate::limits::MAX_AGENTS;
use crate::map::{Motion, touches};

impl FleetState {
    /// Gives an empty fleet its first robots, with ids from 0.
    pub fn place_robots(&mut self, placements: &[Placement]) -> Result<(), Error> {
        if placements.iter().any(|placement| placement.along.is_some()) {
            return placements.iter().try_for_each(|&own| Ok(self.add_robot(own).map(drop)?));
        }
        let jobs = || placements.iter().map(|placement| placement.job(Ending::Leave)).collect();
        // The points of cut lanes are no locations of the caller's.
        if !self.map.is_same(self.map.whole()) {
            Instance::with_jobs(self.map.whole(), jobs())?;
        }
        let instance = Instance::with_jobs(&self.map, jobs())?;
        for (robot, course) in instance.agents().zip(instance.courses()) {
            self.insert_robot(robot, RobotState::new(Whereabouts::Unplanned(course.start)));
        }
        self.next_id = AgentId::from_index(placements.len());
        Ok(())
    }

    /// Adds a robot, with no regard to those in its way.
    pub fn insert_robot(&mut self, robot: AgentId, robot_state: RobotState) {
        // An unconfirmed robot may be anywhere, so its old place means nothing.
        let is_known = !self.unconfirmed.contains(&robot);
        let obstacle = is_known.then(|| robot_state.whereabouts.obstacle(&self.map)).flatten();
        self.robots.insert(robot, robot_state);
        self.refresh_goals(robot);
        if let Some(obstacle) = obstacle.map(Arc::new) {
            self.obstacles.insert(robot, Arc::clone(&obstacle));
            self.update_limits_near(&obstacle);
        }
    }

    /// Takes a robot off the floor, and returns what it took up if it was in no plan. The robots that
    /// come by there have yet to get new limits.
    fn take_robot(
        &mut self,
        agent: AgentId,
    ) -> Result<(RobotState, Option<Arc<Obstacle>>), ExecutionError> {
        let mut robot_state =
            self.robots.remove(&agent).ok_or(ExecutionError::UnknownAgent { agent })?;
        robot_state.tally.end_wait(self.clock.now(), &mut self.tally);
        if let Some(slot) = robot_state.slot() {
            self.dispatcher.withdraw(slot);
        }

        Ok((robot_state, self.obstacles.remove(agent)))
    }

    pub fn add_robot(&mut self, placement: Placement) -> Result<AgentId, ExecutionError> {
        let robot = self.next_id;
        let next_id = robot.0.checked_add(1).ok_or(ExecutionError::OutOfIds)?;
        if self.robots.len() >= MAX_AGENTS {
            return Err(InstanceError::TooManyAgents { count: MAX_AGENTS + 1 }.into());
        }
        let whereabouts = Whereabouts::of(placement, placement.first_fit(&self.map, robot)?);
        if let Some(&agent) = self.rivals_at(robot, whereabouts).first() {
            let place = self.map.place(placement.location);
            return Err(ExecutionError::Occupied { agent, place });
        }
        self.next_id = AgentId(next_id);
        self.insert_robot(robot, RobotState::new(whereabouts));
        Ok(robot)
    }

    pub fn remove_robot(&mut self, robot: AgentId) -> Result<(), ExecutionError> {
        let (_, obstacle) = self.take_robot(robot)?;
        self.unconfirmed.remove(&robot);
        self.dispatcher.end_exit(robot);
        if let Some(obstacle) = obstacle {
            self.update_limits_near(&obstacle);
        }
        Ok(())
    }

    pub fn found(
        &mut self,
        robot: AgentId,
        placement: Placement,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        let whereabouts = Whereabouts::of(placement, placement.fit(&self.map, robot)?);
        let robot_state = self.robot_state(robot)?;
        // Past every id that it has been told, so that a late report cannot be misread.
        let told = self.track(robot_state).map_or(0, |track| {
            track.at(track.last()).nodes + u32::from(!track.at(track.last()).is_node)
        });
        let sequence = robot_state.first_sequence + u64::from(told) + 1;
        let others = self.rivals_at(robot, whereabouts);
        for &other in &others {
            self.robot_state_mut(other)?.must_report = true;
        }
        self.robot_state_mut(robot)?.must_report = false;
        self.unconfirmed.remove(&robot);
        self.dispatcher.end_exit(robot);
        self.take_out_of_plan(robot, whereabouts, sequence)?;
        Ok(others)
    }

    /// Takes a robot out of the plan in force, and with that ends all that it was released for.
    pub fn take_out_of_plan(
        &mut self,
        robot: AgentId,
        whereabouts: Whereabouts,
        sequence: u64,
    ) -> Result<(), ExecutionError> {
        let (mut robot_state, vacated) = self.take_robot(robot)?;
        robot_state.stops.pending.pop_front_if(|first| first.is_cancelled);
        robot_state.asks.clear();
        robot_state.grants.clear();
        robot_state.gate_wait = None;
        let (first_sequence, reported) = (sequence, sequence);
        self.insert_robot(
            robot,
            RobotState {
                whereabouts,
                first_sequence,
                reported,
                progress: 0.0,
                is_rolling: false,
                ..robot_state
            },
        );
        self.announce(robot);
        // Only now, or a robot could be released through its old place into its new one.
        if let Some(obstacle) = vacated {
            self.update_limits_near(&obstacle);
        }
        Ok(())
    }

    /// Tells each robot that stands askew to turn into line, if it now has room for that.
    pub fn line_up_askew_robots(&mut self) {
        let lines_up = |(&robot, robot_state): (&AgentId, &RobotState)| {
            let Whereabouts::Askew(_, pose) = robot_state.whereabouts else { return None };
            let is_free = !robot_state.is_frozen() && self.blocker_of(robot, pose).is_none();
            is_free.then_some((robot, pose, robot_state.reported))
        };
        for (robot, pose, sequence) in Vec::from_iter(self.robots.iter().filter_map(lines_up)) {
            let result = self.take_out_of_plan(robot, Whereabouts::Unplanned(pose), sequence);
            debug_assert!(result.is_ok());
        }
    }

    /// What keeps a robot that is in no plan from taking up a pose, by turning into it if need be.
    pub fn blocker_of(&self, robot: AgentId, pose: PoseId) -> Option<Blocker> {
        let rivals = self.rivals_at(robot, Whereabouts::Unplanned(pose));
        let pose = self.map.space().pose(pose);
        let turn = Motion::Turn { model: pose.model, at: pose.location };
        let closures = self.dispatcher.closures();
        let closure =
            closures.forbidding(turn).next().filter(|_| !closures.exits().robots.contains(&robot));
        rivals.first().copied().map(Blocker::Robot).or(closure.map(Blocker::from))
    }

    /// The way on of a robot that stands between two poses, or else what keeps it from that.
    pub fn clear_way_on(
        &self,
        robot: AgentId,
        robot_state: &RobotState,
    ) -> Option<Result<Vec<PoseId>, Blocker>> {
        let Whereabouts::OnLane(placement, _) = robot_state.whereabouts else { return None };
        let way = way_on(&self.map, placement.body())?;
        let (space, closures) = (self.map.space(), self.dispatcher.closures());
        let closure = way
            .windows(2)
            .find_map(|step| closures.against_robot(robot, space, [step[0], step[1]]));
        let rival = self.rivals_at(robot, robot_state.whereabouts).first().copied();
        Some(rival.map(Blocker::Robot).or(closure.map(Blocker::from)).map_or(Ok(way), Err))
    }

    fn rivals_at(&self, robot: AgentId, whereabouts: Whereabouts) -> Vec<AgentId> {
        whereabouts.obstacle(&self.map).map_or_else(Vec::new, |own| self.rivals(robot, &own))
    }

    /// The other robots that are in what this one takes up, or have been released into it. They ascend.
    fn rivals(&self, robot: AgentId, obstacle: &Obstacle) -> Vec<AgentId> {
        let (space, graph) = (self.map.space(), self.dispatcher.graph());
        let is_shared = |patch: &PatchId| obstacle.patches.binary_search(patch).is_ok();
        let is_rival = |track: &&TrackState| {
            let mut poses =
                (track.reached()..=track.permitted()).map(|step| track.at(step).position.pose);
            let shares = poses.any(|pose| space.patches(pose).iter().any(is_shared));
            !track.is_withdrawn() && (shares || track.touches(space, &obstacle.contacts))
        };
        let tracks = self.slots_near(obstacle).into_iter().map(|slot| graph.robot(slot));
        let mut rivals =
            BTreeSet::from_iter(tracks.filter(is_rival).map(|track| track.identity().agent));

        rivals.extend(obstacle.patches.iter().flat_map(|&patch| self.obstacles.on(patch)));
        rivals.extend(self.obstacles.touched_by(obstacle.body.standing()).map(|(other, _)| other));
        let is_touched = |&other: &AgentId| {
            self.obstacles
                .get(other)
                .is_some_and(|other| touches(&obstacle.contacts, other.body.standing()))
        };
        rivals.extend(
            obstacle.nearby_patches().flat_map(|patch| self.obstacles.on(patch)).filter(is_touched),
        );
        rivals.remove(&robot);
        rivals.into_iter().collect()
    }

    fn slots_near(&self, obstacle: &Obstacle) -> Vec<Slot> {
        let build = || TrackIndex::new(self.map.space(), self.dispatcher.graph());
        self.track_index.get_or_init(build).slots_on(obstacle.nearby_patches())
    }

    fn update_limits_near(&mut self, obstacle: &Obstacle) {
        let slots = match self.zones.at(obstacle.body.location).next() {
            Some(_) => self.dispatcher.graph().slots().collect(),
            None => self.slots_near(obstacle),
        };
        for slot in slots {
            self.update_limit(self.dispatcher.graph().robot(slot).identity().agent);
        }
    }
}
