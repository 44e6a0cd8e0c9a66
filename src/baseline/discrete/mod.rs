//! The low level for plain tasks on a graph whose edges all take one step.
//!
//! It searches over a location and a timestep, which is the time in ECBS and the level in SL-CBS.
//! The two differ only in their [`Clock`].

mod avoidance;
mod clock;
mod conflict;
mod constraint;
mod frontier;
mod planner;
mod search;
mod visit;

pub(crate) use clock::Clock;
pub(crate) use planner::DiscretePlanner;
