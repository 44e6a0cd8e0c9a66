//! The map that a replan searches: the floor without what is blocked or closed.

use std::collections::BTreeSet;

use crate::execute::{Closure, Closures};
use crate::map::{Map, MapError};

#[derive(Clone)]
pub(super) struct OpenMap {
    whole: Map,
    avoided: Closures,
    /// `whole` without the moves that `avoided` forbids.
    open: Map,
}

impl OpenMap {
    pub fn new(whole: &Map) -> OpenMap {
        OpenMap { whole: whole.clone(), avoided: Closures::default(), open: whole.clone() }
    }

    pub fn whole(&self) -> &Map {
        &self.whole
    }

    pub fn open(&self) -> &Map {
        &self.open
    }

    /// Keeps the map, and with it the distance tables, if nothing has changed.
    pub fn avoid(&mut self, avoided: &Closures) -> Result<(), MapError> {
        if *avoided == self.avoided {
            return Ok(());
        }
        let mut locations = BTreeSet::new();
        let mut edges = Vec::new();
        for closure in avoided.iter() {
            match closure {
                Closure::Location(location) => locations.extend([location]),
                Closure::Edge { from, to } => edges.push((from, to)),
            }
        }
        let mut map = self.whole.clone();
        if !edges.is_empty() {
            map = map.without_edges(edges)?;
            // A copy starts with the default limit, which may be more than the caller allows.
            map.set_cache_limit(self.whole.cache_bytes());
        }
        self.open = map.closing(&locations);
        self.avoided = avoided.clone();
        Ok(())
    }
}
