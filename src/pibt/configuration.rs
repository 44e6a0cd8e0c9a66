//! Where every agent is, as they move one at a time.

use crate::ids::{AgentId, PatchId, PoseId};
use crate::instance::{Instance, Position};
use crate::map::Space;

const NOBODY: AgentId = AgentId(u32::MAX);

/// One agent's step to a position.
#[derive(Clone, Copy)]
pub(super) struct Advance {
    pub agent: AgentId,
    pub to: Position,
}

pub(super) struct Configuration<'a> {
    space: &'a Space,
    positions: Vec<Position>,
    /// Each agent's pose before its last step.
    previous: Vec<PoseId>,
    /// By patch.
    holders: Vec<AgentId>,
    /// Of all the positions. With this many bits, no two configurations will ever share one.
    hash: u128,
    /// The steps since the last were kept or undone, and where each came from.
    steps: Vec<Advance>,
    origins: Vec<Position>,
}

impl<'a> Configuration<'a> {
    pub fn bytes(instance: &Instance) -> usize {
        size_of::<AgentId>() * instance.space().patch_count()
    }

    pub fn new(instance: &'a Instance) -> Configuration<'a> {
        let off_floor = Position { pose: PoseId::OFF_FLOOR, stage: 0 };
        let mut configuration = Configuration {
            space: instance.space(),
            positions: vec![off_floor; instance.agent_count()],
            previous: vec![PoseId::OFF_FLOOR; instance.agent_count()],
            holders: vec![NOBODY; instance.space().patch_count()],
            hash: 0,
            steps: Vec::new(),
            origins: Vec::new(),
        };
        for agent in instance.agents() {
            configuration.place(agent, instance.course(agent).outset());
        }
        configuration
    }

    /// By agent.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    #[inline]
    pub fn position(&self, agent: AgentId) -> Position {
        self.positions[agent.index()]
    }

    #[inline]
    pub fn previous(&self, agent: AgentId) -> Option<PoseId> {
        Some(self.previous[agent.index()]).filter(|&pose| pose != PoseId::OFF_FLOOR)
    }

    #[inline]
    pub fn holder(&self, patch: PatchId) -> Option<AgentId> {
        Some(self.holders[patch.index()]).filter(|&agent| agent != NOBODY)
    }

    /// Whether nobody but this agent overlaps a pose.
    #[inline]
    pub fn is_free_for(&self, agent: AgentId, pose: PoseId) -> bool {
        let is_free = |&patch: &PatchId| self.holder(patch).is_none_or(|holder| holder == agent);
        self.space.patches(pose).iter().all(is_free)
    }

    pub fn hash(&self) -> u128 {
        self.hash
    }

    /// Since the last were kept or undone.
    pub fn steps(&self) -> &[Advance] {
        &self.steps
    }

    /// Each of those steps' agent, with where it came from.
    pub fn origins(&self) -> impl Iterator<Item = (AgentId, Position)> + '_ {
        self.steps.iter().map(|step| step.agent).zip(self.origins.iter().copied())
    }

    /// The position must be free.
    #[inline]
    pub fn step(&mut self, agent: AgentId, to: Position) {
        let from = self.position(agent);
        self.steps.push(Advance { agent, to });
        self.origins.push(from);
        self.place(agent, to);
        self.previous[agent.index()] = from.pose;
    }

    pub fn keep_steps(&mut self) {
        self.steps.clear();
        self.origins.clear();
    }

    pub fn undo_steps(&mut self) {
        while let Some((step, origin)) = self.steps.pop().zip(self.origins.pop()) {
            self.place(step.agent, origin);
        }
    }

    /// Puts an agent anywhere. Whoever is there must be put somewhere else before it moves on.
    #[inline]
    pub fn place(&mut self, agent: AgentId, to: Position) {
        let from = std::mem::replace(&mut self.positions[agent.index()], to);
        for patch in self.space.patches(from.pose).iter() {
            let holder = &mut self.holders[patch.index()];
            if *holder == agent {
                *holder = NOBODY;
            }
        }
        for patch in self.space.patches(to.pose).iter() {
            self.holders[patch.index()] = agent;
        }
        self.hash ^= fingerprint(agent, from) ^ fingerprint(agent, to);
    }
}

/// Folded multiplications by two odd constants, which mix every bit of the input into both halves.
#[inline]
fn fingerprint(agent: AgentId, Position { pose, stage }: Position) -> u128 {
    let key = u64::from(pose.0) << 32 | u64::from(agent.0) << 14 | u64::from(stage);
    let fold = |value: u64, odd: u64| {
        let product = u128::from(value) * u128::from(odd);
        product as u64 ^ (product >> 64) as u64
    };
    let mixed = fold(key ^ 0x243f_6a88_85a3_08d3, 0x9e37_79b9_7f4a_7c15);
    u128::from(fold(mixed, 0xbf58_476d_1ce4_e5b9)) << 64
        | u128::from(fold(mixed ^ key, 0x94d0_49bb_1331_11eb))
}
