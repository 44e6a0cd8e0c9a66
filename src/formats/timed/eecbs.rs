//! The paths of EECBS and MAPF-LNS2: a line for each agent, with its (row,column) at each step.

use std::io::{self, Write};

use super::convert::Conflicts;
use super::recorder::{Axes, Recorder};
use super::{Timetable, notation};
use crate::error::quote;
use crate::formats::{Cause, FormatError, PlanFile, text};
use crate::map::{Cell, Map};

pub(in crate::formats) fn is_path(line: &str) -> bool {
    split_label(line).is_some()
}

pub(in crate::formats) fn parse(
    text: &str,
    map: &Map,
    conflicts: Conflicts,
) -> Result<PlanFile, FormatError> {
    check_ending(text)?;
    notation::read(map, Axes::RowColumn, conflicts, |recorder| {
        text::lines(text).try_for_each(|(number, line)| {
            add_path(recorder, line).map_err(|why| why.at_line(number))
        })
    })
}

pub(super) fn write(timetable: &Timetable, writer: &mut impl Write) -> io::Result<()> {
    for (agent, walk) in timetable.walks().enumerate() {
        write!(writer, "Agent {agent}: ")?;
        for Cell { x, y } in walk {
            write!(writer, "({y},{x})->")?;
        }
        writeln!(writer)?;
    }
    Ok(())
}

/// The agent's number and its cells.
fn split_label(line: &str) -> Option<(usize, &str)> {
    let (word, rest) = line.split_at_checked("agent".len())?;
    notation::numbered(rest).filter(|_| word.eq_ignore_ascii_case("agent"))
}

fn add_path(recorder: &mut Recorder, line: &str) -> Result<(), Cause> {
    let agent = recorder.routes.len();
    let Some((_, row)) = split_label(line).filter(|&(number, _)| number == agent) else {
        return Err(Cause::unexpected(format_args!("\"Agent {agent}:\" and a path"), quote(line)));
    };
    for state in recorder.states(row) {
        recorder.place(agent, state?)?;
    }
    if recorder.routes.len() == agent {
        return Err(Cause::unexpected(format_args!("the path of agent {agent}"), "no cells"));
    }
    Ok(())
}

/// The last arrow is optional, but a file that has it on every other line has lost its end.
fn check_ending(text: &str) -> Result<(), FormatError> {
    let mut bare = text::lines(text).enumerate().filter(|(_, (_, line))| !line.ends_with("->"));
    match bare.next() {
        Some((index @ 1.., (number, line)))
            if line.ends_with(')') && text::lines(text).count() == index + 1 =>
        {
            let found = "the end of the file; it may be cut short";
            Err(Cause::unexpected("a last \"->\", as on every other line", found).at_line(number))
        }
        _ => Ok(()),
    }
}
