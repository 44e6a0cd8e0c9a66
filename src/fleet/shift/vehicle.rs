//! One simulated robot, which knows nothing but its last release.

use std::collections::VecDeque;

use crate::fleet::{Node, Release, StopId};
use crate::ids::LocationId;
use crate::instance::{Job, Stop};
use crate::map::{Heading, Map};

/// In microseconds.
pub(super) type Time = u64;

pub(super) const SECOND: Time = 1_000_000;

/// Rounds up, but not what is whole but for rounding errors.
pub(super) fn from_seconds(seconds: f64) -> Time {
    (seconds * SECOND as f64 - 1e-3).ceil() as Time
}

pub(super) fn to_seconds(time: Time) -> f64 {
    time as f64 / SECOND as f64
}

#[derive(Clone, Copy)]
pub(super) enum Activity {
    Turn(f64),
    Drive(Node),
    Dwell(StopId),
}

pub(super) struct Vehicle {
    pub location: LocationId,
    pub sequence: u64,
    pub heading: f64,
    pub release: Option<Release>,
    pub activity: Option<Activity>,
    /// The stops that the fleet has been told. Their ids count up from `done`.
    pub stops: VecDeque<Stop>,
    pub done: u64,
    /// Whether it has been told all its stops.
    pub has_all: bool,
    pub drives: u32,
    pub last_done: Time,
    pub standing_since: Time,
}

impl Vehicle {
    pub fn new(job: &Job) -> Vehicle {
        Vehicle {
            location: job.start,
            sequence: 0,
            heading: job.heading,
            release: None,
            activity: None,
            stops: VecDeque::new(),
            done: 0,
            has_all: false,

            drives: 0,
            last_done: 0,
            standing_since: 0,
        }
    }

    pub fn has_work(&self) -> bool {
        !self.stops.is_empty()
    }

    /// What it may do next, and how long that takes without a delay.
    pub fn next_activity(&self, map: &Map) -> Option<(Activity, Time)> {
        let release = self.release.as_ref()?;
        let node = release.released.iter().find(|node| node.sequence > self.sequence);
        let heading =
            node.map_or(release.heading, |node| node.heading_before).unwrap_or(self.heading);
        let degrees =
            Heading::from_degrees(self.heading).degrees_to(Heading::from_degrees(heading));
        if degrees > 0.0 {
            let turn_time = map.rules().models()[release.model.index()].turn_time;
            return Some((Activity::Turn(heading), from_seconds(turn_time * degrees / 90.0)));
        }
        if let Some(node) = node {
            return Some((Activity::Drive(*node), from_seconds(node.drive_time)));
        }
        let id = release.stop.filter(|id| id.0 == self.done)?;
        Some((Activity::Dwell(id), from_seconds(self.stops.front()?.dwell)))
    }
}
