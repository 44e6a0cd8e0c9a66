//! What a shift came to.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::fleet::{Stall, StopState};
use crate::ids::{AgentId, LocationId};
use crate::instance::Stop;

/// What a shift came to. Times are in simulated seconds, but for those of planning. What robots
/// did during any [warm-up](super::Shift::warm_up) is left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ShiftReport {
    /// How long it lasted, with the warm-up.
    pub duration: f64,
    /// Over all robots.
    pub stops_done: u64,
    /// The drives that began.
    pub moves: u64,
    /// The time in which robots had a stop to make, and neither drove nor dwelt, less the time of the
    /// turns that their drives and stops needed.
    pub wait_time: f64,
    /// The longest from one stop of a robot to its next, or to the end if that was not done.
    pub longest_stop: f64,
    /// The number of planning calls.
    pub planning_calls: u64,
    /// Their time in all.
    pub planning_time: Duration,
    /// That of the longest.
    pub longest_call: Duration,
    /// The stops that were next at the end, and blocked or unreachable.
    pub unserved: Vec<UnservedStop>,
    /// The longest [stall](Fleet::stall) if there was any, and the time at which it was last seen.
    pub stall: Option<(f64, Stall)>,
    /// What robots did when they did not wait.
    pub times: RobotTimes,
    /// Of each location at which anything was counted.
    pub places: BTreeMap<LocationId, PlaceTimes>,
    /// Those of a [pool](super::Shift::pool), in the order in which they were done.
    pub jobs: Vec<DoneJob>,
    /// If any robot made all its stops before the end.
    pub shortage: Option<Shortage>,
}

/// With the time waited, these add up to all the time of all robots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RobotTimes {
    /// Driving and turning between the two stops of a pool's job.
    pub loaded: f64,
    /// Driving and turning on the way to any other stop.
    pub empty: f64,
    /// Making a stop.
    pub dwelling: f64,
    /// Without a stop to make, whether standing, parking or making way.
    pub idle: f64,
}

/// What happened at one location.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PlaceTimes {
    /// The time that robots waited there, or within the lanes to it.
    pub waiting: f64,
    /// The time that they dwelt there.
    pub dwelling: f64,
    /// The time that they waited anywhere for a stop of which this is the first location.
    pub awaited: f64,
}

/// A job of a pool that has been done.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DoneJob {
    /// When it arrived. In a pool without a rate, that is when its robot was free for it.
    pub arrival: f64,
    /// When its second stop was done.
    pub done: f64,
}

/// Robots that ran out of stops.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortage {
    /// How many did.
    pub robots: usize,
    /// When the first did.
    pub time: f64,
    /// The stops that all robots had done by then.
    pub stops_done: u64,
}

/// A stop that its robot could not get to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnservedStop {
    /// Whose it is.
    pub robot: AgentId,
    /// Which of its stops, from 0.
    pub index: u64,
    /// The stop.
    pub stop: Stop,
    /// Why not.
    pub state: StopState,
}
