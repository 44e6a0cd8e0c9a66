//! The low level of Space-Order CBS: one agent's path, under its constraints, among the others.

mod focal;
mod frontier;
mod gap;
mod meetings;
mod pricing;
mod rules;

use std::sync::Arc;

use bumpalo::Bump;
use fixedbitset::FixedBitSet;
use focal::FocalSearch;
use frontier::{Buffers, Frontier};
use gap::Gap;
use meetings::MeetingSets;
use rules::Rules;

use super::Settings;
use super::constraint::Constraint;
use super::path::SharedPath;
use super::problem::Problem;
use super::route::{Remaining, RouteTable, Tolls};
use super::workspace::Workspace;
use crate::budget::{Budget, Lease, Meter, Stop};
use crate::ids::AgentId;

/// The route table, the frontier's index and the meeting sets' index.
const BYTES_PER_LOCATION: usize = 24;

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
    _memory: Lease,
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
        let memory = Lease::new(budget);
        memory.grow(BYTES_PER_LOCATION * locations)?;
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
            _memory: memory,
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
        let detour =
            2 * (rates.typical_move() + rates.coordination) * request.constraints.len() as u64;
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
            ceiling: ceiling.saturating_add(10 * focal::TRESPASS * rates.stride),
            goal_opens,
        };
        search.run(meter)
    }
}
