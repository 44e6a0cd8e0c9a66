//! Layouts in metres: their readers, their compiler, and the program's commands on them.

mod bodies;
mod cases;
mod driving;
mod following;
mod lif;
mod nav2;
#[cfg(feature = "layouts")]
mod opentcs;
#[cfg(feature = "cli")]
mod program;
mod readers;
mod reading;
mod rmf;
#[cfg(feature = "layouts")]
mod ros;
mod safety;
mod shapes;
mod snapshots;
mod trouble;
mod upheaval;
mod vehicles;
#[cfg(feature = "cli")]
#[path = "../support/workspace.rs"]
mod workspace;
