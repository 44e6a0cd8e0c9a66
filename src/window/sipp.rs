//! SIPP (Phillips and Likhachev, 2011): one robot's route of least delay through the safe intervals
//! of a reservation table.
//!
//! A step is queued by its delay alone, and the table is read only when the step leaves the queue.
//! So a route that nobody hinders takes one look-up for each of its steps.

use super::reservations::{FOREVER, TimedReservations};
use super::robot::{RobotIndex, Window, WindowRobot};
use super::route::TimedStep;
use super::time::Time;
use crate::bucket_queue::BucketQueue;
use crate::ids::PoseId;
use crate::map::Stance;

/// A search gives up after this many nodes for each typical drive in the window.
const NODES_PER_DRIVE: u32 = 60;

const NONE: u32 = u32::MAX;

struct Node {
    step: TimedStep,
    /// The end of the node's safe interval. The robot must have arrived at its next pose by then.
    closes: Time,
    parent: u32,
    /// The node before this one in the same pose.
    sibling: u32,
}

impl Node {
    fn new(step: TimedStep, closes: Time, parent: u32) -> Node {
        Node { step, closes, parent, sibling: NONE }
    }
}

/// A step that could follow a node. Without a pose, the route ends there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    parent: u32,
    to: Option<PoseId>,
    is_stop: bool,
    duration: Time,
    departure: Time,
    /// Whether waiting for the step counts as delay, which it does not for an idle robot.
    is_travelling: bool,
}

/// One worker's storage for these searches.
pub(super) struct Sipp {
    nodes: Vec<Node>,
    /// By pose, its latest node.
    latest: Vec<u32>,
    queue: BucketQueue<Candidate>,
    /// The least delay of any ending that has been queued.
    best_ending: Time,
    /// The work done since the caller last took it.
    pub work: u64,
}

pub(super) struct Request<'a> {
    pub window: Window<'a>,
    pub reservations: &'a TimedReservations,
    pub id: RobotIndex,
    pub robot: &'a WindowRobot<'a>,
    /// The steps that stay.
    pub fixed: &'a [TimedStep],
    /// A route with more delay than this is of no use.
    pub most: Time,
}

impl Sipp {
    pub fn new() -> Sipp {
        Sipp {
            nodes: Vec::new(),
            latest: Vec::new(),
            queue: BucketQueue::new(),
            best_ending: FOREVER,
            work: 0,
        }
    }

    /// Fills `route` with the fixed steps and the best steps after them, and returns their delay.
    pub fn run(
        &mut self,
        request: &Request,
        route: &mut Vec<TimedStep>,
        random: &mut fastrand::Rng,
    ) -> Option<Time> {
        self.latest.resize(request.window.graph.space.pose_count(), NONE);
        self.queue.reset(0);
        self.best_ending = FOREVER;
        let found = self.find(request, random);
        if let Some((last, _)) = found {
            let parent = |&node: &u32| Some(self.nodes[node as usize].parent);
            let back = std::iter::successors(Some(last), parent).take_while(|&node| node != 0);
            route.clear();
            route.extend(back.map(|node| self.nodes[node as usize].step));
            route.extend(request.fixed.iter().rev());
            route.reverse();
        }
        self.work += 2 * self.nodes.len() as u64;
        for node in self.nodes.drain(..) {
            self.latest[node.step.pose.index()] = NONE;
        }
        found.map(|(_, delay)| delay)
    }

    fn find(&mut self, request: &Request, random: &mut fastrand::Rng) -> Option<(u32, Time)> {
        let Request { window, reservations, id, .. } = *request;
        let space = &*window.graph.space;
        let mut start = *request.fixed.last()?;
        start.arrival = start.arrival.max(request.robot.ready);
        let (opens, closes) = reservations.safe_interval(space, id, start.pose, start.arrival);
        if opens > start.arrival {
            return None;
        }
        self.expand(request, Node::new(start, closes, 0), 0, random);
        let most_nodes = NODES_PER_DRIVE * window.end.div_ceil(window.graph.scale.drive_time);
        while let Some((delay, candidate)) = self.queue.pop() {
            let (delay, parent) = (delay as Time, &self.nodes[candidate.parent as usize]);
            let Some(pose) = candidate.to else { return Some((candidate.parent, delay)) };
            if self.nodes.len() as u32 > most_nodes {
                continue;
            }
            self.work += 1;
            let stage = parent.step.stage + u32::from(candidate.is_stop);
            let (opens, closes) = reservations.safe_interval(space, id, pose, candidate.departure);
            if opens > candidate.departure {
                self.postpone(request, delay, candidate, opens);
                continue;
            }
            self.postpone(request, delay, candidate, closes);
            let step =
                TimedStep { pose, stage, departure: opens, arrival: opens + candidate.duration };
            if step.arrival <= closes && !self.is_dominated(&step, closes) {
                self.expand(request, Node::new(step, closes, candidate.parent), delay, random);
            }
        }
        None
    }

    /// Nodes come in the order of their delay, so an earlier one is no dearer.
    #[inline]
    fn is_dominated(&self, step: &TimedStep, closes: Time) -> bool {
        let mut index = self.latest[step.pose.index()];
        while let Some(node) = self.nodes.get(index as usize) {
            if node.closes == closes
                && node.step.stage == step.stage
                && node.step.arrival <= step.arrival
            {
                return true;
            }
            index = node.sibling;
        }
        false
    }

    #[inline]
    fn expand(&mut self, request: &Request, node: Node, delay: Time, random: &mut fastrand::Rng) {
        let (window, graph) = (request.window, request.window.graph);
        let index = self.nodes.len() as u32;
        let sibling = std::mem::replace(&mut self.latest[node.step.pose.index()], index);
        let Node { step, closes, parent, .. } = node;
        self.nodes.push(Node { sibling, ..node });
        let costs = request.robot.costs_at(graph, step.pose, step.stage);
        let ending = Candidate {
            parent: index,
            to: None,
            is_stop: false,
            duration: 0,
            departure: step.arrival,
            is_travelling: costs.is_travelling(),
        };
        let may_end = index == 0 || graph.space.stance(step.pose) == Stance::Standing;
        if closes == FOREVER && may_end {
            let total = delay.saturating_add(costs.of_ending(window, step.arrival));
            // Turning can cost just as much as waiting, and a robot would then turn to pass the time.
            let before = self.nodes[parent as usize].step;
            let is_needless_turn = total >= self.best_ending
                && before.stage == step.stage
                && !graph.space.is_drive(before.pose, step.pose);
            if total <= request.most && !is_needless_turn {
                self.best_ending = total.min(self.best_ending);
                self.queue.push(total.into(), ending);
            }
            if step.arrival >= window.end {
                return;
            }
        }
        // Equal keys leave the queue last in, first out, so this order breaks the ties.
        let edges = graph.edges(step.pose);
        let (before, after) = edges.split_at(random.usize(..=edges.len()));
        for edge in after.iter().chain(before) {
            if let Some((more, _)) = costs.of_edge(graph, edge)
                && request.robot.is_permitted(graph, [step.pose, edge.to])
            {
                let candidate = Candidate { to: Some(edge.to), duration: edge.duration, ..ending };
                self.offer(request, delay.saturating_add(more), candidate);
            }
        }
        if let Some((outcome, duration)) = costs.stop(graph) {
            self.offer(
                request,
                delay,
                Candidate { to: Some(outcome), is_stop: true, duration, ..ending },
            );
        }
    }

    #[inline]
    fn postpone(&mut self, request: &Request, delay: Time, candidate: Candidate, departure: Time) {
        let parent = &self.nodes[candidate.parent as usize];
        let until =
            |time| request.window.cost_of_waiting([parent.step.arrival, time], request.robot.halt);
        let waiting = until(departure).saturating_sub(until(candidate.departure));
        if departure < request.window.end || (parent.closes != FOREVER && departure != FOREVER) {
            let delay = delay.saturating_add(if candidate.is_travelling { waiting } else { 0 });
            self.offer(request, delay, Candidate { departure, ..candidate });
        }
    }

    #[inline]
    fn offer(&mut self, request: &Request, delay: Time, candidate: Candidate) {
        let closes = self.nodes[candidate.parent as usize].closes;
        if delay <= request.most && candidate.departure.saturating_add(candidate.duration) <= closes
        {
            self.queue.push(delay.into(), candidate);
        }
    }
}
