//! A* over (position, gap) for an agent without constraints, among the paths that have neither a
//! conflict nor an inversion. With no delay to others allowed, it is SIPP (Phillips and Likhachev, 2011).
//!
//! Nearly every path that a tree asks for is of this kind. Leaving out all that the focal search keeps
//! for the rest makes a node several times cheaper.

use std::collections::BinaryHeap;

use bumpalo::collections::Vec as ArenaVec;

use super::context::Context;
use super::gap::{Gap, Queue};
use super::heuristic::Heuristic;
use super::labels::Placement;
use super::ticket::{self, Ticket};
use crate::cbs::route::Remaining;
use crate::instance::Position;
use crate::tpg::{Label, SharedPath};
use crate::work::{Halt, Meter};

/// The work of expanding a node, against that of settling a pose in the route search.
const EXPANSION_WORK: u64 = 5;

const NONE: u32 = u32::MAX;

/// A partial path.
#[derive(Clone, Copy)]
struct Node {
    position: Position,
    parent: u32,
    /// The node stored before this one in the same pose.
    sibling: u32,
    /// How many visits of the pose come before this one.
    gap: u32,
    /// Expanded, or superseded by a cheaper node.
    is_closed: bool,
    /// In points, without this pose's price for meetings.
    cost: u64,
    estimate: u64,
    /// The arrival time.
    time: u64,
    /// The latest time of any vertex that the path has waited for. It never goes ahead of a visit
    /// that is scheduled no later, and so closes no cycle.
    barrier: u64,
    /// Those of the gap.
    closes: u64,
    follower_time: u64,
    /// The lowest label that the visit may take.
    lowest: Label,
}

/// The parts of a search that outlive it, so that the next allocates nothing.
pub(super) struct Buffers {
    open: BinaryHeap<Ticket>,
    /// By pose, its newest node. An entry is stale unless that node is really there.
    newest: Vec<u32>,
}

impl Buffers {
    pub fn new(pose_count: usize) -> Buffers {
        // The last entry is for a robot that has left the floor.
        Buffers { open: BinaryHeap::new(), newest: vec![NONE; pose_count + 1] }
    }
}

pub(super) struct CleanSearch<'s, 'a, H> {
    context: &'s mut Context<'a, H>,
    buffers: &'s mut Buffers,
    nodes: ArenaVec<'a, Node>,
    ceiling: u64,
    greed: u64,
}

/// A step to a neighbouring position, before its order there is chosen.
struct Move<'a> {
    parent: u32,
    to: Position,
    length: u64,
    /// The cost on arrival if nobody waits.
    cost: u64,
    /// How much waiting may add to that before the path passes the ceiling.
    slack: u64,
    remaining: Remaining,
    queue: Queue<'a>,
}

impl<'s, 'a, H: Heuristic> CleanSearch<'s, 'a, H> {
    /// Paths dearer than `ceiling` points are of no use.
    pub fn new(context: &'s mut Context<'a, H>, buffers: &'s mut Buffers, ceiling: u64) -> Self {
        buffers.open.clear();
        let greed = ticket::greed(context.request.settings);
        CleanSearch {
            nodes: ArenaVec::with_capacity_in(1024, context.arena),
            context,
            buffers,
            ceiling,
            greed,
        }
    }

    #[inline(always)]
    pub fn run(mut self, meter: &mut Meter) -> Result<Option<SharedPath>, Halt> {
        let position = self.context.course.outset();
        let gap = self.context.queues.at(position.pose).gap(0, self.context.graph);
        let root = Node {
            position,
            parent: NONE,
            sibling: NONE,
            gap: 0,
            is_closed: false,
            cost: 0,
            estimate: 0,
            time: 0,
            barrier: 0,
            closes: gap.closes,
            follower_time: gap.follower_time,
            lowest: Label::START,
        };
        self.store(root, self.context.heuristic.known(position));
        while let Some(index) = self.buffers.open.pop().map(Ticket::index) {
            let node = self.nodes[index as usize];
            if node.is_closed {
                continue;
            }
            if H::IS_LAZY {
                let limit = (self.ceiling - node.cost) / self.context.weights.route_unit;
                let remaining = self.context.heuristic.resolve(node.position, limit, meter)?;
                let estimate = self.context.estimate(node.cost, node.time, remaining);
                if estimate > node.estimate {
                    self.queue(index, estimate);
                    continue;
                }
            }
            if node.follower_time == u64::MAX && self.context.is_clean_end(node.position) {
                return Ok(self.path_to(index));
            }
            self.nodes[index as usize].is_closed = true;
            self.expand(index, &node);
            meter.spend(EXPANSION_WORK)?;
            if self.nodes.len() > self.context.request.settings.node_limit {
                break;
            }
            if self.nodes.len() + 64 > self.nodes.capacity() {
                self.nodes.reserve(self.nodes.len());
                self.context.account_for_arena()?;
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn expand(&mut self, index: u32, node: &Node) {
        let (course, from) = (self.context.course, node.position);
        let served = course.serve(from);
        let drives =
            course.may_drive(from.stage).then(|| self.context.space.outgoing().row(from.pose));
        let edges = self.context.space.outgoing();
        let drives = drives.unwrap_or_default();
        // One loop for both kinds of step keeps a single copy of the code that follows.
        for edge in drives.start..drives.end + usize::from(served.is_some()) {
            let (to, length) = match served {
                Some(stop) if edge == drives.end => stop,
                _ => {
                    let (pose, length) = edges.edge(edge);
                    (Position { pose, ..from }, length)
                }
            };
            let remaining = self.context.heuristic.known(to);
            let cost = node.cost.saturating_add(self.context.step_price(from, to, length));
            let least = cost.saturating_add(self.context.least_points(remaining));
            if least == u64::MAX || least > self.ceiling {
                continue;
            }
            let queue = self.context.queues.at(to.pose);
            let cost = cost.saturating_add(self.context.tie_breaks(&queue));
            let (length, slack) = (u64::from(length), self.ceiling - least);
            self.try_gaps(node, &Move { parent: index, to, length, cost, slack, remaining, queue });
        }
    }

    /// Offers each gap that the step can take without holding anybody up for too long.
    #[inline(always)]
    fn try_gaps(&mut self, from: &Node, step: &Move<'a>) {
        let (graph, queue) = (self.context.graph, &step.queue);
        let most_delay = self.context.request.settings.most_delay;
        let soonest = from.time + step.length;
        let after = from.barrier.max(soonest.saturating_sub(most_delay));
        let hint = self.newest_at(step.to).map(|node| self.nodes[node as usize].gap as usize);
        let first = queue.first_gap_after(after, hint, graph);
        // The start may be held for longer than its gap, when the follower has been planned first.
        let latest = from.closes.saturating_add(most_delay).max(soonest);
        let waiting = self.context.waiting_price(from.position.stage);
        for index in first..(queue.visits.len() + 1).min(queue.behind_parked) {
            let gap = queue.gap(index, graph);
            let wait = gap.opens.saturating_sub(from.time);
            let (time, own) = (soonest + wait, wait.saturating_mul(waiting));
            if gap.opens >= from.follower_time || time > latest || own > step.slack {
                break;
            }
            let is_too_short = time.saturating_sub(gap.closes) > most_delay;
            if is_too_short || gap.opens >= gap.follower_time {
                continue;
            }
            let Some(lowest) = self.lowest_label(from, step, &gap) else { continue };
            let others = self.context.delay_price([from.time, time], [from.closes, gap.closes]);
            let node = Node {
                position: step.to,
                parent: step.parent,
                sibling: NONE,
                gap: gap.index,
                is_closed: false,
                cost: step.cost.saturating_add(own).saturating_add(others),
                estimate: 0,
                time,
                barrier: from.barrier.max(gap.opens),
                closes: gap.closes,
                follower_time: gap.follower_time,
                lowest,
            };
            self.store(node, step.remaining);
        }
    }

    /// Where poses overlap, one label must suit several patches, and a gap may have none.
    #[inline(always)]
    fn lowest_label(&self, from: &Node, step: &Move<'a>, gap: &Gap) -> Option<Label> {
        if !self.context.has_overlaps {
            return Some(Label::LOWEST);
        }
        let shares = self.context.space.shared_patch(from.position.pose, step.to.pose).is_some();
        let floor = if shares { from.lowest.max(Label::LOWEST) } else { Label::LOWEST };
        let (low, high) = step.queue.room(gap.index as usize, &(floor..=Label::HIGHEST));
        (low <= high).then_some(low)
    }

    #[inline(always)]
    fn slot(&self, position: Position) -> usize {
        position.pose.index().min(self.buffers.newest.len() - 1)
    }

    #[inline(always)]
    fn newest_at(&self, position: Position) -> Option<u32> {
        let index = self.buffers.newest[self.slot(position)];
        let node = self.nodes.get(index as usize)?;
        (node.position.pose == position.pose).then_some(index)
    }

    /// Adds a node, unless one in the same gap is as cheap.
    #[inline(always)]
    fn store(&mut self, node: Node, remaining: Remaining) {
        let estimate = self.context.estimate(node.cost, node.time, remaining);
        if estimate > self.ceiling {
            return;
        }
        let sibling = self.newest_at(node.position).unwrap_or(NONE);
        let mut next = sibling;
        while let Some(old) = self.nodes.get_mut(next as usize) {
            if old.gap == node.gap && old.position.stage == node.position.stage {
                // Greed finds gaps by dear ways first. To expand them again would undo what it saves.
                let is_settled = self.greed > 1 && old.is_closed && old.barrier <= node.barrier;
                if old.cost <= node.cost || is_settled {
                    return;
                }
                old.is_closed = true;
                break;
            }
            next = old.sibling;
        }
        let (index, slot) = (self.nodes.len() as u32, self.slot(node.position));
        self.buffers.newest[slot] = index;
        self.nodes.push(Node { sibling, ..node });
        self.queue(index, estimate);
    }

    /// Also puts back a node whose estimate has risen.
    #[inline(always)]
    fn queue(&mut self, index: u32, estimate: u64) {
        let Node { position, parent, cost, .. } = self.nodes[index as usize];
        self.nodes[index as usize].estimate = estimate;
        if estimate > self.ceiling || estimate == u64::MAX {
            return;
        }
        let from = self.nodes.get(parent as usize).filter(|_| self.context.heeds_turns());
        let before = from.and_then(|from| self.nodes.get(from.parent as usize));
        let bends = from.zip(before).is_some_and(|(from, before)| {
            self.context.bends([before.position.pose, from.position.pose, position.pose])
        });
        let key = ticket::key(cost, estimate, self.greed, bends, &mut self.context.random);
        self.buffers.open.push(Ticket::new(0, key, index));
    }

    /// `None` in the rare case that no label is left between two neighbours.
    fn path_to(&mut self, last: u32) -> Option<SharedPath> {
        let mut placements = Vec::new();
        let mut next = last;
        while let Some(node) = self.nodes.get(next as usize) {
            let (queue, index) = (self.context.queues.at(node.position.pose), node.gap as usize);
            let room = match node.parent {
                NONE => (Label::START, Label::START),
                _ => queue.room(index, &(node.lowest..=Label::HIGHEST)),
            };
            if room.0 > room.1 {
                return None;
            }
            let gap = queue.gap(index, self.context.graph);
            placements.push(Placement { position: node.position, gap, room, time: node.time });
            next = node.parent;
        }
        placements.reverse();
        Some(self.context.label(placements))
    }
}
