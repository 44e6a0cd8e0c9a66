//! The floor of one rescue, as its clearing search sees it.

use crate::ids::{AgentId, PoseId};
use crate::map::{Hop, Space};
use crate::pibt::Terrain;
use crate::window::draft::Draft;
use crate::window::goal::Goal;
use crate::window::graph::MoveGraph;
use crate::window::heuristic::{Heuristic, NO_PATH};
use crate::window::robot::{RobotIndex, WindowRobot, steps_of};
use crate::window::time::Time;

/// Its robots have the ids of their indices in the call.
pub(super) struct RescueTerrain<'a> {
    pub graph: &'a MoveGraph,
    pub draft: &'a Draft<'a>,
    pub robots: &'a [WindowRobot<'a>],
    pub traveller: RobotIndex,
    pub heuristic: &'a Heuristic,
    /// `None` if the traveller is going to park.
    pub goal: Option<&'a Goal>,
    /// It is far enough once the heuristic is below this, wherever robots can pass each other.
    pub waypoint: Time,
}

impl RescueTerrain<'_> {
    /// The pose that the traveller is in after making its stop in this one, if it can.
    pub fn outcome(&self, pose: PoseId) -> Option<PoseId> {
        let outcome = self.goal?.outcome(pose)?;
        self.graph.may_become(pose, outcome).then_some(outcome)
    }
}

impl Terrain for RescueTerrain<'_> {
    fn space(&self) -> &Space {
        &self.graph.space
    }

    /// No robot is sent where it could not do its work, or where an idle one would be trapped.
    fn allows(&self, robot: AgentId, from: PoseId, hop: Hop) -> bool {
        let (graph, id) = (self.graph, RobotIndex(robot.0));
        let is_open = |[from, to]: [PoseId; 2]| graph.edge(from, to).is_some();
        if !graph.barriers.is_empty() && !steps_of(from, hop.via, hop.to).all(is_open) {
            return false;
        }
        let leg =
            self.robots[id.index()].legs.get(self.draft.end(id).stage as usize).copied().flatten();
        let heuristic = if id == self.traveller {
            Some(self.heuristic)
        } else {
            leg.map(|(heuristic, _)| heuristic)
        };
        match heuristic.filter(|heuristic| heuristic.remaining(graph, from) != NO_PATH) {
            Some(heuristic) => heuristic.remaining(graph, hop.to) != NO_PATH,
            None => graph.may_wander(from, hop.to),
        }
    }

    fn distance(&self, pose: PoseId) -> u32 {
        self.heuristic.remaining(self.graph, pose)
    }

    fn arrival(&self, pose: PoseId) -> Option<PoseId> {
        let (distance, location) = (self.distance(pose), self.space().location(pose));
        let is_wide = || !self.graph.map.topology().is_narrow(location);
        let is_far_enough =
            if distance == 0 { self.goal.is_none() } else { distance < self.waypoint && is_wide() };
        self.outcome(pose).or(is_far_enough.then_some(pose))
    }
}
