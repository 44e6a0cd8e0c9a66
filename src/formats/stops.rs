//! Stops files: a row for where each robot starts, and then one for each of its stops in order.
//!
//! ```
//! use socbs::Map;
//! use socbs::formats::{Names, stops};
//!
//! let text = "robot,x,y,dwell\nr0,0,0,\nr0,2,1,5\n";
//! let file = stops::parse_stops(text, &Map::grid(3, 3, |_| true)?, &Names::default(), None)?;
//! assert_eq!(file.instance.jobs()[0].stops[0].dwell, 5.0);
//! # Ok::<(), socbs::Error>(())
//! ```

use std::collections::HashMap;
use std::path::Path;

use super::nodes::Nodes;
use super::table::{Column, Table};
use super::{
    Cause, FormatError, InstanceFile, Names, Warning, WarningKind, numbers, text, warning,
};
use crate::error::quote;
use crate::ids::{AgentId, LocationId, ModelId};
use crate::instance::{Ending, Instance, InstanceError, Job, Stop};
use crate::limits::{MAX_AGENTS, MAX_STOPS};
use crate::map::{Cell, Map};

const ROBOT: Column = &["robot", "robotid", "robotname", "agent", "vehicle"];
const NODE: Column = &["node", "nodeid", "nodename", "location"];
const X: Column = &["x"];
const Y: Column = &["y"];
const DWELL: Column = &[
    "dwell",
    "dwells",
    "dwellsec",
    "dwellseconds",
    "dwelltime",
    "dwelltimes",
    "dwelltimesec",
    "dwelltimeseconds",
];
const HEADING: Column = &["heading", "headingdeg", "headingdegrees"];
const MODEL: Column = &["model"];
const PRIORITY: Column = &["priority"];
const ENDING: Column = &["ending"];
const COLUMNS: [Column; 9] = [ROBOT, NODE, X, Y, DWELL, HEADING, MODEL, PRIORITY, ENDING];

/// Reads the jobs of a stops file's first `agents` robots, or of all, in the order of their starts.
///
/// `names` has the names of the map's locations, if they have any.
pub fn read_stops(
    path: impl AsRef<Path>,
    map: &Map,
    names: &Names,
    agents: Option<usize>,
) -> Result<InstanceFile, FormatError> {
    let mut file = text::read_with(path.as_ref(), |text| parse_stops(text, map, names, agents))?;
    warning::name_file(&mut file.warnings, path.as_ref());
    Ok(file)
}

/// Does what [`read_stops`] does, with the text of the file.
pub fn parse_stops(
    text: &str,
    map: &Map,
    names: &Names,
    agents: Option<usize>,
) -> Result<InstanceFile, FormatError> {
    let text = text::normalise(text);
    let table = open(&text)?;
    let nodes = Nodes::new(map, names);
    let warnings = table.warnings();
    let mut reader =
        Reader { table, nodes, names, robots: Vec::new(), ids: HashMap::new(), warnings };
    while reader.table.next_row()? {
        reader.read_row()?;
    }
    let Reader { mut robots, warnings, .. } = reader;
    let wanted = agents.unwrap_or(robots.len().max(1));
    if robots.len() < wanted {
        let expected = format!("rows for at least {wanted} robot(s)");
        return Err(Cause::unexpected(expected, robots.len()).into());
    }
    robots.truncate(wanted);
    let jobs = robots.iter().map(|robot| robot.job.clone()).collect();
    let instance = Instance::with_jobs(map, jobs).map_err(|error| with_row(error, &robots))?;
    let agents = robots.into_iter().map(|robot| robot.name).collect();
    Ok(InstanceFile { instance, names: Names { agents, ..names.clone() }, warnings })
}

fn open(text: &str) -> Result<Table<'_>, FormatError> {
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

struct Robot {
    name: String,
    job: Job,
    /// Of its start, and then of each stop.
    lines: Vec<usize>,
    /// The lines that gave these.
    ending_line: Option<usize>,
    priority_line: Option<usize>,
}

struct Reader<'a> {
    table: Table<'a>,
    nodes: Nodes<'a>,
    names: &'a Names,
    robots: Vec<Robot>,
    ids: HashMap<String, AgentId>,
    warnings: Vec<Warning>,
}

impl Reader<'_> {
    fn read_row(&mut self) -> Result<(), FormatError> {
        let stop = Stop {
            locations: self.locations()?,
            dwell: self.table.parsed(DWELL, "seconds from 0", parse_dwell)?.unwrap_or(0.0),
            heading: self.table.real(HEADING)?,
            model: self.model()?,
        };
        let parse_ending = |word: &str| parse_ending(word, &stop.locations);
        let ending =
            self.table.parsed(ENDING, "stay, rest, park, leave or pinned", parse_ending)?;
        let agent = match self.ids.get(self.table.name(ROBOT)?) {
            Some(&agent) if matches!(ending, Some(Ending::Park(_))) => agent,
            Some(&agent) => self.add_stop(agent, stop).map(|()| agent)?,
            None => self.add_robot(stop)?,
        };
        let (robot, table) = (&mut self.robots[agent.index()], &self.table);
        let clash = |(what, first_line)| {
            let clash = format!("robot {} has another {what}", quote(&robot.name));
            Cause::Repeated { clash, first_line }.at_line(table.line)
        };
        if let (Ending::Park(places), Some(Ending::Park(more))) = (&mut robot.job.ending, &ending) {
            places.extend(more);
        } else {
            settle(&mut robot.job.ending, &mut robot.ending_line, ending, table.line)
                .map_err(|line| clash(("ending", line)))?;
        }
        settle(
            &mut robot.job.priority,
            &mut robot.priority_line,
            table.whole(PRIORITY)?,
            table.line,
        )
        .map_err(|line| clash(("priority", line)))
    }

    fn add_robot(&mut self, row: Stop) -> Result<AgentId, FormatError> {
        let (name, line) = (self.table.name(ROBOT)?.to_owned(), self.table.line);
        let [start] = row.locations[..] else {
            return Err(self.table.unexpected("one location to start at", row.locations.len()));
        };
        if self.robots.len() == MAX_AGENTS {
            let error = InstanceError::TooManyAgents { count: MAX_AGENTS + 1 };
            return Err(Cause::from(error).at_line(line));
        }
        let is_about_dwell = |warning: &Warning| warning.key() == Some(DWELL[0]);
        if row.dwell > 0.0 && !self.warnings.iter().any(is_about_dwell) {
            let message = "a robot's first row is its start, so the dwell there is ignored";
            let warning = Warning::new(WarningKind::IgnoredKey, message);
            self.warnings.push(warning.about_key(DWELL[0]).at_line(line));
        }
        let model = row.model.unwrap_or_default();
        let job = Job {
            heading: row.heading.unwrap_or_else(|| self.nodes.map.first_heading(start, model)),
            model,
            ..Job::new(start, [], Ending::Rest)
        };
        let agent = AgentId::from_index(self.robots.len());
        self.ids.insert(name.clone(), agent);
        self.robots.push(Robot {
            name,
            job,
            lines: vec![line],
            ending_line: None,
            priority_line: None,
        });
        Ok(agent)
    }

    fn add_stop(&mut self, agent: AgentId, stop: Stop) -> Result<(), FormatError> {
        let robot = &mut self.robots[agent.index()];
        if robot.job.stops.len() == MAX_STOPS {
            let error = InstanceError::TooManyStops { agent, count: MAX_STOPS + 1 };
            return Err(Cause::from(error).at_line(self.table.line));
        }
        // A spreadsheet fills a column down, so the model that a robot has already is no change.
        let current = robot.job.stops.iter().rev().find_map(|stop| stop.model);
        let model = stop.model.filter(|&model| model != current.unwrap_or(robot.job.model));
        robot.job.stops.push(Stop { model, ..stop });
        robot.lines.push(self.table.line);
        Ok(())
    }

    /// A row's location, or its several alternatives.
    fn locations(&self) -> Result<Vec<LocationId>, FormatError> {
        let table = &self.table;
        if table.cell(NODE).is_none() && table.has(X) && table.has(Y) {
            let [x, y] = [X, Y].map(|axis| self.coordinate(axis));
            let location = self.nodes.free_cell(Cell { x: x?, y: y? });
            return Ok(vec![location.map_err(|cause| cause.at_line(table.line))?]);
        }
        let text = table.name(NODE)?;
        if let Some(location) = self.nodes.named(text) {
            return Ok(vec![location]);
        }
        let mut locations = Vec::new();
        for name in text.split('|').map(str::trim) {
            match self.names.station(name).filter(|_| self.nodes.named(name).is_none()) {
                Some(nodes) => locations.extend(nodes),
                None => locations.push(self.node(name)?),
            }
        }
        Ok(locations)
    }

    /// By name, or else by number.
    fn model(&self) -> Result<Option<ModelId>, FormatError> {
        let parse = |text: &str| self.names.model(text).or(numbers::whole(text).map(ModelId));
        self.table.parsed(MODEL, "the name or number of a model", parse)
    }

    /// `1.000` is 1, unless the map is so large that it could be a thousand.
    fn coordinate(&self, axis: Column) -> Result<u32, FormatError> {
        let longest_side =
            self.nodes.map.grid_size().map_or(0, |(width, height)| width.max(height));
        let parse = |text: &str| match numbers::grouped(text) {
            Some(grouped) if grouped <= longest_side => None,
            _ => numbers::whole(text),
        };
        let number = self.table.parsed(axis, "a whole number from 0, in digits alone,", parse)?;
        number.ok_or_else(|| self.table.missing(axis))
    }

    fn node(&self, id: &str) -> Result<LocationId, FormatError> {
        self.nodes.locate(id).map_err(|cause| cause.at_line(self.table.line))
    }
}

fn parse_dwell(text: &str) -> Option<f64> {
    numbers::real(text).filter(|&seconds| seconds >= 0.0)
}

/// A row that says `park` is a place to park, and not a stop.
fn parse_ending(word: &str, places: &[LocationId]) -> Option<Ending> {
    match word.to_ascii_lowercase().as_str() {
        "stay" => Some(Ending::Stay),
        "rest" => Some(Ending::Rest),
        "park" => Some(Ending::Park(places.to_vec())),
        "leave" => Some(Ending::Leave),
        "pinned" => Some(Ending::Pinned),
        _ => None,
    }
}

/// Takes a value that any of a robot's rows may give. The error is the line that gave another.
fn settle<Value: PartialEq>(
    value: &mut Value,
    given_on: &mut Option<usize>,
    new: Option<Value>,
    line: usize,
) -> Result<(), usize> {
    match (new, *given_on) {
        (Some(new), Some(first)) if new != *value => return Err(first),
        (Some(new), None) => {
            *value = new;
            *given_on = Some(line);
        }
        _ => {}
    }
    Ok(())
}

fn with_row(error: InstanceError, robots: &[Robot]) -> FormatError {
    use InstanceError::*;
    let robot = |agent: AgentId| &robots[agent.index()];
    let clash = |agents: [AgentId; 2], fault: &str, row: fn(&[usize]) -> usize| {
        let [first, second] = agents.map(robot);
        let clash = format!("robots {} and {} {fault}", quote(&first.name), quote(&second.name));
        Cause::Repeated { clash, first_line: row(&first.lines) }.at_line(row(&second.lines))
    };
    let (start, end) = (|lines: &[usize]| lines[0], |lines: &[usize]| lines[lines.len() - 1]);
    let line = match error {
        SharedStart { first, second, .. } => return clash([first, second], "share a start", start),
        OverlappingStarts { first, second, .. } => {
            return clash([first, second], "start too close together", start);
        }
        SharedGoal { first, second, .. } | OverlappingGoals { first, second, .. } => {
            return clash([first, second], "cannot both stay where they end", end);
        }
        BadDwell { agent, stop, .. } => Some(robot(agent).lines[stop + 1]),
        BadPriority { agent, .. } => robot(agent).priority_line,
        PinnedWithStops { agent } => robot(agent).ending_line,
        UnknownModel { agent, model } => {
            let stop = robot(agent).job.stops.iter().position(|stop| stop.model == Some(model));
            Some(robot(agent).lines[stop.map_or(0, |stop| stop + 1)])
        }
        BadHeading { agent, ref place, .. } => {
            let is_there =
                |stop: &Stop| stop.heading.is_some() && stop.locations.contains(&place.location);
            let stop = robot(agent).job.stops.iter().position(is_there);
            Some(robot(agent).lines[stop.map_or(0, |stop| stop + 1)])
        }
        BarredStart { agent, .. } => {
            let name = quote(&robot(agent).name);
            let reason = format!("robot {name} starts where its model may not stand");
            return Cause::Unsupported(reason).at_line(robot(agent).lines[0]);
        }
        _ => None,
    };
    match line {
        Some(line) => Cause::from(error).at_line(line),
        None => Cause::from(error).into(),
    }
}
