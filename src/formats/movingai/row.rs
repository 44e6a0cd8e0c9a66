//! One row of a scenario, as scripts and spreadsheets write it.

use super::{unquote, whole_number};
use crate::error::quote;
use crate::formats::{Cause, numbers};
use crate::map::Cell;

const FIELDS: [&str; 9] =
    ["bucket", "map", "width", "height", "start x", "start y", "goal x", "goal y", "length"];
/// The fields after the map's name, all of them numbers.
const NUMBERS: usize = FIELDS.len() - 2;
/// Keeps a file that is one huge line from taking many times its size in memory.
const MOST_WORDS: usize = 256;

pub(super) struct Row {
    /// The start and the goal, each with its first number as x.
    pub ends: [Cell; 2],
    /// Whether it states the map's height before its width.
    pub height_first: bool,
}

impl Row {
    /// Parses a row that is meant for a map of this size.
    pub fn parse(text: &str, (width, height): (u32, u32)) -> Result<Row, Cause> {
        let fields = split(text).ok_or_else(|| {
            let expected = format!("{} fields ({})", FIELDS.len(), FIELDS.join(", "));
            Cause::unexpected(expected, quote(text))
        })?;
        let number = |index: usize| {
            number_on_map(unquote(fields[index]), FIELDS[index + 2], width.max(height))
        };
        let declared = (number(0)?, number(1)?);
        if ![(0, 0), (width, height), (height, width)].contains(&declared) {
            return Err(Cause::unexpected(
                format_args!("a row for the given map, of width {width} and height {height}"),
                format_args!("one for width {} and height {}", declared.0, declared.1),
            ));
        }
        let start = Cell { x: number(2)?, y: number(3)? };
        let goal = Cell { x: number(4)?, y: number(5)? };
        let height_first = width != height && declared == (height, width);
        Ok(Row { ends: [start, goal], height_first })
    }

    /// The start and the goal, each with its first number as y.
    pub fn swapped_ends(&self) -> [Cell; 2] {
        self.ends.map(|Cell { x, y }| Cell { x: y, y: x })
    }
}

/// `1.000` is 1, unless the map is so large that it could be a thousand.
fn number_on_map(field: &str, name: &str, longest_side: u32) -> Result<u32, Cause> {
    let number = whole_number(field, name)?;
    match numbers::grouped(field) {
        Some(grouped) if grouped <= longest_side => Err(Cause::unexpected(
            format_args!("only digits as the {name}"),
            format_args!("{}, which may be {number} or {grouped}", quote(field)),
        )),
        _ => Ok(number),
    }
}

/// The fields after the map's name, or `None` if the row has too many or too few.
fn split(row: &str) -> Option<[&str; NUMBERS]> {
    // Quotes come second, since they may be around the whole row, or a stray one in the name.
    for heed_quotes in [false, true] {
        for separator in ['\t', ';', ','] {
            let mut quoted = false;
            let ends_field = |letter| {
                quoted ^= heed_quotes && letter == '"';
                letter == separator && !quoted
            };
            let fields: Vec<&str> = row.split(ends_field).take(MOST_WORDS).collect();
            if fields.len() == FIELDS.len() {
                return fields.last_chunk().copied();
            }
        }
    }
    // Between spaces, the name may be several words. It must not swallow a field, or a whole row
    // that has lost its line break.
    let words: Vec<&str> = row.split_whitespace().take(MOST_WORDS).collect();
    let (front, last) = words.split_last_chunk()?;
    let name = front.get(1..)?;
    let is_number = |word: &&str| numbers::real(unquote(word)).is_some();
    let is_name = name.len() == 1
        || (!is_number(name.last()?) && !name.windows(4).any(|run| run.iter().all(is_number)));
    (is_name && words.len() < MOST_WORDS).then_some(*last)
}
