//! Plans Temporal Plan Graphs for robot fleets.
//!
//! A [`Plan`] gives each agent a path and each location an order of visitors. Agents that keep to
//! it may run at any speed without collision or deadlock.
//!
//! ```
//! use socbs::{Instance, LocationId, Map, Options, Task};
//!
//! let map = Map::grid(3, 3, |_| true)?;
//! let across = Task { start: LocationId(3), goal: LocationId(5) };
//! let down = Task { start: LocationId(1), goal: LocationId(7) };
//! let outcome = socbs::solve(&Instance::new(&map, vec![across, down])?, &Options::default())?;
//! if let Some(plan) = outcome.plan {
//!     assert!(plan.measures().type2_edges > 0);
//! }
//! # Ok::<(), socbs::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Make a map of a layout in metres | [`site`], [`formats::layout`] |
//! | Plan | [`solve`], or [`Solver`] to cancel, follow progress or start from an earlier plan |
//! | Run a plan on a fleet, and change it on the way | [`Executor`], [`Changes`] |
//! | Keep a fleet at work while stops stream in | [`Fleet`] |
//! | Try a plan under delays | [`simulate()`] |
//! | Read and write files | [`formats`] |

// Lets the unit tests share the support files of the integration tests.
#[cfg(test)]
extern crate self as socbs;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;

mod baseline;
mod bucket_queue;
mod cbs;
mod dispatch;
mod error;
mod executor;
mod ffi;
pub mod fleet;
pub mod formats;
mod ids;
mod instance;

pub mod limits;
mod map;
mod names;
mod panics;
mod pibt;
mod routing;
mod simulate;
pub mod site;
mod solver;
mod status;
mod tpg;
mod tuning;
pub mod vda5050;
mod vectors;
mod window;
mod work;

pub use cbs::Orders;
pub use dispatch::{Execution, ExecutionError, Progress, Reason, Release};
pub use error::Error;
pub use executor::{Changes, Executor, Replan, ReplanOutcome, Replanned};
pub use fleet::Fleet;
pub use ids::{AgentId, LocationId, ModelId};
pub use instance::{Ending, Instance, InstanceError, Job, Stop, Task};
pub use map::{Cell, Edge, Map, MapError, Model, Part, Place, Rules, Sharing};
pub use pibt::Obstruction;
pub use simulate::{DelayModel, Simulation, SimulationReport, TracedMove, simulate, trace};
pub use solver::{Algorithm, Improvement, Options, Outcome, Solver, Source, Stats, solve};
pub use status::Status;
pub use tpg::{
    Action, Deadlock, Measures, Objective, Path, Plan, PlanError, Step, Type2Edge, Visit, Wait,
};
pub use work::CancelToken;

#[cfg(feature = "bench-kernels")]
#[doc(hidden)]
pub use cbs::kernels;
