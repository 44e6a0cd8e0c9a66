//! Timed plans, as the solvers EECBS, MAPF-LNS2 and lacam3 write them.
//!
//! [`read_plan`](super::read_plan) reads them as TPGs, and a [`Timetable`] writes them.

pub(super) mod convert;
pub(super) mod eecbs;
mod entry;
pub(super) mod lacam3;
mod notation;
mod recorder;
mod repair;
pub(super) mod route;

use std::io::{self, BufWriter, Write};

use super::{Cause, FormatError};
use crate::map::Cell;
use crate::tpg::Plan;

/// Where each agent of a plan on a grid is at each step, when nobody is delayed.
///
/// What it writes of a plain plan reads back as the same plan. Turns and stops become waits.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// By agent: each cell of its path, with the step of its arrival there.
    routes: Vec<Vec<(Cell, u64)>>,
}

impl Timetable {
    /// Refuses a plan that these formats cannot hold: one on a graph, one without agents, or one in
    /// which an agent leaves the floor.
    pub fn new(plan: &Plan) -> Result<Timetable, FormatError> {
        if plan.paths().is_empty() {
            return Err(Cause::unexpected("a plan with agents", "none").into());
        }
        let routes = convert::to_routes(plan)?.into_iter().map(|route| {
            route.iter().map(|stay| Some((plan.map().cell_of(stay.location)?, stay.from))).collect()
        });
        let routes = routes.collect::<Option<_>>().ok_or_else(|| {
            Cause::unexpected("a plan on a grid, since the format names cells", "one on a graph")
        })?;
        Ok(Timetable { routes })
    }

    /// Writes paths as EECBS and MAPF-LNS2 do. The writer need not be buffered.
    pub fn write_eecbs(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = BufWriter::with_capacity(1 << 16, writer);
        eecbs::write(self, &mut writer)?;
        writer.flush()
    }

    /// Writes a result as lacam3 does. The writer need not be buffered.
    pub fn write_lacam3(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = BufWriter::with_capacity(1 << 16, writer);
        lacam3::write(self, &mut writer)?;
        writer.flush()
    }

    /// For each agent, its cell at every step from the first to its last arrival.
    fn walks(&self) -> impl Iterator<Item = impl Iterator<Item = Cell>> {
        self.routes.iter().map(|route| {
            route.iter().enumerate().flat_map(|(index, &(cell, from))| {
                let until = route.get(index + 1).map_or(from + 1, |&(_, next)| next);
                (from..until).map(move |_| cell)
            })
        })
    }
}
