//! The plan file: JSON that holds a plan with its map, described in `docs/formats.md`.
//!
//! Every later release must open version 1. A field may be added without a new version only if a
//! reader that ignores it still gets a safe plan.

mod read;
mod write;

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{FormatError, text, write_output};
use crate::solver::Stats;
use crate::tpg::Plan;

const FORMAT: &str = "socbs-plan";
const VERSION: u64 = 1;

/// What a plan file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanFile {
    /// The plan, with its map.
    pub plan: Plan,
    /// The figures of the search that made it.
    pub stats: SavedStats,
}

/// The figures of a search as a file records them. Any may be absent.
///
/// The file also lists the plan's measures. They are never read back: ask [`Plan::measures`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SavedStats {
    /// The cost of the plan.
    pub cost: Option<f64>,
    /// No valid plan of the instance costs less than this.
    pub lower_bound: Option<f64>,
    /// The time from the start of the search to its first valid plan.
    pub first_plan_seconds: Option<f64>,
    /// The conflict-tree nodes expanded.
    pub nodes_expanded: Option<u64>,
    /// The time that the search took.
    pub search_seconds: Option<f64>,
}

impl From<&Stats> for SavedStats {
    fn from(stats: &Stats) -> SavedStats {
        SavedStats {
            cost: stats.cost,
            lower_bound: Some(stats.lower_bound),
            first_plan_seconds: stats.first_plan_time.map(|time| time.as_secs_f64()),
            nodes_expanded: Some(stats.nodes_expanded),
            search_seconds: Some(stats.search_time.as_secs_f64()),
        }
    }
}

impl PlanFile {
    /// A plan with no record of a search.
    pub fn new(plan: Plan) -> PlanFile {
        PlanFile { plan, stats: SavedStats::default() }
    }

    /// Adds the figures of the search that made the plan.
    #[must_use]
    pub fn with_stats(self, stats: &Stats) -> PlanFile {
        PlanFile { stats: stats.into(), ..self }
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
