//! What the planner returns: a timed route for each robot.

use std::sync::Arc;

use super::goal::{GOAL_LOOKAHEAD, GoalQueue, GoalStatus};
use super::time::Time;
use crate::ids::{AgentId, PoseId};

/// One step of a route, with its expected times, counted from the start of the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimedStep {
    pub pose: PoseId,
    /// How many goals are done at the end of the step.
    pub stage: u32,
    pub departure: Time,
    pub arrival: Time,
}

/// One robot's part of a window. The times only decide who goes first.
#[derive(Clone)]
pub(crate) struct WindowRoute {
    pub agent: AgentId,
    /// The first is the step that the robot had reached when the call began.
    pub steps: Arc<[TimedStep]>,
    pub goals: GoalQueue,
    /// The last step that the robot had been released for when the call began.
    pub released: u32,
    /// The last step of a rescue, or 0. Later calls keep the steps up to there.
    pub rescue_end: u32,
    /// The status of each goal.
    pub statuses: [GoalStatus; GOAL_LOOKAHEAD],
    /// How long ago the robot would have reached its next goal, if it had not had to queue.
    pub waited: Time,
    /// How long it has come no nearer to that goal although it could. `None` if it has no goal that
    /// it could reach, or waits for robots that are getting on.
    pub standstill: Option<Time>,
}
