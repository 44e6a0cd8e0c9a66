//! The fleet as its caller sees it. Each method takes the state's lock once, and not for long.

use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use super::call::ValidatedPlan;
use super::clock::Clock;
use super::inbox::Inbox;
use super::robot::Whereabouts;
use super::state::FleetState;
use super::{
    GateRequest, Method, Placement, PlanOptions, PlanReport, Reason, Recovery, Release, Settings,
    Snapshot, Stall, StopId, StopState,
};
use crate::dispatch::{Closure, ExecutionError};
use crate::error::Error;
use crate::ids::{AgentId, AreaId, LocationId};
use crate::instance::Stop;
use crate::map::{Area, Map};
use crate::panics;
use crate::tpg::Plan;
use crate::window::{Planner, PlannerSettings};
use crate::work::worker_count;
use crate::work::{Budget, Limits};

/// How often a planning call that waits for another looks at its token.
const CANCEL_POLL: Duration = Duration::from_millis(1);

/// Robots that work through their stops for as long as there are any.
///
/// It always has a valid plan, and a new stop is at first merely not yet served. Every method may be
/// called from any thread at any time, also while [`Fleet::plan`] runs on another. A call that is
/// refused changes nothing. Any call may release robots: [`Fleet::take_releases`] has the news.
pub struct Fleet {
    map: Map,
    /// The same with its lanes cut and its shared zones open to several robots, on which it plans.
    shared_map: Map,
    settings: Settings,
    state: Mutex<FleetState>,
    /// Held for a whole planning call, and taken before `state`.
    planning: Mutex<PlannerState>,
    /// Taken after `state`, and held only for a moment.
    inbox: Mutex<Inbox>,
}

/// What only a planning call touches.
struct PlannerState {
    planner: Planner,
    /// How long it takes to validate routes and bring them into force.
    publishing: Duration,
}

/// The routes of a fleet's last planning call, from where the robots were when that began.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanInForce {
    /// It can be saved, viewed and simulated like any other. If robots follow each other along lanes,
    /// its map has the points within those as further locations.
    pub plan: Plan,
    /// The robot that each of its agents is.
    pub robots: Vec<AgentId>,
}

impl Fleet {
    /// Robot `i` stands at `robots[i]`, and has no stops.
    pub fn new(map: &Map, robots: &[Placement], settings: &Settings) -> Result<Fleet, Error> {
        let mut state = FleetState::empty(map, settings)?;
        state.place_robots(robots)?;
        Ok(Fleet::of(state))
    }

    /// Goes on from a snapshot, with the same ids, stops, closures and permissions.
    ///
    /// [`Recovery::Exact`] is refused if the permissions are not safe under the map's rules.
    pub fn restore(
        snapshot: &Snapshot,
        recovery: Recovery,
        settings: &Settings,
    ) -> Result<Fleet, Error> {
        FleetState::restore(snapshot, recovery, settings).map(Fleet::of)
    }

    fn of(state: FleetState) -> Fleet {
        let settings = Settings { patience: Some(state.patience), ..state.settings.clone() };
        let planning = Mutex::new(PlannerState::new(&state.map, &settings));
        Fleet {
            map: state.callers_map.clone(),
            shared_map: state.map.clone(),
            settings,
            state: Mutex::new(state),
            planning,
            inbox: Mutex::default(),
        }
    }

    /// Locks the state, and takes in the reports that were put off.
    fn state(&self) -> MutexGuard<'_, FleetState> {
        self.catch_up(self.state.lock())
    }

    fn catch_up<'a>(&self, mut state: MutexGuard<'a, FleetState>) -> MutexGuard<'a, FleetState> {
        let reports = self.inbox.lock().take_reports();
        for (robot, sequence) in reports {
            let result = state.report(robot, sequence);
            debug_assert!(result.is_ok());
        }
        state
    }

    /// The map that it works on.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// Extends and improves the routes until the deadline, or until nothing is left to gain.
    ///
    /// Call it about once in the time of a drive, and soon after any change. Permission is never taken
    /// back, and a call that fails or finds nothing leaves the plan in force. However short the
    /// deadline, every route is extended, which takes some microseconds for each robot.
    pub fn plan(&self, deadline: Duration) -> Result<(), Error> {
        self.plan_with(&PlanOptions::new(deadline)).map(drop)
    }

    /// Does what [`Fleet::plan`] does, but can be cancelled, and says what it did.
    pub fn plan_with(&self, options: &PlanOptions) -> Result<PlanReport, Error> {
        let began = Instant::now();
        let work = match self.await_turn(options) {
            Some(mut planning) => self.replan(&mut planning, options, began)?,
            None => None,
        };
        Ok(PlanReport {
            has_planned: work.is_some(),
            is_cancelled: options.is_cancelled(),
            work: work.unwrap_or(0),
            elapsed: began.elapsed(),
        })
    }

    /// Waits for any other planning call to end. `None` if this one is cancelled first.
    fn await_turn(&self, options: &PlanOptions) -> Option<MutexGuard<'_, PlannerState>> {
        if options.cancel.is_none() {
            return Some(self.planning.lock());
        }
        while !options.is_cancelled() {
            if let Some(planning) = self.planning.try_lock_for(CANCEL_POLL) {
                return Some(planning);
            }
        }
        None
    }

    /// Returns the work that it took, or `None` if nobody may be planned yet.
    fn replan(
        &self,
        planning: &mut PlannerState,
        options: &PlanOptions,
        began: Instant,
    ) -> Result<Option<u64>, Error> {
        let input = {
            let mut state = self.state();
            if state.first_unconfirmed().is_some() {
                return Ok(None);
            }
            state.begin_call()
        };
        let budget = Budget::new(Limits {
            deadline: options.deadline.saturating_sub(began.elapsed() + planning.publishing),
            work: self.settings.work_limit.unwrap_or(u64::MAX),
            memory: self.settings.memory_limit,
            cancel: options.cancel.clone(),
        });
        let mut planned = began;
        let validated = panics::catch(|| {
            let routes = planning.planner.plan(&input, &budget)?;
            planned = Instant::now();

            ValidatedPlan::new(&self.shared_map, routes)
        });
        match validated.map_err(Error::from).flatten() {
            Ok(validated) => {
                let old = self.state().install(&input, validated);
                drop((old, input));

                planning.publishing = (3 * planning.publishing + planned.elapsed()) / 4;
                Ok(Some(budget.work()))
            }
            Err(error) => {
                self.state().abandon_call();
                *planning = PlannerState::new(&self.shared_map, &self.settings);
                Err(error)
            }
        }
    }

    /// The release of each robot that may do more than when this was last called, asks for a gate,
    /// has been found, or has had its released stop cancelled.
    pub fn take_releases(&self) -> Vec<Release> {
        let mut state = self.state();
        let releases = state.take_releases();
        self.inbox.lock().note(&releases);
        releases
    }

    /// A robot's release as it is now, whether or not it has been taken.
    pub fn release(&self, robot: AgentId) -> Result<Release, ExecutionError> {
        self.state().release(robot)
    }

    /// Says that a robot has wholly arrived at a released node. A report may be repeated, come late
    /// or skip nodes, and one from a robot that has been removed is ignored.
    ///
    /// A report of a node that [`Fleet::take_releases`] has given does not wait for a planning call.
    pub fn report(&self, robot: AgentId, sequence: u64) -> Result<(), ExecutionError> {
        match self.state.try_lock() {
            Some(state) => self.catch_up(state).report(robot, sequence),
            None if self.inbox.lock().accept(robot, sequence) => Ok(()),
            None => self.state().report(robot, sequence),
        }
    }

    /// Says that a robot has passed a released node, and has covered a share of the lane after it,
    /// from 0 to 1. If its model reports progress, that frees the floor behind it.
    ///
    /// A robot that halts at the [end of its release](Release::until) within a lane must report that
    /// very share. Like [`Fleet::report`], it may be repeated or come late.
    pub fn report_progress(
        &self,
        robot: AgentId,
        sequence: u64,
        share: f64,
    ) -> Result<(), ExecutionError> {
        self.state().report_progress(robot, sequence, share)
    }

    /// Says that a robot has done the stop of its release, and so is at that node. That holds too
    /// of a stop that was cancelled while the robot was on its way to it.
    pub fn report_done(&self, robot: AgentId, stop: StopId) -> Result<(), ExecutionError> {
        self.state().report_done(robot, stop)
    }

    /// Gives a robot a stop after those that it has.
    pub fn add_stop(&self, robot: AgentId, id: StopId, stop: Stop) -> Result<(), ExecutionError> {
        self.state().add_stop(robot, id, stop)
    }

    /// Gives a robot these stops in place of its unfinished ones. Those that are not among them are
    /// cancelled. One that is among them and has been released stays first.
    pub fn replace_stops(
        &self,
        robot: AgentId,
        stops: &[(StopId, Stop)],
    ) -> Result<(), ExecutionError> {
        self.state().replace_stops(robot, stops)
    }

    /// Takes a stop away, unless it is finished. The robot still drives what it has been released for.
    pub fn cancel_stop(&self, robot: AgentId, stop: StopId) -> Result<(), ExecutionError> {
        self.state().cancel_stop(robot, stop)
    }

    /// How a stop stands. Each robot's [last few](crate::limits::MAX_FINISHED_STOPS) finished stops
    /// are remembered.
    pub fn stop_state(&self, robot: AgentId, stop: StopId) -> Result<StopState, ExecutionError> {
        self.state().stop_state(robot, stop)
    }

    /// Of an unfinished stop.
    pub(crate) fn dwell_of(&self, robot: AgentId, stop: StopId) -> Option<f64> {
        let state = self.state();
        let stops = &state.robots.get(&robot)?.stops;
        Some(stops.pending[stops.position(stop)?].stop.dwell)
    }

    /// A robot's unfinished stops, in order.
    pub fn stops(&self, robot: AgentId) -> Result<Vec<(StopId, StopState)>, ExecutionError> {
        self.state().stops(robot)
    }

    /// Why a robot is not released further.
    pub fn reason(&self, robot: AgentId) -> Result<Reason, ExecutionError> {
        self.state().reason(robot)
    }

    /// The robots on the floor, by ascending id.
    pub fn robots(&self) -> Vec<AgentId> {
        self.state().robots.keys().copied().collect()
    }

    /// Adds a robot under an id that has never been used, unless another is there or has been
    /// released to go there. An unconfirmed robot is nowhere until it is found.
    pub fn add_robot(&self, placement: Placement) -> Result<AgentId, ExecutionError> {
        self.state().add_robot(placement)
    }

    /// Says that a robot is off the floor. Others may use its place after the next planning call.
    pub fn remove_robot(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.state().remove_robot(robot)?;
        self.inbox.lock().forget(robot);
        Ok(())
    }

    /// Says that a robot stands still, perhaps somewhere else than it should. It keeps its id and
    /// its stops, and loses its release. This succeeds wherever on the map it is, also
    /// [between two nodes](Placement::along).
    ///
    /// Returns the robots that are there too or have been released toward it. They get nothing further
    /// until they report, and not then while it is in their way. Stop them, and say where each is found.
    pub fn found(
        &self,
        robot: AgentId,
        placement: Placement,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        self.state().found(robot, placement)
    }

    /// Whether a robot was found where its model may not stand, or out of line with no room to turn.
    /// [`Fleet::reason`] says so only if the robot has no reason that comes before that.
    pub fn is_off_lanes(&self, robot: AgentId) -> Result<bool, ExecutionError> {
        Ok(matches!(self.state().robot_state(robot)?.whereabouts, Whereabouts::OffLanes(_)))
    }

    /// Sends a robot to a free one of the map's [parking places](crate::Rules::parking), once it has
    /// no stop left. It comes back there if it has to make way. A new stop ends the order.
    pub fn park(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.state().park(robot, None)
    }

    /// As [`Fleet::park`], at one of these places.
    pub fn park_at(&self, robot: AgentId, places: &[LocationId]) -> Result<(), ExecutionError> {
        self.state().park(robot, Some(places))
    }

    /// The alarm, as of the last planning call. `None` while every possible stop is getting on.
    pub fn stall(&self) -> Option<Stall> {
        self.state().stall()
    }

    /// Sets how many times a robot's time counts, from 1 to 1000. Default 1.
    pub fn set_priority(&self, robot: AgentId, priority: u32) -> Result<(), ExecutionError> {
        self.state().set_priority(robot, priority)
    }

    /// Releases a robot no further until it is resumed. The others are planned around it.
    pub fn hold(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.state().set_held(robot, true)
    }

    /// Undoes [`Fleet::hold`].
    pub fn resume(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.state().set_held(robot, false)
    }

    /// Releases nobody into a location until it is reopened. On a layout, no body may come to cover
    /// its node either. Returns the robots that are there or have been released into it: stopping
    /// those is up to the caller.
    pub fn close_location(&self, location: LocationId) -> Result<Vec<AgentId>, ExecutionError> {
        self.state().close(Closure::Location(location))
    }

    /// Undoes [`Fleet::close_location`].
    pub fn reopen_location(&self, location: LocationId) -> Result<(), ExecutionError> {
        self.state().reopen(Closure::Location(location))
    }

    /// As [`Fleet::close_location`], for one edge in one direction. Robots may still cross it.
    pub fn close_edge(
        &self,
        from: LocationId,
        to: LocationId,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        self.state().close(Closure::Edge { from, to })
    }

    /// Undoes [`Fleet::close_edge`].
    pub fn reopen_edge(&self, from: LocationId, to: LocationId) -> Result<(), ExecutionError> {
        self.state().reopen(Closure::Edge { from, to })
    }

    /// As [`Fleet::close_location`], for an area of a layout. It takes the place of any with this id.
    ///
    /// A robot that overlaps its rim may move away. One whose centre is inside stays there, until it
    /// is [let out](Fleet::let_out).
    pub fn close_area(&self, id: AreaId, area: &Area) -> Result<Vec<AgentId>, Error> {
        self.state().close_area(id, area.clone())
    }

    /// Undoes [`Fleet::close_area`], or does nothing if no area has this id.
    pub fn reopen_area(&self, id: AreaId) -> Result<(), ExecutionError> {
        self.state().reopen(Closure::Area(id))
    }

    /// Lets a robot that closures have shut in drive out to the open floor, by the way with the fewest
    /// closed steps. What is closed after this call holds for it too.
    ///
    /// Returns false, and does nothing, if it is on the open floor, is off the lanes, or has no way out.
    pub fn let_out(&self, robot: AgentId) -> Result<bool, ExecutionError> {
        self.state().let_out(robot)
    }

    /// The [gates](crate::Rules::gate) that robots are asking for, have been granted, or are using.
    /// Those of one door or lift are in the order of the plan.
    pub fn gate_requests(&self) -> Vec<GateRequest> {
        self.state().gate_requests()
    }

    /// Lets a robot through a gate once. Returns false, and does nothing, if it is not asking for it.
    pub fn grant(
        &self,
        robot: AgentId,
        from: LocationId,
        to: LocationId,
    ) -> Result<bool, ExecutionError> {
        self.state().grant(robot, (from, to))
    }

    /// Says what time it is, in the map's unit. Until this is first called, that unit is taken to be
    /// a second of the wall clock. Time serves only to estimate, and to tell who is late.
    pub fn set_time(&self, time: f64) -> Result<(), Error> {
        Error::require(time.is_finite(), "time", "finite", time)?;
        self.state().clock = Clock::Set(time);
        Ok(())
    }

    /// The plan of the last planning call. Robots that were added since are not in it.
    pub fn plan_in_force(&self) -> PlanInForce {
        let state = self.state();
        let robots = state.routes.iter().map(|route| route.agent).collect();
        PlanInForce { plan: state.plan_in_force(), robots }
    }

    /// All that a restarted manager needs, as of one moment.
    pub fn snapshot(&self) -> Snapshot {
        self.state().snapshot()
    }
}

impl PlannerState {
    fn new(map: &Map, settings: &Settings) -> PlannerState {
        let settings = PlannerSettings {
            is_baseline: settings.method == Method::Pibt,
            workers: worker_count(settings.threads),
            seed: settings.seed,
            memory_limit: settings.memory_limit,
            patience: settings.patience.unwrap_or(f64::MAX),
        };
        PlannerState { planner: Planner::new(map, settings), publishing: Duration::ZERO }
    }
}
