//! A schedule: where each agent is at each step. It is what libMultiRobotPlanning's solvers write.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::ignored::IgnoredKeys;
use super::node::Node;
use super::roadmap::Vertices;
use super::{document, spelling};
use crate::error::quote;
use crate::formats::timed::convert::{self, Conflicts};
use crate::formats::timed::route::{Route, Stay};
use crate::formats::{Cause, FormatError, Names, PlanFile, cells, text, warning};
use crate::ids::{AgentId, LocationId};
use crate::map::{Cell, Map};
use crate::tpg::{Plan, PlanError};

/// YAML wants a `?` before any longer key.
const LONGEST_SIMPLE_KEY: usize = 1000;

/// Writes a plan as the schedule that it gives when nobody is delayed, with waits repeated.
///
/// Without names, the agents are `agent0`, `agent1` and so on. The writer need not be buffered.
pub fn write_schedule(plan: &Plan, names: &Names, writer: impl Write) -> io::Result<()> {
    let refuse = |message| io::Error::new(io::ErrorKind::InvalidInput, message);
    names.check(plan).and_then(|()| check_distinct(names)).map_err(refuse)?;
    let mut writer = BufWriter::with_capacity(1 << 16, writer);
    let routes = convert::to_routes(plan).map_err(|cause| refuse(cause.to_string()))?;
    let times: Vec<u64> = routes.iter().filter_map(|route| Some(route.last()?.from)).collect();
    let (cost, makespan) = (times.iter().sum::<u64>(), times.iter().max().unwrap_or(&0));
    writeln!(writer, "statistics:\n  cost: {cost}\n  makespan: {makespan}")?;
    writeln!(writer, "schedule:{}", if times.is_empty() { " {}" } else { "" })?;
    for (index, route) in routes.iter().enumerate() {
        let name = names.agents.get(index);
        match name.map(|name| spelling::spell(name, &names.unquoted_agents)) {
            None => writeln!(writer, "  agent{index}:")?,
            Some(key) if key.len() > LONGEST_SIMPLE_KEY => writeln!(writer, "  ? {key}\n  :")?,
            Some(key) => writeln!(writer, "  {key}:")?,
        }
        for (step, &Stay { location, from }) in route.iter().enumerate() {
            let place = match plan.map().cell_of(location) {
                Some(Cell { x, y }) => format!("x: {x}\n      y: {y}"),
                None => match names.locations.get(location.index()) {
                    Some(name) => {
                        format!("v: {}", spelling::spell(name, &names.unquoted_locations))
                    }
                    None => format!("v: {location}"),
                },
            };
            for time in from..route.get(step + 1).map_or(from + 1, |next| next.from) {
                writeln!(writer, "    - {place}\n      t: {time}")?;
            }
        }
    }
    writer.flush()
}

/// Reads a schedule on a map as a TPG, in which each location's visits keep their order.
///
/// `names` are those of the instance. If they include no agents, the file's are taken, in its order.
pub fn read_schedule(
    path: impl AsRef<Path>,
    map: &Map,
    names: &Names,
) -> Result<PlanFile, FormatError> {
    let mut file = text::read_with(path.as_ref(), |text| parse_schedule(text, map, names))?;
    warning::name_file(&mut file.warnings, path.as_ref());
    Ok(file)
}

/// Does what [`read_schedule`] does, with the text of the file.
pub fn parse_schedule(text: &str, map: &Map, names: &Names) -> Result<PlanFile, FormatError> {
    parse(&text::normalise(text), map, names, Conflicts::Refuse)
}

pub(in crate::formats) fn parse(
    text: &str,
    map: &Map,
    names: &Names,
    conflicts: Conflicts,
) -> Result<PlanFile, FormatError> {
    let root = document::parse(text)?;
    let schedule = root.require("schedule")?;
    let mut names = names.clone();
    let walks = match_agents(schedule, &mut names)?;
    let warnings = ignored_keys(&root, &walks, map).into_warnings();
    let reader = Reader { map, names: &names, vertices: Vertices::new(&names) };
    let routes = (0..).map(AgentId).zip(walks).map(|(agent, walk)| reader.route(agent, walk));
    let (routes, ends): (Vec<Route>, Vec<u64>) = routes.collect::<Result<_, _>>()?;
    check_cost(&root, ends.iter().sum())?;
    let mut file = convert::to_file(map, &routes, conflicts)?;
    file.names = names;
    file.warnings.splice(..0, warnings);
    Ok(file)
}

/// Whatever `statistics` holds is a record of the search, and says nothing about the plan.
fn ignored_keys(root: &Node, walks: &[&Node], map: &Map) -> IgnoredKeys {
    let mut ignored = IgnoredKeys::default();
    ignored.note(root, "at the top level", &["schedule", "statistics"]);
    let keys: &[&str] = if map.grid_size().is_some() { &["x", "y", "t"] } else { &["v", "t"] };
    for state in walks.iter().flat_map(|walk| walk.list("states").unwrap_or_default()) {
        ignored.note(state, "of a state", keys);
    }
    ignored
}

/// Each agent's list of states. That tool writes `agent0`, `agent1` and so on, in the order of the
/// instance, whatever the instance calls them.
fn match_agents<'a>(schedule: &'a Node, names: &mut Names) -> Result<Vec<&'a Node>, FormatError> {
    let entries = schedule.entries("a list of states for each agent")?;
    let keys = entries.iter().map(|[key, _]| key.name()).collect::<Result<Vec<_>, _>>()?;
    if names.agents.is_empty() {
        names.agents = keys.iter().map(|&key| key.to_owned()).collect();
        names.unquoted_agents = entries.iter().filter_map(|[key, _]| key.unquoted_name()).collect();
    }
    let agents = &names.agents;
    if keys.len() != agents.len() {
        let expected = format!("the instance's {} agent(s)", agents.len());
        return Err(Cause::unexpected(expected, keys.len()).at_line(schedule.line));
    }
    let walks = entries.iter().map(|[_, walk]| walk);
    if keys.iter().enumerate().all(|(index, &key)| key == format!("agent{index}")) {
        return Ok(walks.collect());
    }
    let by_name: HashMap<&str, &Node> = keys.into_iter().zip(walks).collect();
    let find = |name: &String| {
        let expected = || Cause::unexpected(format_args!("the agent {}", quote(name)), "none");
        by_name.get(name.as_str()).copied().ok_or_else(|| expected().at_line(schedule.line))
    };
    agents.iter().map(find).collect()
}

/// The stated cost is how a file that is cut between two states is found out.
fn check_cost(root: &Node, steps: u64) -> Result<(), FormatError> {
    let Some(statistics) = root.get("statistics")? else { return Ok(()) };
    let Some(cost) = statistics.get("cost")? else { return Ok(()) };
    let stated = cost.number("the cost")?;
    if stated > steps as f64 {
        let found = format!("{steps}; the file may be cut short");
        return Err(Cause::unexpected(format_args!("{stated} steps"), found).at_line(cost.line));
    }
    Ok(())
}

struct Reader<'a> {
    map: &'a Map,
    names: &'a Names,
    vertices: Vertices<'a>,
}

impl Reader<'_> {
    /// An agent's route, and the time of its last state.
    fn route(&self, agent: AgentId, walk: &Node) -> Result<(Route, u64), FormatError> {
        let (mut route, mut latest) = (Route::new(), None);
        for state in walk.list("states")? {
            let time = state.require("t")?;
            let from = u64::from(time.whole_number("t")?);
            match latest.replace(from) {
                None if from != 0 => return Err(time.unexpected("t: 0 in the first state")),
                Some(before) if from <= before => {
                    return Err(time.unexpected(format_args!("a time after {before}")));
                }
                _ => {}
            }
            let location = self.locate(agent, state, from)?;
            match route.last().map(|stay| stay.location) {
                Some(last) if last == location => {}
                Some(last) if self.map.edge_length(last, location).is_none() => {
                    let [from, to] = [last, location].map(|end| self.map.place(end));
                    let step = route.len() as u32;
                    let error = PlanError::NoEdge { agent, step, from, to };
                    return Err(Cause::from(error).at_line(state.line));
                }
                _ => route.push(Stay { location, from }),
            }
        }
        Ok((route, latest.ok_or_else(|| walk.unexpected("at least one state"))?))
    }

    fn locate(&self, agent: AgentId, state: &Node, time: u64) -> Result<LocationId, FormatError> {
        if self.map.grid_size().is_some() {
            let [x, y] = ["x", "y"].map(|axis| state.require(axis)?.whole_number(axis));
            let cell = Cell { x: x?, y: y? };
            return cells::locate(self.map, cell, agent, format_args!("step {time} at"))
                .map_err(|cause| cause.at_line(state.line));
        }
        let vertex = state.require("v")?;
        let location = if self.names.locations.is_empty() {
            LocationId(vertex.whole_number("a location")?)
        } else {
            self.vertices.find(vertex)?
        };
        let known = self.map.contains(location).then_some(location);
        known.ok_or_else(|| vertex.unexpected("a location of the map"))
    }
}

/// A schedule knows agents and vertices by their names alone.
fn check_distinct(names: &Names) -> Result<(), String> {
    for list in [&names.agents, &names.locations] {
        let mut seen = HashSet::new();
        if let Some(name) = list.iter().find(|&name| name.is_empty() || !seen.insert(name)) {
            return Err(format!("the name {} is empty or used twice", quote(name)));
        }
    }
    Ok(())
}
