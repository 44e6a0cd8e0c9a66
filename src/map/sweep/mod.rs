//! Cheapest routes to many goals at once, each in a lane of a vector: the fast sweeping method
//! (Zhao, 2005).
//!
//! A pass relaxes the nodes in a fixed order, and so follows any stretch of a route that keeps to
//! that order. A few passes in different orders settle most floors. There is no queue, which makes
//! it tens of times quicker than Dijkstra's search.

mod landmarks;
mod lanes;
mod progress;
mod rows;

use landmarks::{EdgePrices, Landmarks};
pub(super) use lanes::Lanes;
pub(crate) use lanes::{BARRED, LANES, Rebates};
use lanes::{FullPrice, LanePrices, transposed};
use progress::Progress;
use rows::{Rows, SidePrices};

use super::Adjacency;
use super::grid::Grid;
use crate::ids::PoseId;
use crate::vectors::widest;
use crate::work::Halt;

/// The order in which passes take the nodes of one graph.
pub(crate) struct Order(Passes);

enum Passes {
    Rows(Rows),
    Landmarks(Landmarks),
}

impl Order {
    /// `grid` is given if the nodes are its cells.
    pub(super) fn new(edges: &Adjacency, reversed: &Adjacency, grid: Option<&Grid>) -> Order {
        Order(match grid {
            Some(grid) => Passes::Rows(Rows::new(grid, edges)),
            None => Passes::Landmarks(Landmarks::new(edges, reversed)),
        })
    }
}

/// The price of each edge of a graph, in the form that its passes read.
#[derive(Default)]
pub(crate) struct Prices {
    by_edge: Vec<u16>,
    /// Empty unless the graph is a grid.
    by_side: Vec<[u16; 4]>,
}

impl Prices {
    /// `fill` appends a price for each edge, in the order of [`Adjacency::edges`].
    pub fn set(&mut self, order: &Order, fill: impl FnOnce(&mut Vec<u16>)) {
        self.by_edge.clear();
        fill(&mut self.by_edge);
        if let Passes::Rows(rows) = &order.0 {
            rows.arrange(&self.by_edge, &mut self.by_side);
        }
    }

    #[inline]
    pub fn of(&self, edge: usize) -> u16 {
        self.by_edge[edge]
    }
}

/// A node at which the routes of a lane may end, for a price.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub lane: usize,
    pub node: PoseId,
    pub cost: u16,
}

/// What one sweep is to find.
pub(crate) struct Batch<'a> {
    pub edges: &'a Adjacency,
    pub order: &'a Order,
    pub prices: &'a Prices,
    pub goals: &'a [Goal],
    pub rebates: Option<Rebates<'a>>,
    /// It stops after following routes that turn back about this often.
    pub most_reversals: usize,
}

/// The costs from every node to the goals of each lane.
#[derive(Default)]
pub(crate) struct Sweep {
    pub(super) costs: Vec<Lanes>,
    progress: Progress,
}

impl Sweep {
    pub fn bytes(edges: &Adjacency) -> usize {
        size_of::<Lanes>() * edges.pose_count()
    }

    /// Returns whether the costs are exact. If not, each is still that of some route.
    pub fn run(
        &mut self,
        batch: &Batch,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<bool, Halt> {
        self.restart();
        self.resume(batch, spend)
    }

    /// Makes the next [`Sweep::resume`] begin a batch.
    pub fn restart(&mut self) {
        self.costs.clear();
        self.progress = Progress::default();
    }

    /// As [`Sweep::run`], but goes on with the same batch from where `spend` has stopped it.
    pub fn resume(
        &mut self,
        batch: &Batch,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<bool, Halt> {
        const BLOCK: usize = 1024;
        let count = batch.edges.pose_count();
        // A large buffer takes long to touch for the first time.
        self.costs.reserve_exact(count - self.costs.len());
        while self.costs.len() < count {
            let more = BLOCK.min(count - self.costs.len());
            self.costs.resize(self.costs.len() + more, Lanes::FAR);
            spend(more as u64 / 32)?;
        }
        for &Goal { lane, node, cost } in batch.goals {
            let known = &mut self.costs[node.index()].0[lane];
            *known = cost.min(*known);
        }
        match &batch.rebates {
            Some(rebates) => self.make_passes(batch, rebates, spend),
            None => self.make_passes(batch, FullPrice, spend),
        }
    }

    fn make_passes(
        &mut self,
        batch: &Batch,
        paid: impl LanePrices,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<bool, Halt> {
        let Prices { by_edge, by_side } = batch.prices;
        let (Sweep { costs, progress }, most) = (self, batch.most_reversals);
        let goals = batch.goals.iter().map(|goal| goal.node);
        match &batch.order.0 {
            Passes::Rows(rows) => {
                rows.begin(progress, goals);
                rows.sweep(costs, progress, SidePrices { by_side, paid }, most, spend)
            }
            Passes::Landmarks(landmarks) => {
                Landmarks::begin(progress, costs.len(), goals);
                landmarks.sweep(costs, progress, EdgePrices { by_edge, paid }, most, spend)
            }
        }
    }

    #[inline]
    pub fn cost(&self, from: PoseId, lane: usize) -> u16 {
        self.costs[from.index()].0[lane]
    }

    /// By lane, whether every cost but [`BARRED`] is below a limit.
    pub(super) fn stays_below(&self, limit: u16) -> [bool; LANES] {
        // Adding 1 wraps `BARRED` round to 0.
        let mut greatest = Lanes::ZERO;
        widest(
            #[inline(always)]
            || {
                for costs in &self.costs {
                    for lane in 0..LANES {
                        greatest.0[lane] = greatest.0[lane].max(costs.0[lane].wrapping_add(1));
                    }
                }
            },
        );
        greatest.0.map(|cost| cost <= limit)
    }

    /// The costs of each of the first lanes, by node.
    pub fn tables(&self, lanes: usize) -> Vec<Box<[u16]>> {
        let mut tables = vec![Vec::new(); lanes];
        self.extend_tables(&mut tables, usize::MAX);
        tables.into_iter().map(Vec::into_boxed_slice).collect()
    }

    /// Appends the costs of up to so many more nodes to the table of each of the first lanes.
    /// Returns whether the tables are whole.
    pub fn extend_tables(&self, tables: &mut [Vec<u16>], nodes: usize) -> bool {
        let left = &self.costs[tables.first().map_or(self.costs.len(), Vec::len)..];
        tables.iter_mut().for_each(|table| table.reserve_exact(left.len()));
        let (squares, rest) = left[..nodes.min(left.len())].as_chunks::<LANES>();
        widest(
            #[inline(always)]
            || {
                for square in squares {
                    for (table, costs) in tables.iter_mut().zip(&transposed(square)) {
                        table.extend_from_slice(&costs.0);
                    }
                }
            },
        );
        for (lane, table) in tables.iter_mut().enumerate() {
            table.extend(rest.iter().map(|costs| costs.0[lane]));
        }
        nodes >= left.len()
    }

    /// The nodes of a lane's route from one node to a goal. `None` if the sweep found no route.
    ///
    /// Of equally cheap edges it takes that which changes the node's id as the last did, which on
    /// most floors is straight ahead. A rebate is the same on every edge of a node, so it makes no
    /// difference here.
    pub fn trace(&self, batch: &Batch, start: PoseId, lane: usize) -> Option<Vec<PoseId>> {
        let goals = || batch.goals.iter().filter(|goal| goal.lane == lane);
        let dearest_goal = goals().map(|goal| goal.cost).max()?;
        let (mut route, mut here) = (vec![start], start);
        let mut ahead = if lane.is_multiple_of(2) { 1 } else { u32::MAX };
        loop {
            let cost = self.cost(here, lane);
            if cost <= dearest_goal && goals().any(|goal| (goal.node, goal.cost) == (here, cost)) {
                return Some(route);
            }
            let through = |&(edge, to): &(usize, &PoseId)| {
                let cost = u32::from(self.cost(*to, lane)) + u32::from(batch.prices.of(edge));
                2 * cost + u32::from(to.0.wrapping_sub(here.0) != ahead)
            };
            let moves = batch.edges.row(here).zip(batch.edges.neighbours(here));
            let (_, &next) = moves.min_by_key(through)?;
            if self.cost(next, lane) >= cost {
                return None;
            }
            ahead = next.0.wrapping_sub(here.0);
            here = next;
            route.push(here);
        }
    }
}
