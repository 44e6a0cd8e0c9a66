//! An instance: a grid or a roadmap, and the agents on it.

use std::collections::HashMap;
use std::path::Path;

use super::ignored::IgnoredKeys;
use super::models::Models;
use super::node::{Node, Value};
use super::roadmap::Vertices;
use super::{document, grid, roadmap};
use crate::error::quote;
use crate::formats::{Cause, FormatError, InstanceFile, Names, cells, text, warning};
use crate::ids::AgentId;
use crate::instance::{Instance, InstanceError, Job, Task};
use crate::limits::MAX_AGENTS;
use crate::map::Rules;

/// Keys at the top level that are refused, and why. Others get a warning, but a plan that ignored
/// these would surely be unsafe.
const HAZARDS: [(&str, &str); 3] = [
    ("dynamic_obstacles", "a plan has no clock, so it cannot avoid `dynamic_obstacles`"),
    ("obstacles", "`obstacles` must be indented under `map`"),
    ("conflicts", "`conflicts` must be indented under `roadmap`"),
];

/// Reads an instance file with its first `agents` agents, or all of them.
///
/// Agents and vertices are numbered in the order of the file. Prefer [`read_instance_file`], which
/// also says which keys were ignored.
pub fn read_instance(
    path: impl AsRef<Path>,
    agents: Option<usize>,
) -> Result<(Instance, Names), FormatError> {
    read_instance_file(path, agents).map(|file| (file.instance, file.names))
}

/// Does what [`read_instance`] does, with the text of the file.
pub fn parse_instance(text: &str, agents: Option<usize>) -> Result<(Instance, Names), FormatError> {
    parse_instance_file(text, agents).map(|file| (file.instance, file.names))
}

/// Does what [`read_instance`] does, with a warning for each key that is ignored.
pub fn read_instance_file(
    path: impl AsRef<Path>,
    agents: Option<usize>,
) -> Result<InstanceFile, FormatError> {
    let mut file = text::read_with(path.as_ref(), |text| parse_instance_file(text, agents))?;
    warning::name_file(&mut file.warnings, path.as_ref());
    Ok(file)
}

/// Does what [`read_instance_file`] does, with the text of the file.
pub fn parse_instance_file(text: &str, agents: Option<usize>) -> Result<InstanceFile, FormatError> {
    let root = document::parse(&text::normalise(text))?;
    root.entries("a YAML instance, with `map` or `roadmap`, and `agents`")?;
    let mut ignored = IgnoredKeys::default();
    let keys = [&["map", "roadmap", "agents"], &HAZARDS.map(|(key, _)| key)[..]].concat();
    ignored.note(&root, "at the top level", &keys);
    let (map, mut rules, mut names) = match (root.get("map")?, root.get("roadmap")?) {
        (Some(grid), None) => (grid::read(grid, &mut ignored)?, Rules::new(), Names::default()),
        (None, Some(roadmap)) => roadmap::read(roadmap, &mut ignored)?,
        (grid, _) => {
            let found = if grid.is_some() { "both" } else { "neither" };
            return Err(Cause::unexpected("`map` or `roadmap`", found).at_line(root.line));
        }
    };
    check_unread_hazards(&root)?;
    let entries = first_agents(root.require("agents")?, agents)?;
    names.agents = agent_names(entries)?;
    for entry in entries {
        names.unquoted_agents.extend(entry.get("name")?.and_then(Node::unquoted_name));
        let goal_key = if entry.get("goal")?.is_some() { "goal" } else { "potentialGoals" };
        ignored.note(entry, "of an agent", &["name", "start", "radius", "forbidden", goal_key]);
    }

    let vertices = Vertices::new(&names);
    let mut models = Models::new(&map, &names, &vertices, entries)?;
    let mut jobs = Vec::with_capacity(entries.len());
    for ((agent, entry), name) in (0..).map(AgentId).zip(entries).zip(&names.agents) {
        let (start, goal) = (entry.require("start")?, goal_of(entry, name)?);
        let task = if map.grid_size().is_some() {
            let role = |end: &str| format!("the {end} of {} at", quote(name));
            let start = start.cell(format_args!("the start of {}", quote(name)))?;
            let goal = goal.cell(format_args!("the goal of {}", quote(name)))?;
            cells::task(&map, agent, [start, goal], role)
                .map_err(|cause| cause.at_line(entry.line))?
        } else {
            Task { start: vertices.find(start)?, goal: vertices.find(goal)? }
        };
        if let Some(&end) =
            [task.start, task.goal].iter().find(|end| rules.no_stopping.contains(end))
        {
            return Err(entry.unsupported(format_args!(
                "`allow_wait_actions` is false and {} has no edge to itself, but {} stands there",
                quote(&names.location(end)),
                quote(name)
            )));
        }
        jobs.push(Job { model: models.model_of(entry, &mut rules)?, ..Job::from(task) });
    }
    models.add_overlaps(&mut rules)?;
    let map = map.with_rules(&rules).map_err(Cause::from)?;
    let instance =
        Instance::with_jobs(&map, jobs).map_err(|error| with_names(error, entries, &names))?;
    Ok(InstanceFile { instance, names, warnings: ignored.into_warnings() })
}

fn check_unread_hazards(root: &Node) -> Result<(), FormatError> {
    for (key, reason) in HAZARDS {
        let Some(node) = root.get(key)? else { continue };
        match &node.value {
            Value::List(children) | Value::Mapping(children) if children.is_empty() => {}
            _ if node.is_null() => {}
            _ => return Err(node.unsupported(reason)),
        }
    }
    Ok(())
}

fn first_agents(list: &Node, wanted: Option<usize>) -> Result<&[Node], FormatError> {
    let all = list.list("agents")?;
    let count = wanted.unwrap_or(all.len());
    match all.get(..count) {
        None => Err(list.unexpected(format_args!("the {count} agents that were asked for"))),
        Some([]) if wanted.is_none() => Err(list.unexpected("at least one agent")),
        Some(_) if count > MAX_AGENTS => {
            Err(Cause::from(InstanceError::TooManyAgents { count }).at_line(list.line))
        }
        Some(entries) => Ok(entries),
    }
}

fn agent_names(entries: &[Node]) -> Result<Vec<String>, FormatError> {
    let mut lines = HashMap::new();
    let names = entries.iter().enumerate().map(|(index, entry)| {
        let name = entry.get("name")?.map(Node::name).transpose()?;
        let name = name.map_or_else(|| format!("agent{index}"), str::to_owned);
        match lines.insert(name.clone(), entry.line) {
            Some(line) => {
                Err(entry.repeats(format!("two agents are named {}", quote(&name)), line))
            }
            None => Ok(name),
        }
    });
    names.collect()
}

fn goal_of<'a>(agent: &'a Node, name: &str) -> Result<&'a Node, FormatError> {
    let (None, Some(choices)) = (agent.get("goal")?, agent.get("potentialGoals")?) else {
        return agent.require("goal");
    };
    match choices.list("goals")? {
        [only] => Ok(only),
        goals => Err(choices.unsupported(format_args!(
            "agent {} has {} `potentialGoals`, but socbs does not assign goals; give it one",
            quote(name),
            goals.len()
        ))),
    }
}

fn with_names(error: InstanceError, entries: &[Node], names: &Names) -> FormatError {
    let (end, agents, place) = match error {
        InstanceError::SharedStart { first, second, place } => ("start", [first, second], place),
        InstanceError::SharedGoal { first, second, place } => ("goal", [first, second], place),
        InstanceError::BarredStart { agent, .. }
        | InstanceError::OverlappingStarts { second: agent, .. }
        | InstanceError::OverlappingGoals { second: agent, .. } => {
            return Cause::from(error).at_line(entries[agent.index()].line);
        }
        _ => return Cause::from(error).into(),
    };
    let vertex = names.locations.get(place.location.index());
    let place = vertex.map_or_else(|| place.to_string(), |name| quote(name));
    let both = agents.map(|agent| quote(&names.agent(agent))).join(" and ");
    let [first, second] = agents.map(|agent| &entries[agent.index()]);
    second.repeats(format!("agents {both} share the {end} {place}"), first.line)
}
