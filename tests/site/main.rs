//! Layouts in metres: their readers, their compiler, and the program's commands on them.

mod bodies;
mod cases;
#[cfg(feature = "cli")]
mod program;
mod readers;
mod safety;
#[cfg(feature = "cli")]
#[path = "../support/workspace.rs"]
mod workspace;
