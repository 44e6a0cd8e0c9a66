//! One agent's path, as the caller gives and reads it.

use crate::ids::LocationId;

/// One agent's part of a plan. It holds no waits: those follow from the orders.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    /// The locations visited, from the start to the goal. Turns and stops add none.
    pub locations: Vec<LocationId>,
    /// The rank of each of those visits among all visits of its location, from 0.
    pub orders: Vec<u32>,
}
