//! `.map`: a header, then a row of letters for each row of the grid.

use std::path::Path;

use super::{header_words, unquote, whole_number};
use crate::formats::{Cause, FormatError, cells, text};
use crate::limits::MAX_LOCATIONS;
use crate::map::{Map, MapError};

/// Reads a `.map` file as a grid with four neighbours to a cell.
pub fn read_map(path: impl AsRef<Path>) -> Result<Map, FormatError> {
    text::read_with(path.as_ref(), parse_map)
}

/// Parses the text of a `.map` file. A size that the header omits is taken from the rows.
pub fn parse_map(text: &str) -> Result<Map, FormatError> {
    let text = text::normalise(text);
    let mut lines = text::lines(&text).map(|(number, line)| (number, unquote(line))).peekable();
    let mut header = Header::default();
    let mut last_line = 1;
    while let Some(&(number, line)) = lines.peek() {
        if !header.accept(line).map_err(|cause| cause.at_line(number))? {
            break;
        }
        last_line = number;
        lines.next();
    }

    let width = header.width.or(lines.peek().map(|(_, row)| row.len())).unwrap_or(0);
    let mut rows = Vec::new();
    for (number, row) in lines {
        if header.height == Some(rows.len()) {
            let expected = format!("the end of the map after its {} row(s)", rows.len());
            return Err(Cause::unexpected(expected, "another row").at_line(number));
        }
        cells::check_row(row, width)
            .and_then(|()| check_size(width, rows.len() + 1))
            .map_err(|cause| cause.at_line(number))?;
        rows.push(row);
        last_line = number;
    }
    if let Some(height) = header.height.filter(|&height| height != rows.len()) {
        let found = format!("the end of the file after {}", rows.len());
        return Err(Cause::unexpected(format!("{height} rows"), found).at_line(last_line));
    }
    Ok(cells::grid_from_rows(&rows, width)?)
}

#[derive(Default)]
struct Header {
    width: Option<usize>,
    height: Option<usize>,
}

impl Header {
    /// Takes in a line if it is a header line. No keyword can be spelled with terrain letters.
    fn accept(&mut self, line: &str) -> Result<bool, Cause> {
        let (keyword, value) = header_words(line);
        let size = match keyword.as_str() {
            "type" | "map" => return Ok(true),
            "width" => &mut self.width,
            "height" => &mut self.height,
            _ => return Ok(false),
        };
        if size.replace(whole_number(value, &keyword)? as usize).is_some() {
            return Err(Cause::unexpected(format!("one {keyword}"), "a second"));
        }
        check_size(self.width.unwrap_or(1), self.height.unwrap_or(1))?;
        Ok(true)
    }
}

fn check_size(width: usize, height: usize) -> Result<(), Cause> {
    let count = (width as u64).saturating_mul(height as u64);
    if count > MAX_LOCATIONS as u64 {
        return Err(MapError::TooManyLocations { count }.into());
    }
    Ok(())
}
