//! Focal search over (position, order) for one agent among the paths of the others.

use std::ops::RangeInclusive;

use bumpalo::Bump;

use super::constraint_table::{Armed, ConstraintTable};
use super::frontier::{Frontier, Node, Successors};
use super::gap::{Gap, Queue, Queues};
use super::labels::Labeller;
use super::{Pricing, Request, Turns};
use crate::cbs::Orders;
use crate::cbs::route::{MoveCosts, PoseCosts, Remaining, RouteSearch};
use crate::cbs::weights::Weights;
use crate::cbs::workspace::{Reservation, Workspace};
use crate::instance::{Course, Position};
use crate::map::Space;
use crate::tpg::{Label, SharedPath, VertexId, Waypoint};
use crate::work::{Halt, Lease, Meter};

/// A tie-break against crossing another agent's goal, in points for each tick of a stride. Its owner
/// has to wait for every visitor however late, and that is the one wait that reordering can never undo.
const TRESPASS: u64 = 8;

/// Likewise for a turn, under [`Turns::Fewest`].
const BEND: u64 = 1;

/// And for each other visit, under [`Pricing::Ties`].
const MEETING: u64 = 2;

/// About the most that the tie-breaks of one path come to.
pub(super) fn most_for_ties(pricing: Pricing) -> u64 {
    if pricing == Pricing::Ties { 450 * MEETING } else { 10 * TRESPASS }
}

/// The work of expanding a node, against that of settling a pose in the route search.
const EXPANSION_WORK: u64 = 12;

pub(super) struct FocalSearch<'a, T> {
    pub request: &'a Request<'a>,
    pub workspace: &'a Workspace<'a>,
    pub space: &'a Space,
    pub course: &'a Course,
    pub weights: Weights,
    pub move_costs: MoveCosts,
    pub constraints: ConstraintTable<'a>,
    pub routes: RouteSearch<'a, T>,
    pub queues: Queues<'a>,
    pub arena: &'a Bump,
    pub arena_memory: &'a Lease,
    pub frontier: Frontier<'a>,
    pub random: &'a mut fastrand::Rng,
    /// Paths dearer than this many points are of no use.
    pub ceiling: u64,
    /// When the last other visitor has left the goal, if there is just one goal.
    pub goal_opens: u64,
}

/// A step to a neighbouring position, before its order there is chosen.
struct Move<'a> {
    from: &'a Node<'a>,
    wanted: Successors,
    to: Position,
    length: u64,
    /// The cost on arrival if nobody waits.
    cost: u64,
    /// The price of each tick that the agent itself waits.
    waiting: u64,
    bends: bool,
    is_home: bool,
    remaining: Remaining,
    queue: Queue<'a>,
    armed: Armed<'a>,
    region: RangeInclusive<Label>,
}

impl<'a, T: PoseCosts> FocalSearch<'a, T> {
    pub fn run(mut self, meter: &mut Meter) -> Result<Option<SharedPath>, Halt> {
        let position = self.course.outset();
        let queue = self.queues.at(position.pose);
        let root = Node {
            parent: None,
            position,
            gap: queue.gap(0, self.workspace.graph()),
            room: (Label::START, Label::START),
            armed: &[],
            time: 0,
            barrier: 0,
            cost: 0,
            penalty: 0,
            finished: false,
            bends: false,
        };
        if self.course.is_home(position) {
            self.offer_as_end(&root, self.routes.known(position), queue);
        }
        self.offer(root, self.routes.known(position));
        while let Some((stored, wanted)) = self.frontier.pop() {
            let node = &stored.node;
            if node.finished {
                let (orders, stride) = (self.request.settings.orders, self.weights.stride);
                let labeller =
                    Labeller { space: self.space, orders, stride, salt: self.random.u32(..) };
                return Ok(Some(labeller.path_to(node)));
            }
            if wanted == Successors::Clean {
                let limit = (self.ceiling - node.cost) / self.weights.route_unit;
                let remaining = self.routes.resolve(node.position, limit, meter)?;
                let Some(estimate) = self.estimate(node, remaining) else { continue };
                if estimate > stored.estimate.get() {
                    self.frontier.queue(stored, estimate);
                    continue;
                }
                self.frontier.defer(stored);
            }
            let before = self.frontier.generated();
            self.expand(node, wanted);
            meter.spend(EXPANSION_WORK + (self.frontier.generated() - before) as u64)?;
            self.arena_memory.grow_to(self.arena.allocated_bytes())?;
            if self.frontier.generated() > self.request.settings.node_limit {
                break;
            }
        }
        Ok(None)
    }

    /// The cost of a whole path through a node, unless there is none under the ceiling.
    #[inline]
    fn estimate(&self, node: &Node, remaining: Remaining) -> Option<u64> {
        let (route, wait) = match remaining {
            Remaining::Exactly { cost, length } => {
                (cost, self.goal_opens.saturating_sub(node.time + u64::from(length)))
            }
            Remaining::AtLeast { cost } => (cost, 0),
            Remaining::NoRoute => return None,
        };
        let wait = if node.finished { 0 } else { wait * u64::from(self.course.priority) };
        let route = route.saturating_mul(self.weights.route_unit);
        let estimate = node
            .cost
            .saturating_add(route)
            .saturating_add(wait.saturating_mul(self.weights.waiting));
        (estimate <= self.ceiling).then_some(estimate)
    }

    fn expand(&mut self, node: &'a Node<'a>, wanted: Successors) {
        let from = node.position;
        if let Some((to, length)) = self.course.serve(from) {
            self.try_step(node, wanted, to, (length, 0));
        }
        if self.course.may_drive(from.stage) {
            let move_cost = self.move_costs.at(self.course, from.stage);
            for (pose, length) in self.space.outgoing().moves(from.pose) {
                self.try_step(node, wanted, Position { pose, ..from }, (length, move_cost));
            }
        }
    }

    #[inline]
    fn try_step(
        &mut self,
        from: &'a Node<'a>,
        wanted: Successors,
        to: Position,
        (length, move_cost): (u32, u64),
    ) {
        let remaining = self.routes.known(to);
        if matches!(remaining, Remaining::NoRoute) {
            return;
        }
        let here = Waypoint::new(from.position, from.room.0);
        let queue = self.queues.at(to.pose);
        let bends = self.bends(from, to);
        let pose_cost = self.routes.pose_costs.on_leaving(self.space, here.pose, to.pose);
        let meetings =
            if self.request.settings.pricing == Pricing::Ties { queue.visits.len() } else { 0 };
        let tie_breaks = TRESPASS * u64::from(queue.behind_parked != usize::MAX)
            + MEETING * meetings as u64
            + BEND * u64::from(bends && self.request.settings.turns == Turns::Fewest);
        let price =
            (pose_cost + move_cost * u64::from(length)).saturating_mul(self.weights.route_unit);
        let mut lowest =
            if self.request.settings.orders == Orders::Absolute { Label(0) } else { Label::LOWEST };
        if self.space.shared_patch(here.pose, to.pose).is_some() {
            lowest = lowest.max(here.label);
        }
        let is_timed = self.course.is_timed(here.stage);
        let mut step = Move {
            from,
            wanted,
            to,
            length: length.into(),
            cost: from.cost.saturating_add(price).saturating_add(tie_breaks * self.weights.stride),
            waiting: if is_timed {
                self.weights.waiting * u64::from(self.course.priority)
            } else {
                0
            },
            bends,
            is_home: self.course.is_home(to),
            remaining,
            queue,
            armed: from.armed,
            region: self.constraints.region(to.pose, lowest),
        };
        // The constraints treat all labels of a region alike, so a node in each keeps the search
        // complete. Most poses have a single region.
        loop {
            let there = Waypoint::new(to, *step.region.start());
            if let Some(armed) = self.constraints.step(here, there, from.armed, self.arena) {
                step.armed = armed;
                self.try_gaps(&step);
            }
            if *step.region.end() == Label::HIGHEST {
                break;
            }
            step.region = self.constraints.region(to.pose, step.region.end().next());
        }
    }

    #[inline]
    fn bends(&self, from: &Node, to: Position) -> bool {
        let Some(before) = from.parent.filter(|_| self.request.settings.turns != Turns::Ignored)
        else {
            return false;
        };
        self.workspace.problem().instance.map().bends([
            before.position.pose,
            from.position.pose,
            to.pose,
        ])
    }

    /// Offers the gaps that make no inversion, and the nearest on either side that does.
    #[inline]
    fn try_gaps(&mut self, step: &Move<'a>) {
        let (queue, graph) = (step.queue, self.workspace.graph());
        let (mut first, mut last) = (0, queue.visits.len());
        if step.region != (Label::LOWEST..=Label::HIGHEST) {
            first = queue.visits.partition_point(|visitor| visitor.label < *step.region.start());
            last = queue.visits.partition_point(|visitor| visitor.label <= *step.region.end());
        }
        if queue.behind_parked <= last && self.is_fixed(&queue.visits[queue.behind_parked - 1]) {
            last = queue.behind_parked - 1;
        }
        if first > last {
            return;
        }
        let clean = queue.first_gap_after(step.from.barrier, graph);
        let is_clean =
            step.wanted == Successors::Clean && self.request.settings.inversion_penalty > 0;
        let mut offered = false;
        for index in clean.saturating_sub(usize::from(!is_clean)).clamp(first, last)..=last {
            let gap = queue.gap(index, graph);
            if is_clean && gap.opens >= step.from.gap.follower_time {
                break;
            }
            offered |= self.try_gap(step, gap);
            let wait = gap.opens.saturating_sub(step.from.time).saturating_mul(step.waiting);
            let too_late = gap.opens >= step.from.gap.follower_time
                || wait > self.frontier.bound.min(self.ceiling);
            if offered && too_late {
                if step.is_home && index < last {
                    self.try_gap(step, queue.gap(last, graph));
                }
                break;
            }
        }
    }

    /// False if the gap cannot be used.
    #[inline]
    fn try_gap(&mut self, step: &Move<'a>, gap: Gap) -> bool {
        let (from, index, visits) = (step.from, gap.index as usize, step.queue.visits);
        let mut conflicts = u32::from(index >= step.queue.behind_parked);
        let mut room = step.queue.room(index, &step.region);
        if room.0 > room.1 {
            // The only way in is to take a neighbour's label, which is a vertex conflict.
            let neighbours = &visits[index.saturating_sub(1)..visits.len().min(index + 1)];
            let usable = |visitor: &&Reservation| {
                step.region.contains(&visitor.label) && !self.is_fixed(visitor)
            };
            let Some(rival) = neighbours.iter().rev().find(usable) else { return false };
            room = (rival.label, rival.label);
            conflicts += 1;
        }
        if let Some(rival) = self.rival(from, gap, step.to) {
            if !self.request.group.contains(self.workspace.graph().agent(rival).index()) {
                return false;
            }
            conflicts += 1;
        }
        let leads_too_early = gap.follower_time <= from.barrier;
        let follows_too_late = gap.opens >= from.gap.follower_time.min(gap.follower_time);
        let inversions = u32::from(leads_too_early) + u32::from(follows_too_late);
        let penalty = conflicts + inversions * self.request.settings.inversion_penalty;
        if penalty > 0 && step.wanted == Successors::Clean {
            return true;
        }
        let time = from.time.max(gap.opens) + step.length;
        // A follower that is held up stays late, so only what adds to its lateness is paid for.
        let on_leaving = time.saturating_sub(from.gap.closes);
        let on_arriving = (time + self.weights.stride).saturating_sub(gap.closes);
        let imposed = on_leaving.saturating_sub(from.lateness(self.weights.stride))
            + on_arriving.saturating_sub(on_leaving);
        let own = gap.opens.saturating_sub(from.time).saturating_mul(step.waiting);
        let others = imposed.saturating_mul(self.request.settings.knock_on * self.weights.waiting);
        let node = Node {
            parent: Some(from),
            position: step.to,
            gap,
            room,
            armed: step.armed,
            time,
            // An inversion is counted once, not again at each step that follows it.
            barrier: if leads_too_early { gap.opens } else { from.barrier.max(gap.opens) },
            cost: step.cost.saturating_add(own).saturating_add(others),
            penalty: from.penalty.saturating_add(penalty),
            finished: false,
            bends: step.bends,
        };
        if step.is_home {
            self.offer_as_end(&node, step.remaining, step.queue);
        }
        self.offer(node, step.remaining);
        true
    }

    /// A visit of an agent with which this step is sure to deadlock.
    #[inline]
    fn rival(&self, from: &Node, gap: Gap, to: Position) -> Option<VertexId> {
        if gap.splits_a_stay() {
            return Some(gap.leader);
        }
        // Between two steps on one spot the gap is the same, and its neighbours are not overtaken.
        from.gap.edge_conflict(&gap).filter(|_| self.space.is_drive(from.position.pose, to.pose))
    }

    /// Queues a twin of a node that ends the path there.
    fn offer_as_end(&mut self, node: &Node<'a>, remaining: Remaining, queue: Queue) {
        let later = &queue.visits[node.gap.index as usize..];
        if self.constraints.may_finish(Waypoint::new(node.position, node.room.0))
            && !later.iter().any(|visitor| self.is_fixed(visitor))
        {
            let penalty = node.penalty.saturating_add(u32::from(!later.is_empty()));
            self.offer(Node { penalty, finished: true, ..node.clone() }, remaining);
        }
    }

    #[inline]
    fn offer(&mut self, node: Node<'a>, remaining: Remaining) {
        if let Some(estimate) = self.estimate(&node, remaining) {
            self.frontier.push(node, estimate);
        }
    }

    fn is_fixed(&self, visitor: &Reservation) -> bool {
        !self.request.group.contains(visitor.agent.index())
    }
}
