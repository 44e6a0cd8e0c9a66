//! The order of the visits on each patch, in a form in which two neighbours can change places.

use crate::ids::typed_id;
use crate::tpg::{Plan, VertexId, Visit, WaitGraph};

typed_id! {
    /// One step's hold on one of its patches.
    pub(super) ClaimId
}

/// Ends a queue. It is a real claim, of no vertex, which spares the swaps their branches.
const NONE: ClaimId = ClaimId(0);

#[derive(Clone, Copy, Default)]
struct Claim {
    vertex: VertexId,
    before: ClaimId,
    after: ClaimId,
}

#[derive(Clone)]
pub(super) struct Claims {
    claims: Vec<Claim>,
    /// By vertex, its first claim and how many it has.
    spans: Vec<(u32, u32)>,
    /// The claims that have gone ahead of the one before them, since the last were kept.
    advanced: Vec<ClaimId>,
}

impl Claims {
    /// In the plan's own order.
    pub fn new(plan: &Plan, wait_graph: &WaitGraph) -> Claims {
        let space = plan.map().space();
        let mut claims = vec![Claim::default()];
        let mut spans = vec![(0, 0); wait_graph.vertex_count()];
        for (agent, track) in plan.instance().agents().zip(plan.tracks()) {
            for (step, own) in (0..).zip(track) {
                let (vertex, count) = (
                    wait_graph.vertex(Visit { agent, step }),
                    space.patches(own.position.pose).len(),
                );
                spans[vertex.index()] = (claims.len() as u32, count as u32);
                claims.resize(claims.len() + count, Claim { vertex, ..Claim::default() });
            }
        }
        for (patch, leader, follower) in plan.successions() {
            let [leader, follower] = [leader, follower].map(|visit| {
                let patches = space
                    .patches(plan.tracks()[visit.agent.index()][visit.step as usize].position.pose);
                let place = patches.partition_point(|&other| other < patch);
                ClaimId::from_index(spans[wait_graph.vertex(visit).index()].0 as usize + place)
            });
            claims[leader.index()].after = follower;
            claims[follower.index()].before = leader;
        }
        Claims { claims, spans, advanced: Vec::new() }
    }

    pub fn of(&self, vertex: VertexId) -> impl Iterator<Item = ClaimId> + use<> {
        let (first, count) = self.spans[vertex.index()];
        (first..first + count).map(ClaimId)
    }

    pub fn vertex(&self, claim: ClaimId) -> VertexId {
        self.claims[claim.index()].vertex
    }

    pub fn before(&self, claim: ClaimId) -> Option<ClaimId> {
        Some(self.claims[claim.index()].before).filter(|&before| before != NONE)
    }

    pub fn after(&self, claim: ClaimId) -> Option<ClaimId> {
        Some(self.claims[claim.index()].after).filter(|&after| after != NONE)
    }

    /// Puts a claim ahead of the one before it.
    pub fn advance(&mut self, claim: ClaimId) {
        self.swap(self.claims[claim.index()].before, claim);
        self.advanced.push(claim);
    }

    pub fn keep(&mut self) {
        self.advanced.clear();
    }

    pub fn undo(&mut self) {
        while let Some(claim) = self.advanced.pop() {
            self.swap(claim, self.claims[claim.index()].after);
        }
    }

    fn swap(&mut self, first: ClaimId, second: ClaimId) {
        let (before, after) =
            (self.claims[first.index()].before, self.claims[second.index()].after);
        for (leader, follower) in [(before, second), (second, first), (first, after)] {
            self.claims[leader.index()].after = follower;
            self.claims[follower.index()].before = leader;
        }
    }
}
