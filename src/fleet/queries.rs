//! What a fleet manager asks in order to choose a robot, and to see how things are going.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeBounds;

use parking_lot::MutexGuard;

use super::handle::Fleet;
use super::state::FleetState;
use super::travel::{TravelTables, outset};
use super::{Figures, Node, Placement, StopId, stops};
use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, GateId, LocationId, ModelId};
use crate::instance::Stop;
use crate::site::Site;

/// When and where a robot will have made all its stops.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Availability {
    /// From now, in the map's unit.
    pub time: f64,
    /// Where it will stand, and what it will be.
    pub placement: Placement,
}

/// A robot that could make a further stop. Times are from now, in the map's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Which it is.
    pub robot: AgentId,
    /// What it will be after the stops that it has.
    pub model: ModelId,
    /// How many stops it has.
    pub stop_count: usize,
    /// When it will have made those.
    pub free: f64,
    /// When it could be at the further stop.
    pub arrival: f64,
}

impl Fleet {
    /// The time from a placement to a stop with nobody in the way, or `None` if there is no way.
    /// It allows for turns, braking and closures.
    pub fn travel_time(&self, from: Placement, stop: &Stop) -> Result<Option<f64>, ExecutionError> {
        self.check_question(stop)?;
        from.fit(self.map(), AgentId(0))?;
        let table = self.travel_tables().0.table(from.model, stop);
        Ok(outset(self.map(), from).and_then(|(pose, time)| Some(time + table.time(pose)?)))
    }

    /// The robots that could make this stop after those that they have, from the one that could be
    /// there soonest. A robot that is held, or has no way to one of its stops, is left out.
    ///
    /// The first question about a stop builds a table, as does the first after a closure.
    pub fn rank(&self, stop: &Stop) -> Result<Vec<Candidate>, ExecutionError> {
        self.check_question(stop)?;
        let state = self.state_with_legs(..);
        let outlooks = state.robots.iter().filter_map(|(&robot, own)| {
            Some((robot, own.stops.pending.len(), state.outlook(own, |_, _| {})?))
        });
        let (outlooks, pace) = (Vec::from_iter(outlooks), state.pace);
        drop(state);

        let ((mut all, _), mut tables) = (self.travel_tables(), BTreeMap::new());
        let mut candidates = Vec::with_capacity(outlooks.len());
        for (robot, stop_count, (pose, free)) in outlooks {
            let model = self.map().space().pose(pose).model;
            let time = tables.entry(model).or_insert_with(|| all.table(model, stop)).time(pose);
            candidates.extend(time.map(|time| Candidate {
                robot,
                model,
                stop_count,
                free,
                arrival: free + time * pace,
            }));
        }
        candidates.sort_by(|one, other| one.arrival.total_cmp(&other.arrival));
        Ok(candidates)
    }

    /// `None` if the robot is held, or has no way to one of its stops.
    pub fn availability(&self, robot: AgentId) -> Result<Option<Availability>, ExecutionError> {
        let state = self.state_with_legs(robot..=robot);
        let outlook = state.outlook(state.robot_state(robot)?, |_, _| {});
        Ok(outlook
            .map(|(pose, time)| Availability { time, placement: Placement::of(self.map(), pose) }))
    }

    /// A robot's unfinished stops in order, each with the time until it should be there. The list ends
    /// before the first that it has no way to, and is empty while the robot is held.
    pub fn expected_times(&self, robot: AgentId) -> Result<Vec<(StopId, f64)>, ExecutionError> {
        let (state, mut times) = (self.state_with_legs(robot..=robot), Vec::new());
        state.outlook(state.robot_state(robot)?, |entry, time| {
            times.extend((!entry.is_cancelled).then_some((entry.id, time)))
        });
        Ok(times)
    }

    /// What it has done so far.
    pub fn figures(&self) -> Figures {
        self.state().figures()
    }

    pub(crate) fn time(&self) -> f64 {
        self.state().clock.now()
    }

    /// The gates with a lane from one level to another.
    pub(crate) fn lifts(&self) -> BTreeSet<GateId> {
        let Some(site) = Site::of_map(self.map()) else { return BTreeSet::new() };
        let level = |node: LocationId| site.layout().nodes[node.index()].level;
        let state = self.state();
        let rides = state.gate_ids.iter().filter(|&(&(from, to), _)| level(from) != level(to));
        rides.map(|(_, &gate)| gate).collect()
    }

    /// Where a robot was last known to be.
    pub(crate) fn placement(&self, robot: AgentId) -> Result<Placement, ExecutionError> {
        let state = self.state();
        Ok(state.placement(state.robot_state(robot)?))
    }

    /// `None` unless it is unfinished.
    pub(crate) fn stop(&self, robot: AgentId, id: StopId) -> Option<Stop> {
        let state = self.state();
        let stops = &state.robots.get(&robot)?.stops;
        Some(stops.pending[stops.position(id)?].stop.clone())
    }

    pub(crate) fn node_of_lane(
        &self,
        model: ModelId,
        ends: [LocationId; 2],
        is_backward: bool,
    ) -> Option<Node> {
        self.state().node_of_lane(model, ends, is_backward)
    }

    /// Refuses a stop that no model could be given.
    fn check_question(&self, stop: &Stop) -> Result<(), ExecutionError> {
        if let Some(&location) = stop.locations.iter().find(|&&own| !self.map().contains(own)) {
            return Err(ExecutionError::UnknownLocation { location });
        }
        stops::check_saved(self.map(), AgentId(0), &[(StopId(0), stop.clone())])
    }

    /// With the version of the floor that they are for, or an older one.
    fn travel_tables(&self) -> (MutexGuard<'_, TravelTables>, u64) {
        let state = self.state();
        let (closures, floor_version) = (state.dispatcher.closures().clone(), state.floor_version);
        drop(state);
        let mut tables = self.travel.lock();
        tables.heed(closures, floor_version);
        (tables, floor_version)
    }

    /// The state, once the legs to the stops of these robots have been worked out without it.
    fn state_with_legs(&self, robots: impl RangeBounds<AgentId>) -> MutexGuard<'_, FleetState> {
        let state = self.state();
        let mut missing = Vec::from_iter(
            state.robots.range(robots).filter_map(|(&robot, own)| state.missing_legs(robot, own)),
        );
        if missing.is_empty() {
            return state;
        }
        drop(state);
        let (mut tables, floor_version) = self.travel_tables();
        missing.iter_mut().for_each(|legs| legs.work_out(&mut tables, floor_version));
        drop(tables);
        let mut state = self.state();
        missing.into_iter().for_each(|legs| state.keep_legs(legs));
        state
    }
}
