//! A place in the order of a pose: the gap between two visits of other agents that overlap it.

use std::ops::RangeInclusive;

use bumpalo::Bump;

use crate::cbs::workspace::{Reservation, Workspace};
use crate::ids::PoseId;
use crate::tpg::{Label, VertexId, WaitGraph};

#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// How many visits come before it.
    pub index: u32,
    pub leader: VertexId,
    pub follower: VertexId,
    /// When all before it have left, and so when one may set off for here.
    pub opens: u64,
    /// When the first of those behind it sets off for here. To stay longer is to hold it up.
    pub closes: u64,
    /// When the first of them arrives.
    pub follower_time: u64,
}

impl Gap {
    /// As far as the two visits beside it tell.
    #[inline(always)]
    fn between_neighbours(visits: &[Reservation], index: usize, graph: &WaitGraph) -> Gap {
        let leader = index.checked_sub(1).map_or(VertexId::NONE, |before| visits[before].vertex);
        let follower = visits.get(index).map_or(VertexId::NONE, |after| after.vertex);
        let (closes, follower_time) = match follower {
            VertexId::NONE => (u64::MAX, u64::MAX),
            _ => (graph.departure(follower), graph.time(follower)),
        };
        let opens = graph.time(leader.next());
        Gap { index: index as u32, leader, follower, opens, closes, follower_time }
    }

    /// Whether it lies between two steps of an agent that does not leave the patch meanwhile.
    #[inline]
    pub fn splits_a_stay(&self) -> bool {
        self.leader.next() == self.follower
    }

    /// Whether moving on to `next` would overtake or swap with the agent just ahead or behind.
    /// Returns a visit of that agent.
    #[inline]
    pub fn edge_conflict(&self, next: &Gap) -> Option<VertexId> {
        let adjacent = |(one, other): &(VertexId, VertexId)| one.0.abs_diff(other.0) == 1;
        [(self.follower, next.leader), (self.leader, next.follower)]
            .into_iter()
            .find(adjacent)
            .map(|pair| pair.0)
    }
}

/// The visits that overlap a pose, by label.
#[derive(Clone, Copy)]
pub(super) struct Queue<'a> {
    pub visits: &'a [Reservation],
    /// Gaps from this one on lie behind an agent that stays here for good.
    pub behind_parked: usize,
    /// Empty for a pose of one patch, whose visits wait for each other, so that the two beside a
    /// gap say all.
    gaps: &'a [Gap],
}

impl Queue<'_> {
    #[inline(always)]
    pub fn gap(&self, index: usize, graph: &WaitGraph) -> Gap {
        match self.gaps.get(index) {
            Some(&gap) => gap,
            None => Gap::between_neighbours(self.visits, index, graph),
        }
    }

    pub fn last_gap(&self, graph: &WaitGraph) -> Gap {
        self.gap(self.visits.len(), graph)
    }

    /// The first gap all of whose followers arrive after a time. `hint` is a gap that may be near.
    #[inline(always)]
    pub fn first_gap_after(&self, time: u64, hint: Option<usize>, graph: &WaitGraph) -> usize {
        if !self.gaps.is_empty() {
            return self.gaps.partition_point(|gap| gap.follower_time <= time);
        }
        let is_past = |visitor: &Reservation| graph.time(visitor.vertex) <= time;
        let Some(mut index) = hint else { return self.visits.partition_point(is_past) };
        while index > 0 && !is_past(&self.visits[index - 1]) {
            index -= 1;
        }
        while self.visits.get(index).is_some_and(is_past) {
            index += 1;
        }
        index
    }

    /// The labels of a region that lie strictly inside a gap. Often empty with absolute orders.
    #[inline]
    pub fn room(&self, index: usize, region: &RangeInclusive<Label>) -> (Label, Label) {
        let low =
            index.checked_sub(1).map_or(Label::LOWEST, |before| self.visits[before].label.next());
        let high = self.visits.get(index).map_or(Label::HIGHEST, |after| after.label.previous());
        (low.max(*region.start()), high.min(*region.end()))
    }
}

/// The queues of one search. Those of poses with several patches are merged on first use.
pub(super) struct Queues<'a> {
    workspace: &'a Workspace<'a>,
    arena: &'a Bump,
    merged: Vec<(PoseId, Queue<'a>)>,
    /// By pose, its place among those. An entry is stale unless that pose is really there.
    places: &'a mut Vec<u32>,
}

impl<'a> Queues<'a> {
    pub fn new(
        workspace: &'a Workspace<'a>,
        arena: &'a Bump,
        places: &'a mut Vec<u32>,
    ) -> Queues<'a> {
        Queues { workspace, arena, merged: Vec::new(), places }
    }

    pub fn arena(&self) -> &'a Bump {
        self.arena
    }

    #[inline(always)]
    pub fn at(&mut self, pose: PoseId) -> Queue<'a> {
        let reservations = self.workspace.reservations();
        let [patch] = *self.workspace.space().patches(pose) else { return self.merge(pose) };
        let visits = reservations.at(patch);
        let behind_parked =
            if reservations.is_parked_on(patch) { self.behind_parked(visits) } else { usize::MAX };
        Queue { visits, behind_parked, gaps: &[] }
    }

    fn behind_parked(&self, visits: &[Reservation]) -> usize {
        let is_parked = |visitor: &Reservation| self.workspace.graph().is_last(visitor.vertex);
        visits.iter().position(is_parked).map_or(usize::MAX, |position| position + 1)
    }

    #[inline(never)]
    fn merge(&mut self, pose: PoseId) -> Queue<'a> {
        if pose == PoseId::OFF_FLOOR {
            return Queue { visits: &[], behind_parked: usize::MAX, gaps: &[] };
        }
        self.places.resize(self.workspace.space().pose_count(), 0);
        let known = self.merged.get(self.places[pose.index()] as usize);
        if let Some(&(_, queue)) = known.filter(|(owner, _)| *owner == pose) {
            return queue;
        }
        let graph = self.workspace.graph();
        let mut visits = bumpalo::collections::Vec::new_in(self.arena);
        visits.extend(self.workspace.visitors(pose).copied());
        visits.sort_unstable_by_key(|visitor| (visitor.label, visitor.vertex));
        visits.dedup();
        let visits = visits.into_bump_slice();
        let gap = |index| Gap::between_neighbours(visits, index, graph);
        let gaps = self.arena.alloc_slice_fill_with(visits.len() + 1, gap);
        for index in 1..gaps.len() {
            gaps[index].opens = gaps[index].opens.max(gaps[index - 1].opens);
        }
        for index in (1..gaps.len()).rev() {
            let later = gaps[index];
            let gap = &mut gaps[index - 1];
            gap.closes = gap.closes.min(later.closes);
            gap.follower_time = gap.follower_time.min(later.follower_time);
        }
        let queue = Queue { visits, behind_parked: self.behind_parked(visits), gaps };
        self.places[pose.index()] = self.merged.len() as u32;
        self.merged.push((pose, queue));
        queue
    }
}
