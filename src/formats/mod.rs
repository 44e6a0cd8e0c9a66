//! Readers and writers of files.
//!
//! Every reader takes a path (`read`) or text (`parse`), and every failure is a [`FormatError`].
//! What a reader leaves out or assumes is a [`Warning`] in its [`InstanceFile`] or [`PlanFile`].

mod any_plan;
mod cells;
mod error;
mod instance_file;
pub mod movingai;
mod names;
mod numbers;
mod output;
mod plan_file;
mod text;
mod timed;
mod warning;
pub mod yaml;

pub use any_plan::{parse_plan, parse_warm_start, read_plan, read_warm_start};
pub use error::{Cause, FormatError};
pub use instance_file::InstanceFile;
pub use names::Names;
pub use output::{check_output, write_output};
pub use plan_file::{PlanFile, SavedImprovement, SavedStats};
pub use timed::Timetable;
pub use warning::{Warning, WarningKind};
