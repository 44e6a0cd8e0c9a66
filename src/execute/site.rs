//! The floor under a running executor: what is blocked, and whether a replan is under way.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::ids::LocationId;
use crate::map::Map;

/// Names one replan. Only a clone of it is equal to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ticket(Arc<()>);

impl PartialEq for Ticket {
    fn eq(&self, other: &Ticket) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Clone)]
pub(crate) struct Site {
    pub map: Map,
    /// The locations that the caller has blocked.
    pub blocked: BTreeSet<LocationId>,
    /// Those, and the locations of broken agents.
    pub closed: BTreeSet<LocationId>,
    /// The map without the edges into closed locations, kept for the sake of its distance tables.
    pub open_map: Map,
    pub replan: Option<Ticket>,
}

impl Site {
    pub fn new(map: &Map) -> Site {
        let (blocked, closed) = Default::default();
        Site { map: map.clone(), blocked, closed, open_map: map.clone(), replan: None }
    }
}
