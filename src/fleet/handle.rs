//! The fleet as its caller sees it. Each method takes the floor's lock once, and not for long.

use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use super::call::Edition;
use super::clock::Clock;
use super::floor::Floor;
use super::inbox::Inbox;
use super::{
    GateRequest, Method, Placement, Reason, Recovery, Release, Settings, Snapshot, StopId,
    StopState,
};
use crate::dispatch::{Closure, ExecutionError};
use crate::error::Error;
use crate::ids::{AgentId, LocationId};
use crate::instance::Stop;
use crate::map::Map;
use crate::panics;
use crate::tpg::Plan;
use crate::window::{Planner, PlannerSettings};
use crate::work::worker_count;
use crate::work::{Budget, Limits};

/// Robots that work through their stops for as long as there are any.
///
/// It always has a valid plan, and a new stop is at first merely not yet served. Every method may be
/// called from any thread at any time, also while [`Fleet::plan`] runs on another. A call that is
/// refused changes nothing. Any call may release robots: [`Fleet::take_releases`] has the news.
pub struct Fleet {
    map: Map,
    settings: Settings,
    floor: Mutex<Floor>,
    /// Held for a whole planning call, and taken before the floor.
    office: Mutex<Office>,
    /// Taken after the floor, and held only for a moment.
    inbox: Mutex<Inbox>,
}

struct Office {
    planner: Planner,
    /// How long it takes to validate routes and bring them into force.
    publishing: Duration,
}

/// The routes of a fleet's last planning call, from where the robots were when that began.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanInForce {
    /// It can be saved, viewed and simulated like any other.
    pub plan: Plan,
    /// The robot that each of its agents is.
    pub robots: Vec<AgentId>,
}

impl Fleet {
    /// Robot `i` stands at `robots[i]`, and has no stops.
    pub fn new(map: &Map, robots: &[Placement], settings: &Settings) -> Result<Fleet, Error> {
        Floor::new(map, robots, settings).map(Fleet::on)
    }

    /// Goes on from a snapshot, with the same ids, stops, closures and permissions.
    ///
    /// [`Recovery::Exact`] is refused if the permissions are not safe under the map's rules.
    pub fn restore(
        snapshot: &Snapshot,
        recovery: Recovery,
        settings: &Settings,
    ) -> Result<Fleet, Error> {
        Floor::restore(snapshot, recovery, settings).map(Fleet::on)
    }

    fn on(floor: Floor) -> Fleet {
        let (map, settings) = (floor.map.clone(), floor.settings.clone());
        let office = Mutex::new(Office::new(&map, &settings));
        Fleet { map, settings, floor: Mutex::new(floor), office, inbox: Mutex::default() }
    }

    /// The floor, with every report taken in.
    fn floor(&self) -> MutexGuard<'_, Floor> {
        self.catch_up(self.floor.lock())
    }

    fn catch_up<'a>(&self, mut floor: MutexGuard<'a, Floor>) -> MutexGuard<'a, Floor> {
        let reports = self.inbox.lock().take_reports();
        for (robot, sequence) in reports {
            let result = floor.report(robot, sequence);
            debug_assert!(result.is_ok());
        }
        floor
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
        let began = Instant::now();
        let mut office = self.office.lock();
        let input = {
            let mut floor = self.floor();
            if floor.first_unconfirmed().is_some() {
                return Ok(());
            }
            floor.begin_call()
        };
        let budget = Budget::new(Limits {
            deadline: deadline.saturating_sub(began.elapsed() + office.publishing),
            work: self.settings.work_limit.unwrap_or(u64::MAX),
            memory: self.settings.memory_limit,
            cancel: None,
        });
        let mut planned = began;
        let edition = panics::catch(|| {
            let routes = office.planner.plan(&input, &budget)?;
            planned = Instant::now();
            Edition::new(&self.map, routes)
        });
        match edition.map_err(Error::from).flatten() {
            Ok(edition) => {
                let old = self.floor().install(&input, edition);
                drop((old, input));
                office.publishing = (3 * office.publishing + planned.elapsed()) / 4;
                Ok(())
            }
            Err(error) => {
                self.floor().abandon_call();
                *office = Office::new(&self.map, &self.settings);
                Err(error)
            }
        }
    }

    /// The release of each robot that may do more than when this was last called, asks for a gate,
    /// has been found, or has had its released stop cancelled.
    pub fn take_releases(&self) -> Vec<Release> {
        let mut floor = self.floor();
        let releases = floor.take_releases();
        self.inbox.lock().note(&releases);
        releases
    }

    /// A robot's release as it is now, whether or not it has been taken.
    pub fn release(&self, robot: AgentId) -> Result<Release, ExecutionError> {
        self.floor().release(robot)
    }

    /// Says that a robot has wholly arrived at a released node. A report may be repeated, come late
    /// or skip nodes, and one from a robot that has been removed is ignored.
    ///
    /// A report of a node that [`Fleet::take_releases`] has given does not wait for a planning call.
    pub fn report(&self, robot: AgentId, sequence: u64) -> Result<(), ExecutionError> {
        match self.floor.try_lock() {
            Some(floor) => self.catch_up(floor).report(robot, sequence),
            None if self.inbox.lock().accept(robot, sequence) => Ok(()),
            None => self.floor().report(robot, sequence),
        }
    }

    /// Says that a robot has done the stop of its release, and so is at that node. That holds too
    /// of a stop that was cancelled while the robot was on its way to it.
    pub fn report_done(&self, robot: AgentId, stop: StopId) -> Result<(), ExecutionError> {
        self.floor().report_done(robot, stop)
    }

    /// Gives a robot a stop after those that it has.
    pub fn add_stop(&self, robot: AgentId, id: StopId, stop: Stop) -> Result<(), ExecutionError> {
        self.floor().add_stop(robot, id, stop)
    }

    /// Gives a robot these stops in place of its unfinished ones. Those that are not among them are
    /// cancelled. One that is among them and has been released stays first.
    pub fn replace_stops(
        &self,
        robot: AgentId,
        stops: &[(StopId, Stop)],
    ) -> Result<(), ExecutionError> {
        self.floor().replace_stops(robot, stops)
    }

    /// Takes a stop away, unless it is finished. The robot still drives what it has been released for.
    pub fn cancel_stop(&self, robot: AgentId, stop: StopId) -> Result<(), ExecutionError> {
        self.floor().cancel_stop(robot, stop)
    }

    /// How a stop stands. Each robot's [last few](crate::limits::MAX_FINISHED_STOPS) finished stops
    /// are remembered.
    pub fn stop_state(&self, robot: AgentId, stop: StopId) -> Result<StopState, ExecutionError> {
        self.floor().stop_state(robot, stop)
    }

    /// A robot's unfinished stops, in order.
    pub fn stops(&self, robot: AgentId) -> Result<Vec<(StopId, StopState)>, ExecutionError> {
        self.floor().stops(robot)
    }

    /// Why a robot is not released further.
    pub fn reason(&self, robot: AgentId) -> Result<Reason, ExecutionError> {
        self.floor().reason(robot)
    }

    /// The robots on the floor, by ascending id.
    pub fn robots(&self) -> Vec<AgentId> {
        self.floor().members.keys().copied().collect()
    }

    /// Adds a robot under an id that has never been used, unless another is there or has been
    /// released to go there.
    pub fn add_robot(&self, placement: Placement) -> Result<AgentId, ExecutionError> {
        self.floor().add_robot(placement)
    }

    /// Says that a robot is off the floor. Others may use its place after the next planning call.
    pub fn remove_robot(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.floor().remove_robot(robot)?;
        self.inbox.lock().forget(robot);
        Ok(())
    }

    /// Says that a robot stands still, perhaps somewhere else than it should. It keeps its id and
    /// its stops, and loses its release. This succeeds wherever on the map it is.
    ///
    /// Returns the robots that are there too or have been released toward it. They get nothing further
    /// until they report, and not then while it is in their way. Stop them, and say where each is found.
    pub fn found(
        &self,
        robot: AgentId,
        placement: Placement,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        self.floor().found(robot, placement)
    }

    /// Sets how many times a robot's time counts, from 1 to 1000. Default 1.
    pub fn set_priority(&self, robot: AgentId, priority: u32) -> Result<(), ExecutionError> {
        self.floor().set_priority(robot, priority)
    }

    /// Releases a robot no further until it is resumed. The others are planned around it.
    pub fn hold(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.floor().set_held(robot, true)
    }

    /// Undoes [`Fleet::hold`].
    pub fn resume(&self, robot: AgentId) -> Result<(), ExecutionError> {
        self.floor().set_held(robot, false)
    }

    /// Releases nobody into a location until it is reopened. Returns the robots that are there or
    /// have been released into it: stopping those is up to the caller.
    pub fn close_location(&self, location: LocationId) -> Result<Vec<AgentId>, ExecutionError> {
        self.floor().close(Closure::Location(location))
    }

    /// Undoes [`Fleet::close_location`].
    pub fn reopen_location(&self, location: LocationId) -> Result<(), ExecutionError> {
        self.floor().reopen(Closure::Location(location))
    }

    /// As [`Fleet::close_location`], for one edge in one direction.
    pub fn close_edge(
        &self,
        from: LocationId,
        to: LocationId,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        self.floor().close(Closure::Edge { from, to })
    }

    /// Undoes [`Fleet::close_edge`].
    pub fn reopen_edge(&self, from: LocationId, to: LocationId) -> Result<(), ExecutionError> {
        self.floor().reopen(Closure::Edge { from, to })
    }

    /// The [gates](crate::Rules::gate) that robots are asking for, have been granted, or are using.
    pub fn gate_requests(&self) -> Vec<GateRequest> {
        self.floor().gate_requests()
    }

    /// Lets a robot through a gate once. Returns false, and does nothing, if it is not asking for it.
    pub fn grant(
        &self,
        robot: AgentId,
        from: LocationId,
        to: LocationId,
    ) -> Result<bool, ExecutionError> {
        self.floor().grant(robot, (from, to))
    }

    /// Says what time it is, in the map's unit. Until this is first called, that unit is taken to be
    /// a second of the wall clock. Time serves only to estimate, and to tell who is late.
    pub fn set_time(&self, time: f64) -> Result<(), Error> {
        Error::require(time.is_finite(), "time", "finite", time)?;
        self.floor().clock = Clock::Set(time);
        Ok(())
    }

    /// The plan of the last planning call. Robots that were added since are not in it.
    pub fn plan_in_force(&self) -> PlanInForce {
        let floor = self.floor();
        let robots = floor.routes.iter().map(|route| route.agent).collect();
        PlanInForce { plan: floor.dispatcher.board().plan().clone(), robots }
    }

    /// All that a restarted manager needs, as of one moment.
    pub fn snapshot(&self) -> Snapshot {
        self.floor().snapshot()
    }
}

impl Office {
    fn new(map: &Map, settings: &Settings) -> Office {
        let settings = PlannerSettings {
            is_baseline: settings.method == Method::Pibt,
            workers: worker_count(settings.threads),
            seed: settings.seed,
            memory_limit: settings.memory_limit,
            patience: settings.patience,
        };
        Office { planner: Planner::new(map, settings), publishing: Duration::ZERO }
    }
}
