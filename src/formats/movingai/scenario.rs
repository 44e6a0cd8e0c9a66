//! `.scen`: a row for each agent. A bad row is an error, since skipping it would renumber the rest.

use std::path::Path;

use super::header_words;
use super::row::Row;
use crate::formats::{
    Cause, FormatError, InstanceFile, Warning, WarningKind, cells, text, warning,
};
use crate::ids::AgentId;
use crate::instance::{Instance, InstanceError};
use crate::limits::MAX_AGENTS;
use crate::map::{Cell, Map};

/// Reads the first `agents` rows of a `.scen` file, or all of them, as tasks on a grid.
///
/// [`read_scenario_file`] gives the warnings too.
pub fn read_scenario(
    path: impl AsRef<Path>,
    map: &Map,
    agents: Option<usize>,
) -> Result<Instance, FormatError> {
    Ok(read_scenario_file(path, map, agents)?.instance)
}

/// Parses the first `agents` rows of the text of a `.scen` file, or all of them.
pub fn parse_scenario(
    text: &str,
    map: &Map,
    agents: Option<usize>,
) -> Result<Instance, FormatError> {
    Ok(parse_scenario_file(text, map, agents)?.instance)
}

/// Does what [`read_scenario`] does, and keeps the warnings.
pub fn read_scenario_file(
    path: impl AsRef<Path>,
    map: &Map,
    agents: Option<usize>,
) -> Result<InstanceFile, FormatError> {
    let mut file = text::read_with(path.as_ref(), |text| parse_scenario_file(text, map, agents))?;
    warning::name_file(&mut file.warnings, path.as_ref());
    Ok(file)
}

/// Does what [`parse_scenario`] does, and keeps the warnings.
pub fn parse_scenario_file(
    text: &str,
    map: &Map,
    agents: Option<usize>,
) -> Result<InstanceFile, FormatError> {
    let size = map.grid_size().ok_or_else(|| Cause::unexpected("a grid map", "a graph"))?;
    let text = text::normalise(text);
    let mut lines = text::lines(&text).peekable();
    lines.next_if(|(_, line)| header_words(line).0 == "version");
    let rows = lines.clone().take(agents.unwrap_or(usize::MAX));

    let count = rows.clone().count();
    if count > MAX_AGENTS {
        return Err(Cause::from(InstanceError::TooManyAgents { count }).into());
    }
    let mut tasks = Vec::with_capacity(count);
    let mut line_numbers = Vec::with_capacity(count);
    let mut warnings = Vec::new();
    let mut order = None;
    for (index, (number, row)) in rows.enumerate() {
        let row = Row::parse(row, size).map_err(|cause| cause.at_line(number))?;
        if row.height_first && order.is_none() {
            // Every row has a say, so that an agent's task does not depend on how many are taken.
            let all = lines.clone().filter_map(|(_, row)| Row::parse(row, size).ok());
            let found = Order::that_fits(map, all).map_err(|cause| cause.at_line(number))?;
            warnings.push(found.to_warning().at_line(number));
            order = Some(found);
        }
        let is_swapped = row.height_first && order == Some(Order::YFirst);
        let ends = if is_swapped { row.swapped_ends() } else { row.ends };
        let task = cells::task(map, AgentId::from_index(index), ends, |end| end);
        tasks.push(task.map_err(|cause| cause.at_line(number))?);
        line_numbers.push(number);
    }
    let instance = match agents {
        Some(wanted) if wanted > count => Err(Cause::TooFewRows { wanted, rows: count }.into()),
        None if count == 0 => Err(Cause::unexpected("a row for each agent", "no rows").into()),
        _ => Instance::new(map, tasks).map_err(|error| with_lines(error, &line_numbers)),
    }?;
    Ok(InstanceFile { warnings, ..InstanceFile::new(instance) })
}

/// How the cells are written in rows that put the height first. Their author may have swapped
/// those too.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    XFirst,
    YFirst,
}

impl Order {
    fn that_fits(map: &Map, rows: impl Iterator<Item = Row>) -> Result<Order, Cause> {
        let fits = |ends: [Cell; 2]| ends.iter().all(|&cell| map.location_at(cell).is_some());
        let mut needs_x_first = false;
        let mut needs_y_first = false;
        let mut is_in_doubt = false;
        for row in rows.filter(|row| row.height_first) {
            match (fits(row.ends), fits(row.swapped_ends())) {
                (true, false) => needs_x_first = true,
                (false, true) => needs_y_first = true,
                (true, true) => is_in_doubt |= row.ends != row.swapped_ends(),
                (false, false) => {}
            }
        }
        let cells = match (needs_x_first, needs_y_first) {
            (true, false) => return Ok(Order::XFirst),
            (false, true) => return Ok(Order::YFirst),
            (false, false) if !is_in_doubt => return Ok(Order::XFirst),
            (false, false) => "cells that fit the map both as (x, y) and as (y, x)",
            (true, true) => "some cells that fit the map only as (x, y) and some only as (y, x)",
        };
        Err(Cause::unexpected(
            "the map's width before its height",
            format_args!("the height first, with {cells}; put the width and each x first"),
        ))
    }

    fn to_warning(self) -> Warning {
        let cells = match self {
            Order::XFirst => "(x, y)",
            Order::YFirst => "(y, x)",
        };
        let message = format!(
            "the height comes before the width; cells are read as {cells}, which fits the map"
        );
        Warning::new(WarningKind::SwappedAxes, message)
    }
}

fn with_lines(error: InstanceError, line_numbers: &[usize]) -> FormatError {
    match error {
        InstanceError::SharedStart { first, second, .. }
        | InstanceError::SharedGoal { first, second, .. } => {
            let [first_line, second_line] =
                [first, second].map(|agent| line_numbers[agent.index()]);
            Cause::Shared { clash: error, first_line, second_line }.at_line(second_line)
        }
        _ => Cause::from(error).into(),
    }
}
