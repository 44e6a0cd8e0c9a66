//! Gathers the routes of a timed plan under one reading of its cells.

use std::f64::consts::TAU;

use super::entry::{self, Entry};
use super::route::{Route, Stay};
use crate::formats::{Cause, cells, numbers};
use crate::ids::AgentId;
use crate::instance::InstanceError;
use crate::limits::MAX_AGENTS;
use crate::map::{Cell, Map};
use crate::tpg::PlanError;

/// The order of a cell's two numbers.
#[derive(Clone, Copy)]
pub(super) enum Axes {
    ColumnRow,
    RowColumn,
}

impl Axes {
    pub fn swapped(self) -> Axes {
        match self {
            Axes::ColumnRow => Axes::RowColumn,
            Axes::RowColumn => Axes::ColumnRow,
        }
    }

    pub fn form(self) -> &'static str {
        match self {
            Axes::ColumnRow => "(column,row)",
            Axes::RowColumn => "(row,column)",
        }
    }
}

/// What the number is that a bracket holds besides its cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extra {
    TimeLast,
    TimeFirst,
    Heading,
}

impl Extra {
    pub fn description(self) -> &'static str {
        match self {
            Extra::TimeLast => "a cell and a time",
            Extra::TimeFirst => "a time and a cell",
            Extra::Heading => "a cell and a heading",
        }
    }
}

/// Where an agent is, by one reading of an [`Entry`].
#[derive(Clone, Copy)]
pub(super) struct State {
    pub cell: Cell,
    pub time: Option<f64>,
    heading: Option<f64>,
    entry: Entry,
}

/// The routes read so far.
pub(super) struct Recorder<'a> {
    map: &'a Map,
    axes: Axes,
    pub extra: Extra,
    pub routes: Vec<Route>,
    /// The states recorded, which tells how far a reading came before it failed.
    pub state_count: usize,
    pub saw_third_number: bool,
    pub saw_heading: bool,
    /// By agent: the step of its latest state.
    latest_steps: Vec<u64>,
    /// By direction: the heading with which the moves that way have ended.
    headings: [Option<f64>; 4],
}

impl<'a> Recorder<'a> {
    pub fn new(map: &'a Map, axes: Axes, extra: Extra) -> Recorder<'a> {
        Recorder {
            map,
            axes,
            extra,
            routes: Vec::new(),
            state_count: 0,
            saw_third_number: false,
            saw_heading: false,
            latest_steps: Vec::new(),
            headings: [None; 4],
        }
    }

    /// The states of a row.
    pub fn states<'row>(
        &self,
        row: &'row str,
    ) -> impl Iterator<Item = Result<State, Cause>> + use<'row> {
        let (axes, extra) = (self.axes, self.extra);
        entry::entries(row, axes.form()).map(move |entry| interpret(entry?, axes, extra))
    }

    /// Records where an agent is. An agent's states come in order, and so do the first of all.
    pub fn place(&mut self, index: usize, state: State) -> Result<(), Cause> {
        if index >= MAX_AGENTS {
            return Err(InstanceError::TooManyAgents { count: index + 1 }.into());
        }
        self.saw_third_number |= state.entry.third.is_some();
        self.saw_heading |= state.entry.has_word || state.heading.is_some();
        let agent = AgentId::from_index(index);
        let step = self.step_of(agent, state.time)?;
        let location = cells::locate(self.map, state.cell, agent, format_args!("step {step} at"))?;
        match self.routes.get(index).and_then(|route| route.last()).map(|stay| stay.location) {
            None => {
                // Whenever its times begin, an agent is at its start until then.
                self.routes.push(vec![Stay { location, from: 0 }]);
                self.latest_steps.push(step);
            }
            Some(last) if last == location => {}
            Some(last) if self.map.edge_length(last, location).is_none() => {
                let (from, to) = (self.map.place(last), self.map.place(location));
                return Err(PlanError::NoEdge { agent, step: step as u32, from, to }.into());
            }
            Some(last) => {
                if let (Some(heading), Some(from)) = (state.heading, self.map.cell_of(last)) {
                    self.check_heading(from, state.cell, heading)?;
                }
                self.routes[index].push(Stay { location, from: step });
            }
        }
        self.latest_steps[index] = step;
        self.state_count += 1;
        Ok(())
    }

    /// A stated time may skip steps, in which the agent waits.
    fn step_of(&self, agent: AgentId, time: Option<f64>) -> Result<u64, Cause> {
        let earliest = self.latest_steps.get(agent.index()).map_or(0, |latest| latest + 1);
        let Some(time) = time else { return Ok(earliest) };
        let step = numbers::exact(time).map(u64::from).filter(|&step| step >= earliest);
        step.ok_or_else(|| {
            let expected = format!("a whole time from {earliest} on in the path of agent {agent}");
            Cause::unexpected(expected, time)
        })
    }

    /// Tools number headings as they please, but each has one for a direction. This is what keeps
    /// times that are out of order from passing for headings.
    fn check_heading(&mut self, from: Cell, to: Cell, heading: f64) -> Result<(), Cause> {
        let direction =
            2 * usize::from(from.x == to.x) + usize::from(from.x + from.y < to.x + to.y);
        let usual = *self.headings[direction].get_or_insert(heading);
        if heading != usual {
            let expected = format!("the heading {usual} at {to}, as after other moves that way");
            return Err(Cause::unexpected(expected, heading));
        }
        Ok(())
    }
}

fn interpret(entry: Entry, axes: Axes, extra: Extra) -> Result<State, Cause> {
    let [first, second] = entry.pair;
    let (pair, time, heading) = match (entry.third, extra) {
        (None, _) => (entry.pair, None, None),
        (Some(time), Extra::TimeLast) => (entry.pair, Some(time), None),
        (Some(third), Extra::TimeFirst) => {
            let refusal = || Cause::unexpected("a whole number in a cell", third);
            ([second, numbers::exact(third).ok_or_else(refusal)?], Some(first.into()), None)
        }
        (Some(heading), Extra::Heading) if is_heading(heading) => (entry.pair, None, Some(heading)),
        (Some(third), Extra::Heading) => return Err(Cause::unexpected("a heading", third)),
    };
    let cell = match (axes, pair) {
        (Axes::ColumnRow, [x, y]) | (Axes::RowColumn, [y, x]) => Cell { x, y },
    };
    Ok(State { cell, time, heading, entry })
}

/// Quarter turns counted from 0 or 1, degrees, or radians.
fn is_heading(number: f64) -> bool {
    if number.fract() != 0.0 {
        return number.abs() < TAU;
    }
    (0.0..=4.0).contains(&number) || (number % 90.0 == 0.0 && number.abs() <= 360.0)
}
