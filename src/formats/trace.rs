//! Traces: a row of CSV for each move that a robot made, with when it set off and when it arrived.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

use super::inert::{inert, original};
use super::name_index::NameIndex;
use super::nodes::{Nodes, node_id};
use super::table::{Column, Columns, Table};
use super::{Cause, FormatError, Names, Warning, text, warning};
use crate::error::quote;
use crate::ids::{AgentId, LocationId};
use crate::limits::MAX_AGENTS;
use crate::map::Map;
use crate::simulate::TracedMove;

const ROBOT: Column = &["robot"];
const FROM: Column = &["from"];
const TO: Column = &["to"];
const DEPART: Column = &["depart"];
const ARRIVE: Column = &["arrive"];
const SINCE: Column = &["since"];
const UNTIL: Column = &["until"];
const REVERSED: Column = &["reversed"];
const SPEED_IN: Column = &["speed_in", "speedin"];
const SPEED_OUT: Column = &["speed_out", "speedout"];
const REQUIRED: [Column; 5] = [ROBOT, FROM, TO, DEPART, ARRIVE];
const COLUMNS: Columns = Columns {
    all: &[ROBOT, FROM, TO, DEPART, ARRIVE, SINCE, UNTIL, REVERSED, SPEED_IN, SPEED_OUT],
    numbers: &[DEPART, ARRIVE, SINCE, UNTIL, SPEED_IN, SPEED_OUT],
};

/// Times that differ by less are the same.
const ROUNDING: f64 = 1e-5;

/// Writes moves in the order given. A location goes by its name, or else as `x:y` or its number.
pub fn write_trace(
    moves: &[TracedMove],
    map: &Map,
    names: &Names,
    writer: impl Write,
) -> io::Result<()> {
    let mut writer = TraceWriter::new(map, names, writer)?;
    moves.iter().try_for_each(|drive| writer.write(drive))?;
    writer.finish()
}

/// Writes a trace move by move, as [`write_trace`] does at once.
pub struct TraceWriter<'a, Sink: Write> {
    map: &'a Map,
    names: &'a Names,
    writer: csv::Writer<Sink>,
    /// Whether the models of the map need the columns for parts of lanes, for gears and for speeds.
    has_shares: bool,
    has_gears: bool,
    has_speeds: bool,
}

impl<'a, Sink: Write> TraceWriter<'a, Sink> {
    /// Writes the header.
    pub fn new(map: &'a Map, names: &'a Names, sink: Sink) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(sink);
        let rules = map.rules();
        let (has_shares, has_speeds) = (rules.cuts.is_some(), rules.has_inertia());
        let has_gears = rules.lanes.iter().any(|(_, lane)| lane.reverse.is_some());
        let mut columns = REQUIRED.to_vec();
        columns.extend([SINCE, UNTIL].iter().filter(|_| has_shares));
        columns.extend(has_gears.then_some(REVERSED));
        columns.extend([SPEED_IN, SPEED_OUT].iter().filter(|_| has_speeds));
        writer.write_record(columns.iter().map(|column| column[0]))?;
        Ok(TraceWriter { map, names, writer, has_shares, has_gears, has_speeds })
    }

    /// Writes one row.
    pub fn write(&mut self, drive: &TracedMove) -> io::Result<()> {
        self.writer.write_field(&*inert(&self.names.agent(drive.agent)))?;
        for location in [drive.from, drive.to] {
            self.writer.write_field(&*inert(&node_id(self.map, self.names, location)))?;
        }
        let rounded = |number: f64| ((number * 1e6).round() / 1e6).to_string();
        let mut cells = Vec::from([drive.depart, drive.arrive].map(rounded));
        if self.has_shares {
            cells.extend([drive.since, drive.until].map(|share| share.to_string()));
        }
        if self.has_gears {
            cells.push(u8::from(drive.is_reversed).to_string());
        }
        if self.has_speeds {
            cells.extend(drive.speeds.map(|speeds| speeds.map(rounded)).unwrap_or_default());
        }
        Ok(self.writer.write_record(cells)?)
    }

    /// Flushes what is left.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// What a trace holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceFile {
    /// In the order in which they begin. Each robot's follow on from each other.
    pub moves: Vec<TracedMove>,
    /// The names given, with those of any further robots after the others.
    pub names: Names,
    /// What was left out.
    pub warnings: Vec<Warning>,
}

/// Reads a trace whose rows are in any order. Robots that `names` has keep their ids.
pub fn read_trace(
    path: impl AsRef<Path>,
    map: &Map,
    names: &Names,
) -> Result<TraceFile, FormatError> {
    let mut file = text::read_with(path.as_ref(), |text| parse_trace(text, map, names))?;
    warning::name_file(&mut file.warnings, path.as_ref());
    Ok(file)
}

/// Does what [`read_trace`] does, with the text of the file.
pub fn parse_trace(text: &str, map: &Map, names: &Names) -> Result<TraceFile, FormatError> {
    let text = text::normalise(text);
    let is_header = |table: &Table| REQUIRED.iter().all(|column| table.has(column));
    let Some(mut table) = Table::new(&text, &COLUMNS, is_header)? else {
        return Err(Table::no_header(
            &text,
            "a header with `robot`, `from`, `to`, `depart` and `arrive`",
        ));
    };
    let nodes = Nodes::new(map, names);
    let known = NameIndex::new(names.agents.iter().map(String::as_str).zip((0..).map(AgentId)));
    let mut agents = names.agents.clone();
    let mut further: HashMap<String, AgentId> = HashMap::new();
    let mut rows = Vec::new();
    while table.next_row()? {
        let agent = match find(&table, ROBOT, |name| known.find(name)) {
            Some(agent) => agent,
            None => {
                let name = original(table.name(ROBOT)?);
                *further.entry(name.to_owned()).or_insert_with(|| {
                    agents.push(name.to_owned());
                    AgentId::from_index(agents.len() - 1)
                })
            }
        };
        if agent.index() >= MAX_AGENTS {
            return Err(table.unexpected(format_args!("at most {MAX_AGENTS} robots"), "more"));
        }
        rows.push((read_move(&table, &nodes, agent)?, table.line()));
    }
    rows.sort_by(|(one, _), (other, _)| one.depart.total_cmp(&other.depart));
    check_continuity(&rows, &agents)?;
    let moves = rows.into_iter().map(|(drive, _)| drive).collect();
    Ok(TraceFile { moves, names: Names { agents, ..names.clone() }, warnings: table.warnings })
}

/// Looks a cell up as it stands, and then without the spaces that may hide its apostrophe.
fn find<Id>(table: &Table, column: Column, look_up: impl Fn(&str) -> Option<Id>) -> Option<Id> {
    let spellings = [table.verbatim(column), table.cell(column)];
    spellings.into_iter().flatten().map(original).find_map(look_up)
}

fn read_node(table: &Table, nodes: &Nodes, column: Column) -> Result<LocationId, FormatError> {
    if let Some(location) = find(table, column, |name| nodes.named_in_table(name)) {
        return Ok(location);
    }
    nodes.locate(original(table.name(column)?)).map_err(|cause| cause.at_line(table.line()))
}

fn read_move(table: &Table, nodes: &Nodes, agent: AgentId) -> Result<TracedMove, FormatError> {
    let number = |column| table.real(column, f64::INFINITY)?.ok_or_else(|| table.missing(column));
    let ends = [read_node(table, nodes, FROM)?, read_node(table, nodes, TO)?];
    let speeds = match [table.real(SPEED_IN, f64::INFINITY)?, table.real(SPEED_OUT, f64::INFINITY)?]
    {
        [None, None] => None,
        _ => Some([number(SPEED_IN)?, number(SPEED_OUT)?]),
    };
    let drive = TracedMove {
        since: table.real(SINCE, f64::INFINITY)?.unwrap_or(0.0),
        until: table.real(UNTIL, f64::INFINITY)?.unwrap_or(1.0),
        is_reversed: read_gear(table)?,
        speeds,
        ..TracedMove::new(agent, ends, [number(DEPART)?, number(ARRIVE)?])
    };
    if !(0.0 <= drive.since && drive.since < drive.until && drive.until <= 1.0) {
        let found = format!("{} to {}", drive.since, drive.until);
        return Err(table.unexpected("a `since` below `until`, both from 0 to 1", found));
    }
    if let Some(speed) = drive.speeds.into_iter().flatten().find(|&speed| speed < 0.0) {
        return Err(table.unexpected("a speed from 0", speed));
    }
    if nodes.map.edge_length(drive.from, drive.to).is_none() {
        let found = format!("{} to {}", quote(table.name(FROM)?), quote(table.name(TO)?));
        return Err(table.unexpected("a move along an edge of the map", found));
    }
    if !(0.0..=drive.arrive).contains(&drive.depart) {
        return Err(table.unexpected("a `depart` from 0 to `arrive`", drive.depart));
    }
    Ok(drive)
}

fn read_gear(table: &Table) -> Result<bool, FormatError> {
    match table.cell(REVERSED).map(str::to_ascii_lowercase).as_deref() {
        None | Some("0" | "0.0" | "false") => Ok(false),
        Some("1" | "1.0" | "true") => Ok(true),
        Some(other) => Err(table.unexpected("0 or 1 as `reversed`", quote(other))),
    }
}

fn check_continuity(rows: &[(TracedMove, usize)], agents: &[String]) -> Result<(), FormatError> {
    let mut latest: Vec<Option<&(TracedMove, usize)>> = vec![None; agents.len()];
    for row @ (drive, line) in rows {
        if let Some((before, first_line)) = latest[drive.agent.index()].replace(row)
            && (!drive.follows(before) || before.arrive > drive.depart + ROUNDING)
        {
            let expected = format!(
                "{} to go on from its move on line {first_line}",
                quote(&agents[drive.agent.index()])
            );
            return Err(
                Cause::unexpected(expected, "another place or an earlier time").at_line(*line)
            );
        }
    }
    Ok(())
}
