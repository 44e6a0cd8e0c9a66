//! Running a plan: on a fleet through the dispatcher, or in simulation under random delays.

mod closures;
mod delay;
mod dispatcher;
mod reason;
mod rehearsal;
mod samples;
mod settings;
mod simulate;

pub use crate::error::ExecutionError;
pub(crate) use closures::{Closure, Closures};
pub use delay::DelayModel;
pub(crate) use delay::RunKey;
pub(crate) use dispatcher::{Arrival, Board, Dispatcher, Identity, Line, Robot, Slot, Ticket};
pub use dispatcher::{Progress, Release};
pub use reason::Reason;
pub(crate) use samples::DelaySamples;
pub use settings::Execution;
pub use simulate::{Simulation, SimulationReport, TracedMove, simulate, trace};
