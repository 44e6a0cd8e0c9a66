//! One agent's part of a timed plan.

use crate::ids::LocationId;

/// An agent is at a location from a step until its next stay begins, or for good.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Stay {
    pub location: LocationId,
    pub from: u64,
}

/// Stays at rising steps from 0, each at another location than the one before.
pub(in crate::formats) type Route = Vec<Stay>;
