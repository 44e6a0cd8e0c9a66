//! Temporal Plan Graphs (Hönig et al., 2016): the plan, its validation, and its measures.

mod measures;
mod plan;
mod reduction;
mod schedule;
mod validate;
mod wait_graph;

pub(crate) use measures::{CostModel, Totals};
pub use measures::{Measures, Objective};
pub use plan::{Path, Plan, Type2Edge, Visit};
#[cfg(feature = "bench-kernels")]
pub use reduction::reduce_afresh;
pub(crate) use schedule::Schedule;
pub use validate::{Deadlock, PlanError, Wait};
pub(crate) use wait_graph::{Cycle, Journal, VertexId, WaitGraph};
