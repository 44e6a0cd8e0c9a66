//! Reads a plan file in three passes, since each part decides how the next is read: the version,
//! the map, the agents. A pass skips the fields that it does not name, without storing them.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::jobs::{JobRecord, StepRecord};
use super::rules::RulesRecord;
use super::{FORMAT, PLAIN_VERSION, PlanFile, SavedStats, VERSION};
use crate::error::quote;
use crate::formats::{Cause, FormatError, Names, cells, label};
use crate::ids::{AgentId, LocationId};
use crate::instance::Instance;
use crate::map::{Cell, Edge, Map};
use crate::site::{Drawing, Station};
use crate::tpg::{Path, Plan};

#[derive(Deserialize)]
struct Setting {
    map: MapRecord,
    stats: Option<SavedStats>,
    names: Option<NamesRecord>,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object of name lists")]
struct NamesRecord {
    agents: Vec<String>,
    locations: Vec<String>,
    positions: Vec<[f64; 2]>,
    models: Vec<String>,
    stations: Vec<(String, Vec<u32>)>,
    drawing: Option<Drawing>,
    unquoted_agents: BTreeSet<String>,
    unquoted_locations: BTreeSet<String>,
}

impl From<NamesRecord> for Names {
    fn from(record: NamesRecord) -> Names {
        let station = |(name, nodes): (String, Vec<u32>)| {
            Station::new(name, nodes.into_iter().map(LocationId).collect())
        };
        Names {
            agents: record.agents,
            locations: record.locations,
            positions: record.positions,
            models: record.models,
            stations: record.stations.into_iter().map(station).collect(),
            drawing: record.drawing,
            unquoted_agents: record.unquoted_agents,
            unquoted_locations: record.unquoted_locations,
        }
    }
}

/// Not a tagged enum, which serde would buffer at many times its size.
#[derive(Deserialize)]
#[serde(expecting = "a map object")]
struct MapRecord {
    kind: String,
    rows: Option<Vec<String>>,
    removed_edges: Option<Vec<[[u32; 2]; 2]>>,
    location_count: Option<usize>,
    edges: Option<Vec<[u32; 3]>>,
    ticks_per_unit: Option<u32>,
    edge_ticks: Option<Vec<u32>>,
}

#[derive(Deserialize)]
struct Fleet<Step> {
    agents: Vec<AgentRecord<Step>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a path and an order")]
struct AgentRecord<Step> {
    path: Vec<Step>,
    order: Vec<u32>,
}

/// What version 2 adds.
#[derive(Deserialize)]
struct Work {
    rules: RulesRecord,
    agents: Vec<WorkRecord>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a job and steps")]
struct WorkRecord {
    job: JobRecord,
    steps: Vec<StepRecord>,
}

pub(super) fn parse(text: &str) -> Result<PlanFile, FormatError> {
    let version = label::check(from_json(text)?, FORMAT, VERSION)?;
    let Setting { map, stats, names } = from_json(text)?;
    let names = Names::from(names.unwrap_or_default());
    let map = build_map(map)?;
    let paths = if map.grid_size().is_some() {
        parse_paths(text, |agent, step, [x, y]: [u32; 2]| {
            cells::locate(&map, Cell { x, y }, agent, format_args!("step {step} at"))
        })
    } else {
        parse_paths(text, |_, _, number| Ok(LocationId(number)))
    };
    let plan = paths.and_then(|paths| match version {
        PLAIN_VERSION => Ok(Plan::new(&map, paths).map_err(Cause::Plan)?),
        _ => Ok(plan_of_work(from_json(text)?, &map, &paths)?),
    });
    let plan = plan.map_err(|error| error.with_names(&names))?;
    names.check(&plan).map_err(Cause::Json)?;
    Ok(PlanFile { stats: stats.unwrap_or_default(), names, ..PlanFile::new(plan) })
}

/// The paths must agree with the steps, or an edit of either would be lost on some readers.
fn plan_of_work(work: Work, map: &Map, paths: &[Path]) -> Result<Plan, Cause> {
    let map = work.rules.apply_to(map)?;
    let (mut jobs, mut itineraries) = (Vec::new(), Vec::new());
    for WorkRecord { job, steps } in work.agents {
        jobs.push(job.locate(&map)?);
        itineraries.push(StepRecord::locate_all(&steps, &map)?);
    }
    let plan = Plan::from_itineraries(&Instance::with_jobs(&map, jobs)?, &itineraries)?;
    match plan.paths().iter().zip(paths).position(|(implied, stated)| implied != stated) {
        None => Ok(plan),
        Some(agent) => Err(Cause::Json(format!(
            "the `path` and `order` of agent {agent} are not those that its `steps` give"
        ))),
    }
}

fn build_map(record: MapRecord) -> Result<Map, Cause> {
    let missing = |field| Cause::Json(format!("the map has no field `{field}`"));
    match record.kind.as_str() {
        "grid" => {
            let rows = record.rows.ok_or_else(|| missing("rows"))?;
            let width = rows.first().map_or(0, String::len);
            for (y, row) in rows.iter().enumerate() {
                cells::check_row(row, width)
                    .map_err(|cause| Cause::Json(format!("row {y} of the map: {cause}")))?;
            }
            let grid = cells::grid_from_rows(&rows, width)?;
            match record.removed_edges {
                Some(edges) => remove_edges(&grid, &edges),
                None => Ok(grid),
            }
        }
        "graph" => {
            let count = record.location_count.ok_or_else(|| missing("location_count"))?;
            let edges = record.edges.ok_or_else(|| missing("edges"))?.into_iter().map(
                |[from, to, length]| Edge { from: LocationId(from), to: LocationId(to), length },
            );
            let edges: Vec<Edge> = edges.collect();
            match (record.ticks_per_unit, record.edge_ticks) {
                (None, None) => Ok(Map::graph(count, &edges)?),
                (Some(per_unit), Some(ticks)) => graph_in_ticks(count, &edges, &ticks, per_unit),
                (Some(_), None) => Err(missing("edge_ticks")),
                (None, Some(_)) => Err(missing("ticks_per_unit")),
            }
        }
        kind => Err(Cause::unexpected("a map of kind \"grid\" or \"graph\"", quote(kind))),
    }
}

/// The ticks must round to the lengths, or an edit of either would be lost on some readers.
fn graph_in_ticks(
    location_count: usize,
    edges: &[Edge],
    ticks: &[u32],
    ticks_per_unit: u32,
) -> Result<Map, Cause> {
    if ticks.len() != edges.len() {
        let expected = format!("an entry of `edge_ticks` for each of the {} edges", edges.len());
        return Err(Cause::unexpected(expected, ticks.len()));
    }
    let exact: Vec<Edge> =
        edges.iter().zip(ticks).map(|(&edge, &length)| Edge { length, ..edge }).collect();
    let map = Map::graph_in_ticks(location_count, &exact, ticks_per_unit)?;
    for (&Edge { from, to, length }, ticks) in edges.iter().zip(ticks) {
        if map.edge_length(from, to) != Some(length) {
            return Err(Cause::unexpected(
                format_args!("`edge_ticks` that round to the length {length} from {from} to {to}"),
                format_args!("{ticks}, at {ticks_per_unit} to a unit"),
            ));
        }
    }
    Ok(map)
}

fn remove_edges(grid: &Map, edges: &[[[u32; 2]; 2]]) -> Result<Map, Cause> {
    let locate = |[x, y]: [u32; 2]| {
        let cell = Cell { x, y };
        let refusal = || Cause::unexpected("a free cell at each end of a removed edge", cell);
        grid.location_at(cell).ok_or_else(refusal)
    };
    let ends = edges.iter().map(|&[from, to]| Ok((locate(from)?, locate(to)?)));
    Ok(grid.without_edges(ends.collect::<Result<Vec<_>, Cause>>()?)?)
}

fn parse_paths<Step: DeserializeOwned>(
    text: &str,
    locate: impl Fn(AgentId, usize, Step) -> Result<LocationId, Cause>,
) -> Result<Vec<Path>, FormatError> {
    let Fleet::<Step> { agents } = from_json(text)?;
    let paths = agents.into_iter().enumerate().map(|(index, AgentRecord { path, order })| {
        let agent = AgentId::from_index(index);
        let locations = path.into_iter().enumerate().map(|(step, at)| locate(agent, step, at));
        Ok(Path { locations: locations.collect::<Result<_, _>>()?, orders: order })
    });
    paths.collect()
}

fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, FormatError> {
    serde_json::from_str(text).map_err(|error| {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        let message = message.trim_end_matches(&format!(" at line {line} column {column}"));
        Cause::Json(format!("{message} (column {column})")).at_line(line)
    })
}
