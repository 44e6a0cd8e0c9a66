//! The conflict tree over the whole fleet that the workers share, and its successors.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use parking_lot::Mutex;

use super::{Run, Source};
use crate::budget::Halt;
use crate::ids::AgentId;
use crate::search::{Pricing, Settings, Step, Tree, Worker};
use crate::status::Status;
use crate::tpg::SharedPath;

/// Expansions without a new low in conflicts that the first tree is allowed.
const PATIENCE: u64 = 64;

/// A root must be cheaper than the incumbent by this share, since resolving conflicts adds to it.
const PROMISE: f64 = 0.03;

const REPAIR_GREED: f64 = 0.25;
const REPAIR_NODE_LIMIT: usize = 200_000;

/// A tree that has made a bad early choice can spend hours below it, so it is given up for one
/// with another root. Patience follows Luby's sequence (1993) and is unbounded, so some tree is
/// always searched as deep as need be.
pub(super) struct WholeTree<'a> {
    run: &'a Run<'a>,
    kept: &'a [(AgentId, SharedPath)],
    round: Mutex<Round>,
}

#[derive(Clone)]
struct Round {
    tree: Arc<Tree>,
    number: u64,
    /// How many earlier trees found a plan.
    successes: i32,
    /// The cost of the previous root: 0 in the first round, and infinite if it was given up.
    last_root_cost: f64,
}

/// What one step of the fleet's tree came to.
pub(super) enum Progress {
    Advanced,
    /// It found a plan, which lowered the incumbent's cost by this much.
    Solved {
        gain: f64,
    },
    Busy,
    Exhausted,
}

impl<'a> WholeTree<'a> {
    /// Until there is a plan, each root starts from the `kept` paths.
    pub fn new(run: &'a Run<'a>, kept: &'a [(AgentId, SharedPath)]) -> WholeTree<'a> {
        // Short paths have the least room to dodge, so they go first.
        let tree = plant(run, kept, run.settings, u64::from);
        WholeTree {
            run,
            kept,
            round: Mutex::new(Round { tree, number: 1, successes: 0, last_root_cost: 0.0 }),
        }
    }

    pub fn round_number(&self) -> u64 {
        self.round.lock().number
    }

    /// The paper's algorithm: nothing but this tree, until the call is stopped by its first plan.
    pub fn search_to_the_end(&self, worker: &mut Worker) -> Result<(), Halt> {
        loop {
            match self.step(worker)? {
                Progress::Busy => self.wait(),
                Progress::Exhausted => return Err(Halt::Call(Status::Exhausted)),
                Progress::Advanced | Progress::Solved { .. } => {}
            }
        }
    }

    /// Whether planning everyone afresh looks like beating the incumbent.
    pub fn is_promising(&self) -> bool {
        let cost = self.run.incumbent.lock().cost;
        let round = self.round.lock();
        self.run.problem.sampling.is_none()
            && round.tree.root_cost().unwrap_or(round.last_root_cost) < cost * (1.0 - PROMISE)
    }

    pub fn wait(&self) {
        let tree = Arc::clone(&self.round.lock().tree);
        tree.wait();
    }

    /// The worker's workspace must be kept for this tree and its successors.
    pub fn step(&self, worker: &mut Worker) -> Result<Progress, Halt> {
        worker.meter.poll()?;
        let round = self.round.lock().clone();
        let progress = self.step_round(&round, worker);
        if let Err(Halt::Shed) = progress {
            // The others would wait for ever for the node that this worker had taken.
            self.restart(round.number, false, &mut worker.random);
        }
        progress
    }

    fn step_round(&self, round: &Round, worker: &mut Worker) -> Result<Progress, Halt> {
        if self.run.problem.sampling.is_none() {
            round.tree.lower_ceiling(self.run.incumbent.lock().cost);
        }
        let progress = match round.tree.step(worker)? {
            Step::Busy => return Ok(Progress::Busy),
            Step::Advanced if round.tree.stagnation() <= PATIENCE * luby(round.number) => {
                return Ok(Progress::Advanced);
            }
            Step::Advanced => Progress::Advanced,
            Step::Exhausted => Progress::Exhausted,
            Step::Solved(mut solution) => {
                let cost = worker.workspace.score(&mut worker.meter)?;
                solution.sort_by_key(|(agent, _)| *agent);
                let paths = solution.into_iter().map(|(_, path)| path).collect();
                let is_repair = !self.kept.is_empty() && !self.run.incumbent.has_plan();
                let source = if is_repair { Source::WarmStart } else { Source::FleetTree };
                Progress::Solved { gain: self.run.incumbent.offer(paths, cost, source) }
            }
        };
        self.restart(round.number, matches!(progress, Progress::Solved { .. }), &mut worker.random);
        Ok(progress)
    }

    /// Replaces a round's tree, unless another worker has done so already.
    fn restart(&self, number: u64, solved: bool, random: &mut fastrand::Rng) {
        let mut round = self.round.lock();
        if round.number != number {
            return;
        }
        let (number, successes) = (number + 1, round.successes.saturating_add(solved.into()));
        let last_root_cost = round.tree.root_cost().unwrap_or(f64::INFINITY);
        // Each plan found tightens the bound. But in tight spots the only way round a conflict can
        // cost several times the direct path, so the patient rounds also look further.
        let settings = self.run.settings;
        let tightened = 1.0 + (settings.suboptimality - 1.0) * 0.5f64.powi(successes);
        let settings = Settings { suboptimality: tightened * luby(number) as f64, ..settings };
        let kept = if self.run.incumbent.has_plan() { &[] } else { self.kept };
        let tree = plant(self.run, kept, settings, |length| {
            (u64::from(length) + 4 * self.run.problem.rates.stride) * random.u64(16..256)
        });
        *round = Round { tree, number, successes, last_root_cost };
    }
}

/// A tree whose root keeps some paths, and plans the other agents by `rank` of their distance.
fn plant(
    run: &Run,
    kept: &[(AgentId, SharedPath)],
    settings: Settings,
    mut rank: impl FnMut(u32) -> u64,
) -> Arc<Tree> {
    let mut group: Vec<AgentId> = run.problem.instance.agents().collect();
    let kept = if kept.len() < group.len() { kept } else { &[] };
    let is_kept: FixedBitSet = kept.iter().map(|(agent, _)| agent.index()).collect();
    group.sort_by_cached_key(|agent| {
        (!is_kept.contains(agent.index()), rank(run.lengths[agent.index()]))
    });
    // A repair is wanted at once, and what it gets wrong is soon improved.
    let settings = if kept.is_empty() {
        settings
    } else {
        Settings {
            greed: REPAIR_GREED,
            pricing: Pricing::Free,
            node_limit: REPAIR_NODE_LIMIT,
            ..settings
        }
    };
    Arc::new(Tree::new(&run.problem, group, settings, f64::INFINITY).keeping(kept.to_vec()))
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
