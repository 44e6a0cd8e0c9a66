//! The low level of Space-Order CBS: one agent's path, under its constraints, among the others.

mod band;
mod constraint_table;
mod focal;
mod frontier;
mod gap;
mod labels;
mod meetings;
mod pricing;

use band::Band;
use bumpalo::Bump;
use constraint_table::ConstraintTable;
use fixedbitset::FixedBitSet;
use focal::FocalSearch;
use frontier::{Buffers, Frontier};
use gap::Queues;
use meetings::MeetingSets;
pub(crate) use pricing::Pricing;

use super::Settings;
use super::constraint::Constraint;
use super::problem::Problem;
use super::route::{MoveCosts, PoseCosts, Remaining, RouteTables};
use super::workspace::Workspace;
use crate::ids::{AgentId, PoseId};
use crate::instance::Aim;
use crate::tpg::SharedPath;
use crate::work::{Halt, Lease, Meter};

/// The indices of the frontier and of the meeting sets, and the band.
const BYTES_PER_POSE: usize = 10;

/// How the low level chooses among equally cheap paths on a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turns {
    /// At random, which lets other searches try other paths.
    Ignored,
    /// It goes straight on where it can.
    Avoided,
    /// It finds the fewest, which can take a search of all of those paths.
    Fewest,
}

pub(crate) struct Request<'a> {
    /// The agent to plan. It must have no path in the workspace.
    pub agent: AgentId,
    pub constraints: &'a [&'a Constraint],
    /// The agents that the tree may replan. A sure conflict with any other is never offered.
    pub group: &'a FixedBitSet,
    pub settings: &'a Settings,
    /// If it is given, the path keeps near it.
    pub route: Option<&'a [PoseId]>,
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
    routes: RouteTables,
    band: Band,
    buffers: Buffers,
    named: FixedBitSet,
    random: fastrand::Rng,
}

impl LowLevel {
    pub fn new(problem: &Problem, meter: &Meter, random: fastrand::Rng) -> Result<LowLevel, Halt> {
        let (agents, space) = (problem.instance.agent_count(), problem.instance.space());
        let memory = Lease::new(meter.budget());
        memory.grow(BYTES_PER_POSE * space.pose_count())?;
        let orders = OrderStorage {
            arena_memory: Lease::new(meter.budget()),
            arena: Bump::new(),
            routes: RouteTables::new(meter),
            band: Band::new(space.pose_count()),
            buffers: Buffers::new(space.pose_count()),
            named: FixedBitSet::with_capacity(space.patch_count()),
            random,
        };
        Ok(LowLevel {
            orders,
            meetings: MeetingSets::new(space.pose_count(), agents),
            met: FixedBitSet::with_capacity(agents),
            prices: vec![0.0; agents],
            _memory: memory,
        })
    }

    /// Storage for a route search, free between two calls of [`LowLevel::plan`].
    pub fn routes(&mut self) -> &mut RouteTables {
        &mut self.orders.routes
    }

    /// Finds a path with few conflicts and inversions, near the cheapest. The workspace must be settled.
    pub fn plan(
        &mut self,
        workspace: &mut Workspace,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Halt> {
        // The agent does not coordinate with itself.
        workspace.count_expected(request.agent, -1);
        let path = self.plan_by_pricing(workspace, request, meter);
        workspace.count_expected(request.agent, 1);
        path
    }
}

impl OrderStorage {
    fn search(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        pose_costs: impl PoseCosts,
        ceiling: u64,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Halt> {
        let problem = workspace.problem();
        let (weights, course) = (problem.weights, problem.instance.course(request.agent));
        let (move_costs, limit) = (MoveCosts::flat(weights.movement), ceiling / weights.route_unit);
        let scope = (request.agent, self.band.of(request, workspace.space()));
        let mut routes =
            self.routes.begin(problem, scope, (move_costs, pose_costs), limit, meter)?;
        let Remaining::Exactly { cost, .. } = routes.resolve(course.outset(), limit, meter)? else {
            return Ok(None);
        };
        self.arena.reset();
        let mut queues = Queues::new(workspace, &self.arena);
        let stays = matches!(course.last_leg().aim, Aim::Stay);
        let goal = problem.instance.sure_end(request.agent).filter(|_| stays);
        let goal_opens = goal.map_or(0, |goal| queues.at(goal).last_gap(workspace.graph()).opens);
        // A constraint can often be met by a slightly different label and the same conflict. So each
        // one buys a little more detour, until avoiding the conflict is within the bound.
        let detour =
            2 * (weights.typical_move() + weights.coordination) * request.constraints.len() as u64;
        let suboptimality = request.settings.suboptimality;
        let bound =
            ((cost as f64 * suboptimality + detour as f64) * weights.route_unit as f64) as u64;
        let search = FocalSearch {
            request,
            workspace,
            space: workspace.space(),
            course,
            move_costs,
            queues,
            weights,
            constraints: ConstraintTable::new(
                request.constraints,
                workspace.space(),
                &mut self.named,
            ),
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
            ceiling: ceiling
                .saturating_add(focal::most_for_ties(request.settings.pricing) * weights.stride),
            goal_opens,
        };
        search.run(meter)
    }
}
