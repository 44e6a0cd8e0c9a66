//! What a restarted manager needs: each robot's stops and what it has been released for.
//!
//! Intended routes are left out, since the first planning call makes them again.

use super::call::ValidatedPlan;
use super::lane_fit::way_on;
use super::placement::Fit;
use super::robot::{RobotState, Whereabouts};
use super::state::FleetState;
use super::stops;
use super::{Placement, Settings, StopId, StopState};
use crate::dispatch::{Arrival, Closure, ExecutionError, TrackState};
use crate::error::Error;
use crate::ids::{AgentId, AreaId, LocationId, PoseId};
use crate::instance::{Ending, Instance, InstanceError, Job, Position, Stop};
use crate::map::{Along, Area, Map};
use crate::tpg::{Action, Plan, Step, Track, with_lanes_cut};
use crate::window::{TimedStep, WindowRoute};

/// After a recovery, sequence ids go on from so far past the snapshot's. So a report from before the
/// restart cannot be taken for a later one.
const SEQUENCE_GAP: u64 = 1 << 20;

/// A fleet at one moment. [`formats::snapshot`](crate::formats::snapshot) writes and reads it.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(crate) map: Map,
    pub(crate) next_id: AgentId,
    /// By ascending id.
    pub(crate) robots: Vec<SavedRobot>,
    /// Of locations and edges.
    pub(crate) closures: Vec<Closure>,
    pub(crate) areas: Vec<(AreaId, Area)>,
}

#[derive(Clone, Debug)]
pub(crate) struct SavedRobot {
    pub id: AgentId,
    /// Where it was last known to be, and the sequence id of that node.
    pub placement: Placement,
    pub sequence: u64,
    pub reported: u64,
    /// What it has been released for from there. `None` if no plan had taken it in.
    pub released: Option<Vec<Step>>,
    /// The point past the last of those steps to which it has been released, if any.
    pub until: Option<Along>,
    pub priority: u32,
    pub is_held: bool,
    pub must_report: bool,
    pub is_unconfirmed: bool,
    pub stops: Vec<(StopId, Stop)>,
    /// Whether the first of those was cancelled after its release.
    pub is_first_cancelled: bool,
    pub finished: Vec<(StopId, StopState)>,
    /// The places of an order to park, or none.
    pub parking: Vec<LocationId>,
    /// How late its queue has made it for its next stop.
    pub waited: f64,
}

/// What may have happened between a snapshot and the restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovery {
    /// No robot was sent a release that was made after the snapshot. That holds if the manager always
    /// takes the releases, then saves a snapshot, and then sends them. Robots drive on undisturbed,
    /// and repeat their last reports.
    Exact,
    /// Robots may have been released since, and so may be anywhere. Nobody is released until every
    /// robot has come to a stand and been [found](super::Fleet::found), or has been removed.
    Confirm,
}

impl FleetState {
    pub fn snapshot(&self) -> Snapshot {
        let save = |(&id, robot_state): (&AgentId, &RobotState)| {
            let track = self.track(robot_state);
            let stops = &robot_state.stops;
            SavedRobot {
                id,
                placement: self.placement(robot_state),
                sequence: robot_state.first_sequence
                    + track.map_or(0, |track| track.at(track.reached()).nodes.into()),
                reported: robot_state.reported,
                released: track.map(|track| self.released_steps(track)),
                until: track.and_then(|track| {
                    Placement::of(&self.map, track.at(track.permitted()).position.pose).along
                }),
                priority: robot_state.priority,
                is_held: robot_state.is_held,
                must_report: robot_state.must_report,
                is_unconfirmed: self.unconfirmed.contains(&id),
                stops: stops.pending.iter().map(|entry| (entry.id, entry.stop.clone())).collect(),
                is_first_cancelled: stops.pending.front().is_some_and(|first| first.is_cancelled),
                finished: stops.finished.iter().copied().collect(),
                parking: robot_state.parking.as_deref().unwrap_or_default().to_vec(),
                waited: robot_state.waited,
            }
        };
        Snapshot {
            map: self.callers_map.clone(),
            next_id: self.next_id,
            robots: self.robots.iter().map(save).collect(),
            closures: self
                .dispatcher
                .closures()
                .iter()
                .filter(|closure| !matches!(closure, Closure::Area(_)))
                .collect(),
            areas: self.areas.iter().map(|(&id, area)| (id, area.clone())).collect(),
        }
    }

    fn released_steps(&self, track: &TrackState) -> Vec<Step> {
        let step = |index: u32| {
            let step = Step::between(
                self.map.space(),
                track.at(index - 1).position,
                track.at(index).position,
            );
            Step {
                action: if let Action::Stop(_) = step.action {
                    Action::Stop(0)
                } else {
                    step.action
                },
                ..step
            }
        };
        let is_shown = |&index: &u32| !track.is_hidden(index) && track.at(index).is_node;
        // Turns that come back to where they began are no step at all.
        let place = |index: u32| (track.at(index).drives, track.at(index).position);
        let mut kept = vec![track.reached()];
        for index in track.reached() + 1..=track.permitted() {
            match kept.iter().position(|&earlier| place(earlier) == place(index)) {
                Some(earlier) => kept.truncate(earlier + 1),
                None => kept.push(index),
            }
        }
        with_turns_merged(kept.into_iter().skip(1).filter(is_shown).map(step))
    }

    /// A snapshot may come from a file, so nothing in it is trusted.
    pub fn restore(
        snapshot: &Snapshot,
        recovery: Recovery,
        settings: &Settings,
    ) -> Result<FleetState, Error> {
        let mut state = FleetState::empty(&snapshot.map, settings)?;
        state.next_id = snapshot.next_id;
        for &closure in &snapshot.closures {
            state.close(closure)?;
        }
        for (id, area) in &snapshot.areas {
            snapshot.map.check_area(area)?;
            state.close_area(*id, area.clone());
        }
        for saved in &snapshot.robots {
            let robot_state = state.restored_robot(saved, recovery)?;
            if saved.is_unconfirmed || recovery == Recovery::Confirm {
                state.unconfirmed.insert(saved.id);
            }
            state.insert_robot(saved.id, robot_state);
            state.set_priority(saved.id, saved.priority)?;
            if !saved.parking.is_empty() {
                state.park(saved.id, Some(&saved.parking))?;
            }
        }
        if recovery == Recovery::Exact {
            state.restore_releases(&snapshot.robots)?;
            snapshot.robots.iter().for_each(|saved| state.announce(saved.id));
        }
        Ok(state)
    }

    fn restored_robot(&self, saved: &SavedRobot, recovery: Recovery) -> Result<RobotState, Error> {
        let fit = saved.placement.fit(&self.map, saved.id)?;
        let mut robot_state = RobotState::new(Whereabouts::of(saved.placement, fit));
        let (cancelled, wanted) =
            saved.stops.split_at(usize::from(saved.is_first_cancelled).min(saved.stops.len()));
        for list in [cancelled, wanted] {
            stops::check_saved(&self.callers_map, saved.id, list)?;
        }
        if let ([(id, stop)], Recovery::Exact, true) = (cancelled, recovery, saved.owes_a_stop()) {
            robot_state.stops.push(*id, stop.clone());
            robot_state.stops.pending[0].is_cancelled = true;
        }
        wanted.iter().for_each(|(id, stop)| robot_state.stops.push(*id, stop.clone()));
        robot_state.stops.finished = saved.finished.iter().copied().collect();
        robot_state.is_held = saved.is_held;
        robot_state.waited = saved.waited;
        match recovery {
            Recovery::Exact => {
                robot_state.first_sequence = saved.sequence;
                robot_state.reported = saved.reported;
                robot_state.must_report = saved.must_report;
            }
            Recovery::Confirm => {
                robot_state.first_sequence = saved.sequence + SEQUENCE_GAP;
                robot_state.reported = robot_state.first_sequence;
            }
        }
        Ok(robot_state)
    }

    /// Puts the robots on an execution graph whose tracks are what they had been released for.
    fn restore_releases(&mut self, robots: &[SavedRobot]) -> Result<(), Error> {
        let robots: Vec<(&SavedRobot, &[Step])> =
            robots.iter().filter_map(|saved| Some((saved, saved.released.as_deref()?))).collect();
        let (mut jobs, mut starts, mut itineraries) = (Vec::new(), Vec::new(), Vec::new());
        for &(saved, steps) in &robots {
            let start = self.first_pose(saved)?;
            let itinerary = self.itinerary(saved, start, steps)?;
            let end = Ending::Park(vec![itinerary[itinerary.len() - 1].location]);
            let stop =
                saved.stops.first().filter(|_| saved.owes_a_stop()).map(|(_, stop)| stop.clone());
            jobs.push(Job::from_pose(self.map.space(), start, stop.into_iter().collect(), end));
            starts.push(start);
            itineraries.push(itinerary);
        }
        let instance = Instance::resumed(&self.map, self.map.space(), jobs, &starts)?;
        instance.check_pairs()?;
        let plan = Plan::from_itineraries(&instance, &itineraries)?;
        if let Some(wait) = plan.waits().next() {
            let [first, second] =
                [wait.from, wait.to].map(|visit| robots[visit.agent.index()].0.id);
            let pose = plan.tracks()[wait.to.agent.index()][wait.to.step as usize].position.pose;
            let place = self.map.place(self.map.space().location(pose));
            return Err(InstanceError::OverlappingStarts { first, second, place }.into());
        }
        let route = |(&(saved, _), track): (&(&SavedRobot, &[Step]), &Track)| {
            let timed =
                |Position { pose, stage }| TimedStep { pose, stage, departure: 0, arrival: 0 };
            Ok(WindowRoute {
                agent: saved.id,
                steps: track.iter().map(|step| timed(step.position)).collect(),
                goals: self.robot_state(saved.id)?.stops.goals.clone(),
                released: track.len() as u32 - 1,
                rescue_end: 0,
                statuses: Default::default(),
                waited: 0,
                standstill: None,
            })
        };
        let routes = robots.iter().zip(plan.tracks()).map(route).collect::<Result<_, Error>>()?;
        let ValidatedPlan { routes, mut graph } = ValidatedPlan::of(&plan, routes);
        for ((slot, route), (saved, _)) in graph.slots().zip(routes.iter()).zip(&robots) {
            graph.permit(Arrival { slot, step: route.released });
            let robot_state = self.robot_state_mut(route.agent)?;
            robot_state.whereabouts = Whereabouts::InPlan(slot);
            robot_state.progress = saved.placement.along.map_or(0.0, |along| along.share);
            self.obstacles.remove(route.agent);
        }
        self.track_index.take();
        self.gate_order.take();
        self.dispatcher.install(graph);
        self.routes = routes;
        Ok(())
    }

    /// The last pose that a saved robot has reached.
    fn first_pose(&self, saved: &SavedRobot) -> Result<PoseId, ExecutionError> {
        let fit = match saved.placement.along {
            // It was released into any gate that it is in.
            Some(_) => way_on(&self.map, saved.placement.body()).map(|way| Fit::OnLane(way[0])),
            None => Some(saved.placement.first_fit(&self.map, saved.id)?),
        };
        match fit {
            Some(Fit::Exact(pose) | Fit::OnLane(pose)) => Ok(pose),
            _ => Err(saved.placement.no_way_on(&self.map, saved.id)),
        }
    }

    /// A saved robot's released steps on the fleet's map, whose lanes may be cut.
    fn itinerary(
        &self,
        saved: &SavedRobot,
        start: PoseId,
        steps: &[Step],
    ) -> Result<Vec<Step>, ExecutionError> {
        let model = saved.placement.model;
        let mut whole = vec![Step::new(Action::Start, saved.placement.location, 0)];
        whole.extend(with_turns_merged(steps.iter().map(|step| Step {
            sequence: 1,
            model,
            ..*step
        })));
        let mut end = None;
        if let Some(Along { to, share }) = saved.until {
            let lane = self.map.cut_lane(model, [whole[whole.len() - 1].location, to]);
            end = lane.and_then(|lane| lane.halt_at(share));
            end.ok_or(ExecutionError::NoSuchPoint { robot: saved.id })?;
            whole.push(Step { model, ..Step::new(Action::Drive, to, 1) });
        }
        let mut parts = with_lanes_cut(&self.map, &whole);
        if let Some(end) = end {
            parts.truncate(
                parts.iter().rposition(|step| step.location == end).map_or(1, |index| index + 1),
            );
        }
        let start = self.map.space().location(start);
        let first = parts.iter().position(|step| step.location == start);
        parts.drain(..first.ok_or(ExecutionError::NoSuchPoint { robot: saved.id })?);
        parts[0] = Step::new(Action::Start, start, 0);
        Ok(parts)
    }
}

/// Of turns in a row only the last counts, since that is all that the robot has been told.
fn with_turns_merged(steps: impl Iterator<Item = Step>) -> Vec<Step> {
    let mut merged: Vec<Step> = Vec::new();
    for step in steps {
        merged.pop_if(|last| last.action == Action::Turn && step.action == Action::Turn);
        merged.push(step);
    }
    merged
}

impl SavedRobot {
    fn owes_a_stop(&self) -> bool {
        let last = self.released.as_ref().and_then(|steps| steps.last());
        last.is_some_and(|last| matches!(last.action, Action::Stop(_)))
    }
}
