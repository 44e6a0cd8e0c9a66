//! How a plan is executed.

use crate::error::Error;

/// How a plan is executed. Start from [`Execution::default`] and change fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Execution {
    /// How many steps past its last report an agent may be released, at least 1. A long horizon
    /// lets robots keep their speed, but released moves can be neither reordered nor replanned.
    /// Default 1.
    pub horizon: u32,
    /// Whether a blocked agent may go ahead of one that has not yet been released into their
    /// shared stretch. Default off.
    pub reorder: bool,
}

impl Default for Execution {
    fn default() -> Execution {
        Execution { horizon: 1, reorder: false }
    }
}

impl Execution {
    /// Checks every range. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        Error::require(self.horizon > 0, "horizon", "at least 1", self.horizon)
    }
}
