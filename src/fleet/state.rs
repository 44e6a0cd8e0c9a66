//! The fleet's mutable state, behind one mutex. A planning call locks it only to begin and to end.
//!
//! The invariant: no robot is released into a patch that another covers or has been released into.
//! Between robots of the plan in force the dispatcher sees to that. The others are `obstacles`, and
//! [`FleetState::update_limit`] keeps the dispatcher from them.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

use super::clock::Clock;
use super::robot::{RobotState, Whereabouts};
use super::stops::{self, Stops};
use super::track_index::TrackIndex;
use super::{Placement, Settings, StopId};
use crate::dispatch::{Dispatcher, Execution, ExecutionError, Obstacles, TrackState};
use crate::error::Error;
use crate::ids::{AgentId, AreaId};
use crate::instance::{Instance, InstanceError, Stop};
use crate::limits::MAX_PRIORITY;
use crate::map::{Area, Map};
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
    /// Of the plan in force. It is built when first needed.
    pub track_index: OnceCell<TrackIndex>,
    /// The robots that are not in the plan in force, but for the unconfirmed.
    pub obstacles: Obstacles,
    /// After a recovery, the robots of which the caller has yet to say where they are.
    pub unconfirmed: BTreeSet<AgentId>,
    /// Those that are closed.
    pub areas: BTreeMap<AreaId, Area>,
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
            track_index: OnceCell::new(),
            obstacles: Obstacles::default(),
            unconfirmed: BTreeSet::new(),
            areas: BTreeMap::new(),
            unheard: Vec::new(),
            goal_count: 0,
        })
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
            Whereabouts::Askew(placement, _) | Whereabouts::OffLanes(placement) => {
                return placement;
            }
        };
        Placement::of(self.map.space(), pose)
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
}
