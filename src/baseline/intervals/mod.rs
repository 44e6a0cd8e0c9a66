//! The low level of ECBS for any map and any jobs: safe intervals over poses and stages.
//!
//! Time is in the map's ticks. An agent holds the patches of a pose from when it sets off for the
//! pose until it has arrived at the next, as it does in a TPG. So two paths conflict only by
//! holding one patch at once, which covers swaps and rotations too.

mod avoidance;
mod conflict;
mod constraint;
mod frontier;
mod heuristic;
mod planner;
mod root;
mod search;
mod timeline;
mod visit;

pub(crate) use planner::IntervalPlanner;
