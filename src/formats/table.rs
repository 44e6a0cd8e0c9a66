//! A table as a spreadsheet saves it: any usual separator, a title above, and columns in any order.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Cause, FormatError, Warning, WarningKind, numbers, text};
use crate::error::quote;

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

/// The header must be among this many rows.
const MOST_TITLE_ROWS: usize = 20;

/// The spellings of a column's name, in lower case and without punctuation. The first is its own.
pub(super) type Column = &'static [&'static str];

pub(super) struct Table<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    header: StringRecord,
    /// Each known column that the header has, by its own name.
    places: Vec<(&'static str, usize)>,
    record: StringRecord,
    /// Of the current row, from 1.
    pub line: usize,
}

impl<'a> Table<'a> {
    /// Finds the header: the first row in which `is_header` finds the columns that it needs.
    pub fn new(
        text: &'a str,
        columns: &[Column],
        is_header: impl Fn(&Table) -> bool,
    ) -> Result<Option<Table<'a>>, FormatError> {
        for separator in SEPARATORS {
            let mut builder = ReaderBuilder::new();
            builder.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
            let mut table = Table {
                text,
                reader: builder.from_reader(text.as_bytes()),
                header: StringRecord::new(),
                places: Vec::new(),
                record: StringRecord::new(),
                line: 1,
            };
            for _ in 0..MOST_TITLE_ROWS {
                if !table.read_record()? {
                    break;
                }
                table.take_as_header(columns);
                if is_header(&table) {
                    return table.check_header().map(|()| Some(table));
                }
            }
        }
        Ok(None)
    }

    /// The refusal of a text in which no header was found.
    pub fn no_header(text: &str, expected: &str) -> FormatError {
        match text::lines(text).next() {
            Some((line, first)) => Cause::unexpected(expected, quote(first)).at_line(line),
            None => Cause::unexpected(expected, "an empty file").into(),
        }
    }

    fn take_as_header(&mut self, columns: &[Column]) {
        self.header = self.record.clone();
        self.places.clear();
        for (place, title) in self.header.iter().enumerate() {
            let title = simplified(title);
            let column = columns.iter().find(|names| names.contains(&title.as_str()));
            self.places.extend(column.map(|names| (names[0], place)));
        }
    }

    fn check_header(&self) -> Result<(), FormatError> {
        for (index, (name, _)) in self.places.iter().enumerate() {
            if self.places[..index].iter().any(|(earlier, _)| earlier == name) {
                return Err(self.unexpected(format_args!("one column `{name}`"), "two"));
            }
        }
        Ok(())
    }

    /// The titles of the columns that are not read, each also as a [`Column`] would spell it.
    pub fn other_titles(&self) -> impl Iterator<Item = (&str, String)> {
        let is_known = |place: usize| self.places.iter().any(|&(_, known)| known == place);
        let others = self.header.iter().enumerate().filter(move |&(place, _)| !is_known(place));
        others.filter(|(_, title)| !title.is_empty()).map(|(_, title)| (title, simplified(title)))
    }

    /// Call it before the first row.
    pub fn warnings(&self) -> Vec<Warning> {
        let warn = |(title, _): (&str, String)| {
            let message = format!("the column {} is ignored", quote(title));
            Warning::new(WarningKind::IgnoredKey, message).about_key(title).at_line(self.line)
        };
        self.other_titles().map(warn).collect()
    }

    pub fn has(&self, column: Column) -> bool {
        self.places.iter().any(|&(name, _)| name == column[0])
    }

    /// Goes to the next row that holds anything but a comment or the header again.
    pub fn next_row(&mut self) -> Result<bool, FormatError> {
        while self.read_record()? {
            let filled = || self.record.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
            let is_comment = self.record[0].starts_with('#')
                && (self.record[0].starts_with("# ") || filled().count() == 1);
            if is_comment || self.record == self.header {
                continue;
            }
            // An unquoted decimal comma would otherwise lose its fraction.
            let is_untitled = |&(place, _): &(usize, &str)| {
                place > 0 && self.header.get(place).is_none_or(str::is_empty)
            };
            if let Some((place, cell)) = filled().find(is_untitled) {
                let expected = format!("nothing in column {}, which has no title", place + 1);
                return Err(self.unexpected(expected, quote(cell)));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Skips blank rows.
    fn read_record(&mut self) -> Result<bool, FormatError> {
        loop {
            let position = self.reader.position();
            // The reader counts a row from the end of the one before.
            let ahead = &self.text.as_bytes()[position.byte() as usize..];
            self.line =
                position.line() as usize + ahead.iter().take_while(|&&byte| byte == b'\n').count();
            match self.reader.read_record(&mut self.record) {
                Ok(true) if self.record.iter().all(|cell| matches!(cell, "" | "\x1a")) => {}
                Ok(is_row) => return Ok(is_row),
                Err(error) => return Err(self.unexpected("a row of a table", error)),
            }
        }
    }

    /// A cell of the current row, unless it is empty.
    pub fn cell(&self, column: Column) -> Option<&str> {
        let &(_, place) = self.places.iter().find(|&&(name, _)| name == column[0])?;
        let cell = self.record.get(place)?;
        // After a space, the reader does not take quotes as such.
        let unquoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Some(unquoted.unwrap_or(cell)).filter(|cell| !cell.is_empty())
    }

    pub fn name(&self, column: Column) -> Result<&str, FormatError> {
        match self.cell(column) {
            None => Err(self.missing(column)),
            Some(name) if name.contains(char::REPLACEMENT_CHARACTER) => {
                Err(Cause::Undecodable(quote(name)).at_line(self.line))
            }
            Some(name) => Ok(name),
        }
    }

    pub fn real(&self, column: Column) -> Result<Option<f64>, FormatError> {
        self.parsed(column, "a number", numbers::real)
    }

    pub fn whole(&self, column: Column) -> Result<Option<u32>, FormatError> {
        self.parsed(column, "a whole number from 0", numbers::whole)
    }

    pub fn parsed<Value>(
        &self,
        column: Column,
        expected: &str,
        parse: impl Fn(&str) -> Option<Value>,
    ) -> Result<Option<Value>, FormatError> {
        let refusal =
            |cell| self.unexpected(format_args!("{expected} as `{}`", column[0]), quote(cell));
        self.cell(column).map(|cell| parse(cell).ok_or_else(|| refusal(cell))).transpose()
    }

    pub fn missing(&self, column: Column) -> FormatError {
        self.unexpected(format_args!("a value for `{}`", column[0]), "an empty cell")
    }

    pub fn unexpected(&self, expected: impl ToString, found: impl ToString) -> FormatError {
        Cause::unexpected(expected, found).at_line(self.line)
    }
}

fn simplified(title: &str) -> String {
    title.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
