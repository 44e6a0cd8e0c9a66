//! Plans in any format, told apart by their content.

use std::path::Path;

use super::timed::convert::Conflicts;
use super::timed::{eecbs, lacam3};
use super::{Cause, FormatError, Names, PlanFile, text, warning, yaml};
use crate::error::quote;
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
    read(path.as_ref(), map, names, Conflicts::Refuse)
}

/// Parses and validates the text of a plan, as [`read_plan`] does.
pub fn parse_plan(text: &str, map: Option<&Map>, names: &Names) -> Result<PlanFile, FormatError> {
    parse(text, map, names, Conflicts::Refuse)
}

/// Reads a plan as [`read_plan`] does, but only for [`Solver::improve`](crate::Solver::improve).
///
/// A timed plan with collisions, swaps or rotations is repaired, with a warning. One agent of each
/// loses its path and stands where nobody passes, so the solver plans that agent afresh.
pub fn read_warm_start(
    path: impl AsRef<Path>,
    map: &Map,
    names: &Names,
) -> Result<PlanFile, FormatError> {
    read(path.as_ref(), Some(map), names, Conflicts::Repair)
}

/// Does what [`read_warm_start`] does, with the text of the file.
pub fn parse_warm_start(text: &str, map: &Map, names: &Names) -> Result<PlanFile, FormatError> {
    parse(text, Some(map), names, Conflicts::Repair)
}

fn read(
    path: &Path,
    map: Option<&Map>,
    names: &Names,
    conflicts: Conflicts,
) -> Result<PlanFile, FormatError> {
    let mut file = text::read_with(path, |text| parse(text, map, names, conflicts))?;
    warning::name_file(&mut file.warnings, path);
    Ok(file)
}

fn parse(
    text: &str,
    map: Option<&Map>,
    names: &Names,
    conflicts: Conflicts,
) -> Result<PlanFile, FormatError> {
    let text = text::normalise(text);
    let map = || map.ok_or(Cause::NoMap);
    let Some((number, first)) = text::lines(&text).next() else {
        return Err(Cause::unexpected(KINDS, "an empty file").into());
    };
    let mut file = if eecbs::is_path(first) {
        made_by("EECBS or MAPF-LNS2", eecbs::parse(&text, map()?, conflicts)?)
    } else if lacam3::is_opening(first) {
        made_by("lacam3", lacam3::parse(&text, map()?, conflicts)?)
    } else if first.starts_with('{') && (text.contains("socbs-plan") || !is_schedule(&text)) {
        PlanFile::parse(&text)?
    } else if is_schedule(&text) {
        yaml::schedule::parse(&text, map()?, names, conflicts)?
    } else {
        return Err(Cause::unexpected(KINDS, quote(first)).at_line(number));
    };
    if file.names == Names::default() && names.check(&file.plan).is_ok() {
        file.names = names.clone();
    }
    Ok(file)
}

fn made_by(solver: &str, mut file: PlanFile) -> PlanFile {
    file.stats.solver = Some(solver.to_owned());
    file
}

/// YAML has too many spellings to look for the key itself, so the reader has the last word.
fn is_schedule(text: &str) -> bool {
    let word = b"schedule";
    text.as_bytes().windows(word.len()).any(|letters| letters.eq_ignore_ascii_case(word))
}
