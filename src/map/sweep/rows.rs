//! The order of a sweep on a grid: down or up the rows, and along each row both ways.
//!
//! A pass follows any stretch of a route that does not turn back vertically. It needs next to no
//! setting up and reads memory in order, which makes a grid the quick case.

use std::ops::Range;

use super::lanes::{BARRED, LanePrices, Lanes};
use super::progress::Progress;
use crate::ids::{LocationId, PoseId};
use crate::map::Adjacency;
use crate::map::grid::Grid;
use crate::vectors::widest;
use crate::work::Halt;

/// Indices into the four of something that each location has, in the order of its neighbours' ids.
const UP: usize = 0;
const LEFT: usize = 1;
const RIGHT: usize = 2;
const DOWN: usize = 3;

/// A grid's edges, by the side on which they leave a location.
pub(super) struct Rows {
    rows: Vec<Range<usize>>,
    /// A location is its own neighbour on a side without an edge.
    neighbours: Vec<[PoseId; 4]>,
}

impl Rows {
    pub fn new(grid: &Grid, edges: &Adjacency) -> Rows {
        let mut rows: Vec<Range<usize>> = Vec::new();
        let mut neighbours = Vec::with_capacity(edges.pose_count());
        let mut last_row = None;
        for own in (0..edges.pose_count()).map(PoseId::from_index) {
            let row_of = |pose: PoseId| grid.cell_of(LocationId(pose.0)).map(|cell| cell.y);
            let mut sides = [own; 4];
            for &other in edges.neighbours(own) {
                let side = match (row_of(other) == row_of(own), other < own) {
                    (false, true) => UP,
                    (true, true) => LEFT,
                    (true, false) => RIGHT,
                    (false, false) => DOWN,
                };
                sides[side] = other;
            }
            neighbours.push(sides);
            match rows.last_mut().filter(|_| last_row == row_of(own)) {
                Some(row) => row.end += 1,
                None => rows.push(own.index()..own.index() + 1),
            }
            last_row = row_of(own);
        }
        Rows { rows, neighbours }
    }

    /// Spreads prices by edge over the four sides of each location.
    pub fn arrange(&self, by_edge: &[u16], by_side: &mut Vec<[u16; 4]>) {
        let mut edge = 0;
        by_side.clear();
        by_side.extend((0..).map(PoseId).zip(&self.neighbours).map(|(own, sides)| {
            sides.map(|other| {
                let price = if other == own { BARRED } else { by_edge[edge] };
                edge += usize::from(other != own);
                price
            })
        }));
    }

    /// Marks the rows of the goals as stale, unless the sweep has begun already.
    pub fn begin(&self, progress: &mut Progress, goals: impl Iterator<Item = PoseId>) {
        if !progress.is_stale.is_empty() {
            return;
        }
        progress.is_stale = vec![[false; 2]; self.rows.len()];
        for goal in goals {
            let row = self.rows.partition_point(|row| row.end <= goal.index());
            progress.is_stale[row][0] = true;
            tell_neighbours(&mut progress.is_stale, row);
        }
    }

    /// Makes up to so many passes, and returns whether the costs are then exact.
    pub fn sweep(
        &self,
        costs: &mut [Lanes],
        progress: &mut Progress,
        prices: SidePrices<impl LanePrices>,
        most_passes: usize,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<bool, Halt> {
        while progress.pass < most_passes {
            let way = progress.pass % 2;
            for index in progress.position..self.rows.len() {
                let row = if way == 0 { index } else { self.rows.len() - 1 - index };
                if std::mem::take(&mut progress.is_stale[row][way]) {
                    let span = self.rows[row].clone();
                    let has_changed = widest(
                        #[inline(always)]
                        || self.relax(costs, span.clone(), [UP, DOWN][way], prices),
                    );
                    if has_changed {
                        tell_neighbours(&mut progress.is_stale, row);
                    }
                    progress.position = index + 1;
                    spend(1 + span.len() as u64 / 12)?;
                }
            }
            if progress.is_stale.iter().all(|&ways| ways == [false; 2]) {
                return Ok(true);
            }
            progress.begin_next_pass();
        }
        Ok(false)
    }

    /// Lets a row go on by one of its vertical sides, and along itself. Returns whether it changed.
    #[inline(always)]
    fn relax(
        &self,
        costs: &mut [Lanes],
        row: Range<usize>,
        side: usize,
        prices: SidePrices<impl LanePrices>,
    ) -> bool {
        let (mut change, mut carried) = (Lanes::ZERO, Lanes::FAR);
        for at in row.clone() {
            let (old, beside) = (costs[at], costs[self.neighbours[at][side % 4].index()]);
            let vertical = old.or_by_way_of(beside, prices.at(at, side % 4));
            carried = vertical.or_by_way_of(carried, prices.at(at, LEFT));
            costs[at] = carried;
            change.note_change(old, carried);
        }
        for at in row.rev() {
            let old = costs[at];
            carried = old.or_by_way_of(carried, prices.at(at, RIGHT));
            costs[at] = carried;
            change.note_change(old, carried);
        }
        change.differs_from(Lanes::ZERO)
    }
}

#[derive(Clone, Copy)]
pub(super) struct SidePrices<'a, Paid> {
    pub by_side: &'a [[u16; 4]],
    pub paid: Paid,
}

impl<Paid: LanePrices> SidePrices<'_, Paid> {
    #[inline(always)]
    fn at(self, location: usize, side: usize) -> Lanes {
        self.paid.at(location, self.by_side[location][side])
    }
}

fn tell_neighbours(is_stale: &mut [[bool; 2]], row: usize) {
    if let Some(below) = is_stale.get_mut(row + 1) {
        below[0] = true;
    }
    if let Some(above) = row.checked_sub(1) {
        is_stale[above][1] = true;
    }
}
