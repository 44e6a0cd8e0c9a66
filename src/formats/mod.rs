//! Readers and writers of files.
//!
//! Every reader takes a path (`read`) or text (`parse`), and every failure is a [`FormatError`].

mod any_plan;
mod cells;
mod error;
pub mod movingai;
mod names;
mod output;
mod plan_file;
mod text;
mod timed;
pub mod yaml;

pub use any_plan::{parse_plan, read_plan};
pub use error::{Cause, FormatError};
pub use names::Names;
pub use output::{check_output, write_output};
pub use plan_file::{PlanFile, SavedImprovement, SavedStats};
pub use timed::Timetable;
