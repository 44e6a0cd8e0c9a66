//! What is wrong with a file, and where.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::ids::AgentId;
use crate::instance::InstanceError;
use crate::limits::MAX_FILE_BYTES;
use crate::map::{Cell, MapError, Place};
use crate::names::Names;
use crate::site::SiteError;
use crate::tpg::{Deadlock, PlanError};

/// A file or text that could not be read, understood or written.
///
/// It displays as `file, line 3: cause`, with the parts that are known.
#[derive(Debug)]
pub struct FormatError {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: Box<Cause>,
    names: Option<Box<Names>>,
}

impl FormatError {
    /// The file, unless the input was text.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line, counted from 1, if the fault lies in one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// What the file calls the agents and locations that the cause gives by number, if anything.
    pub fn names(&self) -> Option<&Names> {
        self.names.as_deref()
    }

    pub(crate) fn with_names(self, names: &Names) -> FormatError {
        let names = (*names != Names::default()).then(|| Box::new(names.clone()));
        FormatError { names, ..self }
    }

    pub(crate) fn in_file(self, file: &Path) -> FormatError {
        FormatError { file: Some(file.to_owned()), ..self }
    }
}

impl From<Cause> for FormatError {
    fn from(cause: Cause) -> FormatError {
        FormatError { file: None, line: None, cause: Box::new(cause), names: None }
    }
}

impl fmt::Display for FormatError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_origin(formatter, self.file(), self.line)?;
        self.cause.fmt(formatter)
    }
}

/// Begins a message with as much of `file, line 3: ` as is known.
pub(crate) fn write_origin(
    formatter: &mut fmt::Formatter<'_>,
    file: Option<&Path>,
    line: Option<usize>,
) -> fmt::Result {
    match (file, line) {
        (Some(file), Some(line)) => write!(formatter, "{}, line {line}: ", file.display()),
        (Some(file), None) => write!(formatter, "{}: ", file.display()),
        (None, Some(line)) => write!(formatter, "line {line}: "),
        (None, None) => Ok(()),
    }
}

impl std::error::Error for FormatError {}

/// The fault behind a [`FormatError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Cause {
    #[error("cannot read: {0}")]
    Read(io::Error),
    #[error("cannot write: {0}")]
    Write(io::Error),
    #[error("the file is larger than the limit of {MAX_FILE_BYTES} bytes")]
    TooLarge,
    #[error("expected {expected}, but found {found}")]
    #[non_exhaustive]
    Unexpected { expected: String, found: String },
    #[error("not a readable plan file: {0}")]
    Json(String),
    #[error("not readable as YAML: {0}")]
    Yaml(String),
    #[error("the name {0} has bytes that are not valid text; save the file as UTF-8")]
    Undecodable(String),
    /// The file asks for something that no plan can honour.
    #[error("{0}")]
    Unsupported(String),
    /// A key, name, start or goal that is given twice. The error's own line is the later one.
    #[error("{clash} (first on line {first_line})")]
    #[non_exhaustive]
    Repeated { clash: String, first_line: usize },
    #[error("the file has version {found}, but this release reads up to {newest}; upgrade socbs")]
    #[non_exhaustive]
    NewerVersion { found: u64, newest: u64 },
    #[error("{wanted} agents were asked for, but the scenario has only {rows} row(s)")]
    #[non_exhaustive]
    TooFewRows { wanted: usize, rows: usize },
    /// `role` is the cell's part in the agent's task or path, such as `start`.
    #[error("agent {agent}: {role} {cell} is {}{}",
        if *.off_map { "off the map" } else { "blocked" },
        if *.fits_swapped { "; with x and y swapped it would fit (x is the column, y the row)" } else { "" })]
    #[non_exhaustive]
    NotFree { agent: AgentId, role: String, cell: Cell, off_map: bool, fits_swapped: bool },
    /// Two rows that clash. The error's own line is the later one.
    #[error("{clash} (lines {first_line} and {second_line})")]
    #[non_exhaustive]
    Shared { clash: InstanceError, first_line: usize, second_line: usize },
    #[error(transparent)]
    Map(#[from] MapError),
    #[error(transparent)]
    Instance(#[from] InstanceError),
    /// The file is well formed, but its paths and orders are not a valid plan.
    #[error("invalid plan: {0}")]
    Plan(#[from] PlanError),
    #[error("a timed plan does not hold its map, and none was given")]
    NoMap,
    #[error("invalid plan: agents {first} and {second} collide at {place} at step {step}")]
    #[non_exhaustive]
    Collision { first: AgentId, second: AgentId, place: Place, step: u64 },
    /// Agents of a timed plan that each move to where the next of them is at `step`.
    #[error("invalid plan: a {} from step {step} to step {}, which no TPG can execute: {deadlock}",
        if .deadlock.waits.len() == 2 { "swap" } else { "rotation" }, .step + 1)]
    #[non_exhaustive]
    Rotation { step: u64, deadlock: Deadlock },
    #[error("not a readable {kind}: {fault}")]
    #[non_exhaustive]
    Malformed { kind: &'static str, fault: String },
    #[error("the snapshot is of another floor: its nodes or edges differ from this map's")]
    OtherFloor,
    #[error(transparent)]
    Site(#[from] SiteError),
}

impl Cause {
    pub(crate) fn unexpected(expected: impl ToString, found: impl ToString) -> Cause {
        Cause::Unexpected { expected: expected.to_string(), found: found.to_string() }
    }

    pub(crate) fn malformed(kind: &'static str, fault: impl ToString) -> Cause {
        Cause::Malformed { kind, fault: fault.to_string() }
    }

    pub(crate) fn at_line(self, line: usize) -> FormatError {
        FormatError { line: Some(line), ..self.into() }
    }
}

/// Input as a message may show it: short, in quotes, and with control characters escaped.
pub(crate) fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
