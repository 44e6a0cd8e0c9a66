//! Routes for all agents, orders aside: traffic assignment (Chen, Harabor, Li and Stuckey, 2024).
//!
//! Coordination depends on paths alone. So each agent in turn takes the route that is cheapest among
//! the others' until few gain by it, and the searches for orders then start from those routes.

use std::sync::Arc;

use parking_lot::Mutex;

use super::Run;
use super::congestion::CongestionCosts;
use crate::cbs::Worker;
use crate::ids::{AgentId, PoseId};
use crate::map::{LANES, Raster};
use crate::routing::{Route, Router};
use crate::work::Halt;

/// A round that gains less than this share is the last.
const LEAST_GAIN: f64 = 0.004;
const MOST_ROUNDS: usize = 12;

/// A route that turns back more often than this allows is seldom much cheaper.
pub(super) const PASSES: usize = 6;

pub(super) struct Traffic<'a> {
    run: &'a Run<'a>,
    raster: &'a Raster,
    congestion: &'a CongestionCosts,
    /// By location, whether two agents cannot pass there.
    narrow: Vec<bool>,
    state: Mutex<State>,
}

struct State {
    /// By agent. Empty until it has been routed.
    routes: Vec<Route>,
    order: Vec<AgentId>,
    /// By location, the visits, and the moves out by each side.
    loads: Vec<u32>,
    flows: Vec<[u32; 4]>,
    /// Of all rounds together, the agents handed out and those handed in.
    begun: usize,
    ended: usize,
    /// The sums over this round, of what the agents paid and of what they saved.
    paid: u64,
    saved: u64,
    /// Whether to keep agents from meeting head on where they cannot pass.
    fears_jams: bool,
    settled: Option<Arc<[Route]>>,
}

impl<'a> Traffic<'a> {
    /// `None` where routes cannot be swept, or say nothing of the cost.
    pub fn new(run: &'a Run<'a>) -> Option<Traffic<'a>> {
        let (instance, congestion) = (run.problem.instance, run.congestion.as_ref()?);
        let raster = Router::raster_of(instance)?;
        let order: Vec<AgentId> = instance.agents().collect();
        let state = State {
            routes: vec![Route::default(); order.len()],
            order,
            loads: vec![0; raster.location_count()],
            flows: vec![[0; 4]; raster.location_count()],
            begun: 0,
            ended: 0,
            paid: 0,
            saved: 0,
            fears_jams: false,
            settled: None,
        };
        let is_narrow = |pose: PoseId| {
            let [up, left, right, down] = raster.neighbours(pose).map(|other| other == pose);
            (up && down) || (left && right)
        };
        let narrow = (0..raster.location_count()).map(PoseId::from_index).map(is_narrow).collect();
        Some(Traffic { run, raster, congestion, narrow, state: Mutex::new(state) })
    }

    /// By agent, once they have stopped changing. Empty if some agent could not be routed.
    pub fn settled(&self) -> Option<Arc<[Route]>> {
        self.state.lock().settled.clone()
    }

    /// Routes the next few agents. Any number of workers may do so at once.
    pub fn step(
        &self,
        Worker { router, meter, .. }: &mut Worker,
        fears_jams: bool,
    ) -> Result<(), Halt> {
        let instance = self.run.problem.instance;
        let mut state = self.state.lock();
        state.fears_jams = fears_jams;
        let (count, first) = (state.order.len(), state.begun % state.order.len());
        if first == 0 {
            let seed = self.run.options.seed ^ state.begun as u64;
            fastrand::Rng::with_seed(seed).shuffle(&mut state.order);
        }
        let agents = state.order[first..count.min(first + LANES)].to_vec();
        let is_new = state.begun < count;
        state.begun += agents.len();
        router.set_prices(self.raster, |from, side, to| self.price(&state, from, side, to))?;
        for (lane, agent) in agents.iter().enumerate().filter(|_| !is_new) {
            router.rebate(lane, state.routes[agent.index()].iter().copied());
        }
        drop(state);

        let start = |agent: &AgentId| instance.course(*agent).start;
        let passes = if is_new { 4 * PASSES } else { PASSES };
        router.run((instance, self.raster), &agents, self.congestion.rebate(), passes, meter)?;
        let routes = agents
            .iter()
            .enumerate()
            .map(|(lane, agent)| router.route(self.raster, start(agent), lane));
        let routes: Vec<Option<Route>> = routes.collect();
        let visits: usize = routes.iter().flatten().map(|route| route.len()).sum();

        let mut state = self.state.lock();
        for (&agent, route) in agents.iter().zip(routes) {
            if let Some(route) = route {
                self.offer(&mut state, agent, route);
            }
            state.ended += 1;
            if state.ended.is_multiple_of(count) {
                self.end_round(&mut state);
            }
        }
        drop(state);
        meter.spend(2 * visits as u64)
    }

    #[inline]
    fn price(&self, state: &State, from: PoseId, side: usize, to: PoseId) -> u16 {
        let is_narrow = state.fears_jams & (self.narrow[from.index()] | self.narrow[to.index()]);
        let oncoming = state.flows[to.index()][3 - side];
        self.congestion.price(from, state.loads[from.index()], oncoming, is_narrow)
    }

    /// Others have moved since the prices were read, so a route is taken only if it still pays.
    fn offer(&self, state: &mut State, agent: AgentId, new: Route) {
        let old = std::mem::take(&mut state.routes[agent.index()]);
        self.count(state, &old, -1);
        let cost = |route: &Route| -> u64 {
            let price = |pair: &[PoseId]| {
                self.price(state, pair[0], self.raster.side(pair[0], pair[1]), pair[1])
            };
            route.windows(2).map(|pair| u64::from(price(pair))).sum()
        };
        let [before, after] = [&old, &new].map(cost);
        let is_taken = old.is_empty() || after <= before;
        state.paid += if is_taken { after } else { before };
        state.saved += if old.is_empty() { after } else { before.saturating_sub(after) };
        let route = if is_taken { new } else { old };
        self.count(state, &route, 1);
        state.routes[agent.index()] = route;
    }

    fn count(&self, state: &mut State, route: &[PoseId], change: i32) {
        for pose in route {
            state.loads[pose.index()] = state.loads[pose.index()].wrapping_add_signed(change);
        }
        for pair in route.windows(2) {
            let flow = &mut state.flows[pair[0].index()][self.raster.side(pair[0], pair[1])];
            *flow = flow.wrapping_add_signed(change);
        }
    }

    fn end_round(&self, state: &mut State) {
        let (paid, saved) = (std::mem::take(&mut state.paid), std::mem::take(&mut state.saved));
        let is_last = saved as f64 <= LEAST_GAIN * paid as f64
            || state.ended == MOST_ROUNDS * state.order.len();
        if is_last && state.settled.is_none() {
            let is_whole = state.routes.iter().all(|route| !route.is_empty());
            state.settled =
                Some(if is_whole { state.routes.as_slice().into() } else { Arc::default() });
        }
    }
}
