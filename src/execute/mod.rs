//! Running a plan: on a fleet through the executor, or in simulation under random delays.

mod delay;
mod error;
mod executor;
mod samples;
mod simulate;
mod site;

pub use delay::DelayModel;
pub use error::ExecutionError;
pub(crate) use executor::{Board, Robot};
pub use executor::{Execution, Executor, Progress, Release};
pub(crate) use samples::DelaySamples;
pub use simulate::{Simulation, SimulationReport, simulate};
pub(crate) use site::{Site, Ticket};
