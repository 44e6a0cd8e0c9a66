//! The planners that Space-Order CBS is compared with: ECBS-POST and SL-CBS.
//!
//! All share one high level, the [`ConflictTree`], and differ in the [`LowLevel`] under it.

mod conflict;
mod discrete;
mod focal;
mod intervals;
mod low_level;
mod queue;
mod tree;

pub(crate) use discrete::{Clock, DiscretePlanner};
pub(crate) use intervals::IntervalPlanner;
pub(crate) use low_level::{LowLevel, Settings};
pub(crate) use tree::ConflictTree;
