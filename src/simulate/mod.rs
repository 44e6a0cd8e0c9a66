//! Delay models, and the simulators that run a plan under them.

mod delay;
mod report;
mod runs;
mod samples;

pub use delay::DelayModel;
pub(crate) use delay::RunKey;
pub use report::{Simulation, SimulationReport, TracedMove, simulate, trace};
pub(crate) use samples::DelaySamples;
