//! Locations that may not be entered, and edges that may not be driven.

use std::collections::BTreeSet;

use crate::ids::LocationId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Closure {
    /// An agent that is there may still leave.
    Location(LocationId),
    /// In this direction only.
    Edge { from: LocationId, to: LocationId },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closures(BTreeSet<Closure>);

impl Closures {
    pub fn insert(&mut self, closure: Closure) {
        self.0.insert(closure);
    }

    pub fn remove(&mut self, closure: Closure) {
        self.0.remove(&closure);
    }

    pub fn contains(&self, closure: Closure) -> bool {
        self.0.contains(&closure)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Closure> + '_ {
        self.0.iter().copied()
    }

    /// What stands in the way of a step, if anything. One on the spot is always open.
    #[inline]
    pub fn against(&self, from: LocationId, to: LocationId) -> Option<Closure> {
        if from == to {
            return None;
        }
        let candidates = [Closure::Location(to), Closure::Edge { from, to }];
        candidates.into_iter().find(|&closure| self.contains(closure))
    }

    #[inline]
    pub fn allow(&self, from: LocationId, to: LocationId) -> bool {
        self.against(from, to).is_none()
    }
}
