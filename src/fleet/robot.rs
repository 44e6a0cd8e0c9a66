//! What a fleet knows of one robot, beyond its part of the plan in force.

use super::Placement;
use super::stops::Stops;
use crate::dispatch::Slot;
use crate::ids::{LocationId, PatchId, PoseId};
use crate::map::Space;

/// The two ends of a lane that is a gate.
pub(super) type GateLane = (LocationId, LocationId);

/// Where a robot is, as far as the fleet knows.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Whereabouts {
    /// It is in the plan in force, which tracks its progress.
    InPlan(Slot),
    /// It has been added or found, and no plan has taken it in yet.
    Unplanned(PoseId),
    /// It was found where its model may not stand, and covers these patches.
    OffLanes(Placement, Vec<PatchId>),
}

impl Whereabouts {
    pub fn of(space: &Space, placement: Placement, pose: Option<PoseId>) -> Whereabouts {
        let off_lanes = || Whereabouts::OffLanes(placement, placement.patches_off_lanes(space));
        pose.map_or_else(off_lanes, Whereabouts::Unplanned)
    }

    /// What the robot covers that the plan in force knows nothing of.
    pub fn unplanned_patches(&self, space: &Space) -> Vec<PatchId> {
        match self {
            Whereabouts::InPlan(_) => Vec::new(),
            Whereabouts::Unplanned(pose) => space.patches(*pose).to_vec(),
            Whereabouts::OffLanes(_, patches) => patches.clone(),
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
    /// When it last reported, or was last released from a stand.
    pub since: f64,
    pub is_held: bool,
    /// Another was found where it had been released to, and it has not reported since.
    pub must_report: bool,
    /// After a recovery, until the caller has said where it is.
    pub is_unconfirmed: bool,
    /// The gates that it is asking for, and those of them that it has been granted.
    pub asks: Vec<GateLane>,
    pub grants: Vec<GateLane>,
    /// True if its release has changed since the caller last took it.
    pub is_unheard: bool,
}

impl RobotState {
    pub fn new(whereabouts: Whereabouts) -> RobotState {
        RobotState {
            whereabouts,
            stops: Stops::default(),
            priority: 1,
            first_sequence: 0,
            reported: 0,
            since: 0.0,
            is_held: false,
            must_report: false,
            is_unconfirmed: false,
            asks: Vec::new(),
            grants: Vec::new(),
            is_unheard: false,
        }
    }

    pub fn slot(&self) -> Option<Slot> {
        match self.whereabouts {
            Whereabouts::InPlan(slot) => Some(slot),
            Whereabouts::Unplanned(_) | Whereabouts::OffLanes(..) => None,
        }
    }

    /// Whether it is to be released no further, whatever the plan says.
    pub fn is_frozen(&self) -> bool {
        self.is_held || self.must_report
    }
}
