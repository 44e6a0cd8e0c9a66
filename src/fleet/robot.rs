//! What a fleet knows of one robot, beyond its part of the plan in force.

use std::sync::Arc;

use super::Placement;
use super::lane_fit::way_on;
use super::placement::Fit;
use super::stops::Stops;
use super::tally::RobotTally;
use crate::dispatch::{Obstacle, Slot};
use crate::ids::{LocationId, PoseId};
use crate::map::Map;

/// The two ends of a lane that is a gate.
pub(super) type GateLane = (LocationId, LocationId);

/// Where a robot is, as far as the fleet knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Whereabouts {
    /// It is in the plan in force, which tracks its progress.
    InPlan(Slot),
    /// It has been added or found, and no plan has taken it in yet.
    Unplanned(PoseId),
    /// It was found out of line, and may turn into this pose once nothing is in the way of that.
    Askew(Placement, PoseId),
    /// It was found past this pose, and drives on to where it can stand once a plan has taken it in.
    OnLane(Placement, PoseId),
    /// It was found where its model may not stand.
    OffLanes(Placement),
}

/// What was first planned for the trip to a stop.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    /// The serial of the stop's goal.
    pub goal: u64,
    pub given_at: f64,
    pub duration: f64,
}

impl Whereabouts {
    pub fn of(placement: Placement, fit: Fit) -> Whereabouts {
        match fit {
            Fit::Exact(pose) => Whereabouts::Unplanned(pose),
            Fit::AfterTurn(pose) => Whereabouts::Askew(placement, pose),
            Fit::OnLane(pose) => Whereabouts::OnLane(placement, pose),
            Fit::None => Whereabouts::OffLanes(placement),
        }
    }

    /// What the robot takes up that the plan in force knows nothing of.
    pub fn obstacle(self, map: &Map) -> Option<Obstacle> {
        match self {
            Whereabouts::InPlan(_) => None,
            Whereabouts::Unplanned(pose) => {
                Some(Obstacle::in_poses(map, Placement::of(map, pose).body(), &[pose]))
            }
            Whereabouts::OnLane(placement, _) => {
                Some(Obstacle::in_poses(map, placement.body(), &way_on(map, placement.body())?))
            }
            Whereabouts::Askew(placement, _) | Whereabouts::OffLanes(placement) => {
                Some(Obstacle::without_pose(map, placement.body()))
            }
        }
    }
}

pub(super) struct RobotState {
    pub whereabouts: Whereabouts,
    pub stops: Stops,
    pub priority: u32,
    /// The sequence id of the first node of its track, or of where it stands without one.
    pub first_sequence: u64,
    /// The furthest sequence id that it has reported. The execution graph lags behind this at nodes
    /// where nobody may stop.
    pub reported: u64,
    /// How much of the lane after that node it has reported, or been found, to have covered.
    pub progress: f64,
    /// When it last reported, or was last released from a stand.
    pub since: f64,
    /// Whether it had no need to halt where it last reported.
    pub is_rolling: bool,
    pub forecast: Option<Forecast>,
    pub tally: RobotTally,
    pub is_held: bool,
    /// A master control cannot reach it, or does not know where it is.
    pub is_suspended: bool,
    /// Another was found where it had been released to, and it has not reported since.
    pub must_report: bool,
    /// The gates that it is asking for, and those of them that it has been granted.
    pub asks: Vec<GateLane>,
    pub grants: Vec<GateLane>,
    pub gate_wait: Option<GateWait>,
    /// The places, ascending, of an order to park.
    pub parking: Option<Arc<[LocationId]>>,
    /// How late its queue has made it for its next stop, as of the last planning call or snapshot.
    pub waited: f64,
    /// True if its release has changed since the caller last took it.
    pub is_unheard: bool,
}

/// A robot's wait for a gate whose turn has come.
#[derive(Clone, Copy)]
pub(super) struct GateWait {
    pub lane: GateLane,
    /// When it began, or when an overdue one was granted.
    pub since: f64,
    /// The serial of the goal that the robot had then.
    pub goal: Option<u64>,
    /// True once it has outlasted the fleet's patience. The request then stands without a route.
    pub is_overdue: bool,
}

impl RobotState {
    pub fn new(whereabouts: Whereabouts) -> RobotState {
        RobotState {
            whereabouts,
            stops: Stops::default(),
            priority: 1,
            first_sequence: 0,
            reported: 0,
            progress: 0.0,
            since: 0.0,
            is_rolling: false,
            forecast: None,
            tally: RobotTally::default(),
            is_held: false,
            is_suspended: false,
            must_report: false,
            asks: Vec::new(),
            grants: Vec::new(),
            gate_wait: None,
            parking: None,
            waited: 0.0,
            is_unheard: false,
        }
    }

    pub fn slot(&self) -> Option<Slot> {
        match self.whereabouts {
            Whereabouts::InPlan(slot) => Some(slot),
            _ => None,
        }
    }

    /// The gate that has kept it waiting for longer than the fleet's patience, and is not yet granted.
    pub fn shut_gate(&self) -> Option<GateLane> {
        let overdue = self.gate_wait.filter(|wait| wait.is_overdue);
        overdue.map(|wait| wait.lane).filter(|lane| !self.grants.contains(lane))
    }

    /// Whether it is to be released no further, whatever the plan says.
    pub fn is_frozen(&self) -> bool {
        self.is_held || self.is_suspended || self.must_report
    }
}
