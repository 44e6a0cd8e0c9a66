//! The fleet as its caller sees it. Each method takes the state's lock once, and not for long.

use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use super::call::ValidatedPlan;
use super::command::Command;
use super::inbox::Inbox;
use super::journal::{Journal, Record, digest};
use super::planner_state::PlannerState;
use super::robot::Whereabouts;
use super::state::FleetState;
use super::travel::TravelTables;
use super::{
    Counters, GateRequest, Placement, PlanOptions, PlanReport, Reason, Recovery, Release, Settings,
    Snapshot, Stall, StopId, StopState,
};
use crate::dispatch::{Closure, ExecutionError};
use crate::error::Error;
use crate::ids::{AgentId, AreaId, LocationId};
use crate::instance::Stop;
use crate::map::{Area, Map};
use crate::panics;
use crate::tpg::Plan;
use crate::window::PlanningInput;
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
    settings: Settings,
    state: Mutex<FleetState>,
    /// Held for a whole planning call, and taken before `state`.
    pub(super) planning: Mutex<PlannerState>,
    /// Taken after `state`, and held only for a moment.
    inbox: Mutex<Inbox>,
    /// Taken after `state` too, so that calls are recorded in the order in which they took effect.
    pub(super) journal: Mutex<Option<Box<dyn Journal>>>,
    /// Never held together with `state`, since a table takes a while to build.
    pub(super) travel: Mutex<TravelTables>,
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
        Fleet {
            map: state.callers_map.clone(),
            settings: state.settings.clone(),
            planning: Mutex::new(PlannerState::new(&state)),
            travel: Mutex::new(TravelTables::new(&state.callers_map, state.settings.memory_limit)),
            state: Mutex::new(state),
            inbox: Mutex::default(),
            journal: Mutex::default(),
        }
    }

    /// Locks the state, and takes in the reports that were put off.
    pub(super) fn state(&self) -> MutexGuard<'_, FleetState> {
        self.catch_up(self.state.lock())
    }

    fn catch_up<'a>(&self, mut state: MutexGuard<'a, FleetState>) -> MutexGuard<'a, FleetState> {
        let reports = self.inbox.lock().take_reports();
        for (robot, sequence) in reports {
            let result = self.apply_to(&mut state, Command::Report(robot, sequence));
            debug_assert!(result.is_ok());
        }
        state
    }

    /// Returns the robots that the answer [names](FleetState::apply).
    pub(crate) fn apply(&self, command: Command) -> Result<Vec<AgentId>, ExecutionError> {
        self.apply_to(&mut self.state(), command)
    }

    fn apply_to(
        &self,
        state: &mut FleetState,
        command: Command,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        let robots = state.apply(&command)?;
        self.write(state, |_| Record::Command(command));
        Ok(robots)
    }

    /// Does nothing unless the fleet is being recorded.
    fn write(&self, state: &mut FleetState, record: impl FnOnce(&FleetState) -> Record) {
        if let Some(moves) = state.reported_moves.as_mut().map(std::mem::take)
            && let Some(journal) = &mut *self.journal.lock()
        {
            journal.write(&record(state));
            moves.into_iter().for_each(|drive| journal.write(&Record::Move(drive)));
        }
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
        let done = match self.await_turn(options) {
            Some(mut planning) => self.replan(&mut planning, options, began)?,
            None => None,
        };
        let (work, counters) = done.unwrap_or_default();
        Ok(PlanReport {
            has_planned: done.is_some(),
            is_cancelled: options.is_cancelled(),
            work,
            counters,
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

    /// Returns its work and its counters, or `None` if nobody may be planned yet.
    fn replan(
        &self,
        planning: &mut PlannerState,
        options: &PlanOptions,
        began: Instant,
    ) -> Result<Option<(u64, Counters)>, Error> {
        let input = {
            let mut state = self.state();
            if state.first_unconfirmed().is_some() {
                return Ok(None);
            }
            if let Some(journal) = self.journal.lock().as_mut().filter(|own| own.wants_new_part()) {
                // The journal keeps its failure, and planning must go on.
                _ = planning.begin_part(&mut state, &mut **journal);
            }
            self.write(&mut state, |_| Record::BeginPlan);
            state.begin_call()
        };
        let is_limited = options.deadline < Duration::MAX;
        let spent = if is_limited { began.elapsed() + planning.publishing } else { Duration::ZERO };
        let options =
            PlanOptions { deadline: options.deadline.saturating_sub(spent), ..options.clone() };
        self.plan_from(planning, input, &options).map(Some)
    }

    /// The rest of a planning call, with all of the deadline for the planner.
    pub(super) fn plan_from(
        &self,
        planning: &mut PlannerState,
        input: PlanningInput,
        options: &PlanOptions,
    ) -> Result<(u64, Counters), Error> {
        let budget = Budget::new(Limits {
            deadline: options.deadline,
            work: self.settings.work_limit.unwrap_or(u64::MAX),
            memory: self.settings.memory_limit,
            cancel: options.cancel.clone(),
        });
        let mut planned = Instant::now();
        let validated = panics::catch(|| {
            let routes = planning.planner.plan(&input, &budget)?;
            planned = Instant::now();
            ValidatedPlan::new(&planning.map, routes)
        });
        let mut state = self.state();
        match validated.map_err(Error::from).flatten() {
            Ok(validated) => {
                let old = state.install(&input, validated);
                let seconds =
                    (options.deadline < Duration::MAX).then_some(options.deadline.as_secs_f64());
                self.write(&mut state, |state| Record::EndPlan(seconds, state.digest()));
                drop((state, old, input));
                planning.publishing = (3 * planning.publishing + planned.elapsed()) / 4;
                Ok((budget.work(), planning.planner.counters))
            }
            Err(error) => {
                state.abandon_call();
                *planning = PlannerState::new(&state);
                Err(error)
            }
        }
    }

    /// The release of each robot that may do more than when this was last called, asks for a gate,
    /// has been found, or has had its released stop cancelled.
    pub fn take_releases(&self) -> Vec<Release> {
        self.take_releases_of(|_| true)
    }

    /// The other robots' news is left for a later call.
    pub(crate) fn take_releases_of(&self, is_wanted: impl Fn(AgentId) -> bool) -> Vec<Release> {
        let mut state = self.state();
        let releases = state.take_releases(is_wanted);
        self.inbox.lock().note(&releases);
        if !releases.is_empty() {
            self.write(&mut state, |_| {
                Record::Take(releases.iter().map(|own| own.robot).collect(), digest(&releases))
            });
        }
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
            Some(state) => {
                self.apply_to(&mut self.catch_up(state), Command::Report(robot, sequence)).map(drop)
            }
            None if self.inbox.lock().accept(robot, sequence) => Ok(()),
            None => self.apply(Command::Report(robot, sequence)).map(drop),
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
        self.apply(Command::ReportProgress(robot, sequence, share)).map(drop)
    }

    /// Says that a robot has done the stop of its release, and so is at that node. That holds too
    /// of a stop that was cancelled while the robot was on its way to it.
    pub fn report_done(&self, robot: AgentId, stop: StopId) -> Result<(), ExecutionError> {
        self.apply(Command::ReportDone(robot, stop)).map(drop)
    }

    /// Gives a robot a stop after those that it has.
    pub fn add_stop(&self, robot: AgentId, id: StopId, stop: Stop) -> Result<(), ExecutionError> {
        self.apply(Command::AddStop(robot, id, stop)).map(drop)
    }

    /// Gives a robot these stops in place of its unfinished ones. Those that are not among them are
    /// cancelled. One that is among them and has been released stays first.
    pub fn replace_stops(
        &self,
        robot: AgentId,
        stops: &[(StopId, Stop)],
    ) -> Result<(), ExecutionError> {
        self.apply(Command::ReplaceStops(robot, stops.to_vec())).map(drop)
    }

    /// Takes a stop away, unless it is finished. The robot still drives what it has been released for.
    pub fn cancel_stop(&self, robot: AgentId, stop: StopId) -> Result<(), ExecutionError> {
        self.apply(Command::CancelStop(robot, stop)).map(drop)
    }

    /// How a stop stands. Each robot's [last few](crate::limits::MAX_FINISHED_STOPS) finished stops
    /// are remembered.
    pub fn stop_state(&self, robot: AgentId, stop: StopId) -> Result<StopState, ExecutionError> {
        self.state().stop_state(robot, stop)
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
        Ok(self.apply(Command::AddRobot(placement))?[0])
    }

    /// Says that a robot is off the floor. Others may use its place after the next planning call.
    pub fn remove_robot(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.apply(Command::RemoveRobot(robot))?;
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
        self.apply(Command::Found(robot, placement))
    }

    /// Whether a robot was found where its model may not stand, or out of line with no room to turn.
    /// [`Fleet::reason`] says so only if the robot has no reason that comes before that.
    pub fn is_off_lanes(&self, robot: AgentId) -> Result<bool, ExecutionError> {
        Ok(matches!(self.state().robot_state(robot)?.whereabouts, Whereabouts::OffLanes(_)))
    }

    /// Sends a robot to a free one of the map's [parking places](crate::Rules::parking), once it has
    /// no stop left. It comes back there if it has to make way. A new stop ends the order.
    pub fn park(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.apply(Command::Park(robot, None)).map(drop)
    }

    /// As [`Fleet::park`], at one of these places.
    pub fn park_at(&self, robot: AgentId, places: &[LocationId]) -> Result<(), ExecutionError> {
        self.apply(Command::Park(robot, Some(places.to_vec()))).map(drop)
    }

    /// The alarm, as of the last planning call. `None` while every possible stop is getting on.
    pub fn stall(&self) -> Option<Stall> {
        self.state().stall()
    }

    /// Sets how many times a robot's time counts, from 1 to 1000. Default 1.
    pub fn set_priority(&self, robot: AgentId, priority: u32) -> Result<(), ExecutionError> {
        self.apply(Command::SetPriority(robot, priority)).map(drop)
    }

    /// Releases a robot no further until it is resumed. The others are planned around it.
    pub fn hold(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.apply(Command::SetHeld(robot, true)).map(drop)
    }

    /// Undoes [`Fleet::hold`].
    pub fn resume(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.apply(Command::SetHeld(robot, false)).map(drop)
    }

    /// Releases nobody into a location until it is reopened. On a layout, no body may come to cover
    /// its node either. Returns the robots that are there or have been released into it: stopping
    /// those is up to the caller.
    pub fn close_location(&self, location: LocationId) -> Result<Vec<AgentId>, ExecutionError> {
        self.apply(Command::Close(Closure::Location(location)))
    }

    /// Undoes [`Fleet::close_location`].
    pub fn reopen_location(&self, location: LocationId) -> Result<(), ExecutionError> {
        self.apply(Command::Reopen(Closure::Location(location))).map(drop)
    }

    /// As [`Fleet::close_location`], for one edge in one direction. Robots may still cross it.
    pub fn close_edge(
        &self,
        from: LocationId,
        to: LocationId,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        self.apply(Command::Close(Closure::Edge { from, to }))
    }

    /// Undoes [`Fleet::close_edge`].
    pub fn reopen_edge(&self, from: LocationId, to: LocationId) -> Result<(), ExecutionError> {
        self.apply(Command::Reopen(Closure::Edge { from, to })).map(drop)
    }

    /// As [`Fleet::close_location`], for an area of a layout. It takes the place of any with this id.
    ///
    /// A robot that overlaps its rim may move away. One whose centre is inside stays there, until it
    /// is [let out](Fleet::let_out).
    pub fn close_area(&self, id: AreaId, area: &Area) -> Result<Vec<AgentId>, Error> {
        self.map.check_area(area)?;
        Ok(self.apply(Command::CloseArea(id, area.clone()))?)
    }

    /// Undoes [`Fleet::close_area`], or does nothing if no area has this id.
    pub fn reopen_area(&self, id: AreaId) -> Result<(), ExecutionError> {
        self.apply(Command::Reopen(Closure::Area(id))).map(drop)
    }

    /// Lets a robot that closures have shut in drive out to the open floor, by the way with the fewest
    /// closed steps. What is closed after this call holds for it too.
    ///
    /// Returns false, and does nothing, if it is on the open floor, is off the lanes, or has no way out.
    pub fn let_out(&self, robot: AgentId) -> Result<bool, ExecutionError> {
        Ok(!self.apply(Command::LetOut(robot))?.is_empty())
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
        Ok(!self.apply(Command::Grant(robot, from, to))?.is_empty())
    }

    /// Says what time it is, in the map's unit. Until this is first called, that unit is taken to be
    /// a second of the wall clock. Time serves only to estimate, and to tell who is late.
    pub fn set_time(&self, time: f64) -> Result<(), Error> {
        Error::require(time.is_finite(), "time", "finite", time)?;
        self.apply(Command::SetTime(time))?;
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
