//! The YAML files of libMultiRobotPlanning: instances on a grid or a roadmap, and schedules.
//!
//! ```
//! use socbs::formats::yaml;
//!
//! let text = "
//! roadmap: {undirected: true, edges: [[dock, aisle]]}
//! agents: [{name: r1, start: dock, goal: aisle}]";
//! let (instance, names) = yaml::parse_instance(text, None)?;
//! assert_eq!(names.location(instance.tasks()[0].goal), "aisle");
//! # Ok::<(), socbs::Error>(())
//! ```

pub(super) mod document;
mod grid;
mod ignored;
mod instance;
mod lengths;
mod models;
pub(super) mod node;
mod roadmap;
pub(super) mod schedule;
mod spelling;

pub use instance::{parse_instance, parse_instance_file, read_instance, read_instance_file};
pub use schedule::{parse_schedule, read_schedule, write_schedule};
