//! What a fleet tells its planner, and what it gets back.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::roads::{Barrier, Beats};
use crate::dispatch::Closures;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::instance::Stop;
use crate::map::Space;

/// How many of a robot's stops the planner looks at.
pub(crate) const AGENDA: usize = 4;

/// A stop, in terms of the poses of the model that the robot will then be.
pub(crate) struct Errand {
    /// No two errands of a fleet have the same.
    pub serial: u64,
    pub stop: Stop,
    /// Ascending, each with the pose that the robot is in afterwards.
    pub targets: Arc<[PoseId]>,
    pub outcomes: Arc<[PoseId]>,
    /// In ticks.
    pub dwell: u32,
}

impl Errand {
    #[inline]
    pub fn outcome(&self, pose: PoseId) -> Option<PoseId> {
        self.targets.binary_search(&pose).ok().map(|index| self.outcomes[index])
    }
}

/// A robot's next errands. A stage is an index into it.
pub(crate) type Agenda = Arc<[Arc<Errand>]>;

/// One step of a route, with the times that are expected of it, counted from the planning call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stride {
    pub pose: PoseId,
    /// The errands done by its end.
    pub stage: u32,
    pub departure: Beats,
    pub arrival: Beats,
}

/// One robot's part of a window. The times only say who goes first.
#[derive(Clone)]
pub(crate) struct Route {
    pub agent: AgentId,
    /// From the step that it had reached.
    pub steps: Arc<[Stride]>,
    pub agenda: Agenda,
    /// The step up to which it had been released.
    pub released: u32,
    /// The last step of a rescue, or 0. Later calls keep the steps up to there.
    pub promised: u32,
    /// By stage.
    pub outlook: [Outlook; AGENDA],
}

/// How an errand stands.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Outlook {
    #[default]
    Unknown,
    /// The robot should be there after so long.
    Expected(Beats),
    Blocked(Barrier),
    Unreachable,
}

/// One robot as a call finds it.
pub(crate) struct Brief {
    pub agent: AgentId,
    pub priority: u32,
    pub agenda: Agenda,
    pub footing: Footing,
    /// Whether it is to get no step beyond those that it is committed to.
    pub is_frozen: bool,
}

pub(crate) enum Footing {
    /// It is not in the plan in force, and joins the next unless somebody else is in its way.
    Loose(PoseId),
    Planned(Place),
}

/// How far a robot has come along one of the routes in force.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub route: usize,
    pub reached: u32,
    pub permitted: u32,
    /// It may be released up to here while the call runs.
    pub line: u32,
    /// How long ago it began on the steps after the one reached.
    pub elapsed: f64,
    /// Whether it stands at a gate that it has not been granted.
    pub is_at_gate: bool,
}

/// The fleet as a call finds it.
pub(crate) struct Situation {
    pub now: f64,
    /// By ascending id.
    pub briefs: Vec<Brief>,
    pub routes: Arc<[Route]>,
    pub closures: Closures,
    /// The patches of robots that stand where no pose of theirs is.
    pub off_lanes: Vec<(PatchId, AgentId)>,
}

impl Situation {
    /// Those that robots of the plan in force hold, or may be released into while the call runs.
    /// Empty if nobody is loose, since only a loose robot has to keep clear of them.
    pub(super) fn committed_patches(&self, space: &Space) -> FixedBitSet {
        if !self.briefs.iter().any(|brief| matches!(brief.footing, Footing::Loose(_))) {
            return FixedBitSet::new();
        }
        let mut patches = FixedBitSet::with_capacity(space.patch_count());
        for brief in &self.briefs {
            let Footing::Planned(Place { route, reached, line, .. }) = brief.footing else {
                continue;
            };
            for step in &self.routes[route].steps[reached as usize..=line as usize] {
                patches.extend(space.patches(step.pose).iter().map(|patch| patch.index()));
            }
        }
        patches
    }
}
