//! What the timed formats share: numbered rows of cells, such as `3: (0,1)->(0,2)`.

use std::{fmt, iter};

use super::convert::{self, Route, Stay};
use crate::formats::error::quote;
use crate::formats::{Cause, FormatError, cells};
use crate::ids::AgentId;
use crate::instance::InstanceError;
use crate::limits::MAX_AGENTS;
use crate::map::{Cell, Map};
use crate::tpg::{Plan, PlanError};

/// The order of a cell's two numbers.
#[derive(Clone, Copy)]
pub(super) enum Axes {
    ColumnRow,
    RowColumn,
}

impl fmt::Display for Axes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Axes::ColumnRow => "(column,row)",
            Axes::RowColumn => "(row,column)",
        })
    }
}

impl Axes {
    fn swapped(self) -> Axes {
        match self {
            Axes::ColumnRow => Axes::RowColumn,
            Axes::RowColumn => Axes::ColumnRow,
        }
    }

    /// The cells of a row. After an error it yields nothing more.
    pub fn cells(self, mut row: &str) -> impl Iterator<Item = Result<Cell, Cause>> {
        iter::from_fn(move || {
            let rest = std::mem::take(&mut row).trim_start_matches(is_separator);
            if rest.is_empty() {
                return None;
            }
            let Some((cell, after)) = self.split_cell(rest) else {
                let hint = if rest.contains(')') { "" } else { "; the file may be cut short" };
                let found = format!("{}{hint}", quote(rest));
                return Some(Err(Cause::unexpected(format_args!("a cell as {self}"), found)));
            };
            row = after.trim_start().strip_prefix("->").unwrap_or(after);
            Some(Ok(cell))
        })
    }

    fn split_cell(self, text: &str) -> Option<(Cell, &str)> {
        let (inside, after) = text.strip_prefix('(')?.split_once(')')?;
        let (one, other) = inside.trim().split_once(is_separator)?;
        let (one, other) = (one.parse().ok()?, other.trim_matches(is_separator).parse().ok()?);
        match self {
            Axes::ColumnRow => Some((Cell { x: one, y: other }, after)),
            Axes::RowColumn => Some((Cell { x: other, y: one }, after)),
        }
    }
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ',' | ';')
}

/// Splits `3: rest` at its colon.
pub(super) fn numbered(row: &str) -> Option<(usize, &str)> {
    let (number, rest) = row.split_once(':')?;
    Some((number.trim_matches(is_separator).parse().ok()?, rest))
}

/// The routes read so far.
pub(super) struct Fleet<'a> {
    map: &'a Map,
    pub axes: Axes,
    pub routes: Vec<Route>,
}

impl Fleet<'_> {
    /// Records where an agent is. An agent's steps come in order, and so do the first steps of all.
    pub fn place(&mut self, index: usize, step: usize, cell: Cell) -> Result<(), Cause> {
        if index >= MAX_AGENTS {
            return Err(InstanceError::TooManyAgents { count: index + 1 }.into());
        }
        if index == self.routes.len() {
            self.routes.push(Route::new());
        }
        let agent = AgentId::from_index(index);
        let location = cells::locate(self.map, cell, agent, format_args!("step {step} at"))?;
        match self.routes[index].last().map(|stay| stay.location) {
            Some(last) if last == location => return Ok(()),
            Some(last) if self.map.edge_length(last, location).is_none() => {
                let (from, to) = (self.map.place(last), self.map.place(location));
                return Err(PlanError::NoEdge { agent, step: step as u32, from, to }.into());
            }
            _ => self.routes[index].push(Stay { location, from: step as u64 }),
        }
        Ok(())
    }
}

/// Makes a plan of the routes that `fill` reads. Where a cell is not free, it reads them once more
/// to learn whether the file has its rows and columns swapped.
pub(super) fn read(
    map: &Map,
    axes: Axes,
    fill: impl Fn(&mut Fleet) -> Result<(), FormatError>,
) -> Result<Plan, FormatError> {
    if map.grid_size().is_none() {
        return Err(Cause::unexpected("a grid map, since the file names cells", "a graph").into());
    }
    let routes = |axes| {
        let mut fleet = Fleet { map, axes, routes: Vec::new() };
        fill(&mut fleet).map(|()| fleet.routes)
    };
    let routes = routes(axes).map_err(|error| match (error.cause(), error.line()) {
        (cause @ Cause::NotFree { .. }, Some(line)) if routes(axes.swapped()).is_ok() => {
            let found =
                format!("cells that fit the map only with row and column swapped ({cause})");
            Cause::unexpected(format_args!("cells as {axes}"), found).at_line(line)
        }
        _ => error,
    })?;
    Ok(convert::to_plan(map, &routes)?)
}
