//! What the searches say of paths.

use std::ops::RangeInclusive;

use crate::ids::{AgentId, PatchId};
use crate::map::Space;
use crate::tpg::{Label, SharedPath, Waypoint};

/// A set of visits that a constraint speaks of: those that cover a patch with certain labels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub patch: PatchId,
    pub labels: RangeInclusive<Label>,
}

impl Span {
    pub fn at_or_above(patch: PatchId, threshold: Label) -> Span {
        Span { patch, labels: threshold..=Label::HIGHEST }
    }

    pub fn below(patch: PatchId, threshold: Label) -> Span {
        Span { patch, labels: Label::START..=threshold.previous() }
    }

    pub fn contains(&self, waypoint: Waypoint, space: &Space) -> bool {
        space.covers(waypoint.pose, self.patch) && self.labels.contains(&waypoint.label)
    }
}

/// New paths for some agents.
pub(crate) type Assignment = Vec<(AgentId, SharedPath)>;
