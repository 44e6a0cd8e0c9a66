//! Focal search over (location, order) for one agent among the paths of the others.

use std::ops::RangeInclusive;

use bumpalo::Bump;

use super::Request;
use super::frontier::{Frontier, Node, Successors};
use super::gap::{Gap, choose_label, room};
use super::rules::{Armed, Rules};
use crate::budget::{Lease, Meter, Stop};
use crate::ids::LocationId;
use crate::instance::Task;
use crate::search::Orders;
use crate::search::path::{Label, SharedPath, Waypoint};
use crate::search::rates::Rates;
use crate::search::route::{Remaining, RouteSearch, Tolls};
use crate::search::workspace::{Reservation, Workspace};
use crate::tpg::VertexId;

/// A tie-break against crossing another agent's goal, in points for each tick of a stride. Its owner
/// has to wait for every visitor however late, and that is the one wait that reordering can never undo.
pub(super) const TRESPASS: u64 = 8;

/// The work of expanding a node, against that of settling a location in the route search.
const EXPANSION_WORK: u64 = 12;

pub(super) struct FocalSearch<'a, T> {
    pub request: &'a Request<'a>,
    pub workspace: &'a Workspace<'a>,
    pub task: Task,
    pub rates: Rates,
    pub rules: Rules<'a>,
    pub routes: RouteSearch<'a, T>,
    pub arena: &'a Bump,
    pub arena_memory: &'a Lease,
    pub frontier: Frontier<'a>,
    pub random: &'a mut fastrand::Rng,
    /// Paths dearer than this many points are of no use.
    pub ceiling: u64,
    /// When the last other visitor has left the goal.
    pub goal_opens: u64,
}

/// A move to a neighbour, before its order there is chosen.
struct Move<'a> {
    from: &'a Node<'a>,
    wanted: Successors,
    to: LocationId,
    length: u64,
    /// The cost on arrival if nobody waits.
    cost: u64,
    remaining: Remaining,
    queue: &'a [Reservation],
    /// Gaps from this one on lie behind an agent that stays here for good.
    behind_parked: usize,
    armed: Armed<'a>,
    region: RangeInclusive<Label>,
}

impl<'a, T: Tolls> FocalSearch<'a, T> {
    pub fn run(mut self, meter: &mut Meter) -> Result<Option<SharedPath>, Stop> {
        let Task { start, .. } = self.task;
        let queue = self.workspace.reservations().at(start);
        let root = Node {
            parent: None,
            location: start,
            gap: Gap::new(queue, 0, self.workspace.graph()),
            room: (Label::START, Label::START),
            armed: &[],
            time: 0,
            barrier: 0,
            cost: 0,
            penalty: 0,
            finished: false,
        };
        self.offer(root, self.routes.known(start), queue);
        while let Some((stored, wanted)) = self.frontier.pop() {
            let node = &stored.node;
            if node.finished {
                return Ok(Some(self.trace(node)));
            }
            if wanted == Successors::Clean {
                let limit = (self.ceiling - node.cost) / self.rates.route_unit;
                let remaining = self.routes.resolve(node.location, limit, meter)?;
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
        let wait = if node.finished { 0 } else { wait.saturating_mul(self.rates.waiting) };
        let estimate = node.cost.saturating_add(route * self.rates.route_unit).saturating_add(wait);
        (estimate <= self.ceiling).then_some(estimate)
    }

    fn expand(&mut self, node: &'a Node<'a>, wanted: Successors) {
        let reservations = self.workspace.reservations();
        let here = Waypoint { location: node.location, label: node.room.0 };
        let toll = self.routes.tolls.toll(node.location);
        let trespass =
            TRESPASS * self.rates.stride * u64::from(reservations.is_parked_on(node.location));
        let lowest =
            if self.request.settings.orders == Orders::Absolute { Label(0) } else { Label::LOWEST };
        for (to, length) in self.workspace.problem().instance.map().outgoing().moves(node.location)
        {
            let queue = reservations.at(to);
            let is_parked = |visitor: &Reservation| self.workspace.graph().is_last(visitor.vertex);
            let parked =
                reservations.is_parked_on(to).then(|| queue.iter().rposition(is_parked)).flatten();
            let length = u64::from(length);
            let mut step = Move {
                from: node,
                wanted,
                to,
                length,
                cost: node.cost.saturating_add(
                    (toll + self.rates.movement * length) * self.rates.route_unit + trespass,
                ),
                remaining: self.routes.known(to),
                queue,
                behind_parked: parked.map_or(usize::MAX, |position| position + 1),
                armed: node.armed,
                region: self.rules.region(to, lowest),
            };
            // The constraints treat all labels of a region alike, so a node in each keeps the
            // search complete. Most locations have a single region.
            loop {
                let there = Waypoint { location: to, label: *step.region.start() };
                if let Some(armed) = self.rules.step(here, there, node.armed, self.arena) {
                    step.armed = armed;
                    self.try_gaps(&step);
                }
                if *step.region.end() == Label::HIGHEST {
                    break;
                }
                step.region = self.rules.region(to, step.region.end().next());
            }
        }
    }

    /// Offers the gaps that make no inversion, and the nearest on either side that does.
    #[inline]
    fn try_gaps(&mut self, step: &Move<'a>) {
        let (queue, graph) = (step.queue, self.workspace.graph());
        let (mut first, mut last) = (0, queue.len());
        if step.region != (Label::LOWEST..=Label::HIGHEST) {
            first = queue.partition_point(|visitor| visitor.label < *step.region.start());
            last = queue.partition_point(|visitor| visitor.label <= *step.region.end());
        }
        if step.behind_parked <= last && self.is_fixed(queue[step.behind_parked - 1].vertex) {
            last = step.behind_parked - 1;
        }
        if first > last {
            return;
        }
        let clean =
            queue.partition_point(|visitor| graph.time(visitor.vertex) <= step.from.barrier);
        let is_clean =
            step.wanted == Successors::Clean && self.request.settings.inversion_penalty > 0;
        let mut offered = false;
        for index in clean.saturating_sub(usize::from(!is_clean)).clamp(first, last)..=last {
            let gap = Gap::new(queue, index, graph);
            if is_clean && gap.opens >= step.from.gap.follower_time {
                break;
            }
            offered |= self.try_gap(step, gap);
            let wait = gap.opens.saturating_sub(step.from.time).saturating_mul(self.rates.waiting);
            let too_late = gap.opens >= step.from.gap.follower_time
                || wait > self.frontier.bound.min(self.ceiling);
            if offered && too_late {
                if step.to == self.task.goal && index < last {
                    self.try_gap(step, Gap::new(queue, last, graph));
                }
                break;
            }
        }
    }

    /// False if the gap cannot be used.
    #[inline]
    fn try_gap(&mut self, step: &Move<'a>, gap: Gap) -> bool {
        let (from, index) = (step.from, gap.index as usize);
        let mut conflicts = u32::from(index >= step.behind_parked);
        let mut room = room(step.queue, index, &step.region).into_inner();
        if room.0 > room.1 {
            // The only way in is to take a neighbour's label, which is a vertex conflict.
            let neighbours = &step.queue[index.saturating_sub(1)..step.queue.len().min(index + 1)];
            let usable = |visitor: &&Reservation| {
                step.region.contains(&visitor.label) && !self.is_fixed(visitor.vertex)
            };
            let Some(rival) = neighbours.iter().rev().find(usable) else { return false };
            room = (rival.label, rival.label);
            conflicts += 1;
        }
        if let Some(rival) = from.gap.edge_conflict(&gap) {
            if self.is_fixed(rival) {
                return false;
            }
            conflicts += 1;
        }
        let leads_too_early = gap.follower_time <= from.barrier;
        let inversions =
            u32::from(leads_too_early) + u32::from(gap.opens >= from.gap.follower_time);
        let penalty = conflicts + inversions * self.request.settings.inversion_penalty;
        if penalty > 0 && step.wanted == Successors::Clean {
            return true;
        }
        let time = from.time.max(gap.opens) + step.length;
        // A follower that is held up stays late, so only what adds to its lateness is paid for.
        let (on_leaving, on_arriving) = (
            time.saturating_sub(from.gap.closes),
            (time + self.rates.stride).saturating_sub(gap.closes),
        );
        let imposed = on_leaving.saturating_sub(from.lateness(self.rates.stride))
            + on_arriving.saturating_sub(on_leaving);
        let waiting =
            gap.opens.saturating_sub(from.time) + self.request.settings.knock_on * imposed;
        let node = Node {
            parent: Some(from),
            location: step.to,
            gap,
            room,
            armed: step.armed,
            time,
            // An inversion is counted once, not again at each step that follows it.
            barrier: if leads_too_early { gap.opens } else { from.barrier.max(gap.opens) },
            cost: step.cost.saturating_add(waiting.saturating_mul(self.rates.waiting)),
            penalty: from.penalty.saturating_add(penalty),
            finished: false,
        };
        self.offer(node, step.remaining, step.queue);
        true
    }

    /// Queues a node and, at the goal, a twin that ends the path there.
    #[inline]
    fn offer(&mut self, node: Node<'a>, remaining: Remaining, queue: &[Reservation]) {
        if node.location == self.task.goal {
            let later = &queue[node.gap.index as usize..];
            if self.rules.may_finish(Waypoint { location: node.location, label: node.room.0 })
                && !later.iter().any(|visitor| self.is_fixed(visitor.vertex))
            {
                let penalty = node.penalty.saturating_add(u32::from(!later.is_empty()));
                self.queue(Node { penalty, finished: true, ..node.clone() }, remaining);
            }
        }
        self.queue(node, remaining);
    }

    #[inline]
    fn queue(&mut self, node: Node<'a>, remaining: Remaining) {
        if let Some(estimate) = self.estimate(&node, remaining) {
            self.frontier.push(node, estimate);
        }
    }

    fn is_fixed(&self, vertex: VertexId) -> bool {
        !self.request.group.contains(self.workspace.graph().visit(vertex).agent.index())
    }

    fn trace(&mut self, last: &Node) -> SharedPath {
        let salt = self.random.u32(..);
        let waypoint = |node: &Node| {
            let room = node.room.0..=node.room.1;
            let label = choose_label(
                &room,
                &node.gap,
                node.time,
                self.rates.stride,
                salt,
                self.request.settings.orders,
            );
            Waypoint { location: node.location, label }
        };
        let mut path: Vec<Waypoint> =
            std::iter::successors(Some(last), |node| node.parent).map(waypoint).collect();
        path.reverse();
        path.into()
    }
}
