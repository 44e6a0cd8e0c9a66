//! The low level of Space-Order CBS: one agent's path, under its constraints, among the others.

mod focal;
mod frontier;
mod gap;
mod meetings;
mod rules;

use std::sync::Arc;

use bumpalo::Bump;
use fixedbitset::FixedBitSet;
use focal::FocalSearch;
use frontier::{Buffers, Frontier};
use gap::Gap;
use meetings::{MeetingSets, strangers};
use rules::Rules;

use super::Settings;
use super::constraint::Constraint;
use super::path::SharedPath;
use super::problem::Problem;
use super::route::{Remaining, RouteTable, Tolls};
use super::workspace::{Reservation, Workspace};
use crate::budget::{Budget, Lease, Meter, Stop};
use crate::ids::{AgentId, LocationId};
use crate::tpg::Objective;

/// The route table, the frontier's index and the meeting sets' index.
const BYTES_PER_LOCATION: usize = 24;

/// The search for whom to meet divides the route unit into this many, to price small things.
const FINE: u64 = 32;

/// Under `delay` without caution, the detour worth making to avoid a Type-2 edge.
const PLAIN_PRICE: u64 = 2;

pub(crate) struct Request<'a> {
    /// The agent to plan. It must have no path in the workspace.
    pub agent: AgentId,
    pub constraints: &'a [&'a Constraint],
    /// The agents that the tree may replan. A sure conflict with any other is never offered.
    pub group: &'a FixedBitSet,
    pub settings: &'a Settings,
    /// A path that adds more than this to the cost is of no use.
    pub allowance: f64,
}

/// One worker's storage for the low level.
pub(crate) struct LowLevel {
    orders: OrderStorage,
    meetings: MeetingSets,
    met: FixedBitSet,
    /// The price of meeting each agent, in the search at hand.
    prices: Vec<f32>,
}

struct OrderStorage {
    arena: Bump,
    arena_memory: Lease,
    routes: RouteTable,
    buffers: Buffers,
    named: FixedBitSet,
    random: fastrand::Rng,
}

impl LowLevel {
    pub fn new(
        problem: &Problem,
        budget: &Arc<Budget>,
        random: fastrand::Rng,
    ) -> Result<LowLevel, Stop> {
        let (agents, locations) =
            (problem.instance.tasks().len(), problem.instance.map().location_count());
        budget.claim(BYTES_PER_LOCATION * locations)?;
        let orders = OrderStorage {
            arena_memory: Lease::new(budget),
            arena: Bump::new(),
            routes: RouteTable::new(locations),
            buffers: Buffers::new(locations),
            named: FixedBitSet::with_capacity(locations),
            random,
        };
        Ok(LowLevel {
            orders,
            meetings: MeetingSets::new(locations, agents),
            met: FixedBitSet::with_capacity(agents),
            prices: vec![0.0; agents],
        })
    }

    /// Storage for a route search, free between two calls of [`LowLevel::plan`].
    pub fn routes(&mut self) -> &mut RouteTable {
        &mut self.orders.routes
    }

    /// Finds a path with few conflicts and inversions, near the cheapest. The workspace must be settled.
    pub fn plan(
        &mut self,
        workspace: &mut Workspace,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Stop> {
        // The agent does not coordinate with itself.
        workspace.count_ends(request.agent, -1);
        let path = self.plan_by_objective(workspace, request, meter);
        workspace.count_ends(request.agent, 1);
        path
    }

    fn plan_by_objective(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Stop> {
        let problem = workspace.problem();
        let price = problem.rates.coordination;
        let ceiling = problem.rates.ceiling(request.allowance);
        if request.settings.hasty {
            return self.orders.search(workspace, request, |_| 0, ceiling, meter);
        }
        let is_plain =
            problem.model.objective == Objective::Delay && request.settings.caution == 0.0;
        match if is_plain { Objective::Total } else { problem.model.objective } {
            // Every visit of another agent is a Type-2 edge, whichever of the two goes first.
            Objective::Total => {
                let (loads, price) =
                    (workspace.loads(), if is_plain { PLAIN_PRICE } else { price });
                let tolls = |location: LocationId| price * u64::from(loads[location.index()]);
                self.orders.search(workspace, request, tolls, ceiling, meter)
            }
            // Once it is settled whom to meet, they are paid for and all others have a fixed price.
            Objective::Unique => {
                let price = (FINE * price) as f64;
                if !self.choose_meetings(workspace, request, price, |_, _| 1, meter)? {
                    return Ok(None);
                }
                let paid = self.met.count_ones(..) as u64
                    * problem.rates.coordination
                    * problem.rates.route_unit;
                let tolls = |location| {
                    problem.rates.coordination
                        * strangers(workspace.reservations(), location, &self.met).count() as u64
                };
                self.orders.search(workspace, request, tolls, ceiling.saturating_sub(paid), meter)
            }
            // A slow agent falls ever further behind, so a meeting costs more the later it is. It
            // is the earlier of the two that will lead, and pass its delay on.
            Objective::Delay => {
                let from_start = problem.distances_from_start(request.agent, meter)?;
                let weight = |location, visitor: &Reservation| {
                    2 + workspace.graph().time(visitor.vertex).min(from_start.at(location).into())
                };
                let caution = request.settings.caution;
                if !self.choose_meetings(
                    workspace,
                    request,
                    FINE as f64 * caution,
                    weight,
                    meter,
                )? {
                    return Ok(None);
                }
                let tolls = |location| {
                    let weights = strangers(workspace.reservations(), location, &self.met)
                        .map(|visitor| weight(location, visitor));
                    (weights.sum::<u64>() as f64 * caution + 0.9) as u64
                };
                self.orders.search(workspace, request, tolls, ceiling, meter)
            }
        }
    }

    /// Fills `met` with the agents on the cheapest route, when the first meeting with each costs
    /// about `price` times its weight. False if there is no route.
    fn choose_meetings(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        price: f64,
        weight: impl Fn(LocationId, &Reservation) -> u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let problem = workspace.problem();
        let (rates, task) = (problem.rates, problem.instance.task(request.agent));
        let random = &mut self.orders.random;
        let spread = request.settings.noise * random.f64();
        self.prices.fill_with(|| (price * (spread * (2.0 * random.f64() - 1.0)).exp2()) as f32);
        let price = |location, visitor: &Reservation| {
            (self.prices[visitor.agent.index()] * weight(location, visitor) as i64 as f32 + 0.5)
                as u32
        };
        // Agents that share a long stretch tend to wait for each other, which no route search sees.
        let waiting = (FINE * rates.waiting) as f64 / rates.route_unit as f64;
        let sharing = (waiting * random.f64().powi(2)).round() as u64;
        let tolls = self.meetings.tolls(workspace.reservations(), price, sharing);
        let (incoming, from_start) = (
            problem.instance.map().incoming(),
            problem.distances_from_start(request.agent, meter)?,
        );
        let mut routes =
            self.orders.routes.begin(incoming, from_start, task, FINE * rates.movement, tolls);
        let Remaining::Exactly { .. } = routes.resolve(task.start, u64::MAX, meter)? else {
            return Ok(false);
        };
        self.met.clear();
        for visitor in
            routes.route(task.start).flat_map(|location| workspace.reservations().at(location))
        {
            self.met.insert(visitor.agent.index());
        }
        Ok(true)
    }
}

impl OrderStorage {
    fn search(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        tolls: impl Tolls,
        ceiling: u64,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Stop> {
        let problem = workspace.problem();
        let (rates, task) = (problem.rates, problem.instance.task(request.agent));
        let from_start = problem.distances_from_start(request.agent, meter)?;
        let incoming = problem.instance.map().incoming();
        let mut routes = self.routes.begin(incoming, from_start, task, rates.movement, tolls);
        let Remaining::Exactly { cost, .. } =
            routes.resolve(task.start, ceiling / rates.route_unit, meter)?
        else {
            return Ok(None);
        };
        let at_goal = workspace.reservations().at(task.goal);
        let goal_opens = Gap::new(at_goal, at_goal.len(), workspace.graph()).opens;
        // A constraint can often be met by a slightly different label and the same conflict. So each
        // one buys a little more detour, until avoiding the conflict is within the bound.
        let detour = 2 * (rates.movement + rates.coordination) * request.constraints.len() as u64;
        let suboptimality = request.settings.suboptimality;
        let bound =
            ((cost as f64 * suboptimality + detour as f64) * rates.route_unit as f64) as u64;
        self.arena.reset();
        let search = FocalSearch {
            request,
            workspace,
            task,
            rates,
            rules: Rules::new(request.constraints, &mut self.named),
            routes,
            arena: &self.arena,
            arena_memory: &self.arena_memory,
            frontier: Frontier::new(
                &self.arena,
                &mut self.buffers,
                request.settings,
                bound,
                self.random.fork(),
            ),
            random: &mut self.random,
            // A tie-break must not rule out a path of equal cost.
            ceiling: ceiling.saturating_add(10 * focal::TRESPASS),
            goal_opens,
        };
        search.run(meter)
    }
}
