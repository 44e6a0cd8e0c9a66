//! Costs for the `unique` and `delay` objectives, under which an agent is paid for only when first met.

use fixedbitset::FixedBitSet;

use crate::cbs::route::{MoveCosts, PoseCosts, Query, Remaining, RouteTables};
use crate::cbs::workspace::{Reservation, Workspace};
use crate::ids::PoseId;
use crate::work::{Halt, Meter};

/// The search for whom to meet divides the route unit into this many, to price small things.
const FINE: u64 = 32;

/// One worker's storage for settling whom an agent will meet.
pub(super) struct Meetings {
    sets: MeetingSets,
    met: FixedBitSet,
    /// The price of meeting each agent, in the search at hand.
    prices: Vec<f32>,
    random: fastrand::Rng,
}

impl Meetings {
    pub fn new(pose_count: usize, agent_count: usize, random: fastrand::Rng) -> Meetings {
        Meetings {
            sets: MeetingSets::new(pose_count, agent_count),
            met: FixedBitSet::with_capacity(agent_count),
            prices: vec![0.0; agent_count],
            random,
        }
    }

    /// Gives each agent a price that is up to `noise` doublings or halvings from this one.
    pub fn draw_prices(&mut self, price: f64, noise: f64) {
        let (price, spread) = (FINE as f64 * price, noise * self.random.f64());
        self.prices
            .fill_with(|| (price * (spread * (2.0 * self.random.f64() - 1.0)).exp2()) as f32);
    }

    /// The agents on the cheapest route, when the first meeting with each costs its price times the
    /// meeting's weight. `None` if there is no route.
    pub fn choose(
        &mut self,
        workspace: &Workspace,
        routes: &mut RouteTables,
        query: Query,
        weight: impl Fn(PoseId, &Reservation) -> u64,
        meter: &mut Meter,
    ) -> Result<Option<&FixedBitSet>, Halt> {
        let (problem, weights) = (workspace.problem(), workspace.problem().weights);
        let price = |pose, visitor: &Reservation| {
            (self.prices[visitor.agent.index()] * weight(pose, visitor) as i64 as f32 + 0.5) as u32
        };
        // Agents that share a long stretch tend to wait for each other, which no route search sees.
        let waiting = (FINE * weights.waiting * weights.stride) as f64 / weights.route_unit as f64;
        let sharing = (waiting * self.random.f64().powi(2)).round() as u64;
        let move_costs = MoveCosts::flat(FINE * weights.movement);
        let query = Query { move_costs, limit: u64::MAX, ..query };
        let pose_costs = self.sets.pose_costs(workspace, price, sharing);
        let mut routes = routes.begin(problem, query, pose_costs, meter)?;
        let outset = problem.instance.course(query.agent).outset();
        let Remaining::Exactly { .. } = routes.resolve(outset, u64::MAX, meter)? else {
            return Ok(None);
        };
        self.met.clear();
        for visitor in routes.route(outset).flat_map(|at| workspace.visitors(at.pose)) {
            self.met.insert(visitor.agent.index());
        }
        Ok(Some(&self.met))
    }
}

/// The agents met on the way from each settled pose to the goal.
///
/// Keeping one set for each pose is a heuristic: the exact problem is NP-hard.
struct MeetingSets {
    /// A pose that adds nobody shares the set of the next one. Set 0 is empty.
    sets: Vec<FixedBitSet>,
    used: usize,
    set_of: Vec<u32>,
}

impl MeetingSets {
    pub fn new(pose_count: usize, agent_count: usize) -> MeetingSets {
        MeetingSets {
            sets: vec![FixedBitSet::with_capacity(agent_count)],
            used: 1,
            set_of: vec![0; pose_count],
        }
    }

    /// `price` is charged for an agent not yet met, and `sharing` for every visit of any other.
    pub fn pose_costs<'a, Price>(
        &'a mut self,
        workspace: &'a Workspace<'a>,
        price: Price,
        sharing: u64,
    ) -> FirstMeetings<'a, Price> {
        self.used = 1;
        FirstMeetings { store: self, workspace, price, sharing, current: 0 }
    }
}

struct FirstMeetings<'a, Price> {
    store: &'a mut MeetingSets,
    workspace: &'a Workspace<'a>,
    price: Price,
    sharing: u64,
    current: usize,
}

/// The visits that overlap a pose, by agents not in `met`. An agent may have several.
#[inline(always)]
pub(super) fn strangers<'a>(
    workspace: &'a Workspace<'a>,
    pose: PoseId,
    met: &'a FixedBitSet,
) -> impl Iterator<Item = &'a Reservation> {
    workspace.visitors(pose).filter(|visitor| !met.contains(visitor.agent.index()))
}

impl<Price: Fn(PoseId, &Reservation) -> u32> PoseCosts for FirstMeetings<'_, Price> {
    #[inline(always)]
    fn pose_cost(&self, pose: PoseId) -> u64 {
        let met = &self.store.sets[self.current];
        let mut pose_cost = 0;
        for visitor in self.workspace.visitors(pose) {
            pose_cost += self.sharing;
            if !met.contains(visitor.agent.index()) {
                pose_cost += u64::from((self.price)(pose, visitor));
            }
        }
        pose_cost
    }

    #[inline(always)]
    fn settle(&mut self, pose: PoseId, next: Option<PoseId>) {
        let store = &mut *self.store;
        self.current = next.map_or(0, |next| store.set_of[next.index()] as usize);
        let met = &store.sets[self.current];
        if self.workspace.visitors(pose).any(|visitor| !met.contains(visitor.agent.index())) {
            if store.used == store.sets.len() {
                store.sets.push(FixedBitSet::new());
            }
            let (old, new) = store.sets.split_at_mut(store.used);
            new[0].clone_from(&old[self.current]);
            for visitor in self.workspace.visitors(pose) {
                new[0].insert(visitor.agent.index());
            }
            self.current = store.used;
            store.used += 1;
        }
        store.set_of[pose.index()] = self.current as u32;
    }
}
