//! What the two searches of the low level share while they plan one agent: the others' visits, the
//! heuristic, and the price of each step. Prices are in points.

use bumpalo::Bump;

use super::gap::{Queue, Queues};
use super::heuristic::Heuristic;
use super::labels::{Labeller, Placement};
use super::{Pricing, Request, Turns};
use crate::cbs::route::Remaining;
use crate::cbs::weights::Weights;
use crate::cbs::workspace::Workspace;
use crate::ids::PoseId;
use crate::instance::{Aim, Course, Position};
use crate::map::{Map, Space};
use crate::tpg::{SharedPath, WaitGraph};
use crate::work::{Halt, Lease};

/// A tie-break against crossing another agent's goal, for each tick of a stride. Its owner has to
/// wait for every visitor however late, and that is the one wait that reordering can never undo.
const TRESPASS: u64 = 8;

/// Likewise for each other visit, under [`Pricing::Ties`].
const MEETING: u64 = 2;

/// Where making way is free, it still costs this fraction of a drive, or a path would wander.
const YIELDING_DISCOUNT: u64 = 16;

pub(super) struct Context<'a, H> {
    pub request: &'a Request<'a>,
    workspace: &'a Workspace<'a>,
    map: &'a Map,
    pub space: &'a Space,
    pub has_overlaps: bool,
    pub graph: &'a WaitGraph,
    pub course: &'a Course,
    pub weights: Weights,
    pub heuristic: H,
    pub queues: Queues<'a>,
    pub arena: &'a Bump,
    pub random: fastrand::Rng,
    arena_memory: &'a Lease,
    /// The price of a tick of driving: before the agent has finished, and after.
    driving: [u64; 2],
    /// When the last other visitor has left the goal, if there is just one goal.
    goal_opens: u64,
}

impl<'a, H: Heuristic> Context<'a, H> {
    pub fn new(
        workspace: &'a Workspace<'a>,
        request: &'a Request<'a>,
        heuristic: H,
        mut queues: Queues<'a>,
        arena_memory: &'a Lease,
        random: fastrand::Rng,
    ) -> Self {
        let (problem, graph) = (workspace.problem(), workspace.graph());
        let (weights, course) = (problem.weights, problem.instance.course(request.agent));
        let aim = &course.last_leg().aim;
        let goal = problem.instance.sure_end(request.agent).filter(|_| matches!(aim, Aim::Stay));
        let tick = weights.movement * weights.route_unit;
        let yields_freely = problem.model.yielding == 0.0 && matches!(aim, Aim::Rest);
        let yielding = if yields_freely { tick.div_ceil(YIELDING_DISCOUNT) } else { tick };
        Context {
            request,
            workspace,
            map: problem.instance.map(),
            space: workspace.space(),
            has_overlaps: workspace.space().has_overlaps(),
            graph,
            course,
            weights,
            heuristic,
            goal_opens: goal.map_or(0, |goal| queues.at(goal).last_gap(graph).opens),
            arena: queues.arena(),
            queues,
            random,
            arena_memory,
            driving: [tick * u64::from(course.priority), yielding],
        }
    }

    /// About the most that a path pays for what the true cost does not count.
    pub fn most_for_ties(&self) -> u64 {
        let is_tied = self.request.settings.pricing == Pricing::Ties;
        let tie_breaks = if is_tied { 450 * MEETING } else { 10 * TRESPASS };
        let is_discounted = self.driving[1] < self.weights.movement * self.weights.route_unit;
        let yielding = if is_discounted { 2 * YIELDING_DISCOUNT * self.driving[1] } else { 0 };
        (tie_breaks + yielding) * self.weights.stride
    }

    /// For the time that a step takes, and for meeting others at the pose that it leaves.
    #[inline(always)]
    pub fn step_price(&self, from: Position, to: Position, length: u32) -> u64 {
        let meetings = self.heuristic.meeting_cost(self.space, from.pose, to.pose);
        let ticks = if to.stage == from.stage { u64::from(length) } else { 0 };
        let driving = self.driving[usize::from(!self.course.is_timed(from.stage))];
        meetings
            .saturating_mul(self.weights.route_unit)
            .saturating_add(driving.saturating_mul(ticks))
    }

    /// For arriving among these visits.
    #[inline(always)]
    pub fn tie_breaks(&self, queue: &Queue) -> u64 {
        let is_tied = self.request.settings.pricing == Pricing::Ties;
        let meetings = if is_tied { MEETING * queue.visits.len() as u64 } else { 0 };
        (TRESPASS * u64::from(queue.behind_parked != usize::MAX) + meetings) * self.weights.stride
    }

    /// For each tick that the agent itself waits.
    #[inline(always)]
    pub fn waiting_price(&self, stage: u32) -> u64 {
        u64::from(self.course.is_timed(stage))
            * self.weights.waiting
            * u64::from(self.course.priority)
    }

    /// For holding up others by a step, given the arrival times at its two ends and when the gaps
    /// there close. A follower that is held up stays late, so only what adds to that is paid for.
    #[inline(always)]
    pub fn delay_price(&self, times: [u64; 2], closes: [u64; 2]) -> u64 {
        let already = (times[0] + self.weights.stride).saturating_sub(closes[0]);
        let on_leaving = times[1].saturating_sub(closes[0]);
        let on_arriving = (times[1] + self.weights.stride).saturating_sub(closes[1]);
        let imposed = on_leaving.saturating_sub(already) + on_arriving.saturating_sub(on_leaving);
        imposed.saturating_mul(self.request.settings.knock_on * self.weights.waiting)
    }

    /// The least that the rest of a path costs if it never waits. The greatest number if there is none.
    #[inline(always)]
    pub fn least_points(&self, remaining: Remaining) -> u64 {
        match remaining {
            Remaining::Exactly { cost, .. } | Remaining::AtLeast { cost } => {
                cost.saturating_mul(self.weights.route_unit)
            }
            Remaining::NoRoute => u64::MAX,
        }
    }

    /// The cost of a whole path that has cost so much by this time.
    #[inline(always)]
    pub fn estimate(&self, cost: u64, time: u64, remaining: Remaining) -> u64 {
        let wait = match remaining {
            Remaining::Exactly { length, .. } => {
                self.goal_opens.saturating_sub(time + u64::from(length))
            }
            Remaining::AtLeast { .. } | Remaining::NoRoute => 0,
        };
        let waiting = wait.saturating_mul(self.weights.waiting * u64::from(self.course.priority));
        cost.saturating_add(self.least_points(remaining)).saturating_add(waiting)
    }

    /// Whether a path may end here without being sure to conflict with an agent that is yet to be planned.
    #[inline]
    pub fn is_clean_end(&self, position: Position) -> bool {
        let has_choice = matches!(self.course.last_leg().aim, Aim::Rest | Aim::Park);
        self.course.is_home(position) && !(has_choice && self.workspace.is_awaited(position.pose))
    }

    #[inline(always)]
    pub fn heeds_turns(&self) -> bool {
        self.request.settings.turns != Turns::Ignored
    }

    #[inline]
    pub fn bends(&self, poses: [PoseId; 3]) -> bool {
        self.map.bends(poses)
    }

    pub fn account_for_arena(&self) -> Result<(), Halt> {
        self.arena_memory.grow_to(self.arena.allocated_bytes())
    }

    /// Gives the steps of a finished path their labels.
    pub fn label(&mut self, placements: Vec<Placement>) -> SharedPath {
        let (orders, stride) = (self.request.settings.orders, self.weights.stride);
        Labeller { space: self.space, orders, stride, salt: self.random.u32(..) }.path(placements)
    }
}
