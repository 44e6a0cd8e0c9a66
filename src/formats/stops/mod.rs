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

mod columns;
mod coordinates;

mod robot;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use columns::{DWELL, ENDING, HEADING, MODEL, NODE, PRIORITY, ROBOT, X, Y};
use coordinates::Coordinates;
use robot::{Robot, with_row};

use super::name_index::NameIndex;
use super::places::Places;
use super::table::Table;
use super::{
    Cause, FormatError, InstanceFile, Names, Warning, WarningKind, numbers, text, warning,
};
use crate::ids::{AgentId, LocationId, ModelId};
use crate::instance::{Ending, Instance, InstanceError, Job, Stop};
use crate::limits::{MAX_AGENTS, MAX_PRIORITY, MAX_STOPS};
use crate::map::Map;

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
    let mut reader = Reader {
        table: columns::open(&text)?,
        map,
        names,
        places: Places::new(map, names),
        coordinates: None,
        models: NameIndex::new(names.models.iter().map(String::as_str).zip((0..).map(ModelId))),
        robots: Vec::new(),
        ids: HashMap::new(),
        dwell_warning: None,
    };
    while reader.table.next_row()? {
        reader.read_row()?;
    }
    let Reader { table, places, mut robots, dwell_warning, .. } = reader;
    let mut warnings = table.warnings;
    warnings.extend(places.clash_warning);
    warnings.extend(dwell_warning);
    warnings.sort_by_key(Warning::line);
    let wanted = agents.unwrap_or(robots.len().max(1));
    if robots.len() < wanted {
        let expected = format!("rows for at least {wanted} robot(s)");
        return Err(Cause::unexpected(expected, robots.len()).into());
    }
    robots.truncate(wanted);
    let jobs = robots.iter().map(|robot| robot.job.clone()).collect();
    let shared_lists = robots.iter().map(|robot| robot.shared_lists.clone()).collect();
    let instance = Instance::with_abridged_jobs(map, jobs, shared_lists)
        .map_err(|error| with_row(error, &robots))?;
    let agents = robots.into_iter().map(|robot| robot.name).collect();
    Ok(InstanceFile { instance, names: Names { agents, ..names.clone() }, warnings })
}

struct Reader<'a> {
    table: Table<'a>,
    map: &'a Map,
    names: &'a Names,
    places: Places<'a>,
    /// Made for the first row that has any.
    coordinates: Option<Coordinates<'a>>,
    models: NameIndex<'a, ModelId>,
    robots: Vec<Robot>,
    ids: HashMap<String, AgentId>,
    dwell_warning: Option<Warning>,
}

impl Reader<'_> {
    fn read_row(&mut self) -> Result<(), FormatError> {
        let line = self.table.line();
        let locations = self.locations()?;
        // Its locations are kept apart, since rows share them.
        let stop = Stop {
            locations: Vec::new(),
            dwell: self.dwell()?,
            heading: self.table.real(HEADING, 360.0)?,
            model: self.model()?,
        };
        let ending =
            self.table.parsed(ENDING, "stay, rest, park, leave or pinned", parse_ending)?;
        // A row that says `park` is a place to park, and not a stop.
        let is_parking = matches!(ending, Some(Ending::Park(_)));
        let known = self.ids.get(self.table.name(ROBOT)?).copied();
        let agent = known.map_or_else(|| self.add_robot(&stop, &locations), Ok)?;
        let robot = &mut self.robots[agent.index()];
        if known.is_some() && !is_parking {
            if robot.job.stops.len() == MAX_STOPS {
                let error = InstanceError::TooManyStops { agent, count: MAX_STOPS + 1 };
                return Err(Cause::from(error).at_line(line));
            }
            robot.add_stop(stop, &locations, line);
        }
        if is_parking {
            let added = robot.add_parking(&locations, line)?;
            self.places.count(added, line)?;
        } else if let Some(ending) = ending {
            robot.set_ending(ending, line)?;
        }
        let priority = self.table.whole(PRIORITY, MAX_PRIORITY)?;
        priority.map_or(Ok(()), |priority| robot.set_priority(priority, line))
    }

    /// The location of the current row, or its several alternatives.
    fn locations(&mut self) -> Result<Arc<[LocationId]>, FormatError> {
        let table = &self.table;
        if table.cell(NODE).is_some() || !(table.has(X) && table.has(Y)) {
            return self.places.in_column(table, NODE);
        }
        let coordinates =
            self.coordinates.get_or_insert_with(|| Coordinates::new(self.map, self.names));
        Ok(Arc::from([coordinates.location(table, &self.places.nodes)?]))
    }

    fn add_robot(&mut self, row: &Stop, locations: &[LocationId]) -> Result<AgentId, FormatError> {
        let (name, line) = (self.table.name(ROBOT)?.to_owned(), self.table.line());
        let &[start] = locations else {
            return Err(self.table.unexpected("one location to start at", locations.len()));
        };
        if self.robots.len() == MAX_AGENTS {
            let error = InstanceError::TooManyAgents { count: MAX_AGENTS + 1 };
            return Err(Cause::from(error).at_line(line));
        }
        if row.dwell > 0.0 && self.dwell_warning.is_none() {
            let message = "a robot's first row is its start, so the dwell there is ignored";
            let warning = Warning::new(WarningKind::IgnoredKey, message);
            self.dwell_warning = Some(warning.about_key(DWELL[0]).at_line(line));
        }
        let model = row.model.unwrap_or_default();
        let job = Job {
            heading: row.heading.unwrap_or_else(|| self.map.first_heading(start, model)),
            model,
            ..Job::new(start, [], Ending::Rest)
        };
        let agent = AgentId::from_index(self.robots.len());
        self.ids.insert(name.clone(), agent);
        self.robots.push(Robot::new(name, job, line));
        Ok(agent)
    }

    fn dwell(&self) -> Result<f64, FormatError> {
        self.table.check_thousands(DWELL, f64::INFINITY)?;
        let parse = |text: &str| numbers::real(text).filter(|&seconds| seconds >= 0.0);
        Ok(self.table.parsed(DWELL, "seconds from 0", parse)?.unwrap_or(0.0))
    }

    /// By name, or else by number.
    fn model(&self) -> Result<Option<ModelId>, FormatError> {
        let named = self.table.verbatim(MODEL).and_then(|cell| self.models.find(cell));
        let parse = |text: &str| named.or(numbers::whole(text).map(ModelId));
        self.table.parsed(MODEL, "the name or number of a model", parse)
    }
}

/// The places of `park` are those of its rows.
fn parse_ending(word: &str) -> Option<Ending> {
    match word.to_ascii_lowercase().as_str() {
        "stay" => Some(Ending::Stay),
        "rest" => Some(Ending::Rest),
        "park" => Some(Ending::Park(Vec::new())),
        "leave" => Some(Ending::Leave),
        "pinned" => Some(Ending::Pinned),
        _ => None,
    }
}
