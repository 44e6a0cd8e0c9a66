//! Routes for all agents, orders aside: traffic assignment (Chen, Harabor, Li and Stuckey, 2024).
//!
//! Coordination depends on paths alone. So each agent in turn takes the route that is cheapest among
//! the others' until few gain by it, and the searches for orders then start from those routes.

use std::sync::Arc;
use std::time::Duration;

use crate::tuning::traffic::{LEAST_GAIN, MOST_ROUNDS, MOST_SHARE};
use parking_lot::Mutex;

use super::congestion::{CongestionCosts, Loads};
use super::router::{Route, Routed, Router};
use crate::ids::AgentId;
use crate::instance::{Instance, Position};
use crate::map::LANES;
use crate::work::{Halt, Meter};

/// How long a worker sleeps while the others have all the agents that may be routed at once.
const PAUSE: Duration = Duration::from_micros(200);

pub(crate) struct Traffic<'a> {
    instance: &'a Instance,
    costs: &'a CongestionCosts,
    state: Mutex<State>,
}

struct State {
    /// By agent. Empty until it has been routed.
    routes: Vec<Route>,
    order: Vec<AgentId>,
    random: fastrand::Rng,
    counts: Counts,
    /// Of all rounds together, the agents handed out and those handed in.
    begun: usize,
    ended: usize,
    /// The sums over this round, of what the agents paid and of what they saved.
    paid: u64,
    saved: u64,
    settled: Option<Arc<[Route]>>,
}

/// The storage of [`Loads`].
#[derive(Clone)]
struct Counts {
    by_patch: Vec<u32>,
    by_lane: Vec<u32>,
}

impl Counts {
    fn loads(&self, fears_jams: bool) -> Loads<'_> {
        Loads { by_patch: &self.by_patch, by_lane: &self.by_lane, fears_jams }
    }
}

impl<'a> Traffic<'a> {
    /// The instance must have an agent.
    pub fn new(instance: &'a Instance, costs: &'a CongestionCosts, seed: u64) -> Traffic<'a> {
        let state = State {
            routes: vec![Route::default(); instance.agent_count()],
            order: instance.agents().collect(),
            random: fastrand::Rng::with_seed(seed),
            counts: Counts {
                by_patch: vec![0; instance.space().patch_count()],
                by_lane: vec![0; costs.lane_count()],
            },
            begun: 0,
            ended: 0,
            paid: 0,
            saved: 0,
            settled: None,
        };
        Traffic { instance, costs, state: Mutex::new(state) }
    }

    /// Routes agents until the routes have settled, and returns them by agent. An agent for which
    /// none was found has an empty one. Any number of workers may do this at once.
    pub fn settle(
        &self,
        router: &mut Router,
        fears_jams: bool,
        meter: &mut Meter,
    ) -> Result<Arc<[Route]>, Halt> {
        loop {
            let mut state = self.state.lock();
            if let Some(routes) = &state.settled {
                return Ok(Arc::clone(routes));
            }
            let agents = self.hand_out(&mut state);
            if agents.is_empty() {
                drop(state);
                meter.budget().nap(PAUSE)?;
                continue;
            }
            let old =
                Vec::from_iter(agents.iter().map(|agent| state.routes[agent.index()].clone()));
            let counts = state.counts.clone();
            drop(state);
            let routed = agents.iter().zip(&old).map(|(&agent, counted)| Routed { agent, counted });
            let routed: Vec<Routed> = routed.collect();
            let found =
                router.route(self.instance, self.costs, counts.loads(fears_jams), &routed, meter);

            // A worker that is stopped still hands its agents in, or the round would never end.
            let is_late = meter.budget().progress() > MOST_SHARE;
            let mut state = self.state.lock();
            for (index, &agent) in agents.iter().enumerate() {
                if let Some(route) = found.as_ref().ok().and_then(|found| found[index].as_ref()) {
                    self.offer(&mut state, agent, route, fears_jams);
                    meter.note(route.len() as u64);
                }
                state.hand_in(is_late);
            }
            found?;
        }
    }

    /// As many agents as fill the lanes of a sweep. None while half of the fleet is being routed,
    /// since agents that cannot see each other's choices all flock to what was cheap.
    fn hand_out(&self, state: &mut State) -> Vec<AgentId> {
        let count = state.order.len();
        if state.begun - state.ended >= (count / 2).max(1) {
            return Vec::new();
        }
        let first = state.begun % count;
        if first == 0 {
            state.random.shuffle(&mut state.order);
        }
        let mut lanes = 0;
        let fits = |agent: &AgentId| {
            let is_first = lanes == 0;
            lanes += self.instance.course(*agent).timed_legs() as usize;
            is_first || lanes <= LANES
        };
        let agents = Vec::from_iter(state.order[first..].iter().copied().take_while(fits));
        state.begun += agents.len();
        agents
    }

    /// Others have moved since the prices were read, so a route is taken only if it still pays.
    fn offer(&self, state: &mut State, agent: AgentId, new: &Route, fears_jams: bool) {
        let old = std::mem::take(&mut state.routes[agent.index()]);
        self.count(&mut state.counts, &old, -1);
        let loads = state.counts.loads(fears_jams);
        let [before, after] =
            [&old, new].map(|route| self.costs.price_route(route.iter().copied(), loads));
        let is_taken = old.is_empty() || after <= before;
        state.paid += if is_taken { after } else { before };
        state.saved += if old.is_empty() { after } else { before.saturating_sub(after) };
        let route = if is_taken { Arc::clone(new) } else { old };
        self.count(&mut state.counts, &route, 1);
        state.routes[agent.index()] = route;
    }

    fn count(&self, counts: &mut Counts, route: &[Position], change: i32) {
        let space = self.instance.space();
        let add = |count: &mut u32| *count = count.wrapping_add_signed(change);
        for position in route {
            for patch in space.patches(position.pose).iter() {
                add(&mut counts.by_patch[patch.index()]);
            }
        }
        for pair in route.windows(2) {
            let [from, to] = [pair[0], pair[1]].map(|position| space.location(position.pose));
            add(&mut counts.by_lane[self.costs.lane(from, to)]);
        }
    }
}

impl State {
    fn hand_in(&mut self, is_late: bool) {
        self.ended += 1;
        let count = self.order.len();
        let mut is_last = is_late && self.ended >= count;
        if self.ended.is_multiple_of(count) {
            let (paid, saved) = (std::mem::take(&mut self.paid), std::mem::take(&mut self.saved));
            is_last |=
                saved as f64 <= LEAST_GAIN * paid as f64 || self.ended == MOST_ROUNDS * count;
        }
        if is_last && self.settled.is_none() {
            self.settled = Some(self.routes.as_slice().into());
        }
    }
}
