//! A fleet's running figures.

use super::StopId;
use super::state::FleetState;
use crate::dispatch::TrackState;
use crate::ids::{AgentId, LocationId};

/// What a fleet has done since it was made or restored. Times are in the map's unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// By all robots, also those that have been removed.
    pub stops_done: u64,
    /// The time for which robots had a stop to make, and nothing left to do of their release.
    pub wait_time: f64,
    /// That time by location, from the longest. A wait within a lane counts for the node ahead.
    pub waits: Vec<(LocationId, f64)>,
    /// Of the unfinished stops, the one that was given first.
    pub oldest_stop: Option<OldestStop>,
    /// Those on the floor, by ascending id.
    pub robots: Vec<RobotFigures>,
}

/// An unfinished stop, and how long ago it was given.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OldestStop {
    /// Whose it is.
    pub robot: AgentId,
    /// The caller's id for it.
    pub stop: StopId,
    /// The time since it was given.
    pub age: f64,
}

/// One robot's part of the [`Figures`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RobotFigures {
    /// Whose they are.
    pub robot: AgentId,
    /// Its stops that have been reported done.
    pub stops_done: u64,
    /// Its part of the time waited.
    pub wait_time: f64,
}

impl FleetState {
    pub fn figures(&self) -> Figures {
        // The waits under way are counted by ending them on copies.
        let (now, mut totals) = (self.clock.now(), self.tally.clone());
        let (mut robots, mut oldest_stop) = (Vec::new(), None::<OldestStop>);
        for (&robot, robot_state) in &self.robots {
            let mut tally = robot_state.tally;
            tally.end_wait(now, &mut totals);
            robots.push(RobotFigures {
                robot,
                stops_done: tally.stops_done,
                wait_time: tally.wait_time,
            });
            for entry in robot_state.stops.pending.iter().filter(|entry| !entry.is_cancelled) {
                let age = now - entry.given_at.unwrap_or(now);
                if oldest_stop.is_none_or(|oldest| age > oldest.age) {
                    oldest_stop = Some(OldestStop { robot, stop: entry.id, age });
                }
            }
        }
        let mut waits = Vec::from_iter(totals.waits);
        waits.sort_by(|one, other| other.1.total_cmp(&one.1));
        let wait_time = waits.iter().fold(0.0, |sum, (_, time)| sum + time);
        Figures { stops_done: totals.stops_done, wait_time, waits, oldest_stop, robots }
    }

    /// To follow whatever may begin or end a robot's wait.
    pub fn note_waiting(&mut self, robot: AgentId) {
        let Some(robot_state) = self.robots.get(&robot) else { return };
        let (now, track) = (self.clock.now(), self.track(robot_state));
        let has_only_turns = |track: &TrackState| track.past_turns() == track.permitted();
        let waits = !robot_state.stops.pending.is_empty() && track.is_none_or(has_only_turns);
        if waits == robot_state.tally.wait.is_some() {
            return;
        }
        let wait = waits.then(|| {
            let placement = self.placement(robot_state);
            let turning = track.map_or(0.0, |track| self.time_to(track, track.permitted()));
            (placement.along.map_or(placement.location, |along| along.to), now + turning)
        });
        if let Some(robot_state) = self.robots.get_mut(&robot) {
            robot_state.tally.end_wait(now, &mut self.tally);
            robot_state.tally.wait = wait;
        }
    }

    /// Of a state with the same robots and stops.
    pub fn keep_figures_of(&mut self, old: &mut FleetState) {
        self.tally = std::mem::take(&mut old.tally);
        for (own, old) in self.robots.values_mut().zip(old.robots.values()) {
            own.tally = old.tally;
            for (entry, old) in
                own.stops.pending.iter_mut().rev().zip(old.stops.pending.iter().rev())
            {
                entry.given_at = old.given_at;
            }
        }
    }
}
