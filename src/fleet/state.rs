//! The fleet's mutable state, behind one mutex. A planning call locks it only to begin and to end.
//!
//! The invariant: no robot is released into a patch that another covers or has been released into.
//! Between robots of the plan in force the dispatcher sees to that. The others are `obstacles`, and
//! [`FleetState::update_limit`] keeps the dispatcher from them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

use super::clock::Clock;
use super::robot::{RobotState, Whereabouts};
use super::stops::{self, Stops};
use super::{Placement, Settings, StopId};
use crate::dispatch::{Closure, Dispatcher, Execution, ExecutionError, TrackState};
use crate::error::Error;
use crate::ids::{AgentId, PatchId};
use crate::instance::{Ending, Instance, InstanceError, Stop};
use crate::limits::{MAX_AGENTS, MAX_PRIORITY};
use crate::map::Map;
use crate::tpg::{Plan, Waypoint};
use crate::window::WindowRoute;

pub(super) struct FleetState {
    pub map: Map,
    pub settings: Settings,
    pub clock: Clock,
    pub robots: BTreeMap<AgentId, RobotState>,
    /// No id is given out twice.
    pub next_id: AgentId,
    pub dispatcher: Dispatcher,
    /// The routes in force, by slot, and the time at which they were planned.
    pub routes: Arc<[WindowRoute]>,
    pub planned_at: f64,
    /// The patches of the robots that are not in the plan in force.
    pub obstacles: BTreeSet<(PatchId, AgentId)>,
    /// The robots whose releases have changed since they were last taken.
    pub unheard: Vec<AgentId>,
    goal_count: u64,
}

impl FleetState {
    pub fn empty(map: &Map, settings: &Settings) -> Result<FleetState, Error> {
        settings.validate()?;
        let nobody = Plan::from_waypoints(
            &Instance::with_jobs(map, Vec::new())?,
            &[[] as [Waypoint; 0]; 0],
        )?;
        let execution = Execution { horizon: settings.horizon, reorder: false };
        Ok(FleetState {
            map: map.clone(),
            settings: settings.clone(),
            clock: if settings.work_limit.is_some() {
                Clock::Set(0.0)
            } else {
                Clock::Wall(Instant::now())
            },
            robots: BTreeMap::new(),
            next_id: AgentId(0),
            dispatcher: Dispatcher::new(&nobody, &execution)?,
            routes: [].into(),
            planned_at: 0.0,
            obstacles: BTreeSet::new(),
            unheard: Vec::new(),
            goal_count: 0,
        })
    }

    pub fn new(
        map: &Map,
        placements: &[Placement],
        settings: &Settings,
    ) -> Result<FleetState, Error> {
        let mut state = FleetState::empty(map, settings)?;
        let jobs = placements.iter().map(|placement| placement.job(Ending::Leave));
        let instance = Instance::with_jobs(map, jobs.collect())?;
        for (robot, course) in instance.agents().zip(instance.courses()) {
            state.insert_robot(robot, RobotState::new(Whereabouts::Unplanned(course.start)));
        }
        state.next_id = AgentId::from_index(placements.len());
        Ok(state)
    }

    pub fn robot_state(&self, agent: AgentId) -> Result<&RobotState, ExecutionError> {
        self.robots.get(&agent).ok_or(ExecutionError::UnknownAgent { agent })
    }

    pub fn robot_state_mut(&mut self, agent: AgentId) -> Result<&mut RobotState, ExecutionError> {
        self.robots.get_mut(&agent).ok_or(ExecutionError::UnknownAgent { agent })
    }

    /// A robot's track, if it is in the plan in force.
    pub fn track(&self, robot_state: &RobotState) -> Option<&TrackState> {
        robot_state.slot().map(|slot| self.dispatcher.graph().robot(slot))
    }

    /// The last node at which a robot has stood, and how.
    pub fn placement(&self, robot_state: &RobotState) -> Placement {
        let pose = match robot_state.whereabouts {
            Whereabouts::InPlan(slot) => {
                let track = self.dispatcher.graph().robot(slot);
                track.at(track.reached()).position.pose
            }
            Whereabouts::Unplanned(pose) => pose,
            Whereabouts::OffLanes(placement, _) => return placement,
        };
        Placement::of(self.map.space(), pose)
    }

    /// Adds a robot, with no regard to those in its way.
    pub fn insert_robot(&mut self, robot: AgentId, robot_state: RobotState) {
        let patches = robot_state.whereabouts.unplanned_patches(self.map.space());
        self.obstacles.extend(patches.into_iter().map(|patch| (patch, robot)));
        self.robots.insert(robot, robot_state);
        self.refresh_goals(robot);
    }

    /// Takes a robot off the floor. The others have yet to get new limits.
    fn take_robot(&mut self, agent: AgentId) -> Result<RobotState, ExecutionError> {
        let robot_state =
            self.robots.remove(&agent).ok_or(ExecutionError::UnknownAgent { agent })?;
        if let Some(slot) = robot_state.slot() {
            self.dispatcher.withdraw(slot);
        }
        for patch in robot_state.whereabouts.unplanned_patches(self.map.space()) {
            self.obstacles.remove(&(patch, agent));
        }
        Ok(robot_state)
    }

    pub fn add_robot(&mut self, placement: Placement) -> Result<AgentId, ExecutionError> {
        let robot = self.next_id;
        let next_id = robot.0.checked_add(1).ok_or(ExecutionError::OutOfIds)?;
        if self.robots.len() >= MAX_AGENTS {
            return Err(InstanceError::TooManyAgents { count: MAX_AGENTS + 1 }.into());
        }
        let pose = placement.pose(&self.map, robot)?;
        if let Some(&agent) = self.holders(&self.map.space().patches(pose)).first() {
            return Err(ExecutionError::Occupied {
                agent,
                place: self.map.place(placement.location),
            });
        }
        self.next_id = AgentId(next_id);
        self.insert_robot(robot, RobotState::new(Whereabouts::Unplanned(pose)));
        self.update_limits();
        Ok(robot)
    }

    pub fn remove_robot(&mut self, robot: AgentId) -> Result<(), ExecutionError> {
        self.take_robot(robot)?;
        self.update_limits();
        Ok(())
    }

    pub fn found(
        &mut self,
        robot: AgentId,
        placement: Placement,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        let space = Arc::clone(self.map.space());
        let whereabouts =
            Whereabouts::of(&space, placement, placement.nearest_pose(&self.map, robot)?);
        let robot_state = self.robot_state(robot)?;
        // Past every id that it has been told, so that a late report cannot be misread.
        let told = self.track(robot_state).map_or(0, |track| track.at(track.last()).drives);
        let sequence = robot_state.first_sequence + u64::from(told) + 1;
        let mut others = self.holders(&whereabouts.unplanned_patches(&space));
        others.retain(|&other| other != robot);
        for other in &others {
            self.robots.entry(*other).and_modify(|robot_state| robot_state.must_report = true);
        }
        let robot_state = self.robot_state_mut(robot)?;
        robot_state.must_report = false;
        robot_state.is_unconfirmed = false;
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
        let mut robot_state = self.take_robot(robot)?;
        robot_state.stops.pending.pop_front_if(|first| first.is_cancelled);
        robot_state.asks.clear();
        robot_state.grants.clear();
        self.insert_robot(
            robot,
            RobotState { whereabouts, first_sequence: sequence, reported: sequence, ..robot_state },
        );
        self.announce(robot);
        self.update_limits();
        Ok(())
    }

    /// The robots that cover any of these patches or have been released into one, by ascending id.
    pub fn holders(&self, patches: &[PatchId]) -> Vec<AgentId> {
        let is_met = |track: &TrackState, step: u32| {
            let own = self.map.space().patches(track.at(step).position.pose);
            own.iter().any(|patch| patches.binary_search(patch).is_ok())
        };
        let holds = |track: &&TrackState| {
            !track.is_withdrawn()
                && (track.reached()..=track.permitted()).any(|step| is_met(track, step))
        };
        let tracks = self.dispatcher.graph().robots().iter().filter(holds);
        let mut holders: BTreeSet<AgentId> = tracks.map(|track| track.identity().agent).collect();
        holders.extend(patches.iter().flat_map(|&patch| self.obstacles_on(patch)));
        holders.into_iter().collect()
    }

    pub fn obstacles_on(&self, patch: PatchId) -> impl Iterator<Item = AgentId> + '_ {
        self.obstacles
            .range((patch, AgentId(0))..=(patch, AgentId(u32::MAX)))
            .map(|&(_, robot)| robot)
    }

    pub fn add_stop(
        &mut self,
        robot: AgentId,
        id: StopId,
        stop: Stop,
    ) -> Result<(), ExecutionError> {
        let (robot_state, new) = (self.robot_state(robot)?, [(id, stop)]);
        let old = &robot_state.stops;
        let model = old.last_model(self.placement(robot_state).model);
        let is_taken = |id| old.position(id).is_some() || old.is_done(id);
        stops::check(&self.map, robot, model, old.pending.len(), &new, is_taken)?;
        let [(id, stop)] = new;
        self.change_stops(robot, |stops, _| stops.push(id, stop))
    }

    pub fn replace_stops(
        &mut self,
        robot: AgentId,
        new: &[(StopId, Stop)],
    ) -> Result<(), ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let model = self.placement(robot_state).model;
        stops::check(&self.map, robot, model, 0, new, |id| robot_state.stops.is_done(id))?;
        self.change_stops(robot, |stops, is_released| stops.replace(new, is_released))
    }

    pub fn cancel_stop(&mut self, robot: AgentId, id: StopId) -> Result<(), ExecutionError> {
        let stops = &self.robot_state(robot)?.stops;
        match (stops.position(id), stops.ending(id)) {
            (Some(position), _) => {
                self.change_stops(robot, |stops, is_released| stops.cancel(position, is_released))
            }
            (None, Some(_)) => Ok(()),
            (None, None) => Err(ExecutionError::UnknownStop { robot, stop: id.0 }),
        }
    }

    /// `change` is told whether the robot has been released to make its first stop.
    fn change_stops(
        &mut self,
        robot: AgentId,
        change: impl FnOnce(&mut Stops, bool),
    ) -> Result<(), ExecutionError> {
        let is_released = self.track(self.robot_state(robot)?).is_some_and(TrackState::owes_a_stop);
        let stops = &mut self.robot_state_mut(robot)?.stops;
        change(stops, is_released);
        if stops.pending.front().is_some_and(|first| first.is_cancelled) {
            self.announce(robot);
        }
        self.refresh_goals(robot);
        self.update_limit(robot);
        self.pass_cancelled_stop(robot)
    }

    pub fn refresh_goals(&mut self, robot: AgentId) {
        let Ok(robot_state) = self.robot_state(robot) else { return };
        let model = self.placement(robot_state).model;
        if let Some(robot_state) = self.robots.get_mut(&robot) {
            robot_state.stops.refresh(&self.map, model, &mut self.goal_count);
        }
    }

    pub fn set_priority(&mut self, robot: AgentId, priority: u32) -> Result<(), ExecutionError> {
        if !(1..=MAX_PRIORITY).contains(&priority) {
            return Err(InstanceError::BadPriority { agent: robot, priority }.into());
        }
        self.robot_state_mut(robot)?.priority = priority;
        Ok(())
    }

    pub fn set_held(&mut self, robot: AgentId, is_held: bool) -> Result<(), ExecutionError> {
        self.robot_state_mut(robot)?.is_held = is_held;
        self.update_limit(robot);
        Ok(())
    }

    /// Returns the robots that it comes too late for.
    pub fn close(&mut self, closure: Closure) -> Result<Vec<AgentId>, ExecutionError> {
        let mut robots = self.dispatcher.close(closure)?;
        if let Closure::Location(location) = closure {
            let is_there = |robot: &AgentId| {
                self.robot_state(*robot)
                    .is_ok_and(|robot_state| self.placement(robot_state).location == location)
            };
            robots.extend(self.obstacles_on(PatchId(location.0)).filter(is_there));
            robots.sort_unstable();
        }
        Ok(robots)
    }

    pub fn reopen(&mut self, closure: Closure) -> Result<(), ExecutionError> {
        self.dispatcher.reopen(closure)?;
        self.note_releases();
        Ok(())
    }
}
