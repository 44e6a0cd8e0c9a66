//! When each robot will have made its stops, and where it will be then.

use super::robot::RobotState;
use super::state::FleetState;
use super::stops::{Entry, Leg};
use super::travel::{TravelTables, outset};
use super::{Placement, StopId};
use crate::dispatch::TrackState;
use crate::ids::{AgentId, PoseId};
use crate::instance::Stop;

/// Stops in a row whose legs have to be worked out.
pub(super) struct MissingLegs {
    robot: AgentId,
    from: PoseId,
    stops: Vec<(StopId, Stop)>,
    legs: Vec<Leg>,
}

impl MissingLegs {
    pub fn work_out(&mut self, tables: &mut TravelTables, floor_version: u64) {
        let mut from = self.from;
        for (_, stop) in &self.stops {
            let outcome = tables.leg(from, stop);
            self.legs.push(Leg { from, floor_version, outcome });
            let Some((_, after)) = outcome else { return };
            from = after;
        }
    }
}

impl FleetState {
    /// Calls `visit` with each stop and the time until the robot is there, as far as those are known.
    /// If all are, returns the pose of the caller's map in which it is then free, and the time until then.
    pub fn outlook(
        &self,
        robot_state: &RobotState,
        mut visit: impl FnMut(&Entry, f64),
    ) -> Option<(PoseId, f64)> {
        if robot_state.is_frozen() {
            return None;
        }
        let mut entries = robot_state.stops.pending.iter();
        let Some(first) = entries.next() else { return self.after_release(robot_state) };
        let (driving, mut pose) = first.leg?.outcome?;
        let is_there = self.track(robot_state).and_then(TrackState::due).is_some();
        let unplanned = || Some(self.after_release(robot_state)?.1 + driving * self.pace);
        let mut time =
            if is_there { 0.0 } else { self.time_to_next_stop(robot_state).or_else(unplanned)? };
        visit(first, time);
        let dwelt = if is_there { self.clock.now() - robot_state.since } else { 0.0 };
        time += if first.is_cancelled { 0.0 } else { (first.stop.dwell - dwelt).max(0.0) };
        for entry in entries {
            let (driving, after) = entry.leg.filter(|leg| leg.from == pose)?.outcome?;
            time += driving * self.pace;
            visit(entry, time);
            time += entry.stop.dwell;
            pose = after;
        }
        Some((pose, time))
    }

    /// Where a robot is once it has driven what it is released for, and the time until then.
    fn after_release(&self, robot_state: &RobotState) -> Option<(PoseId, f64)> {
        let Some(track) = self.track(robot_state) else {
            return outset(&self.callers_map, self.placement(robot_state));
        };
        let last = track.permitted() - u32::from(track.owes_a_stop());
        let (pose, rest) =
            outset(&self.callers_map, Placement::of(&self.map, track.at(last).position.pose))?;
        Some((pose, self.time_to(track, last) + rest))
    }

    pub fn missing_legs(&self, robot: AgentId, robot_state: &RobotState) -> Option<MissingLegs> {
        let pending = &robot_state.stops.pending;
        let is_current = |leg: &Leg| leg.floor_version == self.floor_version;
        // While the plan has a time for the first leg, it matters only where that ends.
        let planned =
            pending.front()?.leg.filter(is_current).filter(|leg| {
                leg.outcome.is_some() && self.time_to_next_stop(robot_state).is_some()
            });
        let mut from =
            planned.map(|leg| leg.from).or_else(|| Some(self.after_release(robot_state)?.0))?;
        for (position, entry) in pending.iter().enumerate() {
            let Some(leg) = entry.leg.filter(|leg| is_current(leg) && leg.from == from) else {
                let stop = |entry: &Entry| {
                    let model = entry.stop.model.filter(|_| !entry.is_cancelled);
                    (entry.id, Stop { model, ..entry.stop.clone() })
                };
                let stops = pending.range(position..).map(stop).collect();
                return Some(MissingLegs { robot, from, stops, legs: Vec::new() });
            };
            (_, from) = leg.outcome?;
        }
        None
    }

    /// The robot's stops may have changed meanwhile.
    pub fn keep_legs(&mut self, MissingLegs { robot, stops, legs, .. }: MissingLegs) {
        let Some((robot_state, (first, _))) = self.robots.get_mut(&robot).zip(stops.first()) else {
            return;
        };
        let entries = robot_state.stops.pending.iter_mut().skip_while(|entry| entry.id != *first);
        for ((entry, (id, stop)), leg) in entries.zip(&stops).zip(legs) {
            if entry.id == *id && entry.stop.locations == stop.locations {
                entry.leg = Some(leg);
            }
        }
    }
}
