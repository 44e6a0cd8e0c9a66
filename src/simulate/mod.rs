//! Delay models, and the simulators that run a plan under them.

mod delay;
mod driver;
mod events;
mod report;
mod runs;
mod samples;
mod settings;
mod traced_move;

pub use delay::DelayModel;
pub(crate) use delay::{Delays, RunKey};
pub(crate) use driver::{Driver, Outlook};
pub use report::{SimulationReport, simulate, trace};
pub(crate) use samples::DelaySamples;
pub use settings::Simulation;
pub use traced_move::TracedMove;
