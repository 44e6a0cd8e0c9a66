//! A space-order path: positions, each with a label that places the visit among the others there.

use std::sync::Arc;

use crate::ids::PoseId;
use crate::instance::Position;

/// The order of a visit. Only comparisons between visits that overlap mean anything.
///
/// Labels are spaced widely, so that an agent can go between two others without moving either.
/// An agent's own visits may share one, and are then in the order of its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub i64);

impl Label {
    /// The label of step 0, and of no other: the start criterion holds by construction.
    pub const START: Label = Label(-(1 << 62) - 1);
    pub const LOWEST: Label = Label(-(1 << 62));
    pub const HIGHEST: Label = Label(1 << 62);
    /// The distance between labels that are one typical move apart.
    pub const SPACING: i64 = 1 << 28;

    pub fn next(self) -> Label {
        Label(self.0 + 1)
    }

    pub fn previous(self) -> Label {
        Label(self.0 - 1)
    }
}

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Waypoint {
    pub pose: PoseId,
    pub stage: u32,
    pub label: Label,
}

impl Waypoint {
    #[inline]
    pub fn new(Position { pose, stage }: Position, label: Label) -> Waypoint {
        Waypoint { pose, stage, label }
    }

    #[inline]
    pub fn position(self) -> Position {
        Position { pose: self.pose, stage: self.stage }
    }
}

/// Shared between the tree nodes and the workers that hold it. Equal pointers mean equal paths.
pub(crate) type SharedPath = Arc<[Waypoint]>;
