//! Where a robot goes while it may not go to its goal, or has none.

use super::graph::MoveGraph;
use super::heuristic::{Heuristic, NO_PATH};
use super::time::Time;
use crate::ids::PoseId;
use crate::map::SectionId;

/// The robot follows a heuristic until it is near enough. There it rests as an idle robot would,
/// so whoever needs the floor pushes it aside.
#[derive(Clone, Copy)]
pub(super) struct Diversion<'a> {
    /// The stage of its route from which this holds.
    pub stage: u32,
    pub heuristic: &'a Heuristic,
    /// It is content where the heuristic is at most `standoff`, but not below `too_near`.
    pub standoff: Time,
    pub too_near: Time,
    /// It may not go into this.
    pub closed: Option<SectionId>,
}

impl<'a> Diversion<'a> {
    /// All the way to the heuristic's target.
    pub fn to_place(stage: u32, heuristic: &'a Heuristic) -> Diversion<'a> {
        Diversion { stage, heuristic, standoff: 0, too_near: 0, closed: None }
    }

    /// The cost from a pose to one in which the robot is content, if it has a path.
    #[inline]
    pub fn remaining(&self, graph: &MoveGraph, pose: PoseId) -> Option<Time> {
        let remaining = match self.heuristic.remaining(graph, pose) {
            NO_PATH => return None,
            cost if cost < self.too_near => self.too_near - cost + graph.scale.drive_time,
            cost => cost.saturating_sub(self.standoff),
        };
        Some(remaining.max(graph.to_rest(pose)))
    }

    /// Whether a robot that waited in this pose would block the entrance.
    #[inline]
    pub fn is_too_near(&self, graph: &MoveGraph, pose: PoseId) -> bool {
        self.heuristic.remaining(graph, pose) < self.too_near
    }

    #[inline]
    pub fn allows(&self, graph: &MoveGraph, from: PoseId, to: PoseId) -> bool {
        let section = |pose| graph.sections.at(graph.space.location(pose));
        self.closed.is_none() || section(to) != self.closed || section(from) == self.closed
    }
}
