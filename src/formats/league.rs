//! Problems of the 2023 League of Robot Runners: a JSON file that names a map, starts and tasks.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Cause, FormatError, movingai, numbers, text};
use crate::error::quote;
use crate::ids::{AgentId, LocationId, ModelId};
use crate::instance::{Ending, Instance, Job, Stop};
use crate::map::{Cell, Map, Model, Rules};

/// A League problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The robots, with no stops, on a map where a quarter turn takes as long as a move.
    pub instance: Instance,
    /// How many of its tasks a robot knows at a time.
    pub lookahead: usize,
    /// The map, agent and task files that were read.
    pub files: [PathBuf; 3],
    /// Never empty.
    tasks: Vec<LocationId>,
}

impl Problem {
    /// Of `n` robots, robot `i` has tasks `i`, `i + n` and so on, round and round the list.
    pub fn stop(&self, robot: AgentId, index: u64) -> Stop {
        let number = u128::from(index) * self.instance.tasks().len() as u128 + u128::from(robot.0);
        Stop::at(self.tasks[(number % self.tasks.len() as u128) as usize])
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object that names a map, agents and tasks")]
struct Record {
    version: Option<serde_json::Value>,
    map_file: String,
    agent_file: String,
    task_file: String,
    team_size: f64,
    num_tasks_reveal: Option<f64>,
    task_assignment_strategy: Option<String>,
}

/// Reads a problem and the files that it names, for its first `agents` robots or its whole team.
pub fn read_problem(path: impl AsRef<Path>, agents: Option<usize>) -> Result<Problem, FormatError> {
    let path = path.as_ref();
    let (record, team, lookahead) =
        text::read_with(path, |text| Ok(parse_record(&text::normalise(text))?))?;
    let beside = |name: &String| path.with_file_name(name.replace('\\', "/"));
    let files = [&record.map_file, &record.agent_file, &record.task_file].map(beside);
    let turning = Model { turn_time: 1.0, ..Model::default() };
    let map =
        movingai::read_map(&files[0])?.with_rules(Rules::new().set_model(ModelId(0), turning));
    let map = map.map_err(|error| FormatError::from(Cause::from(error)).in_file(&files[0]))?;
    let instance = text::read_with(&files[1], |text| {
        let (starts, wanted) = (parse_locations(text, &map)?, agents.unwrap_or(team));
        let too_few =
            || Cause::unexpected(format_args!("at least {wanted} start(s)"), starts.len());
        let jobs = starts
            .get(..wanted)
            .ok_or_else(too_few)?
            .iter()
            .map(|&start| Job::new(start, [], Ending::Rest));
        Ok(Instance::with_jobs(&map, jobs.collect()).map_err(Cause::from)?)
    })?;
    let tasks = text::read_with(&files[2], |text| parse_locations(text, &map))?;
    // Its one stop would be done again and again, in no time.
    let problem = Problem { instance, lookahead, files, tasks };
    if let Some(robot) = problem.instance.agents().find(|&robot| problem.has_one_place(robot)) {
        let cause = Cause::Unsupported(format!("all the tasks of robot {robot} are at one place"));
        return Err(FormatError::from(cause).in_file(&problem.files[2]));
    }
    Ok(problem)
}

impl Problem {
    fn has_one_place(&self, robot: AgentId) -> bool {
        let first = self.stop(robot, 0);
        (1..self.tasks.len() as u64).all(|index| self.stop(robot, index) == first)
    }
}

/// With the size of the team, and the lookahead.
fn parse_record(text: &str) -> Result<(Record, usize, usize), Cause> {
    let record: Record =
        serde_json::from_str(text).map_err(|error| Cause::malformed("League problem", error))?;
    if record.version.is_some() {
        let reason =
            "a problem with a `version` is from 2024 or later, and leaves tasks to be assigned";
        return Err(Cause::Unsupported(format!("{reason}, which socbs does not do")));
    }
    let strategy = record.task_assignment_strategy.as_deref().unwrap_or("roundrobin");
    if !strategy.trim().eq_ignore_ascii_case("roundrobin") {
        return Err(Cause::unexpected(
            "`roundrobin` as the `taskAssignmentStrategy`",
            quote(strategy),
        ));
    }
    let count = |name, value: f64| {
        let refusal =
            || Cause::unexpected(format_args!("a whole number from 1 as `{name}`"), value);
        numbers::exact(value)
            .filter(|&count| count > 0)
            .map(|count| count as usize)
            .ok_or_else(refusal)
    };
    let team = count("teamSize", record.team_size)?;
    let lookahead = count("numTasksReveal", record.num_tasks_reveal.unwrap_or(1.0))?;
    Ok((record, team, lookahead))
}

/// A count, and then a cell to a line as `row * width + column`.
fn parse_locations(text: &str, map: &Map) -> Result<Vec<LocationId>, FormatError> {
    let text = text::normalise(text);
    let mut lines = text::lines(&text).filter(|(_, line)| !line.starts_with('#'));
    let number = |(line, text): (usize, &str)| {
        let refusal = || Cause::unexpected("one whole number", quote(text)).at_line(line);
        numbers::whole(text.trim_matches('"')).map(|number| (line, number)).ok_or_else(refusal)
    };
    let (first_line, count) =
        number(lines.next().ok_or_else(|| Cause::unexpected("a count", "an empty file"))?)?;
    let width = map.grid_size().map_or(1, |(width, _)| width);
    let location = |row| {
        let (line, number) = number(row)?;
        let cell = Cell { x: number % width, y: number / width };
        let refusal = || {
            Cause::unexpected("a free cell", format_args!("{number}, which is {cell}"))
                .at_line(line)
        };
        map.location_at(cell).ok_or_else(refusal)
    };
    let locations: Vec<LocationId> = lines.map(location).collect::<Result<_, _>>()?;
    if locations.len() != count as usize || count == 0 {
        let expected = format!("{} location(s) after this count", count.max(1));
        return Err(Cause::unexpected(expected, locations.len()).at_line(first_line));
    }
    Ok(locations)
}
