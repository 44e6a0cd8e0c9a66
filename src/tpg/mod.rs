//! Temporal Plan Graphs (Hönig et al., 2016): the plan, its validation, and its measures.

mod cost;
mod error;
mod graph;
mod itinerary;
mod measures;
mod messages;
mod pace;
mod path;
mod path_view;
mod plan;
mod queues;
mod reduction;
mod schedule;
mod track;
mod validate;
mod visit;
mod wait_graph;
mod waypoint;

pub use cost::Objective;
pub(crate) use cost::{CostModel, Effort, Totals};
pub use error::{Deadlock, PlanError, Wait};
pub(crate) use itinerary::with_lanes_cut;
pub use itinerary::{Action, Step};
pub use measures::Measures;
#[cfg(feature = "bench-kernels")]
pub use messages::reduce_afresh;
pub use path::Path;
pub use plan::Plan;
pub(crate) use schedule::{Move, Schedule};
pub(crate) use track::Track;
pub use visit::{Type2Edge, Visit};
pub(crate) use wait_graph::{Cycle, Journal, Stretch, VertexId, WaitGraph};
pub(crate) use waypoint::{Label, SharedPath, Waypoint};
