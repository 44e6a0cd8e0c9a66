//! The low level of Space-Order CBS: one agent's path, under its constraints, among the others.

mod band;
mod clean;
mod constraint_table;
mod context;
mod focal;
mod frontier;
mod gap;
mod heuristic;
mod labels;
mod meetings;
mod pricing;
mod ticket;

use crate::vectors::widest;
use band::Band;
pub(crate) use band::Near;
use bumpalo::Bump;
use clean::CleanSearch;
use constraint_table::ConstraintTable;
use context::Context;
use fixedbitset::FixedBitSet;
use focal::FocalSearch;
use frontier::{Buffers, Frontier};
use gap::Queues;
use heuristic::Heuristic;
use meetings::Meetings;
pub(crate) use pricing::Pricing;

use super::constraint::Constraint;
use super::problem::Problem;
use super::route::{Remaining, RouteTables};
use super::workspace::Workspace;
use super::{Orders, Settings};
use crate::ids::AgentId;

use crate::tpg::SharedPath;
use crate::work::{Halt, Lease, Meter};

/// The indices of the frontier and of the meeting sets, and the band.
const BYTES_PER_POSE: usize = 14;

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
    pub near: Option<Near<'a>>,
    /// A path that adds more than this to the cost is of no use.
    pub allowance: f64,
}

/// One worker's storage for the low level.
pub(crate) struct LowLevel {
    orders: OrderStorage,
    routes: RouteTables,
    band: Band,
    meetings: Meetings,
    _memory: Lease,
}

struct OrderStorage {
    arena: Bump,
    arena_memory: Lease,

    buffers: Buffers,
    clean_buffers: clean::Buffers,
    queue_places: Vec<u32>,
    named: FixedBitSet,
    random: fastrand::Rng,
}

impl LowLevel {
    pub fn new(
        problem: &Problem,
        meter: &Meter,
        mut random: fastrand::Rng,
    ) -> Result<LowLevel, Halt> {
        let (agents, space) = (problem.instance.agent_count(), problem.instance.space());
        let memory = Lease::new(meter.budget());
        memory.grow(BYTES_PER_POSE * space.pose_count())?;
        let meetings = Meetings::new(space.pose_count(), agents, random.fork());
        let orders = OrderStorage {
            arena_memory: Lease::new(meter.budget()),
            arena: Bump::new(),

            buffers: Buffers::new(space.pose_count()),
            clean_buffers: clean::Buffers::new(space.pose_count()),
            queue_places: Vec::new(),
            named: FixedBitSet::with_capacity(space.patch_count()),
            random,
        };
        Ok(LowLevel {
            orders,
            routes: RouteTables::new(meter),
            band: Band::new(problem.instance.map()),
            meetings,
            _memory: memory,
        })
    }

    /// Storage for a route search, free between two calls of [`LowLevel::plan`].
    #[cfg(feature = "bench-kernels")]
    pub fn routes(&mut self) -> &mut RouteTables {
        &mut self.routes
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
    /// Paths dearer than `ceiling` points are of no use.
    fn search(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        mut routes: impl Heuristic,
        ceiling: u64,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Halt> {
        let (problem, settings) = (workspace.problem(), request.settings);
        let (weights, course) = (problem.weights, problem.instance.course(request.agent));
        let limit = ceiling / weights.route_unit;
        let Remaining::Exactly { cost, .. } = routes.resolve(course.outset(), limit, meter)? else {
            return Ok(None);
        };
        self.arena.reset();
        let queues = Queues::new(workspace, &self.arena, &mut self.queue_places);
        let mut context = Context::new(
            workspace,
            request,
            routes,
            queues,
            &self.arena_memory,
            self.random.fork(),
        );
        // A tie-break must not rule out a path of equal cost.
        let ceiling = ceiling.saturating_add(context.most_for_ties());
        // A constraint can often be met by a slightly different label and the same conflict. So each
        // one buys a little more detour, until avoiding the conflict is within the bound.
        let detour =
            2 * (weights.typical_move() + weights.coordination) * request.constraints.len() as u64;
        let bound = ((cost as f64 * settings.suboptimality + detour as f64)
            * weights.route_unit as f64) as u64;

        let is_ordinary = settings.orders == Orders::Relative
            && settings.turns != Turns::Fewest
            && settings.inversion_penalty > 0;
        if request.constraints.is_empty() && is_ordinary {
            let widened = (bound as f64 * settings.widening) as u64;
            let most = if settings.admits_conflicts { ceiling.min(widened) } else { ceiling };
            let search = CleanSearch::new(&mut context, &mut self.clean_buffers, most);
            // Reading a packed table is a count of bits, which then takes one instruction.
            let path = widest(
                #[inline(always)]
                || search.run(meter),
            )?;
            if path.is_some() || !settings.admits_conflicts {
                return Ok(path);
            }
        }
        let constraints =
            ConstraintTable::new(request.constraints, workspace.space(), &mut self.named);
        let frontier =
            Frontier::new(&self.arena, &mut self.buffers, settings, bound, self.random.fork());
        FocalSearch { context, constraints, frontier, ceiling }.run(meter)
    }
}
