//! A robot's stops as the planner sees them.

use std::sync::Arc;

use super::barriers::Barrier;
use super::time::Time;
use crate::ids::PoseId;
use crate::instance::Stop;

/// How many of a robot's stops the planner looks at.
pub(crate) const GOAL_LOOKAHEAD: usize = 4;

/// A stop, in terms of the poses of the model that the robot will then be.
pub(crate) struct Goal {
    /// Unique among the goals of a fleet.
    pub serial: u64,
    pub stop: Stop,
    /// The poses in which the stop can be made, ascending.
    pub targets: Arc<[PoseId]>,
    /// For each target, the pose that the robot is in afterwards.
    pub outcomes: Arc<[PoseId]>,
    /// In ticks.
    pub dwell: u32,
}

impl Goal {
    /// The pose after making the stop in this pose, if it can be made there.
    #[inline]
    pub fn outcome(&self, pose: PoseId) -> Option<PoseId> {
        self.targets.binary_search(&pose).ok().map(|index| self.outcomes[index])
    }
}

/// A robot's next goals, in order. A *stage* is an index into it.
pub(crate) type GoalQueue = Arc<[Arc<Goal>]>;

/// What the planner knows of when a goal will be reached.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum GoalStatus {
    #[default]
    Unknown,
    /// The robot should be there this long after the start of the call.
    Expected(Time),
    Blocked(Barrier),
    Unreachable,
}
