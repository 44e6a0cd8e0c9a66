//! The results of lacam3: `key=value` lines, then a line for each step with every agent's (x,y).

use std::io::{self, Write};

use super::convert::Conflicts;
use super::recorder::{Axes, Recorder};
use super::{Timetable, notation};
use crate::error::quote;
use crate::formats::{Cause, FormatError, PlanFile, text};
use crate::map::{Cell, Map};

/// Whether a file that begins with this line is a result, with or without its header.
pub(in crate::formats) fn is_opening(line: &str) -> bool {
    split_setting(line).is_some()
        || notation::numbered(line).is_some_and(|(_, row)| row.trim_start().starts_with('('))
}

pub(in crate::formats) fn parse(
    text: &str,
    map: &Map,
    conflicts: Conflicts,
) -> Result<PlanFile, FormatError> {
    notation::read(map, Axes::ColumnRow, conflicts, |recorder| {
        let mut steps = Steps { count: 0, first: "", last: "" };
        let mut last_line = 1;
        for (number, line) in text::lines(text) {
            last_line = number;
            match split_setting(line) {
                Some((key, value)) => check_alone(key, value),
                None => steps.add(recorder, line),
            }
            .map_err(|cause| cause.at_line(number))?;
        }
        if recorder.routes.is_empty() {
            let found = "none; the file may be cut short";
            return Err(Cause::unexpected("the cells of step 0", found).at_line(last_line));
        }
        for (number, line) in text::lines(text) {
            if let Some((key, value)) = split_setting(line) {
                steps.confirm(recorder, key, value).map_err(|cause| cause.at_line(number))?;
            }
        }
        Ok(())
    })
}

pub(super) fn write(timetable: &Timetable, writer: &mut impl Write) -> io::Result<()> {
    let starts = || timetable.routes.iter().filter_map(|route| route.first());
    let goals = || timetable.routes.iter().filter_map(|route| route.last());
    let finish_times = || goals().map(|&(_, step)| step);
    let makespan = finish_times().max().unwrap_or(0);
    writeln!(writer, "agents={}\nsolver=socbs\nsolved=1", timetable.routes.len())?;
    write!(writer, "soc={}\nmakespan={makespan}\nstarts=", finish_times().sum::<u64>())?;
    write_row(writer, starts().map(|&(cell, _)| cell))?;
    write!(writer, "goals=")?;
    write_row(writer, goals().map(|&(cell, _)| cell))?;
    writeln!(writer, "solution=")?;
    let mut walks: Vec<_> = timetable.walks().zip(goals()).collect();
    for step in 0..=makespan {
        write!(writer, "{step}:")?;
        write_row(writer, walks.iter_mut().map(|(walk, goal)| walk.next().unwrap_or(goal.0)))?;
    }
    Ok(())
}

fn write_row(writer: &mut impl Write, mut cells: impl Iterator<Item = Cell>) -> io::Result<()> {
    cells.try_for_each(|Cell { x, y }| write!(writer, "({x},{y}),"))?;
    writeln!(writer)
}

fn split_setting(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once('=')?;
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || "_- \t".contains(letter);
    key.chars().all(is_word).then(|| (key.trim_end(), value.trim_start()))
}

/// Checks the settings that say nothing about the steps.
fn check_alone(key: &str, value: &str) -> Result<(), Cause> {
    match key.to_ascii_lowercase().as_str() {
        "solved" if value != "1" && !value.eq_ignore_ascii_case("true") => {
            Err(Cause::unexpected("solved=1, the mark of a whole plan", quote(value)))
        }
        "solution" if !value.is_empty() => {
            Err(Cause::unexpected("a new line after \"solution=\"", quote(value)))
        }
        _ => Ok(()),
    }
}

/// The rows of the solution so far.
struct Steps<'a> {
    count: usize,
    first: &'a str,
    last: &'a str,
}

impl<'a> Steps<'a> {
    fn add(&mut self, recorder: &mut Recorder, line: &'a str) -> Result<(), Cause> {
        let (step, agents) = (self.count, recorder.routes.len());
        let Some((_, row)) = notation::numbered(line).filter(|&(number, _)| number == step) else {
            return Err(Cause::unexpected(format_args!("\"{step}:\" and its cells"), quote(line)));
        };
        let mut cells = 0;
        for state in recorder.states(row) {
            let state = state?;
            if step == 0 || cells < agents {
                recorder.place(cells, state)?;
            }
            if let Some(time) = state.time.filter(|&time| time != step as f64) {
                return Err(Cause::unexpected(
                    format_args!("the time {step} at step {step}"),
                    time,
                ));
            }
            cells += 1;
        }
        if step == 0 {
            self.first = row;
        } else if cells != agents {
            let hint = if cells < agents { "; the file may be cut short" } else { "" };
            let expected = format!("{agents} cell(s) at step {step}, as at step 0");
            return Err(Cause::unexpected(expected, format_args!("{cells}{hint}")));
        }
        (self.count, self.last) = (step + 1, row);
        Ok(())
    }

    /// Holds the steps to a setting, which is how a file cut between two lines is found out.
    fn confirm(&self, recorder: &Recorder, key: &str, value: &str) -> Result<(), Cause> {
        let number = || {
            let refusal = |_| Cause::unexpected(format_args!("a number as {key}"), quote(value));
            value.parse::<usize>().map_err(refusal)
        };
        let cells = |row| recorder.states(row).map(|state| Some(state.ok()?.cell));
        let matches = |row| cells(value).eq(cells(row));
        let (agents, last) = (recorder.routes.len(), self.count - 1);
        let (expected, found) = match key.to_ascii_lowercase().as_str() {
            "agents" if number()? != agents => {
                (format!("{} agent(s)", number()?), format!("{agents} at step 0"))
            }
            "makespan" if number()? > last => (
                format!("steps up to {}", number()?),
                format!("none after {last}; the file may be cut short"),
            ),
            "starts" if !matches(self.first) => {
                ("these starts".into(), "other cells at step 0".into())
            }
            "goals" if !matches(self.last) => (
                "these goals".into(),
                format!("other cells at the last step, {last}; the file may be cut short"),
            ),
            _ => return Ok(()),
        };
        Err(Cause::Unexpected { expected, found })
    }
}
