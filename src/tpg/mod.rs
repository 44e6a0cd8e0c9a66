//! Temporal Plan Graphs (Hönig et al., 2016): the plan, its validation, and its measures.

mod measures;
mod plan;
mod validate;

pub(crate) use measures::{CostModel, Totals};
pub use measures::{Measures, Objective};
pub use plan::{Path, Plan, Type2Edge, Visit};
pub use validate::{Deadlock, PlanError, Wait};
