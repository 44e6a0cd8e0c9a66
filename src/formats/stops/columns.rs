//! The columns of a stops file, and its header.

use crate::error::quote;
use crate::formats::FormatError;
use crate::formats::table::{Column, Columns, Table};

pub(super) const ROBOT: Column = &["robot", "robotid", "robotname", "agent", "vehicle"];
pub(super) const NODE: Column = &["node", "nodeid", "nodename", "location"];
pub(super) const X: Column = &["x"];
pub(super) const Y: Column = &["y"];
pub(super) const DWELL: Column = &[
    "dwell",
    "dwells",
    "dwellsec",
    "dwellseconds",
    "dwelltime",
    "dwelltimes",
    "dwelltimesec",
    "dwelltimeseconds",
];
pub(super) const HEADING: Column = &["heading", "headingdeg", "headingdegrees"];
pub(super) const MODEL: Column = &["model"];
pub(super) const PRIORITY: Column = &["priority"];
pub(super) const ENDING: Column = &["ending"];
const COLUMNS: Columns = Columns {
    all: &[ROBOT, NODE, X, Y, DWELL, HEADING, MODEL, PRIORITY, ENDING],
    numbers: &[X, Y, DWELL, HEADING, PRIORITY],
};

pub(super) fn open(text: &str) -> Result<Table<'_>, FormatError> {
    let is_header =
        |table: &Table| table.has(ROBOT) && (table.has(NODE) || (table.has(X) && table.has(Y)));
    let Some(table) = Table::new(text, &COLUMNS, is_header)? else {
        return Err(Table::no_header(text, "a header with `robot`, and `x` and `y` or `node`"));
    };
    // Ignoring `dwell (min)` would leave every stop without its time.
    for (name, unit) in [(DWELL[0], "seconds"), (HEADING[0], "degrees")] {
        if let Some((title, _)) = table.other_titles().find(|(_, word)| word.starts_with(name)) {
            return Err(table.unexpected(format_args!("`{name}`, in {unit}"), quote(title)));
        }
    }
    Ok(table)
}
