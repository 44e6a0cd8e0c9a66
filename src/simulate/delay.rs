//! The model of delays, and the draws from it.

use crate::error::Error;
use crate::ids::AgentId;
use crate::tpg::Visit;

/// Some agents are slow, and each of their moves may take longer. The default is the model of
/// Wu et al. (2024).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DelayModel {
    /// The share of the agents that are slow, from 0 to 1. Their number is rounded down, but is at
    /// least one unless the share is 0. Default 0.05.
    pub slow_share: f64,
    /// The probability that a move of a slow agent is delayed, from 0 to 1. Default 0.2.
    pub probability: f64,
    /// The time that a delay adds to its move. Default 100.
    pub duration: u32,
}

impl Default for DelayModel {
    fn default() -> DelayModel {
        DelayModel { slow_share: 0.05, probability: 0.2, duration: 100 }
    }
}

impl DelayModel {
    /// Checks every range. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        let DelayModel { slow_share, probability, .. } = *self;
        Error::require((0.0..=1.0).contains(&slow_share), "slow_share", "from 0 to 1", slow_share)?;
        Error::require(
            (0.0..=1.0).contains(&probability),
            "probability",
            "from 0 to 1",
            probability,
        )
    }

    pub(crate) fn slow_count(&self, agent_count: usize) -> usize {
        // The nudge keeps 0.29 of 100 from being rounded down to 28.
        let count = (self.slow_share * agent_count as f64 + 1e-9) as usize;
        count.max(usize::from(self.slow_share > 0.0)).min(agent_count)
    }

    /// The delay of a slow agent's move. It depends on the run, the agent and the step alone, so
    /// two plans meet the same delays.
    #[inline]
    pub(crate) fn hold(&self, run: RunKey, Visit { agent, step }: Visit) -> u32 {
        let draw = mix(run.0 ^ (u64::from(agent.0) << 32 | u64::from(step)));
        if ((draw >> 11) as f64) < self.probability * (1u64 << 53) as f64 {
            self.duration
        } else {
            0
        }
    }
}

/// The seed from which every delay of one run follows.
#[derive(Clone, Copy)]
pub(crate) struct RunKey(u64);

impl RunKey {
    pub fn for_simulation(seed: u64, run: u32) -> RunKey {
        RunKey(mix(mix(seed) ^ u64::from(run)))
    }

    /// Runs count in 32 bits, so the bit above keeps these apart from every simulation's.
    pub fn for_planning(seed: u64, run: u32) -> RunKey {
        RunKey(mix(mix(seed) ^ (1 << 32 | u64::from(run))))
    }

    /// The slow agents of the run.
    pub fn choose_slow(self, agent_count: usize, count: usize) -> Vec<AgentId> {
        fastrand::Rng::with_seed(self.0)
            .choose_multiple((0..agent_count).map(AgentId::from_index), count)
    }
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
#[inline]
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// The delays of one run.
pub(crate) struct Delays {
    model: DelayModel,
    key: RunKey,
    is_slow: Vec<bool>,
}

impl Delays {
    pub fn new(model: DelayModel, key: RunKey, agents: usize) -> Delays {
        let mut is_slow = vec![false; agents];
        for agent in key.choose_slow(agents, model.slow_count(agents)) {
            is_slow[agent.index()] = true;
        }
        Delays { model, key, is_slow }
    }

    /// In the map's unit, before an agent's drive with this number, from 1. 0 stands for no drive.
    #[inline]
    pub fn hold(&self, agent: AgentId, drive: u32) -> u32 {
        let is_slow = drive > 0 && self.is_slow.get(agent.index()) == Some(&true);
        if is_slow { self.model.hold(self.key, Visit { agent, step: drive }) } else { 0 }
    }
}
