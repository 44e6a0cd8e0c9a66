//! Cheapest routes on a grid to many goals at once, each in a lane of a vector: the fast sweeping
//! method (Zhao, 2005).
//!
//! A pass runs down or up the rows, and along each row both ways. It follows any stretch of a route
//! that does not turn back vertically, so a few passes settle most maps. It has no queue and no
//! branch that depends on the data, which makes it some fifty times quicker than Dijkstra's search.

use std::ops::Range;

use super::Adjacency;
use super::grid::Grid;
use crate::ids::{LocationId, PoseId};
use crate::vectors::widest;
use crate::work::Halt;

pub(crate) const LANES: usize = 32;

/// The price of a move that cannot be made, and the cost of a route too dear to count.
pub(crate) const BARRED: u16 = u16::MAX;

/// Indices into the four of something that each location has, in the order of its neighbours' ids.
const UP: usize = 0;
const LEFT: usize = 1;
const RIGHT: usize = 2;
const DOWN: usize = 3;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub [u16; LANES]);

impl Lanes {
    const FAR: Lanes = Lanes([BARRED; LANES]);

    /// The lesser of this, and `other` plus `price`.
    #[inline(always)]
    fn or_by_way_of(mut self, other: Lanes, price: Lanes) -> Lanes {
        for lane in 0..LANES {
            self.0[lane] = self.0[lane].min(other.0[lane].saturating_add(price.0[lane]));
        }
        self
    }

    /// Gathers the bits in which two values differ.
    #[inline(always)]
    fn note_change(&mut self, old: Lanes, new: Lanes) {
        for lane in 0..LANES {
            self.0[lane] |= old.0[lane] ^ new.0[lane];
        }
    }
}

/// A grid's edges, by the side on which they leave a location.
pub(crate) struct Raster {
    rows: Vec<Range<usize>>,
    /// A location is its own neighbour on a side without an edge.
    neighbours: Vec<[PoseId; 4]>,
}

impl Raster {
    pub(super) fn new(grid: &Grid, edges: &Adjacency) -> Raster {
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
        Raster { rows, neighbours }
    }

    #[inline]
    pub fn neighbours(&self, pose: PoseId) -> [PoseId; 4] {
        self.neighbours[pose.index()]
    }

    /// The side by which an edge leaves `from`. The side opposite to `side` is `3 - side`.
    #[inline]
    pub fn side(&self, from: PoseId, to: PoseId) -> usize {
        self.neighbours(from).iter().position(|&other| other == to).unwrap_or(0)
    }

    pub fn location_count(&self) -> usize {
        self.neighbours.len()
    }

    /// Sets the price of each move out of each location.
    #[inline]
    pub fn price(&self, prices: &mut Vec<[u16; 4]>, price: impl Fn(PoseId, usize, PoseId) -> u16) {
        prices.clear();
        prices.extend((0..).map(PoseId).zip(&self.neighbours).map(|(from, sides)| {
            std::array::from_fn(|side| {
                if sides[side] == from { BARRED } else { price(from, side, sides[side]) }
            })
        }));
    }
}

/// What some lanes pay less for leaving some locations.
pub(crate) struct Rebates<'a> {
    /// By location, a bit for each lane.
    pub lanes: &'a [u32],
    pub amount: u16,
}

/// The costs from every location to the goal of each lane.
#[derive(Default)]
pub(crate) struct Sweep {
    pub(super) costs: Vec<Lanes>,
    /// By row, whether it has yet to hear of a change above it, and of one below.
    is_stale: Vec<[bool; 2]>,
}

impl Sweep {
    pub fn bytes(raster: &Raster) -> usize {
        size_of::<Lanes>() * raster.location_count()
    }

    /// Makes up to so many passes, and returns whether the costs are then exact. If not, each is
    /// still that of some route.
    pub fn run(
        &mut self,
        (raster, prices): (&Raster, &[[u16; 4]]),
        goals: &[PoseId],
        rebates: Option<&Rebates>,
        most_passes: usize,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<bool, Halt> {
        self.costs.clear();
        // A large buffer takes long to touch for the first time.
        self.costs.reserve_exact(raster.location_count());
        for row in &raster.rows {
            self.costs.resize(row.end, Lanes::FAR);
            spend(row.len() as u64 / 32)?;
        }
        self.is_stale.clear();
        self.is_stale.resize(raster.rows.len(), [false; 2]);
        for (lane, goal) in goals.iter().enumerate() {
            self.costs[goal.index()].0[lane] = 0;
            let row = raster.rows.partition_point(|row| row.end <= goal.index());
            self.is_stale[row][0] = true;
            self.tell_neighbours(row);
        }
        for pass in 0..most_passes {
            let way = pass % 2;
            for index in 0..raster.rows.len() {
                let row = if way == 0 { index } else { raster.rows.len() - 1 - index };
                if std::mem::take(&mut self.is_stale[row][way]) {
                    let span = raster.rows[row].clone();
                    let side = [UP, DOWN][way];
                    if self.relax(raster, prices, rebates, span.clone(), side) {
                        self.tell_neighbours(row);
                    }
                    spend(1 + span.len() as u64 / 12)?;
                }
            }
            if self.is_stale.iter().all(|&ways| ways == [false; 2]) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn tell_neighbours(&mut self, row: usize) {
        if let Some(below) = self.is_stale.get_mut(row + 1) {
            below[0] = true;
        }
        if let Some(above) = row.checked_sub(1) {
            self.is_stale[above][1] = true;
        }
    }

    fn relax(
        &mut self,
        raster: &Raster,
        prices: &[[u16; 4]],
        rebates: Option<&Rebates>,
        row: Range<usize>,
        side: usize,
    ) -> bool {
        let costs = &mut self.costs[..];
        widest(
            #[inline(always)]
            || match rebates {
                None => relax_row(
                    costs,
                    raster,
                    row,
                    side,
                    #[inline(always)]
                    |at, side| Lanes([prices[at][side]; LANES]),
                ),
                Some(rebates) => relax_row(
                    costs,
                    raster,
                    row,
                    side,
                    #[inline(always)]
                    |at, side| rebated(prices[at][side], rebates.lanes[at], rebates.amount),
                ),
            },
        )
    }

    #[inline]
    pub fn cost(&self, from: PoseId, lane: usize) -> u16 {
        self.costs[from.index()].0[lane]
    }

    /// The costs of each of the first lanes, by location.
    pub fn tables(&self, lanes: usize) -> Vec<Box<[u16]>> {
        let mut tables: Vec<Vec<u16>> =
            (0..lanes).map(|_| Vec::with_capacity(self.costs.len())).collect();
        // A block stays in the nearest cache while each lane is read from it.
        for block in self.costs.chunks(256) {
            for (lane, table) in tables.iter_mut().enumerate().take(LANES) {
                table.extend(block.iter().map(|costs| costs.0[lane % LANES]));
            }
        }
        tables.into_iter().map(Vec::into_boxed_slice).collect()
    }

    /// The route of a lane from a location to its goal. Of equally cheap ways it takes that straight
    /// ahead. A rebate is the same on every side, so it makes no difference here.
    pub fn trace(
        &self,
        (raster, prices): (&Raster, &[[u16; 4]]),
        start: PoseId,
        lane: usize,
    ) -> Option<Vec<PoseId>> {
        let (mut route, mut here, mut ahead) = (vec![start], start, lane % 4);
        while self.cost(here, lane) > 0 {
            let sides = raster.neighbours(here);
            let through = |&side: &usize| {
                let cost =
                    u32::from(self.cost(sides[side], lane)) + u32::from(prices[here.index()][side]);
                2 * cost + u32::from(side != ahead)
            };
            ahead = (0..4).min_by_key(through)?;
            if self.cost(sides[ahead], lane) >= self.cost(here, lane) {
                return None;
            }
            here = sides[ahead];
            route.push(here);
        }
        Some(route)
    }
}

/// A price above the amount is still above 0 afterwards, and a barred move is still barred.
#[inline(always)]
fn rebated(price: u16, lanes: u32, amount: u16) -> Lanes {
    let lower = if price == BARRED { BARRED } else { price.saturating_sub(amount).max(1) };
    let mut prices = Lanes([price; LANES]);
    for lane in 0..LANES {
        prices.0[lane] = if lanes >> lane & 1 == 1 { lower } else { price };
    }
    prices
}

/// Lets a row go on by one of its vertical sides, and along itself. Returns whether it changed.
#[inline(always)]
fn relax_row(
    costs: &mut [Lanes],
    raster: &Raster,
    row: Range<usize>,
    side: usize,
    price: impl Fn(usize, usize) -> Lanes,
) -> bool {
    let (mut change, mut carried) = (Lanes([0; LANES]), Lanes::FAR);
    for at in row.clone() {
        let (old, beside) = (costs[at], costs[raster.neighbours[at][side % 4].index()]);
        carried =
            old.or_by_way_of(beside, price(at, side % 4)).or_by_way_of(carried, price(at, LEFT));
        costs[at] = carried;
        change.note_change(old, carried);
    }
    for at in row.rev() {
        let old = costs[at];
        carried = old.or_by_way_of(carried, price(at, RIGHT));
        costs[at] = carried;
        change.note_change(old, carried);
    }
    change.0 != [0; LANES]
}
