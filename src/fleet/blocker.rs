//! What can keep a robot from its stop, in the caller's terms.

use std::fmt;

use crate::dispatch::Closure;
use crate::ids::{AgentId, AreaId, LocationId};
use crate::window::Barrier;

/// What is in a robot's way, for nobody knows how long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blocker {
    /// A closed location.
    Location(LocationId),
    /// A closed edge, or a gate that stays shut, by its two ends.
    Edge(LocationId, LocationId),
    /// A robot that is held, silent, found there, or has no room to make way.
    Robot(AgentId),
    /// A closed area.
    Area(AreaId),
}

impl From<Closure> for Blocker {
    fn from(closure: Closure) -> Blocker {
        match closure {
            Closure::Location(location) => Blocker::Location(location),
            Closure::Edge { from, to } => Blocker::Edge(from, to),
            Closure::Area(area) => Blocker::Area(area),
        }
    }
}

impl From<Barrier> for Blocker {
    fn from(barrier: Barrier) -> Blocker {
        match barrier {
            Barrier::Closure(closure) => closure.into(),
            Barrier::Robot(robot) => Blocker::Robot(robot),
            Barrier::Gate(from, to) => Blocker::Edge(from, to),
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
            Blocker::Area(area) => write!(formatter, "the closed area {area}"),
        }
    }
}
