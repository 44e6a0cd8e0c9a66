//! Temporal Plan Graphs (Hönig et al., 2016): the plan, its validation, and its measures.

mod cost;
mod error;
mod itinerary;
mod measures;
mod pace;
mod paths;
mod plan;
mod queues;
mod reduction;
mod schedule;
mod track;
mod validate;
mod wait_graph;
mod waypoint;

pub use cost::Objective;
pub(crate) use cost::{CostModel, Effort, Totals};
pub use error::{Deadlock, PlanError, Wait};
pub use itinerary::{Action, Step};
pub use measures::Measures;
pub use paths::Path;
pub use plan::{Plan, Type2Edge, Visit};
#[cfg(feature = "bench-kernels")]
pub use reduction::reduce_afresh;
pub(crate) use schedule::{Move, Schedule};
pub(crate) use track::Track;
pub(crate) use wait_graph::{Cycle, Journal, Stretch, VertexId, WaitGraph};
pub(crate) use waypoint::{Label, SharedPath, Waypoint};
