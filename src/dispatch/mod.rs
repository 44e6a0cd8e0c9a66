//! Running a plan on a fleet: releases, reordering and closures.

mod closures;
mod dispatcher;
mod exit;
mod obstacles;
mod reason;
mod settings;

pub use crate::error::ExecutionError;
pub(crate) use closures::{Closure, Closures, Exits};
pub(crate) use dispatcher::{
    Arrival, CommitCut, Dispatcher, ExecutionGraph, Identity, Lookahead, Slot, Ticket, TrackState,
};
pub use dispatcher::{Progress, Release};
pub(crate) use exit::find_exit;
pub(crate) use obstacles::{Obstacle, Obstacles};
pub use reason::Reason;
pub use settings::Execution;
