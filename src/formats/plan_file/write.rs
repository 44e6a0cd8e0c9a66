//! Writes a plan file as a stream, with one map row, edge or agent to a line.

use std::io::{self, Write};

use serde::Serialize;

use super::jobs::{JobRecord, StepRecord};
use super::rules::RulesRecord;
use super::site::Site;
use super::{FORMAT, PLAIN_VERSION, PlanFile, RULES_VERSION, SavedStats, VERSION};
use crate::formats::Names;
use crate::ids::AgentId;
use crate::ids::LocationId;
use crate::map::{Cell, Edge, Map};
use crate::tpg::{Plan, Type2Edge};

pub(super) fn write(file: &PlanFile, writer: &mut impl Write) -> io::Result<()> {
    let PlanFile { plan, stats, names, .. } = file;
    let names = &*names.with_points_of(plan.map());
    names.check(plan).map_err(|message| io::Error::new(io::ErrorKind::InvalidInput, message))?;
    let map = plan.map();
    let is_plain = plan.instance().is_plain();
    let has_vehicles = !map.rules().lanes.is_empty() || map.rules().has_inertia();
    let version = if has_vehicles {
        VERSION
    } else if is_plain {
        PLAIN_VERSION
    } else {
        RULES_VERSION
    };
    write!(writer, "{{\"format\":\"{FORMAT}\",\"version\":{version},\n\"stats\":")?;
    let measures = plan.measures();
    let stats = StatsRecord {
        search: stats,
        type2_edges: measures.type2_edges,
        messages: measures.messages,
        unique_pairs: measures.unique_pairs,
        path_length: measures.path_length,
        nominal_time: measures.nominal_time,
        makespan: measures.makespan,
    };
    serde_json::to_writer(&mut *writer, &stats)?;
    writer.write_all(b",\n\"map\":")?;
    write_map(map, writer)?;
    if !is_plain {
        writer.write_all(b",\n\"rules\":")?;
        serde_json::to_writer(&mut *writer, &RulesRecord::of(map))?;
    }
    if *names != Names::default() {
        write_names(names, writer)?;
    }
    writer.write_all(b",\n\"agents\":[")?;
    let mut line = Vec::new();
    for agent in plan.instance().agents() {
        line.clear();
        line.extend(if agent.0 == 0 { &b"\n"[..] } else { b",\n" });
        write_agent(plan, agent, &mut line)?;
        writer.write_all(&line)?;
    }
    writer.write_all(b"\n]}\n")
}

/// The lists of numbers are nearly all of a file, and take serde three times as long.
fn write_agent(plan: &Plan, agent: AgentId, line: &mut Vec<u8>) -> io::Result<()> {
    let (map, path) = (plan.map(), &plan.paths()[agent.index()]);
    line.extend(b"{\"path\":");
    write_list(&path.locations, line, |&location, line| match Site::of(map, location) {
        Site::Number(number) => write_number(number, line),
        Site::Cell(cell) => write_numbers(&cell, line),
    });
    line.extend(b",\"order\":");
    write_numbers(&path.orders, line);
    // Each message is the agent's own step, the other agent, and that agent's step.
    line.extend(b",\"waits\":");
    write_list(plan.messages_to(agent), line, |Type2Edge { from, to }, line| {
        write_numbers(&[to.step, from.agent.0, from.step], line);
    });
    line.extend(b",\"sends\":");
    write_list(plan.messages_from(agent), line, |Type2Edge { from, to }, line| {
        write_numbers(&[from.step, to.agent.0, to.step], line);
    });
    if !plan.instance().is_plain() {
        let steps = plan.itineraries()[agent.index()].iter().map(|step| StepRecord::of(map, step));
        line.extend(b",\"job\":");
        serde_json::to_writer(
            &mut *line,
            &JobRecord::of(map, &plan.instance().jobs()[agent.index()]),
        )?;
        line.extend(b",\"steps\":");
        serde_json::to_writer(&mut *line, &Vec::from_iter(steps))?;
    }
    line.push(b'}');
    Ok(())
}

#[inline]
fn write_list<Item>(items: &[Item], line: &mut Vec<u8>, write: impl Fn(&Item, &mut Vec<u8>)) {
    line.push(b'[');
    for item in items {
        write(item, line);
        line.push(b',');
    }
    line.truncate(line.len() - usize::from(!items.is_empty()));
    line.push(b']');
}

#[inline]
fn write_numbers(numbers: &[u32], line: &mut Vec<u8>) {
    write_list(numbers, line, |&number, line| write_number(number, line));
}

/// Most have at most four digits, which take neither a branch nor a copy of unknown length.
#[inline]
fn write_number(number: u32, line: &mut Vec<u8>) {
    if number >= 10_000 {
        return line.extend(number.to_string().bytes());
    }
    let digits = [number / 1000, number / 100 % 10, number / 10 % 10, number % 10];
    let zeros = usize::from(number < 1000) + usize::from(number < 100) + usize::from(number < 10);
    let text = u32::from_le_bytes(digits.map(|digit| b'0' + digit as u8)) >> (8 * zeros);
    line.extend_from_slice(&text.to_le_bytes());
    line.truncate(line.len() - zeros);
}

fn write_map(map: &Map, writer: &mut impl Write) -> io::Result<()> {
    if let Some((width, height)) = map.grid_size() {
        writer.write_all(b"{\"kind\":\"grid\",\"rows\":")?;
        let letter = |x, y| if map.location_at(Cell { x, y }).is_some() { '.' } else { '@' };
        let row = |y| (0..width).map(|x| letter(x, y)).collect::<String>();
        write_lines((0..height).map(row), writer)?;
        let mut removed =
            map.removed_edges().map(|ends| ends.map(|Cell { x, y }| [x, y])).peekable();
        if removed.peek().is_some() {
            writer.write_all(b",\"removed_edges\":")?;
            write_lines(removed, writer)?;
        }
    } else {
        let count = map.location_count();
        write!(writer, "{{\"kind\":\"graph\",\"location_count\":{count},\"edges\":")?;
        write_lines(map.edges().map(|Edge { from, to, length }| [from.0, to.0, length]), writer)?;
        // Beside the rounded lengths, so that a reader that knows no ticks still gets those.
        if map.ticks_per_unit() > 1 {
            write!(writer, ",\"ticks_per_unit\":{},\"edge_ticks\":", map.ticks_per_unit())?;
            write_lines(map.edges().map(|edge| map.edge_ticks(edge.from, edge.to)), writer)?;
        }
    }
    writer.write_all(b"}")
}

fn write_names(names: &Names, writer: &mut impl Write) -> io::Result<()> {
    writer.write_all(b",\n\"names\":{\"agents\":")?;
    write_lines(names.agents.iter(), writer)?;
    writer.write_all(b",\"locations\":")?;
    write_lines(names.locations.iter(), writer)?;
    writer.write_all(b",\"positions\":")?;
    write_lines(names.positions.iter(), writer)?;
    if let Some(drawing) = &names.drawing {
        writer.write_all(b",\"drawing\":")?;
        serde_json::to_writer(&mut *writer, drawing)?;
    }
    if !names.models.is_empty() {
        writer.write_all(b",\"models\":")?;
        write_lines(names.models.iter(), writer)?;
    }
    if !names.stations.is_empty() {
        writer.write_all(b",\"stations\":")?;
        let numbers = |nodes: &[LocationId]| Vec::from_iter(nodes.iter().map(|node| node.0));
        write_lines(names.stations.iter().map(|own| (&own.name, numbers(&own.nodes))), writer)?;
    }
    for (field, unquoted) in [
        ("unquoted_agents", &names.unquoted_agents),
        ("unquoted_locations", &names.unquoted_locations),
    ] {
        if !unquoted.is_empty() {
            write!(writer, ",\"{field}\":")?;
            write_lines(unquoted.iter(), writer)?;
        }
    }
    writer.write_all(b"}")
}

/// Writes an array with one item to a line, so that line tools and diffs work on it.
fn write_lines(items: impl Iterator<Item: Serialize>, writer: &mut impl Write) -> io::Result<()> {
    writer.write_all(b"[")?;
    for (index, item) in items.enumerate() {
        writer.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *writer, &item)?;
    }
    writer.write_all(b"\n]")
}

#[derive(Serialize)]
struct StatsRecord<'a> {
    #[serde(flatten)]
    search: &'a SavedStats,
    type2_edges: u64,
    messages: u64,
    unique_pairs: u64,
    path_length: u64,
    nominal_time: u64,
    makespan: u64,
}
