//! Planning by moving all robots a step at a time: PIBT, and the LaCAM search around it.

mod configuration;
mod generator;
mod guide_path;
mod lacam;
mod rank;

pub(crate) use guide_path::TimedRoute;
pub(crate) use lacam::{ConfigurationSearch, first_paths};
pub(crate) use rank::{MoveFacts, Rank, Ranking};
