//! Writes a plan file as a stream, with one map row, edge or agent to a line.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::jobs::{JobRecord, StepRecord};
use super::rules::RulesRecord;
use super::site::Site;
use super::{FORMAT, PLAIN_VERSION, PlanFile, SavedStats, VERSION};
use crate::formats::Names;
use crate::ids::{AgentId, LocationId};
use crate::map::{Cell, Edge, Map};
use crate::tpg::{Plan, Type2Edge, Visit};

pub(super) fn write(file: &PlanFile, writer: &mut impl Write) -> io::Result<()> {
    let PlanFile { plan, stats, names, .. } = file;
    names.check(plan).map_err(|message| io::Error::new(io::ErrorKind::InvalidInput, message))?;
    let map = plan.map();
    let is_plain = plan.instance().is_plain();
    let version = if is_plain { PLAIN_VERSION } else { VERSION };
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
    writer.write_all(b",\n\"agents\":")?;
    let agents = (0..).map(AgentId).zip(plan.paths()).map(|(agent, path)| AgentRecord {
        path: Steps { map, locations: &path.locations },
        order: &path.orders,
        waits: Messages { edges: plan.messages_to(agent), ends: |edge| (edge.to, edge.from) },
        sends: Messages { edges: plan.messages_from(agent), ends: |edge| (edge.from, edge.to) },
        work: (!is_plain).then(|| WorkRecord::of(plan, agent)),
    });
    write_lines(agents, writer)?;
    writer.write_all(b"}\n")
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

#[derive(Serialize)]
struct AgentRecord<'a> {
    path: Steps<'a>,
    order: &'a [u32],
    waits: Messages<'a>,
    sends: Messages<'a>,
    #[serde(flatten)]
    work: Option<WorkRecord>,
}

#[derive(Serialize)]
struct WorkRecord {
    job: JobRecord,
    steps: Vec<StepRecord>,
}

impl WorkRecord {
    fn of(plan: &Plan, agent: AgentId) -> WorkRecord {
        let steps = plan.itineraries()[agent.index()].iter();
        WorkRecord {
            job: JobRecord::of(plan.map(), &plan.instance().jobs()[agent.index()]),
            steps: steps.map(|step| StepRecord::of(plan.map(), step)).collect(),
        }
    }
}

/// An agent's messages, each as its own step, the other agent, and that agent's step.
struct Messages<'a> {
    edges: &'a [Type2Edge],
    /// The agent's own end of an edge, and the other.
    ends: fn(&Type2Edge) -> (Visit, Visit),
}

impl Serialize for Messages<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ends = self.edges.iter().map(self.ends);
        serializer.collect_seq(ends.map(|(own, other)| [own.step, other.agent.0, other.step]))
    }
}

/// A path as cells on a grid, and as numbers on a graph.
struct Steps<'a> {
    map: &'a Map,
    locations: &'a [LocationId],
}

impl Serialize for Steps<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.locations.iter().map(|&location| Site::of(self.map, location)))
    }
}
