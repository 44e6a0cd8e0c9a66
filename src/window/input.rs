//! What a fleet tells its planner at the start of a call.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::goal::GoalQueue;
use super::route::WindowRoute;
use crate::dispatch::{Closures, Obstacles};
use crate::ids::{AgentId, LocationId, PoseId};
use crate::map::Space;

/// The state of the fleet at the start of a call.
pub(crate) struct PlanningInput {
    pub now: f64,
    /// By ascending id.
    pub robots: Vec<RobotInput>,
    /// The routes in force, which the previous call planned.
    pub routes: Arc<[WindowRoute]>,
    pub closures: Closures,
    /// The robots that are not in the plan in force.
    pub obstacles: Obstacles,
    /// The gates that have stayed shut for long, by their two ends.
    pub shut_gates: BTreeSet<(LocationId, LocationId)>,
}

/// The state of one robot at the start of a call.
pub(crate) struct RobotInput {
    pub agent: AgentId,
    pub priority: u32,
    pub goals: GoalQueue,
    pub start: Start,
    /// True if the robot is to get no step beyond its commit cut.
    pub is_frozen: bool,
    /// The places, ascending, at one of which it is to park once it has no goal.
    pub parking: Option<Arc<[LocationId]>>,
    /// How late its queue has made it for its next goal. Only a planner that is new to it needs that.
    pub waited: f64,
}

/// Where a robot's new route begins.
pub(crate) enum Start {
    /// The robot is not in the plan in force. It joins the next unless another is in its way.
    Unplanned(PoseId),
    /// Likewise, but it stands between two poses, and so is released at once for the way through these.
    OnLane(Vec<PoseId>),
    OnRoute(RouteProgress),
}

/// How far a robot has come along one of the routes in force.
#[derive(Clone, Copy)]
pub(crate) struct RouteProgress {
    /// An index into [`PlanningInput::routes`].
    pub route: usize,
    /// The last step that the robot has completed.
    pub reached: u32,
    /// The last step that it has been released for.
    pub permitted: u32,
    /// The last step that it may be released for while the call runs.
    pub commit_cut: u32,
    /// How long ago it began on the steps after the one reached.
    pub elapsed: f64,
    /// True if it stands at a gate that it has not been granted.
    pub is_at_gate: bool,
    /// The last step along a gate that it has asked for.
    pub last_gate: Option<u32>,
}

impl PlanningInput {
    /// The patches that robots of the plan in force cover up to their commit cuts. Only unplanned
    /// robots have to keep clear of them, so the set is left empty if there are none.
    pub(super) fn committed_patches(&self, space: &Space) -> FixedBitSet {
        if self.robots.iter().all(|robot| matches!(robot.start, Start::OnRoute(_))) {
            return FixedBitSet::new();
        }
        let mut patches = FixedBitSet::with_capacity(space.patch_count());
        for robot in &self.robots {
            let Start::OnRoute(RouteProgress { route, reached, commit_cut, .. }) = robot.start
            else {
                continue;
            };
            for step in &self.routes[route].steps[reached as usize..=commit_cut as usize] {
                patches.extend(space.patches(step.pose).iter().map(|patch| patch.index()));
            }
        }
        patches
    }
}
