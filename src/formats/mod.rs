//! Readers and writers of files.
//!
//! Every reader takes a path (`read`) or text (`parse`), and every failure is a [`FormatError`].
//! What a reader leaves out or assumes is a [`Warning`] in its [`InstanceFile`] or [`PlanFile`].

mod any_plan;
mod cells;
mod encoding;
mod inert;
mod instance_file;
pub mod jobs;
mod label;
pub mod layout;
pub mod league;
pub mod movingai;
mod name_index;
mod nodes;
mod numbers;
mod output;
mod places;
mod plan_file;
pub mod recording;
pub mod snapshot;
pub mod stops;
mod table;
mod temporary;
mod text;
mod timed;
pub mod trace;
mod warning;
pub mod yaml;

pub use crate::error::{Cause, FormatError};
pub use crate::names::Names;
pub use any_plan::{parse_plan, parse_warm_start, read_plan, read_warm_start};
pub use inert::inert;
pub use instance_file::InstanceFile;
pub use output::{check_output, write_output};
pub use plan_file::{PlanFile, SavedImprovement, SavedStats};
pub use timed::Timetable;
pub use warning::{Warning, WarningKind};
