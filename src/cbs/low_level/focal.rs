//! Focal search over (position, order) for one agent among the paths of the others.

use std::ops::RangeInclusive;

use super::Turns;
use super::constraint_table::{Armed, ConstraintTable};
use super::context::Context;
use super::frontier::{Frontier, Node, Successors};
use super::gap::{Gap, Queue};
use super::heuristic::Heuristic;
use super::labels::Placement;
use crate::cbs::Orders;
use crate::cbs::route::Remaining;
use crate::cbs::workspace::Reservation;
use crate::instance::Position;
use crate::tpg::{Label, SharedPath, VertexId, Waypoint};
use crate::work::{Halt, Meter};

/// A tie-break against a turn under [`Turns::Fewest`], in points for each tick of a stride.
const BEND: u64 = 1;

/// The work of expanding a node, against that of settling a pose in the route search.
const EXPANSION_WORK: u64 = 12;

pub(super) struct FocalSearch<'a, H> {
    pub context: Context<'a, H>,
    pub constraints: ConstraintTable<'a>,
    pub frontier: Frontier<'a>,
    /// Paths dearer than this many points are of no use.
    pub ceiling: u64,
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
    /// How much the step may cost in waits before the path passes the ceiling.
    slack: u64,
    bends: bool,
    is_home: bool,
    remaining: Remaining,
    queue: Queue<'a>,
    armed: Armed<'a>,
    region: RangeInclusive<Label>,
}

impl<'a, H: Heuristic> FocalSearch<'a, H> {
    pub fn run(mut self, meter: &mut Meter) -> Result<Option<SharedPath>, Halt> {
        let position = self.context.course.outset();
        let queue = self.context.queues.at(position.pose);
        let root = Node {
            parent: None,
            position,
            gap: queue.gap(0, self.context.graph),
            room: (Label::START, Label::START),
            armed: &[],
            time: 0,
            barrier: 0,
            cost: 0,
            penalty: 0,
            finished: false,
            bends: false,
        };
        if self.context.course.is_home(position) {
            self.offer_as_end(&root, self.context.heuristic.known(position), queue);
        }
        self.offer(root, self.context.heuristic.known(position));
        while let Some((stored, wanted)) = self.frontier.pop() {
            let node = &stored.node;
            if node.finished {
                let steps = std::iter::successors(Some(node), |node| node.parent);
                let placement = |&Node { position, gap, room, time, .. }: &Node| Placement {
                    position,
                    gap,
                    room,
                    time,
                };
                let mut placements = Vec::from_iter(steps.map(placement));
                placements.reverse();
                return Ok(Some(self.context.label(placements)));
            }
            if wanted == Successors::Clean {
                let limit = (self.ceiling - node.cost) / self.context.weights.route_unit;
                let remaining = self.context.heuristic.resolve(node.position, limit, meter)?;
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
            self.context.account_for_arena()?;
            if self.frontier.generated() > self.context.request.settings.node_limit {
                break;
            }
        }
        Ok(None)
    }

    /// The cost of a whole path through a node, unless there is none under the ceiling.
    #[inline]
    fn estimate(&self, node: &Node, remaining: Remaining) -> Option<u64> {
        let time = if node.finished { u64::MAX / 2 } else { node.time };
        let estimate = self.context.estimate(node.cost, time, remaining);
        (estimate <= self.ceiling && !matches!(remaining, Remaining::NoRoute)).then_some(estimate)
    }

    fn expand(&mut self, node: &'a Node<'a>, wanted: Successors) {
        let from = node.position;
        if let Some((to, length)) = self.context.course.serve(from) {
            self.try_step(node, wanted, to, length);
        }
        if self.context.course.may_drive(from.stage) {
            for (pose, length) in self.context.space.outgoing().moves(from.pose) {
                self.try_step(node, wanted, Position { pose, ..from }, length);
            }
        }
    }

    #[inline]
    fn try_step(&mut self, from: &'a Node<'a>, wanted: Successors, to: Position, length: u32) {
        let remaining = self.context.heuristic.known(to);

        let here = Waypoint::new(from.position, from.room.0);
        let cost = from.cost.saturating_add(self.context.step_price(from.position, to, length));
        let least = cost.saturating_add(self.context.least_points(remaining));
        if matches!(remaining, Remaining::NoRoute) || least > self.ceiling {
            return;
        }
        let queue = self.context.queues.at(to.pose);
        let bends = self.bends(from, to);
        let is_counted = bends && self.context.request.settings.turns == Turns::Fewest;
        let tie_breaks = self.context.tie_breaks(&queue)
            + BEND * u64::from(is_counted) * self.context.weights.stride;
        let mut lowest = if self.context.request.settings.orders == Orders::Absolute {
            Label(0)
        } else {
            Label::LOWEST
        };
        if self.context.space.shared_patch(here.pose, to.pose).is_some() {
            lowest = lowest.max(here.label);
        }

        let mut step = Move {
            from,
            wanted,
            to,
            length: length.into(),
            cost: cost.saturating_add(tie_breaks),
            waiting: self.context.waiting_price(here.stage),
            slack: self.ceiling - least,
            bends,
            is_home: self.context.course.is_home(to),
            remaining,
            queue,
            armed: from.armed,
            region: self.constraints.region(to.pose, lowest),
        };
        // The constraints treat all labels of a region alike, so a node in each keeps the search
        // complete. Most poses have a single region.
        loop {
            let there = Waypoint::new(to, *step.region.start());
            if let Some(armed) = self.constraints.step(here, there, from.armed, self.context.arena)
            {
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
        let before = from.parent.filter(|_| self.context.heeds_turns());
        before.is_some_and(|before| {
            self.context.bends([before.position.pose, from.position.pose, to.pose])
        })
    }

    /// Offers the gaps that make no inversion, and the nearest on either side that does.
    #[inline]
    fn try_gaps(&mut self, step: &Move<'a>) {
        let (queue, graph) = (step.queue, self.context.graph);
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
        let is_clean =
            step.wanted == Successors::Clean && self.context.request.settings.inversion_penalty > 0;
        let clean = queue.first_gap_after(step.from.barrier, None, graph);
        let mut offered = false;
        for index in clean.saturating_sub(usize::from(!is_clean)).clamp(first, last)..=last {
            let gap = queue.gap(index, graph);
            let is_late = gap.opens >= step.from.gap.follower_time;
            let wait = gap.opens.saturating_sub(step.from.time).saturating_mul(step.waiting);
            if (is_clean && is_late) || wait > step.slack {
                break;
            }
            offered |= self.try_gap(step, gap);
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
            if !self.context.request.group.contains(self.context.graph.agent(rival).index()) {
                return false;
            }
            conflicts += 1;
        }
        let leads_too_early = gap.follower_time <= from.barrier;
        let follows_too_late = gap.opens >= from.gap.follower_time.min(gap.follower_time);
        let inversions = u32::from(leads_too_early) + u32::from(follows_too_late);
        let penalty = conflicts + inversions * self.context.request.settings.inversion_penalty;
        if penalty > 0 && step.wanted == Successors::Clean {
            return true;
        }
        let time = from.time.max(gap.opens) + step.length;
        let own = gap.opens.saturating_sub(from.time).saturating_mul(step.waiting);
        let others = self.context.delay_price([from.time, time], [from.gap.closes, gap.closes]);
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
        from.gap
            .edge_conflict(&gap)
            .filter(|_| self.context.space.is_drive(from.position.pose, to.pose))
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
        !self.context.request.group.contains(visitor.agent.index())
    }
}
