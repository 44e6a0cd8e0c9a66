//! A table as a spreadsheet saves it: any usual separator, a title above, and columns in any order.

mod records;

use std::cell::OnceCell;
use std::collections::BTreeSet;

use records::Records;

use super::{Cause, FormatError, Warning, WarningKind, numbers, text};
use crate::error::quote;

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

/// The header must be among this many rows.
const MOST_TITLE_ROWS: usize = 20;

/// The spellings of a column's name, in lower case and without punctuation. The first is its own.
pub(super) type Column = &'static [&'static str];

/// The columns that a format reads.
pub(super) struct Columns {
    pub all: &'static [Column],
    /// Those of them that hold numbers.
    pub numbers: &'static [Column],
}

pub(super) struct Table<'a> {
    records: Records<'a>,
    header: Vec<String>,
    /// Each known column that the header has, by its own name.
    places: Vec<(&'static str, usize)>,
    number_places: Vec<usize>,
    /// The cells of the header or of the first row, whichever has more.
    width: Option<usize>,
    /// Finding it takes a pass over the text, so that waits until a number is in doubt.
    decimal_mark: OnceCell<char>,
    /// The kinds of fault that have been warned of.
    noted: BTreeSet<&'static str>,
    pub warnings: Vec<Warning>,
}

impl<'a> Table<'a> {
    /// Finds the header: the first row in which `is_header` finds the columns that it needs.
    pub fn new(
        text: &'a str,
        columns: &Columns,
        is_header: impl Fn(&Table) -> bool,
    ) -> Result<Option<Table<'a>>, FormatError> {
        for separator in SEPARATORS {
            let mut table = Table {
                records: Records::new(text, separator),
                header: Vec::new(),
                places: Vec::new(),
                number_places: Vec::new(),
                width: None,
                decimal_mark: OnceCell::new(),
                noted: BTreeSet::new(),
                warnings: Vec::new(),
            };
            for _ in 0..MOST_TITLE_ROWS {
                if !table.records.advance()? {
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

    fn take_as_header(&mut self, columns: &Columns) {
        self.header = self.records.trimmed().map(str::to_owned).collect();
        self.places.clear();
        for (place, title) in self.header.iter().enumerate() {
            let title = simplified(title);
            let column = columns.all.iter().find(|names| names.contains(&title.as_str()));
            self.places.extend(column.map(|names| (names[0], place)));
        }
        self.number_places = columns.numbers.iter().filter_map(|own| self.place(own)).collect();
    }

    fn check_header(&mut self) -> Result<(), FormatError> {
        for (index, (name, _)) in self.places.iter().enumerate() {
            if self.places[..index].iter().any(|(earlier, _)| earlier == name) {
                return Err(self.unexpected(format_args!("one column `{name}`"), "two"));
            }
        }
        let warn = |(title, _): (&str, String)| {
            let message = format!("the column {} is ignored", quote(title));
            Warning::new(WarningKind::IgnoredKey, message).about_key(title).at_line(self.line())
        };
        self.warnings = self.other_titles().map(warn).collect();
        self.check_quotes()
    }

    /// The titles of the columns that are not read, each also as a [`Column`] would spell it.
    pub fn other_titles(&self) -> impl Iterator<Item = (&str, String)> {
        let is_known = |place: usize| self.places.iter().any(|&(_, known)| known == place);
        let others = self.header.iter().enumerate().filter(move |&(place, _)| !is_known(place));
        let titles = others.map(|(_, title)| title.as_str()).filter(|title| !title.is_empty());
        titles.map(|title| (title, simplified(title)))
    }

    pub fn has(&self, column: Column) -> bool {
        self.place(column).is_some()
    }

    fn place(&self, column: Column) -> Option<usize> {
        self.places.iter().find(|&&(name, _)| name == column[0]).map(|&(_, place)| place)
    }

    /// Of the current row, from 1.
    pub fn line(&self) -> usize {
        self.records.line
    }

    /// Goes to the next row that holds anything but a comment or the header again.
    pub fn next_row(&mut self) -> Result<bool, FormatError> {
        while self.records.advance()? {
            self.check_quotes()?;
            let filled = || self.records.trimmed().enumerate().filter(|(_, cell)| !cell.is_empty());
            let first = self.records.cells[0].trim();
            let is_comment =
                first.starts_with('#') && (first.starts_with("# ") || filled().count() == 1);
            if is_comment || self.records.trimmed().eq(self.header.iter().map(String::as_str)) {
                continue;
            }
            // An unquoted decimal comma would otherwise lose its fraction.
            let is_untitled = |&(place, _): &(usize, &str)| {
                place > 0 && self.header.get(place).is_none_or(String::is_empty)
            };
            if let Some((place, cell)) = filled().find(is_untitled) {
                let expected = format!("nothing in column {}, which has no title", place + 1);
                return Err(self.unexpected(expected, quote(cell)));
            }
            self.check_split_numbers();
            return Ok(true);
        }
        Ok(false)
    }

    /// A stray quote takes the rows below it into its cell.
    fn check_quotes(&mut self) -> Result<(), FormatError> {
        for cell in self.records.long_cells() {
            if !cell.is_closed {
                let expected = "a quote at the end of the cell that opens with one";
                return Err(Cause::unexpected(expected, "none").at_line(cell.line));
            }
            if cell.may_hold_rows {
                let message =
                    "a cell in quotes runs over the lines below, which are not read as rows";
                self.note(message, cell.line);
            }
        }
        Ok(())
    }

    /// An unquoted `1,000` makes two cells, and the second may land in a column that has a title.
    fn check_split_numbers(&mut self) {
        let cells = &self.records.cells;
        let width = *self.width.get_or_insert(cells.len().max(self.header.len()));
        let digits = |place: usize| {
            let cell = cells.get(place).filter(|cell| !cell.is_empty());
            cell.filter(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let is_split = |&place: &usize| {
            let parts = digits(place).zip(digits(place + 1));
            parts.is_some_and(|(_, rest)| rest == "000" || cells.len() > width)
        };
        if self.records.separator == b',' && self.number_places.iter().any(is_split) {
            let message = "two cells may be one number with a comma in it, but are read as two";
            self.note(message, self.line());
        }
    }

    /// Warns of the first fault of its kind.
    fn note(&mut self, message: &'static str, line: usize) {
        if self.noted.insert(message) {
            self.warnings.push(Warning::new(WarningKind::Assumption, message).at_line(line));
        }
    }

    /// A cell of the current row, unless it is empty.
    pub fn cell(&self, column: Column) -> Option<&str> {
        self.verbatim(column).map(tidy).filter(|cell| !cell.is_empty())
    }

    /// The same with any spaces round it, which may be part of a name.
    pub fn verbatim(&self, column: Column) -> Option<&str> {
        self.records.cells.get(self.place(column)?)
    }

    pub fn name(&self, column: Column) -> Result<&str, FormatError> {
        match self.cell(column) {
            None => Err(self.missing(column)),
            Some(name) if name.contains(char::REPLACEMENT_CHARACTER) => {
                Err(Cause::Undecodable(quote(name)).at_line(self.line()))
            }
            Some(name) => Ok(name),
        }
    }

    /// Refuses `1,000` or `1.000` if the mark may separate thousands. `most` is the largest size
    /// that makes sense in the column.
    pub fn check_thousands(&self, column: Column, most: f64) -> Result<(), FormatError> {
        let Some(cell) = self.cell(column) else { return Ok(()) };
        let grouped = numbers::grouped(cell).filter(|&grouped| f64::from(grouped) <= most);
        let Some((grouped, number)) = grouped.zip(numbers::real(cell)) else { return Ok(()) };
        if cell.contains(*self.decimal_mark.get_or_init(|| self.find_decimal_mark())) {
            return Ok(());
        }
        let grouped = f64::from(grouped).copysign(number);
        Err(self.unexpected(
            format_args!("a number as `{}` with no mark that may separate thousands", column[0]),
            format_args!("{}, which may be {number} or {grouped}", quote(cell)),
        ))
    }

    /// The one that the other numbers have, or else the one that goes with the separator.
    fn find_decimal_mark(&self) -> char {
        let mut records = Records::new(self.records.text, self.records.separator);
        let mut marks = BTreeSet::new();
        while records.advance().unwrap_or(false) {
            let cells = self.number_places.iter().filter_map(|&place| records.cells.get(place));
            marks.extend(cells.map(tidy).filter_map(numbers::decimal_mark));
        }
        let usual = if self.records.separator == b';' { ',' } else { '.' };
        marks.first().copied().filter(|_| marks.len() == 1).unwrap_or(usual)
    }

    /// `most` is as in [`Table::check_thousands`].
    pub fn real(&self, column: Column, most: f64) -> Result<Option<f64>, FormatError> {
        self.check_thousands(column, most)?;
        self.parsed(column, "a number", numbers::real)
    }

    pub fn whole(&self, column: Column, most: u32) -> Result<Option<u32>, FormatError> {
        self.check_thousands(column, most.into())?;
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
        Cause::unexpected(expected, found).at_line(self.line())
    }
}

/// A cell without the spaces round it. After a space the csv crate leaves quotes on, so they go too.
pub(super) fn tidy(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

fn simplified(title: &str) -> String {
    title.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
