//! Plans Temporal Plan Graphs for robot fleets.
//!
//! A [`Plan`] gives each agent a path and each location an order of visitors. Agents that keep to
//! it may run at any speed without collision or deadlock.

// Lets the unit tests share the support files of the integration tests.
#[cfg(test)]
extern crate self as socbs;

mod baseline;
mod bucket_queue;
mod budget;
mod error;
mod execute;
mod ffi;
pub mod formats;
mod ids;
mod instance;
pub mod limits;
mod map;
mod panics;
mod replan;
mod search;
mod solver;
mod status;
mod tpg;

pub use budget::CancelToken;
pub use error::Error;
pub use execute::{
    DelayModel, Execution, ExecutionError, Executor, Progress, Release, Simulation,
    SimulationReport, simulate,
};
pub use ids::{AgentId, LocationId};
pub use instance::{Instance, InstanceError, Task};
pub use map::{Cell, Edge, Map, MapError, Place};
pub use replan::{Changes, Replan, ReplanOutcome, Replanned};
pub use search::Orders;
pub use solver::{Algorithm, Improvement, Options, Outcome, Solver, Source, Stats, solve};
pub use status::Status;
pub use tpg::{Deadlock, Measures, Objective, Path, Plan, PlanError, Type2Edge, Visit, Wait};

#[cfg(feature = "bench-kernels")]
#[doc(hidden)]
pub use search::kernels;
