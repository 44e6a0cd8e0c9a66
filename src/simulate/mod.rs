//! Delay models, and the simulators that run a plan under them.

mod delay;
mod report;
mod runs;
mod samples;
mod settings;

pub use delay::DelayModel;
pub(crate) use delay::RunKey;
pub use report::{SimulationReport, TracedMove, simulate, trace};
pub(crate) use samples::DelaySamples;
pub use settings::Simulation;
