//! A certified lower bound for the `total` objective, by Lagrangian relaxation.
//!
//! Count only the pairs of arrivals at one location, leave out turning, and cut the loops out of each
//! leg. None of that raises a cost. An agent then arrives at a location at most `r` times, once a leg.
//! So a location with `n` arrivals costs at least `w * n * (n - r) / 2`, which for any price `p >= 0`
//! is at least `p * n - profit(p)`, where `profit(p)` is the most that the difference can be. Summed
//! over locations: cost >= the agents' cheapest routes under the prices, less the profits. That holds
//! for any prices whatever, so the subgradient steps that tune them cannot make the bound wrong.

use crate::cbs::{Problem, Worker};
use crate::ids::{AgentId, PoseId};
use crate::instance::Leg;
use crate::map::{BARRED, Goal, LANES, Network};
use crate::tpg::CostModel;
use crate::tuning::bound::{MOMENTUM, MOST_ROUNDS, STEP};
use crate::work::{Halt, Lease, Meter};

/// Steps into which the dearer of a typical move and a Type-2 edge is divided.
const RESOLUTION: f64 = 64.0;

/// A sweep counts in 16 bits, and the dearest route may cost several times the mean.
const MEAN_SWEPT_COST: f64 = 16_000.0;

pub(super) struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    /// The cost that one integer unit stands for.
    unit: f64,
    network: &'a Network,
    /// The units of driving on each edge of that, rounded down.
    movement: Vec<u32>,
    /// How often one agent can arrive at one location without a loop.
    returns: f32,
    /// In multiples of the coordination weight.
    prices: Vec<f32>,
    /// The prices in integer units, which is what the round uses.
    tolls: Vec<u32>,
    loads: Vec<u32>,
    /// The subgradient, smoothed over the rounds.
    direction: Vec<f32>,
    rounds: u32,
    /// Every timed leg of every agent, with whether it is the agent's last.
    legs: Vec<(&'a Leg, bool)>,
    next_leg: usize,
    route_costs: u64,
    _memory: Lease,
}

impl<'a> Relaxation<'a> {
    /// `loads` are the visits by location in some good plan. The first prices are a little under
    /// what its last visitor of each location adds to the cost.
    pub fn new(problem: &'a Problem<'a>, loads: &[u32], meter: &Meter) -> Result<Self, Halt> {
        let (instance, space) = (problem.instance, problem.instance.space());
        let loads = &loads[..instance.map().location_count()];
        let legs_of = |agent: AgentId| {
            let course = instance.course(agent);
            (0..course.timed_legs())
                .map(move |stage| (course.leg(stage), stage + 1 == course.timed_legs()))
        };
        let legs = Vec::from_iter(instance.agents().flat_map(legs_of));
        let returns =
            instance.courses().iter().map(|course| course.timed_legs()).fold(1, u32::max) as f32;
        let network = space.location_network();
        let memory = Lease::new(meter.budget());
        memory.grow(16 * loads.len() + 4 * network.edges().edge_count())?;

        let CostModel { coordination, driving, .. } = problem.model;
        let stride = problem.weights.stride as f64;
        let typical = driving * stride;
        let paid = |&load: &u32| f64::from(load) * (typical + coordination * f64::from(load));
        let mean = loads.iter().map(paid).sum::<f64>() / legs.len().max(1) as f64;
        let rough = (typical.max(coordination) / RESOLUTION).max(mean / MEAN_SWEPT_COST);
        // A typical move is a whole number of units, so that on an even floor nothing is rounded.
        let units = (typical / rough).round();
        let movement =
            network.edges().edges().map(|edge| (units * f64::from(edge.length) / stride) as u32);
        let mut relaxation = Relaxation {
            problem,
            unit: if units > 0.0 { typical / units } else { rough },
            network,
            movement: movement.collect(),
            returns,
            legs,
            prices: loads
                .iter()
                .map(|&load| 0.9 * (load as f32 - (returns + 1.0) / 2.0).max(0.0))
                .collect(),
            tolls: vec![0; loads.len()],
            loads: vec![0; loads.len()],
            direction: vec![0.0; loads.len()],
            rounds: 0,
            next_leg: 0,
            route_costs: 0,
            _memory: memory,
        };
        relaxation.round_prices();
        Ok(relaxation)
    }

    pub fn is_done(&self) -> bool {
        self.rounds >= MOST_ROUNDS || self.legs.is_empty()
    }

    /// Routes some legs. After the last of a round, returns the bound that the round proves.
    pub fn step(&mut self, worker: &mut Worker) -> Result<Option<f64>, Halt> {
        let count = LANES.min(self.legs.len() - self.next_leg);
        self.route(self.next_leg..self.next_leg + count, worker)?;
        self.next_leg = (self.next_leg + count) % self.legs.len();
        if self.next_leg > 0 {
            return Ok(None);
        }
        let bound = std::mem::take(&mut self.route_costs) as f64 * self.unit - self.profits();
        self.move_prices();
        // Only now, since another worker goes on from here if this one is let go.
        worker.meter.spend(self.prices.len() as u64 / 2)?;
        Ok(Some(bound))
    }

    /// Adds the cheapest routes of some legs to the round. A cost that saturates is too low, which is safe.
    fn route(&mut self, legs: std::ops::Range<usize>, worker: &mut Worker) -> Result<(), Halt> {
        let (network, legs) = (self.network, self.legs[legs].to_vec());
        self.sweep(&legs, 0, worker)?;
        let origin = |(lane, (leg, _)): (usize, &(&Leg, bool))| {
            let nodes = leg.origins.poses.iter().map(|&pose| network.node(pose));
            nodes.map(|node| (worker.router.cost(node, lane), node)).min()
        };
        let origins = Vec::from_iter(legs.iter().enumerate().map(origin));
        // A route cannot be traced over free moves. The routes only steer the prices, so near ones will do.
        if self.movement.contains(&0) {
            self.sweep(&legs, 1, worker)?;
        }
        for (lane, (origin, (_, is_last))) in origins.into_iter().zip(legs).enumerate() {
            let Some((cost, origin)) = origin else { continue };
            self.route_costs += u64::from(cost);
            let mut route = worker.router.trace(network, origin, lane).unwrap_or_default();
            if !is_last {
                route.pop();
            }
            for node in route {
                let location = self.location(node);
                self.loads[location] += 1;
            }
        }
        Ok(())
    }

    /// A route pays for each location as it leaves it, and for its very last on arriving.
    fn sweep(
        &self,
        legs: &[(&Leg, bool)],
        least_price: u32,
        worker: &mut Worker,
    ) -> Result<(), Halt> {
        let (network, Worker { router, meter, .. }) = (self.network, worker);
        let narrow = |price: u32| price.min(u32::from(BARRED - 1)) as u16;
        let fill = |prices: &mut Vec<u16>| {
            for node in (0..network.node_count()).map(PoseId::from_index) {
                let toll = self.tolls[self.location(node)].max(least_price);
                let movement = &self.movement[network.edges().row(node)];
                prices.extend(movement.iter().map(|&units| narrow(units.saturating_add(toll))));
            }
        };
        router.set_prices(network, fill, meter)?;
        let mut goals = Vec::new();
        for (lane, &(leg, is_last)) in legs.iter().enumerate() {
            for node in leg.targets.poses.iter().map(|&pose| network.node(pose)) {
                let cost = if is_last { narrow(self.tolls[self.location(node)]) } else { 0 };
                goals.push(Goal { lane, node, cost });
            }
        }
        router.sweep(network, goals, meter)
    }

    #[inline]
    fn location(&self, node: PoseId) -> usize {
        self.problem.instance.space().location(self.network.pose(node)).index()
    }

    fn profits(&self) -> f64 {
        let weight = self.problem.model.coordination;
        let profit = |&toll: &u32| {
            let price = f64::from(toll) * self.unit;
            let returns = f64::from(self.returns);
            let visits = (price / weight + (returns - 1.0) / 2.0).ceil().max(returns);
            price * visits - weight * visits * (visits - returns) / 2.0
        };
        self.tolls.iter().filter(|&&toll| toll > 0).map(profit).sum()
    }

    /// Raises a price where more routes came than it pays for, and lowers it where fewer did.
    fn move_prices(&mut self) {
        self.rounds += 1;
        let step = STEP / (self.rounds as f32 + 2.0).sqrt();
        for ((price, load), direction) in
            self.prices.iter_mut().zip(&mut self.loads).zip(&mut self.direction)
        {
            let excess = std::mem::take(load) as f32
                - (*price + (self.returns - 1.0) / 2.0).ceil().max(self.returns);
            let excess = if *price > 0.0 { excess } else { excess.max(0.0) };
            *direction = MOMENTUM * *direction + (1.0 - MOMENTUM) * excess;
            *price = (*price + step * *direction).max(0.0);
        }
        self.round_prices();
    }

    fn round_prices(&mut self) {
        let scale = (self.problem.model.coordination / self.unit) as f32;
        for (toll, price) in self.tolls.iter_mut().zip(&self.prices) {
            *toll = (price * scale + 0.5) as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::generate::{for_all, puzzles};
    use crate::support::moves::fewest_moves;
    use crate::support::optimum::least_cost;
    use crate::{Objective, Options};

    /// Here nothing stops the rounds when the bound meets a cost, and nothing else raises it.
    #[test]
    fn no_round_passes_the_optimum_and_most_cases_come_close() {
        let (mut cases, mut close) = (0, 0);
        for_all(200, puzzles(), |puzzle, random| {
            let is_small = puzzle.location_count <= 8 && puzzle.starts.len() <= 3;
            if !is_small || fewest_moves(puzzle).is_none() {
                return;
            }
            let weight = [0.1, 0.5, 0.9, 1.0][random.usize(..4)];
            let optimum = least_cost(puzzle, Objective::Total, weight).unwrap();
            let instance = puzzle.instance();
            let options = Options { weight, wait_weight: 0.0, ..Options::default() };
            let problem = Problem::new(&instance, options.cost_model(instance.map()));
            let loads = Vec::from_iter((0..puzzle.location_count).map(|_| random.u32(..3)));
            let worker = &mut Worker::new(&problem, Meter::unlimited(), 0).unwrap();
            let mut relaxation = Relaxation::new(&problem, &loads, &worker.meter).unwrap();
            let mut best = 0.0f64;
            while !relaxation.is_done() {
                best = best.max(relaxation.step(worker).unwrap().unwrap_or(0.0));
            }
            assert!(best <= optimum + 1e-9, "{best} is above {optimum}");
            cases += 1;
            close += usize::from(best > 0.97 * optimum);
        });
        assert!(cases > 40 && 4 * close > cases, "{close} of {cases}");
    }
}
