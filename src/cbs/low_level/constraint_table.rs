//! One agent's constraints, in the form in which the low level asks about them step by step.

use std::ops::RangeInclusive;

use bumpalo::Bump;
use fixedbitset::FixedBitSet;

use crate::cbs::constraint::Constraint;
use crate::ids::PoseId;
use crate::map::Space;
use crate::tpg::{Label, Waypoint};

/// The cycle constraints whose `waits` span a path has entered, as indices.
pub(super) type Armed<'arena> = &'arena [u32];

pub(super) struct ConstraintTable<'a> {
    constraints: &'a [&'a Constraint],
    space: &'a Space,
    /// The patches that some constraint names. Everywhere else one probe settles the matter.
    named: &'a mut FixedBitSet,
}

impl<'a> ConstraintTable<'a> {
    /// `named` must be empty, and is left so.
    pub fn new(
        constraints: &'a [&'a Constraint],
        space: &'a Space,
        named: &'a mut FixedBitSet,
    ) -> ConstraintTable<'a> {
        for span in constraints.iter().flat_map(|constraint| constraint.spans()) {
            named.insert(span.patch.index());
        }
        ConstraintTable { constraints, space, named }
    }

    #[inline]
    fn is_named(&self, pose: PoseId) -> bool {
        !self.constraints.is_empty()
            && self.space.patches(pose).iter().any(|patch| self.named.contains(patch.index()))
    }

    /// The labels from `first` up to the next at which some constraint changes its verdict.
    #[inline]
    pub fn region(&self, pose: PoseId, first: Label) -> RangeInclusive<Label> {
        if !self.is_named(pose) {
            return first..=Label::HIGHEST;
        }
        let spans = self.constraints.iter().flat_map(|constraint| constraint.spans());
        let thresholds = spans
            .filter(|span| self.space.covers(pose, span.patch))
            .flat_map(Constraint::thresholds);
        first
            ..=thresholds
                .filter(|&threshold| threshold > first)
                .min()
                .map_or(Label::HIGHEST, Label::previous)
    }

    /// What is armed after a move, or `None` if the move is forbidden.
    #[inline]
    pub fn step<'arena>(
        &self,
        from: Waypoint,
        to: Waypoint,
        mut armed: Armed<'arena>,
        arena: &'arena Bump,
    ) -> Option<Armed<'arena>> {
        if !self.is_named(to.pose) {
            return Some(armed);
        }
        for (index, constraint) in (0..).zip(self.constraints) {
            let forbidden = match constraint {
                Constraint::Visit(span) => span.contains(to, self.space),
                Constraint::Finish(_) => false,
                Constraint::Move { from: origin, to: target } => {
                    origin.contains(from, self.space) && target.contains(to, self.space)
                }
                Constraint::Cycle { waits, leads } => {
                    let arms = waits.contains(to, self.space);
                    if arms && !armed.contains(&index) {
                        let extended = |position| armed.get(position).copied().unwrap_or(index);
                        armed = arena.alloc_slice_fill_with(armed.len() + 1, extended);
                    }
                    (arms && leads.contains(from, self.space))
                        || (leads.contains(to, self.space) && armed.contains(&index))
                }
            };
            if forbidden {
                return None;
            }
        }
        Some(armed)
    }

    pub fn may_finish(&self, last: Waypoint) -> bool {
        !self
            .constraints
            .iter()
            .any(|constraint| matches!(constraint, Constraint::Finish(span) if span.contains(last, self.space)))
    }
}

impl Drop for ConstraintTable<'_> {
    fn drop(&mut self) {
        for span in self.constraints.iter().flat_map(|constraint| constraint.spans()) {
            self.named.remove(span.patch.index());
        }
    }
}
