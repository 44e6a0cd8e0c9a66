//! What the plan of one replan has to go round.

use std::collections::BTreeSet;

use crate::execute::{Closure, Closures};
use crate::ids::LocationId;

pub(super) struct Obstacles {
    barred: Closures,
    avoided: Closures,
}

impl Obstacles {
    pub fn new(barred_locations: &BTreeSet<LocationId>, closures: &Closures) -> Obstacles {
        let mut barred = Closures::default();
        let mut avoided = closures.clone();
        for &location in barred_locations {
            barred.insert(Closure::Location(location));
            avoided.insert(Closure::Location(location));
        }
        Obstacles { barred, avoided }
    }

    /// Blocks and broken agents. Only a replan lifts them, so no path may cross one.
    pub fn barred(&self) -> &Closures {
        &self.barred
    }

    /// Those and the closures, which a path crosses only where it has no other way.
    pub fn avoided(&self) -> &Closures {
        &self.avoided
    }

    pub fn is_barred(&self, location: LocationId) -> bool {
        self.barred.contains(Closure::Location(location))
    }

    pub fn include_closures(&self) -> bool {
        self.avoided != self.barred
    }
}
