//! What can keep a robot from its stop, in the caller's terms.

use std::fmt;

use crate::dispatch::Closure;
use crate::ids::{AgentId, LocationId};
use crate::window::Barrier;

/// What is in a robot's way, for nobody knows how long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blocker {
    /// A closed location.
    Location(LocationId),
    /// A closed edge, by its two ends.
    Edge(LocationId, LocationId),
    /// A robot that is held, silent, found there, or has no room to make way.
    Robot(AgentId),
}

impl From<Barrier> for Blocker {
    fn from(barrier: Barrier) -> Blocker {
        match barrier {
            Barrier::Closure(Closure::Location(location)) => Blocker::Location(location),
            Barrier::Closure(Closure::Edge { from, to }) => Blocker::Edge(from, to),
            Barrier::Robot(robot) => Blocker::Robot(robot),
        }
    }
}

impl fmt::Display for Blocker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Blocker::Location(location) => write!(formatter, "the closed location {location}"),
            Blocker::Edge(from, to) => {
                write!(formatter, "the closed edge from location {from} to {to}")
            }
            Blocker::Robot(robot) => write!(formatter, "robot {robot}"),
        }
    }
}
