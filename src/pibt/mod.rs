//! Planning by moving robots a step at a time: PIBT, the LaCAM search around it, and clearing the
//! way for one robot.

mod clearing;
mod configuration;
mod generator;
mod guide_path;
mod lacam;
mod rank;
mod sequential;

pub(crate) use clearing::{Clearing, Move, Scene, Terrain, Verdict};
pub(crate) use guide_path::TimedRoute;
pub(crate) use lacam::ConfigurationSearch;
pub(crate) use rank::{MoveFacts, Rank, Ranking};
pub use sequential::Obstruction;
pub(crate) use sequential::{SequentialSearch, Service};
