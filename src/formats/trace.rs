//! Traces: a row of CSV for each move that a robot made, with when it set off and when it arrived.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Names;
use crate::execute::TracedMove;
use crate::ids::LocationId;
use crate::map::{Cell, Map};

/// Writes moves in the order given. A location goes by its name, or else as `x:y` or its number.
pub fn write_trace(
    moves: &[TracedMove],
    map: &Map,
    names: &Names,
    writer: impl Write,
) -> io::Result<()> {
    let place = |location: LocationId| match map.cell_of(location) {
        Some(Cell { x, y }) if names.locations.is_empty() => Cow::from(format!("{x}:{y}")),
        _ => names.location(location),
    };
    let time = |time: f64| Cow::from(((time * 1e6).round() / 1e6).to_string());
    let mut writer = csv::Writer::from_writer(writer);
    writer.write_record(["robot", "from", "to", "depart", "arrive"])?;
    for &TracedMove { agent, from, to, depart, arrive } in moves {
        let row = [names.agent(agent), place(from), place(to), time(depart), time(arrive)];
        writer.write_record(row.iter().map(|cell| cell.as_bytes()))?;
    }
    writer.flush()
}
