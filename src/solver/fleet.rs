//! The conflict tree over the whole fleet that the workers share, and its successors.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::ids::AgentId;
use crate::search::{Problem, Settings, Tree};

/// Expansions without a new low in conflicts that the first tree is allowed.
const PATIENCE: u64 = 64;

/// A tree that has made a bad early choice can spend hours below it, so it is given up for one
/// with another root. Patience follows Luby's sequence (1993) and is unbounded, so some tree is
/// always searched as deep as need be.
pub(super) struct Fleet<'a> {
    problem: &'a Problem<'a>,
    lengths: &'a [u32],
    round: Mutex<Round>,
}

#[derive(Clone)]
pub(super) struct Round {
    pub tree: Arc<Tree>,
    pub number: u64,
}

impl Round {
    pub fn is_stuck(&self) -> bool {
        self.tree.stagnation() > PATIENCE * luby(self.number)
    }
}

impl<'a> Fleet<'a> {
    pub fn new(problem: &'a Problem<'a>, lengths: &'a [u32], settings: Settings) -> Fleet<'a> {
        // Short paths have the least room to dodge, so they go first.
        let mut group: Vec<AgentId> = problem.instance.agents().collect();
        group.sort_by_key(|agent| lengths[agent.index()]);
        let tree = Arc::new(Tree::new(problem, group, settings, f64::INFINITY));
        Fleet { problem, lengths, round: Mutex::new(Round { tree, number: 1 }) }
    }

    pub fn round(&self) -> Round {
        self.round.lock().clone()
    }

    /// Replaces a round's tree, unless another worker has done so already.
    pub fn restart(
        &self,
        old: &Round,
        settings: Settings,
        ceiling: f64,
        random: &mut fastrand::Rng,
    ) {
        let mut round = self.round.lock();
        if round.number == old.number {
            let mut group: Vec<AgentId> = self.problem.instance.agents().collect();
            let mut blurred = |length: u32| (u64::from(length) + 4) * random.u64(16..256);
            group.sort_by_cached_key(|agent| blurred(self.lengths[agent.index()]));
            // In tight spots the only way round a conflict can cost several times the direct path.
            let suboptimality = settings.suboptimality * luby(old.number + 1) as f64;
            let settings = Settings { suboptimality, ..settings };
            *round = Round {
                tree: Arc::new(Tree::new(self.problem, group, settings, ceiling)),
                number: old.number + 1,
            };
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, 1, ... for `index` from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn patience_follows_the_luby_sequence() {
        let start: Vec<u64> = (1..=15).map(super::luby).collect();
        assert_eq!(start, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
