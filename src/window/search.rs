//! One robot's route of least regret through the gaps of a timetable (Phillips and Likhachev, 2011).
//!
//! A step is queued by its regret alone, and the timetable is read only when its turn comes. So a
//! route that nobody hinders takes one look for each of its steps.

use super::brief::Stride;
use super::mover::{Mover, MoverId, Window};
use super::roads::Beats;
use super::timetable::{FOREVER, Timetable};
use crate::bucket_queue::BucketQueue;
use crate::ids::PoseId;
use crate::map::Stance;

/// A search gives up after so many nodes for each stride of the window.
const NODES_PER_STRIDE: u32 = 60;

const NONE: u32 = u32::MAX;

struct Node {
    step: Stride,
    /// It must have arrived at its next pose by then.
    closes: Beats,
    parent: u32,
    /// The node before this one in the same pose.
    sibling: u32,
}

/// A step that could follow a node. Without a pose, the route ends there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    parent: u32,
    to: Option<PoseId>,
    is_stop: bool,
    beats: Beats,
    departure: Beats,
    /// Whether waiting for it is a regret.
    is_hurried: bool,
}

/// One worker's storage for these searches.
pub(super) struct Search {
    nodes: Vec<Node>,
    /// By pose, its latest node.
    latest: Vec<u32>,
    queue: BucketQueue<Candidate>,
    /// Until the caller takes it.
    pub work: u64,
}

pub(super) struct Request<'a> {
    pub window: Window<'a>,
    pub timetable: &'a Timetable,
    pub id: MoverId,
    pub mover: &'a Mover<'a>,
    /// The steps that stay.
    pub fixed: &'a [Stride],
    /// A route with more regret is of no use.
    pub most: Beats,
}

impl Search {
    pub fn new() -> Search {
        Search { nodes: Vec::new(), latest: Vec::new(), queue: BucketQueue::new(), work: 0 }
    }

    /// Fills `route` with the whole of it, and returns its regret.
    pub fn run(
        &mut self,
        request: &Request,
        route: &mut Vec<Stride>,
        random: &mut fastrand::Rng,
    ) -> Option<Beats> {
        self.latest.resize(request.window.roads.open.pose_count(), NONE);
        self.queue.reset(0);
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
        found.map(|(_, regret)| regret)
    }

    fn find(&mut self, request: &Request, random: &mut fastrand::Rng) -> Option<(u32, Beats)> {
        let Request { window, timetable, id, .. } = *request;
        let space = &*window.roads.open;
        let mut start = *request.fixed.last()?;
        start.arrival = start.arrival.max(request.mover.ready);
        let (opens, closes) = timetable.gap(space, id, start.pose, start.arrival);
        if opens > start.arrival {
            return None;
        }
        self.expand(request, (start, closes, 0), 0, random);
        let most_nodes = NODES_PER_STRIDE * window.end.div_ceil(window.roads.scale.stride);
        while let Some((regret, candidate)) = self.queue.pop() {
            let (regret, parent) = (regret as Beats, &self.nodes[candidate.parent as usize]);
            let Some(pose) = candidate.to else { return Some((candidate.parent, regret)) };
            if self.nodes.len() as u32 > most_nodes {
                continue;
            }
            self.work += 1;
            let stage = parent.step.stage + u32::from(candidate.is_stop);
            let (opens, closes) = timetable.gap(space, id, pose, candidate.departure);
            if opens > candidate.departure {
                self.postpone(request, regret, candidate, opens);
                continue;
            }
            self.postpone(request, regret, candidate, closes);
            let step = Stride { pose, stage, departure: opens, arrival: opens + candidate.beats };
            if step.arrival <= closes && !self.is_dominated(&step, closes) {
                self.expand(request, (step, closes, candidate.parent), regret, random);
            }
        }
        None
    }

    /// Nodes come in the order of their regret, so an earlier one is no dearer.
    #[inline]
    fn is_dominated(&self, step: &Stride, closes: Beats) -> bool {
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
    fn expand(
        &mut self,
        request: &Request,
        (step, closes, parent): (Stride, Beats, u32),
        regret: Beats,
        random: &mut fastrand::Rng,
    ) {
        let (window, roads) = (request.window, request.window.roads);
        let index = self.nodes.len() as u32;
        let sibling = std::mem::replace(&mut self.latest[step.pose.index()], index);
        self.nodes.push(Node { step, closes, parent, sibling });
        let want = request.mover.want(roads, step.pose, step.stage);
        let ending = Candidate {
            parent: index,
            to: None,
            is_stop: false,
            beats: 0,
            departure: step.arrival,
            is_hurried: want.leg.is_some(),
        };
        let may_end = index == 0 || roads.open.stance(step.pose) == Stance::Standing;
        if closes == FOREVER && may_end {
            let total = regret.saturating_add(want.of_ending(window, step.arrival));
            if total <= request.most {
                self.queue.push(total.into(), ending);
            }
            if step.arrival >= window.end {
                return;
            }
        }
        // Equal keys leave the queue last in, first out, so this order breaks the ties.
        let ways = roads.ways(step.pose);
        let (before, after) = ways.split_at(random.usize(..=ways.len()));
        for way in after.iter().chain(before) {
            if let Some((more, _)) = want.of_way(roads, way) {
                let candidate = Candidate { to: Some(way.to), beats: way.beats, ..ending };
                self.offer(request, regret.saturating_add(more), candidate);
            }
        }
        if let Some((outcome, beats)) = want.stop(roads) {
            self.offer(
                request,
                regret,
                Candidate { to: Some(outcome), is_stop: true, beats, ..ending },
            );
        }
    }

    #[inline]
    fn postpone(
        &mut self,
        request: &Request,
        regret: Beats,
        candidate: Candidate,
        departure: Beats,
    ) {
        let waiting = departure.min(request.window.end).saturating_sub(candidate.departure);
        let parent = &self.nodes[candidate.parent as usize];
        if departure < request.window.end || (parent.closes != FOREVER && departure != FOREVER) {
            let regret = regret.saturating_add(if candidate.is_hurried { waiting } else { 0 });
            self.offer(request, regret, Candidate { departure, ..candidate });
        }
    }

    #[inline]
    fn offer(&mut self, request: &Request, regret: Beats, candidate: Candidate) {
        let closes = self.nodes[candidate.parent as usize].closes;
        if regret <= request.most && candidate.departure.saturating_add(candidate.beats) <= closes {
            self.queue.push(regret.into(), candidate);
        }
    }
}
