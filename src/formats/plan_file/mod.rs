//! The plan file: JSON that holds a plan with its map, described in `docs/formats.md`.
//!
//! Every later release must open every version. A field may be added without a new version only if a
//! reader that ignores it still gets a safe plan.

mod jobs;
mod lanes;
mod part;
mod read;
mod rules;
mod site;
mod stats;
mod write;

use std::io::{self, Write};
use std::path::Path;

pub use stats::{SavedImprovement, SavedStats};

use super::{FormatError, Names, Warning, text, write_output};
use crate::solver::Outcome;
use crate::tpg::Plan;

const FORMAT: &str = "socbs-plan";
/// Of a plan whose paths and orders say all.
const PLAIN_VERSION: u64 = 1;
/// Of one with rules or jobs, which a reader of version 1 would take for safe when it is not.
const RULES_VERSION: u64 = 2;
/// Of one whose robots brake, reverse or follow each other along lanes.
const VERSION: u64 = 3;

/// What a plan file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanFile {
    /// The plan, with its map.
    pub plan: Plan,
    /// The figures of the search that made it.
    pub stats: SavedStats,
    /// What its agents and locations are called. Lists that do not fit the plan fail the write.
    pub names: Names,
    /// What the reader of another solver's plan left out or assumed. They are not written.
    pub warnings: Vec<Warning>,
}

impl PlanFile {
    /// A plan with no record of a search. On a layout it has the layout's names.
    pub fn new(plan: Plan) -> PlanFile {
        PlanFile {
            names: Names::of_map(plan.map()),
            plan,
            stats: SavedStats::default(),
            warnings: Vec::new(),
        }
    }

    /// Adds the figures of the search that made the plan.
    #[must_use]
    pub fn with_outcome(self, outcome: &Outcome) -> PlanFile {
        PlanFile { stats: outcome.into(), ..self }
    }

    /// Reads a plan file and validates its plan.
    pub fn read(path: impl AsRef<Path>) -> Result<PlanFile, FormatError> {
        text::read_with(path.as_ref(), PlanFile::parse)
    }

    /// Parses the text of a plan file and validates its plan.
    pub fn parse(text: &str) -> Result<PlanFile, FormatError> {
        read::parse(&text::normalise(text))
    }

    /// Writes the file whole or not at all, as [`write_output`] does.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), FormatError> {
        write_output(path, |writer| self.write_to(writer))
    }

    /// Writes the text of the file. The writer need not be buffered.
    pub fn write_to(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = io::BufWriter::with_capacity(1 << 16, writer);
        write::write(self, &mut writer)?;
        writer.flush()
    }
}
