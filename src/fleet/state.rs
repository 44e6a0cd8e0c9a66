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
use super::gate_order::{GateOrder, gate_ids};
use super::lane_fit::heading_in_line;
use super::tally::FleetTally;
use crate::map::SharedZones;
use crate::simulate::TracedMove;

use super::robot::{GateLane, RobotState, Whereabouts};
use super::stops::{self, Stops};
use super::track_index::TrackIndex;
use super::{Placement, Settings, StopId};
use crate::dispatch::{Dispatcher, Execution, ExecutionError, Lookahead, Obstacles, TrackState};
use crate::error::Error;
use crate::ids::{AgentId, AreaId, GateId, LocationId};
use crate::instance::{Instance, InstanceError, Stop};
use crate::limits::MAX_PRIORITY;
use crate::map::{Along, Area, Map, Stance};
use crate::tpg::{Plan, Waypoint};
use crate::window::{TimeScale, WindowRoute};

/// The defaults of two settings, in typical drives.
const PATIENCE: u32 = 30;
const STALL_TIME: u32 = 150;

pub(super) struct FleetState {
    /// The caller's map, and the same with its lanes cut and its shared zones open to several robots.
    pub callers_map: Map,
    pub map: Map,
    pub zones: SharedZones,
    pub settings: Settings,
    /// Those of the settings, or their defaults on this map.
    pub patience: f64,
    pub stall_time: f64,
    pub scale: TimeScale,
    /// The map's parking places, ascending.
    pub parking: Arc<[LocationId]>,
    pub gate_ids: BTreeMap<GateLane, GateId>,
    pub clock: Clock,
    pub robots: BTreeMap<AgentId, RobotState>,
    /// No id is given out twice.
    pub next_id: AgentId,
    pub dispatcher: Dispatcher,
    /// The routes in force, by slot, and the time at which they were planned.
    pub routes: Arc<[WindowRoute]>,
    pub planned_at: f64,
    /// How many times as long as planned trips have lately taken.
    pub pace: f64,
    /// Of the plan in force. They are built when first needed.
    pub track_index: OnceCell<TrackIndex>,
    pub gate_order: OnceCell<GateOrder>,
    /// The robots that are not in the plan in force, but for the unconfirmed.
    pub obstacles: Obstacles,
    /// After a recovery, the robots of which the caller has yet to say where they are.
    pub unconfirmed: BTreeSet<AgentId>,
    /// Those that are closed.
    pub areas: BTreeMap<AreaId, Area>,
    /// The robots whose releases have changed since they were last taken.
    pub unheard: Vec<AgentId>,
    pub tally: FleetTally,
    /// It rises whenever something is closed or reopened.
    pub floor_version: u64,
    /// While the fleet is recorded, the drives that have been reported and are yet to be written.
    pub reported_moves: Option<Vec<TracedMove>>,
    goal_count: u64,
}

impl FleetState {
    pub fn empty(map: &Map, settings: &Settings) -> Result<FleetState, Error> {
        settings.validate()?;
        let callers_map = map.clone();
        let map = &map.for_fleet()?;
        let parking = sorted(&map.rules().parking);
        let can_park = !settings.parks_idle || !parking.is_empty();
        Error::require(can_park, "parks_idle", "off on a map with no parking places", true)?;
        let drives = |count: u32| {
            f64::from(count)
                * callers_map.tick().to_units(callers_map.space().stride().max(1).into())
        };
        let nobody = Plan::from_waypoints(
            &Instance::with_jobs(map, Vec::new())?,
            &[[] as [Waypoint; 0]; 0],
        )?;
        let execution = Execution { horizon: settings.horizon, reorder: false };
        let mut dispatcher = Dispatcher::new(&nobody, &execution)?;
        dispatcher.lookahead =
            Lookahead { metres: settings.horizon_metres, time: settings.horizon_time };
        Ok(FleetState {
            map: map.clone(),
            zones: SharedZones::new(map.graph_space(), &map.rules().shared_zones),
            settings: settings.clone(),
            patience: settings.patience.unwrap_or(drives(PATIENCE)),
            stall_time: settings.stall_time.unwrap_or(drives(STALL_TIME)),
            scale: TimeScale::of(map),
            callers_map,
            parking,
            gate_ids: gate_ids(map.rules()),
            clock: if settings.work_limit.is_some() {
                Clock::Set(0.0)
            } else {
                Clock::Wall(Instant::now())
            },
            robots: BTreeMap::new(),
            next_id: AgentId(0),
            dispatcher,
            routes: [].into(),
            planned_at: 0.0,
            pace: 1.0,
            track_index: OnceCell::new(),
            gate_order: OnceCell::new(),
            obstacles: Obstacles::default(),
            unconfirmed: BTreeSet::new(),
            areas: BTreeMap::new(),
            unheard: Vec::new(),
            tally: FleetTally::default(),
            floor_version: 0,
            reported_moves: None,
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

    /// Where a robot was last known to be, and how.
    pub fn placement(&self, robot_state: &RobotState) -> Placement {
        match robot_state.whereabouts {
            Whereabouts::InPlan(slot) => {
                self.placement_on(self.dispatcher.graph().robot(slot), robot_state.progress)
            }
            Whereabouts::Unplanned(pose) => Placement::of(&self.map, pose),
            Whereabouts::Askew(placement, _)
            | Whereabouts::OnLane(placement, _)
            | Whereabouts::OffLanes(placement) => placement,
        }
    }

    /// A robot that has covered some of a lane may be past the last step that it has reached.
    fn placement_on(&self, track: &TrackState, progress: f64) -> Placement {
        let (here, next) = (track.at(track.reached()), track.reached() + 1);
        let mut placement = Placement::of(&self.map, here.position.pose);
        if next <= track.permitted() && (progress > 0.0 || here.stance != Stance::Standing) {
            let ends = [track.location(track.reached()), track.location(next)];
            let [_, to] = self.map.cut_part(ends).map_or(ends, |(lane, _)| lane.ends);
            let passed = placement.along.map_or(0.0, |along| along.share);
            placement.along = Some(Along::new(to, progress.max(passed)));
            let in_line = heading_in_line(&self.map, placement.body(), track.poses_to(next));
            placement.heading = in_line.unwrap_or(placement.heading);
        }
        placement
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
        stops::check(&self.callers_map, robot, model, old.pending.len(), &new, is_taken)?;
        let [(id, stop)] = new;
        self.robot_state_mut(robot)?.parking = None;
        self.change_stops(robot, |stops, _| stops.push(id, stop))
    }

    pub fn replace_stops(
        &mut self,
        robot: AgentId,
        new: &[(StopId, Stop)],
    ) -> Result<(), ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let model = self.placement(robot_state).model;
        stops::check(&self.callers_map, robot, model, 0, new, |id| robot_state.stops.is_done(id))?;
        self.robot_state_mut(robot)?.parking.take_if(|_| !new.is_empty());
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
            robot_state.stops.date_new(self.clock.now());
        }
        self.note_waiting(robot);
    }

    pub fn set_priority(&mut self, robot: AgentId, priority: u32) -> Result<(), ExecutionError> {
        if !(1..=MAX_PRIORITY).contains(&priority) {
            return Err(InstanceError::BadPriority { agent: robot, priority }.into());
        }
        self.robot_state_mut(robot)?.priority = priority;
        Ok(())
    }

    /// `change` holds or suspends the robot, or undoes that.
    pub fn freeze(
        &mut self,
        robot: AgentId,
        change: impl FnOnce(&mut RobotState),
    ) -> Result<(), ExecutionError> {
        change(self.robot_state_mut(robot)?);
        self.update_limit(robot);
        Ok(())
    }
}

/// Ascending, and each once.
pub(super) fn sorted(places: &[LocationId]) -> Arc<[LocationId]> {
    let mut places = places.to_vec();
    places.sort_unstable();
    places.dedup();
    places.into()
}
