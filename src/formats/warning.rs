//! What a reader left out or had to assume. The library never prints, so the caller gets it as data.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::write_origin;

/// Something in a file that was read, but perhaps not as its author meant.
///
/// It displays as `file, line 3: message`, with the parts that are known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    file: Option<PathBuf>,
    line: Option<usize>,
    key: Option<String>,
    message: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A key has no effect on the plan.
    IgnoredKey,
    /// Pairs of numbers were taken in the other order, in which alone they fit the map.
    SwappedAxes,
    /// The cells of a timed plan have headings, which were left out.
    IgnoredHeadings,
    /// Paths of a warm start were left out, since they conflict with others.
    DroppedPaths,
    /// A file breaks its format or leaves something open, and the message says how it was read.
    Assumption,
    /// No robot has a size.
    PointRobots,
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The file, unless the input was text.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The first line that it concerns, counted from 1, if it concerns any one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The key that it concerns, as the file first spells it. Escape it for wherever it is shown.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    pub(super) fn new(kind: WarningKind, message: impl ToString) -> Warning {
        Warning { kind, file: None, line: None, key: None, message: message.to_string() }
    }

    pub(super) fn at_line(self, line: usize) -> Warning {
        Warning { line: Some(line), ..self }
    }

    pub(super) fn about_key(self, key: &str) -> Warning {
        Warning { key: Some(key.to_owned()), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_origin(formatter, self.file(), self.line)?;
        formatter.write_str(&self.message)
    }
}

/// Names the file in the warnings about its text.
pub(super) fn name_file(warnings: &mut [Warning], file: &Path) {
    for warning in warnings {
        warning.file = Some(file.to_owned());
    }
}
