//! Running a plan: in simulation, under random delays.

mod delay;
mod samples;
mod simulate;

pub use delay::DelayModel;
pub(crate) use samples::DelaySamples;
pub use simulate::{Simulation, SimulationReport, simulate};
