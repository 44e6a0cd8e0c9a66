//! Running a plan: in simulation, under random delays.

mod delay;
mod simulate;

pub use delay::DelayModel;
pub use simulate::{Simulation, SimulationReport, simulate};
