//! A certified lower bound for the `total` objective, by Lagrangian relaxation.
//!
//! Count only the pairs of arrivals at one location, and cut the loops out of each leg, which raises
//! no cost. An agent then arrives at a location at most `r` times, where `r` is 1 for a plain task.
//! So a location with `n` arrivals costs at least `w * n * (n - r) / 2`, which for any price `p >= 0`
//! is at least `p * n - profit(p)`, where `profit(p)` is the most that the difference can be. Summed
//! over locations: cost >= the agents' cheapest routes under the prices, less the profits. That holds
//! for any prices whatever, so the subgradient steps that tune them cannot make the bound wrong.

use crate::cbs::{MoveCosts, Problem, Remaining, Worker};
use crate::ids::{AgentId, PoseId};
use crate::map::{BARRED, LANES, Raster};
use crate::routing::Router;
use crate::tpg::CostModel;
use crate::work::{Halt, Lease, Meter};

/// Steps into which the dearer of a typical move and a Type-2 edge is divided, for each tick of
/// that move.
const RESOLUTION: f64 = 64.0;

/// A sweep counts in 16 bits, and the dearest route may cost several times the mean.
const MEAN_SWEPT_COST: f64 = 16_000.0;

/// All routes flock to whatever is cheap, so prices must move gently and on a smoothed signal.
const STEP: f32 = 0.1;
const MOMENTUM: f32 = 0.7;

/// The bound has stopped rising long before this.
const MOST_ROUNDS: u32 = 400;

pub(super) struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    /// The cost that one integer unit stands for.
    unit: f64,
    /// The units in a tick of driving.
    movement: u64,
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
    next_agent: usize,
    route_costs: u64,
    _memory: Lease,
}

impl<'a> Relaxation<'a> {
    /// `loads` are the visits by location in some good plan. The first prices are a little under
    /// what its last visitor of each location adds to the cost.
    pub fn new(problem: &'a Problem<'a>, loads: &[u32], meter: &Meter) -> Result<Self, Halt> {
        let (instance, space) = (problem.instance, problem.instance.space());
        let loads = &loads[..instance.map().location_count()];
        let mut poses = vec![0u32; loads.len()];
        for pose in (0..space.pose_count()).map(PoseId::from_index) {
            poses[space.location(pose).index()] += 1;
        }
        let legs = instance.courses().iter().map(|course| course.legs.len()).max().unwrap_or(1);
        let returns = legs as f32 * poses.into_iter().max().unwrap_or(1) as f32;
        let memory = Lease::new(meter.budget());
        memory.grow(16 * loads.len())?;
        let CostModel { coordination, driving, .. } = problem.model;
        let mut rough = driving.max(coordination / problem.weights.stride as f64) / RESOLUTION;
        if Router::raster_of(instance).is_some() {
            let paid = |&load: &u32| f64::from(load) * (driving + coordination * f64::from(load));
            let mean = loads.iter().map(paid).sum::<f64>() / instance.agent_count() as f64;
            rough = rough.max(mean / MEAN_SWEPT_COST);
        }
        // A tick of driving is a whole number of units, or else free, so it is never overrated.
        let movement = (driving / rough).round();
        let mut relaxation = Relaxation {
            problem,
            unit: if movement > 0.0 { driving / movement } else { rough },
            movement: movement as u64,
            returns,
            prices: loads
                .iter()
                .map(|&load| 0.9 * (load as f32 - (returns + 1.0) / 2.0).max(0.0))
                .collect(),
            tolls: vec![0; loads.len()],
            loads: vec![0; loads.len()],
            direction: vec![0.0; loads.len()],
            rounds: 0,
            next_agent: 0,
            route_costs: 0,
            _memory: memory,
        };
        relaxation.round_prices();
        Ok(relaxation)
    }

    pub fn is_done(&self) -> bool {
        self.rounds >= MOST_ROUNDS
    }

    /// Routes some agents. After the last of a round, returns the bound that the round proves.
    pub fn step(&mut self, worker: &mut Worker) -> Result<Option<f64>, Halt> {
        let instance = self.problem.instance;
        let count = match Router::raster_of(instance).filter(|_| self.movement > 0) {
            Some(raster) => self.sweep(raster, worker)?,
            None => self.search(AgentId::from_index(self.next_agent), worker).map(|()| 1)?,
        };
        self.next_agent = (self.next_agent + count) % instance.agent_count();
        if self.next_agent > 0 {
            return Ok(None);
        }
        let bound = std::mem::take(&mut self.route_costs) as f64 * self.unit - self.profits();
        self.move_prices();
        // Only now, since another worker goes on from here if this one is let go.
        worker.meter.spend(self.prices.len() as u64 / 2)?;
        Ok(Some(bound))
    }

    fn search(
        &mut self,
        agent: AgentId,
        Worker { low_level, meter, .. }: &mut Worker,
    ) -> Result<(), Halt> {
        let (space, outset) =
            (self.problem.instance.space(), self.problem.instance.course(agent).outset());
        let tolls = |pose: PoseId| u64::from(self.tolls[space.location(pose).index()]);
        let prices = (MoveCosts::flat(self.movement), tolls);
        let mut routes =
            low_level.routes().begin(self.problem, (agent, None), prices, u64::MAX, meter)?;
        if let Remaining::Exactly { cost, .. } = routes.resolve(outset, u64::MAX, meter)? {
            self.route_costs += cost;
            let mut before = None;
            for location in routes.route(outset).map(|at| space.location(at.pose)) {
                self.loads[location.index()] +=
                    u32::from(before.replace(location) != Some(location));
            }
        }
        Ok(())
    }

    /// Routes a batch, and returns its size. A cost that saturates is too low, which is safe.
    fn sweep(
        &mut self,
        raster: &Raster,
        Worker { router, meter, .. }: &mut Worker,
    ) -> Result<usize, Halt> {
        let instance = self.problem.instance;
        let agents: Vec<AgentId> = instance.agents().skip(self.next_agent).take(LANES).collect();
        let price = |from: PoseId| self.movement + u64::from(self.tolls[from.index()]);
        router.set_prices(raster, |from, _, _| price(from).min(u64::from(BARRED - 1)) as u16)?;
        router.run((instance, raster), &agents, 0, usize::MAX, meter)?;
        for (lane, agent) in agents.iter().enumerate() {
            let (start, goal) =
                (instance.course(*agent).start, instance.tasks()[agent.index()].goal);
            self.route_costs +=
                u64::from(router.cost(start, lane)) + u64::from(self.tolls[goal.index()]);
            for pose in router.route(raster, start, lane).unwrap_or_default().iter() {
                self.loads[pose.index()] += 1;
            }
        }
        Ok(agents.len())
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
