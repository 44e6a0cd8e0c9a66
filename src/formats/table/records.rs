//! The rows of a CSV text, each with its line.

use csv::{ReaderBuilder, StringRecord};

use crate::formats::{Cause, FormatError};

pub(super) struct Records<'a> {
    pub text: &'a str,
    pub separator: u8,
    reader: csv::Reader<&'a [u8]>,
    /// The cells of the current row, with any spaces round them.
    pub cells: StringRecord,
    /// The current row as it stands in the text.
    source: &'a [u8],
    /// On which the current row begins, from 1.
    pub line: usize,
}

/// A cell in quotes that runs over the end of its line.
pub(super) struct LongCell {
    /// On which its quote opens.
    pub line: usize,
    /// Whether the closing quote is there, and ends the cell.
    pub is_closed: bool,
    /// Whether it has so many separators that it may be the end of one row and the start of another.
    pub may_hold_rows: bool,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8) -> Records<'a> {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        let reader = builder.from_reader(text.as_bytes());
        Records { text, separator, reader, cells: StringRecord::new(), source: &[], line: 1 }
    }

    /// Goes to the next row that is not blank.
    pub fn advance(&mut self) -> Result<bool, FormatError> {
        loop {
            let position = self.reader.position();
            // The reader counts a row from the end of the one before.
            let ahead = &self.text.as_bytes()[position.byte() as usize..];
            let blank_lines = ahead.iter().take_while(|&&byte| byte == b'\n').count();
            let start = position.byte() as usize + blank_lines;
            self.line = position.line() as usize + blank_lines;
            let refusal = |error| Cause::unexpected("a row of a table", error).at_line(self.line);
            if !self.reader.read_record(&mut self.cells).map_err(refusal)? {
                return Ok(false);
            }
            self.source = &self.text.as_bytes()[start..self.reader.position().byte() as usize];
            if !self.trimmed().all(|cell| matches!(cell, "" | "\x1a")) {
                return Ok(true);
            }
        }
    }

    pub fn trimmed(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(str::trim)
    }

    /// Those of the current row. The csv crate never fails on a quote: it reads on to the next one,
    /// or to the end of the text.
    pub fn long_cells(&self) -> Vec<LongCell> {
        let mut long_cells = Vec::new();
        let mut rest = self.source.trim_ascii_end();
        let mut line = self.line;
        for place in 0.. {
            if let Some(quoted) = rest.strip_prefix(b"\"") {
                let end = closing_quote(quoted);
                let inside = &quoted[..end.unwrap_or(quoted.len())];
                rest = end.map_or(&[], |end| &quoted[end + 1..]);
                let count = |mark: u8| inside.iter().filter(|&&byte| byte == mark).count();
                if inside.contains(&b'\n') {
                    let next = rest.iter().find(|&&byte| byte != b' ');
                    long_cells.push(LongCell {
                        line,
                        is_closed: end.is_some() && next.is_none_or(|&byte| byte == self.separator),
                        may_hold_rows: count(self.separator) >= usize::max(place, 1),
                    });
                    line += count(b'\n');
                }
            }
            let Some(end) = rest.iter().position(|&byte| byte == self.separator) else { break };
            rest = &rest[end + 1..];
        }
        long_cells
    }
}

/// Two quotes in a row stand for one, and close nothing.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].iter().position(|&byte| byte == b'"')?;
        if text.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
