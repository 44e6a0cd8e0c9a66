//! The ways in which a command fails, and their exit codes.

use std::io::{self, Write};
use std::process::ExitCode;

use socbs::Error;
use socbs::formats::FormatError;

use crate::explain::escape_controls;

/// A failed command, with the message for its user.
pub enum Failure {
    /// Exit code 1: there may be a plan, but this run did not find it.
    NoPlan(String),
    /// Exit code 1, from `check` or `replay`, which has printed its verdict.
    Verdict,
    /// Exit code 2, which clap also gives to bad usage.
    BadInput(String),
    /// Exit code 3: no plan exists.
    Unsolvable(String),
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (code, label, message) = match self {
            Failure::NoPlan(message) => (1, "no plan", message),
            Failure::Verdict => return ExitCode::from(1),
            Failure::BadInput(message) => (2, "error", message),
            Failure::Unsolvable(message) => (3, "unsolvable", message),
        };
        // If standard error is closed, the exit code has to speak alone.
        writeln!(io::stderr(), "{label}: {}", escape_controls(&message)).ok();
        ExitCode::from(code)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            // Each flag is named after its field of `Options`.
            Error::Option { name, requirement, value, .. } => Failure::BadInput(format!(
                "--{} must be {requirement}, not {value}",
                name.replace('_', "-")
            )),
            Error::Thread(_) | Error::Internal(_) => Failure::NoPlan(error.to_string()),
            _ => Failure::BadInput(error.to_string()),
        }
    }
}

impl From<FormatError> for Failure {
    fn from(error: FormatError) -> Failure {
        Error::from(error).into()
    }
}
