//! What the timed formats share: numbered rows of cells, such as `3: (0,1)->(0,2)`.
//!
//! A third number in a cell may be a time or a heading. Each reading is tried on the whole file,
//! which is accepted only if those that fit the map agree on the plan.

use super::convert::{self, Conflicts};
use super::entry::is_separator;
use super::recorder::{Axes, Extra, Recorder};
use crate::formats::{Cause, FormatError, PlanFile, Warning, WarningKind};
use crate::map::Map;

/// Splits `3: rest` at its colon.
pub(super) fn numbered(row: &str) -> Option<(usize, &str)> {
    let (number, rest) = row.split_once(':')?;
    Some((number.trim_matches(is_separator).parse().ok()?, rest))
}

/// Makes a plan of the routes that `fill` reads. Where a cell is not free, it reads them once more
/// to learn whether the file has its rows and columns swapped.
pub(super) fn read(
    map: &Map,
    axes: Axes,
    conflicts: Conflicts,
    fill: impl Fn(&mut Recorder) -> Result<(), FormatError>,
) -> Result<PlanFile, FormatError> {
    if map.grid_size().is_none() {
        return Err(Cause::unexpected("a grid map, since the file names cells", "a graph").into());
    }
    let fitting = |axes| fitting_readings(map, axes, &fill);
    let readings = fitting(axes).map_err(|error| match (error.cause(), error.line()) {
        (cause @ Cause::NotFree { .. }, Some(line)) if fitting(axes.swapped()).is_ok() => {
            let found =
                format!("cells that fit the map only with row and column swapped ({cause})");
            Cause::unexpected(format_args!("cells as {}", axes.form()), found).at_line(line)
        }
        _ => error,
    })?;
    let chosen = &readings[0];
    let file = convert::to_file(map, &chosen.routes, conflicts);
    for other in &readings[1..] {
        let other_file = convert::to_file(map, &other.routes, conflicts);
        if file.as_ref().map(|file| file.plan.paths()).ok()
            != other_file.as_ref().map(|file| file.plan.paths()).ok()
        {
            return Err(ambiguity(chosen.extra, other.extra).into());
        }
    }
    let mut file = file?;
    if chosen.saw_heading {
        let message = "the headings are ignored, and a turn on the spot is read as a wait";
        file.warnings.insert(0, Warning::new(WarningKind::IgnoredHeadings, message));
    }
    Ok(file)
}

/// At least one reading, or else the error of the one that came furthest.
fn fitting_readings<'a>(
    map: &'a Map,
    axes: Axes,
    fill: impl Fn(&mut Recorder) -> Result<(), FormatError>,
) -> Result<Vec<Recorder<'a>>, FormatError> {
    let mut fitting = Vec::new();
    let mut furthest: Option<(usize, FormatError)> = None;
    for extra in [Extra::TimeLast, Extra::Heading, Extra::TimeFirst] {
        let mut recorder = Recorder::new(map, axes, extra);
        let result = fill(&mut recorder);
        let is_only_reading = extra == Extra::TimeLast && !recorder.saw_third_number;
        let reached = recorder.state_count;
        match result {
            Ok(()) if is_only_reading => return Ok(vec![recorder]),
            Ok(()) => fitting.push(recorder),
            Err(_) if furthest.as_ref().is_some_and(|&(most, _)| most >= reached) => {}
            Err(error) => furthest = Some((reached, error)),
        }
    }
    match furthest {
        Some((_, error)) if fitting.is_empty() => Err(error),
        _ => Ok(fitting),
    }
}

fn ambiguity(one: Extra, other: Extra) -> Cause {
    let found = format!(
        "three numbers that fit the map both as {} and as {}; write only the cell, once for each step",
        one.description(),
        other.description()
    );
    Cause::unexpected("cells with one meaning", found)
}
