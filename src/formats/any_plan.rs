//! Plans in any format, told apart by their content.

use std::path::Path;

use super::error::quote;
use super::timed::{eecbs, lacam3};
use super::{Cause, FormatError, PlanFile, text};
use crate::map::Map;

/// Reads and validates a plan file, or a timed plan of another solver.
///
/// A timed plan does not hold its map, so it needs `map`. A plan file keeps its own.
pub fn read_plan(path: impl AsRef<Path>, map: Option<&Map>) -> Result<PlanFile, FormatError> {
    text::read_with(path.as_ref(), |text| parse_plan(text, map))
}

/// Parses and validates the text of a plan, as [`read_plan`] does.
pub fn parse_plan(text: &str, map: Option<&Map>) -> Result<PlanFile, FormatError> {
    const KINDS: &str = "a socbs plan file, EECBS or MAPF-LNS2 paths, or a lacam3 result";
    let text = text::normalise(text);
    let map = || map.ok_or(Cause::NoMap);
    match text::lines(&text).next() {
        Some((_, line)) if line.starts_with('{') => PlanFile::parse(&text),
        Some((_, line)) if eecbs::is_path(line) => eecbs::parse(&text, map()?).map(PlanFile::new),
        Some((_, line)) if lacam3::is_opening(line) => {
            lacam3::parse(&text, map()?).map(PlanFile::new)
        }
        Some((number, line)) => Err(Cause::unexpected(KINDS, quote(line)).at_line(number)),
        None => Err(Cause::unexpected(KINDS, "an empty file").into()),
    }
}
