//! Running a plan: on a fleet through the dispatcher, or in simulation under random delays.

mod closures;
mod delay;
mod dispatcher;
mod error;
mod reason;
mod samples;
mod settings;
mod simulate;

pub(crate) use closures::{Closure, Closures};
pub use delay::DelayModel;
// A simulation executes its plans on a bare dispatcher.
use dispatcher::Dispatcher as Executor;
pub(crate) use dispatcher::{Arrival, Board, Dispatcher, Identity, Line, Robot, Slot, Ticket};
pub use dispatcher::{Progress, Release};
pub use error::ExecutionError;
pub use reason::Reason;
pub(crate) use samples::DelaySamples;
pub use settings::Execution;
pub use simulate::{Simulation, SimulationReport, simulate};
