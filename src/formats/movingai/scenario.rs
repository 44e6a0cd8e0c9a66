//! `.scen`: a row for each agent. A bad row is an error, since skipping it would renumber the rest.

use std::path::Path;

use super::{header_words, whole_number};
use crate::formats::error::quote;
use crate::formats::{Cause, FormatError, cells, text};
use crate::ids::AgentId;
use crate::instance::{Instance, InstanceError};
use crate::limits::MAX_AGENTS;
use crate::map::{Cell, Map};

const FIELDS: [&str; 9] =
    ["bucket", "map", "width", "height", "start x", "start y", "goal x", "goal y", "length"];
/// The fields after the map's name, all of them numbers.
const NUMBERS: usize = FIELDS.len() - 2;

/// Reads the first `agents` rows of a `.scen` file, or all of them, as tasks on a grid.
pub fn read_scenario(
    path: impl AsRef<Path>,
    map: &Map,
    agents: Option<usize>,
) -> Result<Instance, FormatError> {
    text::read_with(path.as_ref(), |text| parse_scenario(text, map, agents))
}

/// Parses the first `agents` rows of the text of a `.scen` file, or all of them.
pub fn parse_scenario(
    text: &str,
    map: &Map,
    agents: Option<usize>,
) -> Result<Instance, FormatError> {
    let size = map.grid_size().ok_or_else(|| Cause::unexpected("a grid map", "a graph"))?;
    let text = text::normalise(text);
    let mut lines = text::lines(&text).peekable();
    lines.next_if(|(_, line)| header_words(line).0 == "version");
    let rows = lines.take(agents.unwrap_or(usize::MAX));

    let count = rows.clone().count();
    if count > MAX_AGENTS {
        return Err(Cause::from(InstanceError::TooManyAgents { count }).into());
    }
    let mut tasks = Vec::with_capacity(count);
    let mut line_numbers = Vec::with_capacity(count);
    for (index, (number, row)) in rows.enumerate() {
        let agent = AgentId::from_index(index);
        let task = parse_row(row, size).and_then(|ends| cells::task(map, agent, ends, |end| end));
        tasks.push(task.map_err(|cause| cause.at_line(number))?);
        line_numbers.push(number);
    }
    match agents {
        Some(wanted) if wanted > count => Err(Cause::TooFewRows { wanted, rows: count }.into()),
        None if count == 0 => Err(Cause::unexpected("a row for each agent", "no rows").into()),
        _ => Instance::new(map, tasks).map_err(|error| with_lines(error, &line_numbers)),
    }
}

/// The start and goal of a row that is meant for a map of this size.
fn parse_row(row: &str, (width, height): (u32, u32)) -> Result<[Cell; 2], Cause> {
    let fields = split_row(row).ok_or_else(|| {
        Cause::unexpected(format!("{} fields ({})", FIELDS.len(), FIELDS.join(", ")), quote(row))
    })?;
    let number = |index: usize| {
        let field =
            fields[index].trim_matches(|letter: char| letter.is_whitespace() || letter == '"');
        whole_number(field, FIELDS[index + 2])
    };
    let declared = (number(0)?, number(1)?);
    if declared != (0, 0) && declared != (width, height) {
        return Err(Cause::unexpected(
            format_args!("a row for the given map, of width {width} and height {height}"),
            format_args!("one for width {} and height {}", declared.0, declared.1),
        ));
    }
    Ok([Cell { x: number(2)?, y: number(3)? }, Cell { x: number(4)?, y: number(5)? }])
}

/// The fields after the map's name, or `None` if the row has too many or too few.
fn split_row(row: &str) -> Option<[&str; NUMBERS]> {
    // The bound keeps a file that is one huge line from taking many times its size in memory.
    const MOST_WORDS: usize = 256;
    for separator in ['\t', ';', ','] {
        let fields: Vec<&str> = row.split(separator).take(MOST_WORDS).collect();
        if fields.len() == FIELDS.len() {
            return fields.last_chunk().copied();
        }
    }
    // Between spaces, the name may be several words. It must not swallow a field, or a whole row
    // that has lost its line break.
    let words: Vec<&str> = row.split_whitespace().take(MOST_WORDS).collect();
    let (front, numbers) = words.split_last_chunk()?;
    let name = front.get(1..)?;
    let is_number = |word: &&str| word.parse::<f64>().is_ok();
    let is_name = name.len() == 1
        || (!is_number(name.last()?) && !name.windows(4).any(|run| run.iter().all(is_number)));
    (is_name && words.len() < MOST_WORDS).then_some(*numbers)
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
