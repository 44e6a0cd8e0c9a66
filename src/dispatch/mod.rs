//! Running a plan on a fleet: releases, reordering and closures.

mod closures;
mod dispatcher;
mod reason;
mod settings;

pub use crate::error::ExecutionError;
pub(crate) use closures::{Closure, Closures};
pub(crate) use dispatcher::{
    Arrival, CommitCut, Dispatcher, ExecutionGraph, Identity, Slot, Ticket, TrackState,
};
pub use dispatcher::{Progress, Release};
pub use reason::Reason;
pub use settings::Execution;
