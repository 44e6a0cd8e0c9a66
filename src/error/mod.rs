//! What can be wrong with a call. How a search ended is a [`Status`](crate::Status), not an error.

mod execution;
mod format;
mod protocol;

pub use execution::ExecutionError;
pub use format::{Cause, FormatError};
pub(crate) use format::{quote, write_origin};
pub use protocol::ProtocolError;

use crate::instance::InstanceError;
use crate::map::MapError;
use crate::panics::Panic;
use crate::site::SiteError;
use crate::tpg::PlanError;
use crate::work::PoolError;

/// Any error of this crate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The map is malformed.
    #[error(transparent)]
    Map(#[from] MapError),
    /// The tasks do not fit the map or each other.
    #[error(transparent)]
    Instance(#[from] InstanceError),
    /// Paths and orders that are not a valid plan.
    #[error(transparent)]
    Plan(#[from] PlanError),
    /// A file could not be read, understood or written.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// An executor or a fleet refused a call, and is as it was.
    #[error(transparent)]
    Execution(#[from] ExecutionError),
    /// A layout or a robot model is malformed.
    #[error(transparent)]
    Site(#[from] SiteError),
    /// A VDA 5050 master control refused a message or a call, and is as it was.
    #[error(transparent)]
    Protocol(#[from] ProtocolError),
    /// A setting is out of range.
    #[error("{name} must be {requirement}, not {value}")]
    #[non_exhaustive]
    Option {
        /// The name of the field that holds the setting.
        name: &'static str,
        /// The values allowed.
        requirement: &'static str,
        /// The value given.
        value: String,
    },
    /// The operating system refused a worker thread.
    #[error("could not start a worker thread: {0}")]
    Thread(std::io::Error),
    /// A defect in this library, such as a worker's panic. Later calls are unaffected.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    /// Refuses a setting unless `holds`.
    pub(crate) fn require(
        holds: bool,
        name: &'static str,
        requirement: &'static str,
        value: impl ToString,
    ) -> Result<(), Error> {
        if holds {
            return Ok(());
        }
        Err(Error::Option { name, requirement, value: value.to_string() })
    }
}

impl From<Panic> for Error {
    fn from(Panic(message): Panic) -> Error {
        Error::Internal(message)
    }
}

impl From<PoolError> for Error {
    fn from(error: PoolError) -> Error {
        match error {
            PoolError::Spawn(cause) => Error::Thread(cause),
            PoolError::Panic(panic) => panic.into(),
        }
    }
}
