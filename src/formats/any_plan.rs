//! Plans in any format, told apart by their content.

use std::path::Path;

use super::error::quote;
use super::timed::{eecbs, lacam3};
use super::{Cause, FormatError, Names, PlanFile, text, yaml};
use crate::map::Map;

const KINDS: &str =
    "a socbs plan file, EECBS or MAPF-LNS2 paths, a lacam3 result or a YAML schedule";

/// Reads and validates a plan file, or a timed plan of another solver.
///
/// A timed plan needs `map`, and a plan file keeps its own. `names` are those of the instance, or
/// empty. A plan without names takes them if they fit it.
pub fn read_plan(
    path: impl AsRef<Path>,
    map: Option<&Map>,
    names: &Names,
) -> Result<PlanFile, FormatError> {
    text::read_with(path.as_ref(), |text| parse_plan(text, map, names))
}

/// Parses and validates the text of a plan, as [`read_plan`] does.
pub fn parse_plan(text: &str, map: Option<&Map>, names: &Names) -> Result<PlanFile, FormatError> {
    let text = text::normalise(text);
    let map = || map.ok_or(Cause::NoMap);
    let Some((number, first)) = text::lines(&text).next() else {
        return Err(Cause::unexpected(KINDS, "an empty file").into());
    };
    let mut file = if eecbs::is_path(first) {
        PlanFile::new(eecbs::parse(&text, map()?)?)
    } else if lacam3::is_opening(first) {
        PlanFile::new(lacam3::parse(&text, map()?)?)
    } else if first.starts_with('{') && (text.contains("socbs-plan") || !is_schedule(&text)) {
        PlanFile::parse(&text)?
    } else if is_schedule(&text) {
        yaml::parse_schedule(&text, map()?, names)?
    } else {
        return Err(Cause::unexpected(KINDS, quote(first)).at_line(number));
    };
    if file.names == Names::default() && names.check(&file.plan).is_ok() {
        file.names = names.clone();
    }
    Ok(file)
}

/// YAML has too many spellings to look for the key itself, so the reader has the last word.
fn is_schedule(text: &str) -> bool {
    let word = b"schedule";
    text.as_bytes().windows(word.len()).any(|letters| letters.eq_ignore_ascii_case(word))
}
