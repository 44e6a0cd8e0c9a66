//! Routes for many agents at once, under prices that all of them share. Each leg takes one lane of a sweep.

use std::sync::Arc;

use super::congestion::{CongestionCosts, Loads};
use crate::ids::{AgentId, PoseId};
use crate::instance::{Instance, Position};
use crate::map::{BARRED, Batch, Goal, LANES, Network, Prices, Rebates, Sweep};
use crate::tuning::traffic::{REVERSALS, REVERSALS_WITH_POSES};
use crate::work::{Halt, Lease, Meter};

/// Where an agent starts, and then each of its arrivals up to its last stop, with no orders.
///
/// A pose stands for its location: the agent may face another way there.
pub(crate) type Route = Arc<[Position]>;

/// An agent to be routed, and the route by which the loads count it, which may be empty.
pub(crate) struct Routed<'a> {
    pub agent: AgentId,
    pub counted: &'a [Position],
}

/// One worker's storage for sweeps. It takes its memory on first use.
pub(crate) struct Router {
    sweep: Sweep,
    prices: Prices,
    goals: Vec<Goal>,
    /// By node, the lanes that get a rebate there.
    rebated: Vec<u32>,
    memory: Lease,
}

impl Router {
    pub fn new(meter: &Meter) -> Router {
        Router {
            sweep: Sweep::default(),
            prices: Prices::default(),
            goals: Vec::new(),
            rebated: Vec::new(),
            memory: Lease::new(meter.budget()),
        }
    }

    /// Sets the prices of the sweeps that follow. `fill` appends one for each edge.
    pub fn set_prices(
        &mut self,
        network: &Network,
        fill: impl FnOnce(&mut Vec<u16>),
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let edges = network.edges();
        self.memory
            .grow_to(Sweep::bytes(edges) + 8 * edges.pose_count() + 4 * edges.edge_count())?;
        self.prices.set(network.order(), fill);
        meter.spend(edges.edge_count() as u64 / 28)
    }

    /// Finds the exact costs to some goals.
    pub fn sweep(
        &mut self,
        network: &Network,
        goals: Vec<Goal>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.goals = goals;
        let batch = batch(network, &self.prices, &self.goals);
        self.sweep.run(&batch, &mut |units| meter.spend(units)).map(drop)
    }

    /// The cost of a lane's route in the last sweep. It saturates.
    pub fn cost(&self, start: PoseId, lane: usize) -> u16 {
        self.sweep.cost(start, lane)
    }

    /// The nodes of that route. `None` if it is too dear to count, or the sweep did not get that far.
    pub fn trace(&self, network: &Network, start: PoseId, lane: usize) -> Option<Vec<PoseId>> {
        self.sweep.trace(&batch(network, &self.prices, &self.goals), start, lane)
    }

    /// Each agent's cheapest route among the others, if one is found.
    pub fn route(
        &mut self,
        instance: &Instance,
        costs: &CongestionCosts,
        loads: Loads,
        agents: &[Routed],
        meter: &mut Meter,
    ) -> Result<Vec<Option<Route>>, Halt> {
        let network = costs.network();
        self.set_prices(network, |prices| costs.price_edges(loads, prices), meter)?;
        let course = |index: usize| instance.course(agents[index].agent);
        let mut routes =
            Vec::from_iter((0..agents.len()).map(|index| Some(vec![course(index).outset()])));
        // Where each agent's next leg begins.
        let mut origins = Vec::from_iter((0..agents.len()).map(|index| course(index).start));
        let stages = |index| (0..course(index).timed_legs()).map(move |stage| (index, stage));
        let legs: Vec<(usize, u32)> = (0..agents.len()).flat_map(stages).collect();
        for legs in legs.chunks(LANES) {
            self.goals.clear();
            self.rebated.clear();
            for (lane, &(index, stage)) in legs.iter().enumerate() {
                let targets = &course(index).leg(stage).targets.poses;
                self.goals.extend(network.goals(targets, lane, |ticks| costs.price_turn(ticks)));
                self.rebate(instance, network, lane, agents[index].counted);
            }
            let rebates = Rebates { lanes: &self.rebated, amount: costs.rebate() };
            let mut batch = Batch {
                rebates: Some(rebates).filter(|_| !self.rebated.is_empty()),
                most_reversals: if network.nodes().is_some() {
                    REVERSALS_WITH_POSES
                } else {
                    REVERSALS
                },
                ..batch(network, &self.prices, &self.goals)
            };
            let is_exact = self.sweep.run(&batch, &mut |units| meter.spend(units))?;
            // An agent that has no route yet must get one, however winding.
            let is_unreached = |(lane, &(index, stage)): (usize, &(usize, u32))| {
                let origins = course(index).leg(stage).origins.poses.iter();
                let mut costs = origins.map(|&pose| self.sweep.cost(network.node(pose), lane));
                agents[index].counted.is_empty() && costs.all(|cost| cost == BARRED)
            };
            if !is_exact && legs.iter().enumerate().any(is_unreached) {
                batch.most_reversals = 5 * REVERSALS;
                self.sweep.run(&batch, &mut |units| meter.spend(units))?;
            }
            for (lane, &(index, stage)) in legs.iter().enumerate() {
                let nodes = self.trace(network, network.node(origins[index]), lane);
                let Some((route, nodes)) = routes[index].as_mut().zip(nodes) else {
                    routes[index] = None;
                    continue;
                };
                route.extend(
                    nodes[1..].iter().map(|&node| Position { pose: network.pose(node), stage }),
                );
                let end = network.pose(nodes[nodes.len() - 1]);
                let served =
                    course(index).serve_near(instance.space(), Position { pose: end, stage });
                origins[index] = served.unwrap_or(end);
                meter.spend(nodes.len() as u64)?;
            }
        }
        Ok(routes.into_iter().map(|route| route.map(Route::from)).collect())
    }

    /// Lets the agent of a lane off for the visits that are its own, whichever way it faces.
    fn rebate(&mut self, instance: &Instance, network: &Network, lane: usize, route: &[Position]) {
        let space = instance.space();
        for position in route {
            self.rebated.resize(network.node_count(), 0);
            let pose = space.pose(position.pose);
            for own in space.standing(pose.model, pose.location) {
                self.rebated[network.node(own).index()] |= 1 << lane;
            }
        }
    }
}

fn batch<'a>(network: &'a Network, prices: &'a Prices, goals: &'a [Goal]) -> Batch<'a> {
    let (edges, order) = (network.edges(), network.order());
    Batch { edges, order, prices, goals, rebates: None, most_reversals: usize::MAX }
}
