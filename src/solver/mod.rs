//! A solve from its options to its outcome.

mod options;
mod outcome;

pub use options::{Algorithm, Options, Orders};
pub use outcome::{Outcome, Stats, Status};

use crate::error::Error;
use crate::instance::Instance;

/// Plans an instance. `Err` is for bad options; how the search ended is in the outcome.
pub fn solve(_instance: &Instance, options: &Options) -> Result<Outcome, Error> {
    options.validate()?;
    Err(Error::Internal("the search is not built yet".into()))
}
