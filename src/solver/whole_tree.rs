//! The conflict tree over the whole fleet that the workers share, and its successors.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::tuning::whole_tree::{
    DENSE, FOLLOWED_PATIENCE, FOLLOWED_SHARE, GUIDED_WIDENING, LEAST_PATIENT_WORK, MOST_CONFLICTS,
    PATIENCE, PROMISE, REPAIR_GREED, REPAIR_NODE_LIMIT, RETRY_WIDENING, ROOT_GREED, SHARE,
};
use fixedbitset::FixedBitSet;
use parking_lot::Mutex;

use super::root_order::passers_first;
use super::{Run, Source};
use crate::cbs::{Guidance, Phase, Pricing, Settings, Step, Tree, Turns, Worker, Workspace};
use crate::ids::AgentId;
use crate::pibt::TimedRoute;
use crate::routing::Route;
use crate::status::Status;
use crate::tpg::{SharedPath, Visit};
use crate::work::Halt;

/// A tree that has made a bad early choice can spend hours below it, so it is given up for one
/// with another root. Patience follows Luby's sequence (1993) and is unbounded, so some tree is
/// always searched as deep as need be.
pub(super) struct WholeTree<'a> {
    run: &'a Run<'a>,
    kept: &'a [(AgentId, SharedPath)],
    round: Mutex<Round>,
    is_put_off: AtomicBool,
}

#[derive(Clone)]
struct Round {
    tree: Arc<Tree>,
    guidance: Guidance,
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
        let tree = plant(run, kept, &Guidance::None, run.settings, u64::from);
        WholeTree {
            run,
            kept,
            is_put_off: AtomicBool::new(false),
            round: Mutex::new(Round {
                tree,
                guidance: Guidance::None,
                number: 1,
                successes: 0,
                last_root_cost: 0.0,
            }),
        }
    }

    /// Starts again from these routes, unless it has been given some already.
    pub fn expect(&self, routes: &Arc<[Route]>) {
        let mut round = self.round.lock();
        if matches!(round.guidance, Guidance::None) {
            let guidance = Guidance::Expected(Arc::clone(routes));
            let tree = plant(self.run, &[], &guidance, self.run.settings, u64::from);
            *round = Round { tree, guidance, number: 1, successes: 0, last_root_cost: 0.0 };
        }
    }

    /// The share of the work that it should get while it is promising.
    pub fn share(&self) -> f64 {
        let has_root = self.round.lock().tree.root_cost().is_some();
        match (self.can_be_followed(), has_root) {
            (true, false) => 1.0,
            (true, true) => FOLLOWED_SHARE,
            (false, _) => SHARE,
        }
    }

    /// Whether a root makes a plan even if it has conflicts. The first then comes before all else.
    fn can_be_followed(&self) -> bool {
        self.run.problem.sampling.is_none()
            && self.run.incumbent.has_plan()
            && self.run.tables.is_some()
    }

    /// Makes the first tree compete for work with every other search, rather than come before them.
    pub fn put_off(&self) {
        self.is_put_off.store(true, Relaxed);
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
        let cost = self.run.incumbent.cost();
        let round = self.round.lock();
        if self.can_be_followed() {
            return round.number == 1 && !self.is_put_off.load(Relaxed);
        }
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
        let progress = worker.book(Phase::FleetTree, |worker| self.step_round(&round, worker));
        if let Err(Halt::Shed) = progress {
            // The others would wait for ever for the node that this worker had taken.
            self.restart(&round, false, &mut worker.random);
        }
        progress
    }

    fn step_round(&self, round: &Round, worker: &mut Worker) -> Result<Progress, Halt> {
        if self.run.problem.sampling.is_none() {
            round.tree.lower_ceiling(self.run.incumbent.cost());
        }
        let may_branch = self.run.options.branching || !self.run.incumbent.has_plan();
        if !may_branch && round.tree.root_cost().is_some() {
            self.restart(round, false, &mut worker.random);
            return Ok(Progress::Advanced);
        }
        let step = if may_branch {
            round.tree.step(worker)?
        } else {
            round.tree.step_root(worker)?.unwrap_or(Step::Busy)
        };
        let is_followed = self.can_be_followed();
        let patience = if is_followed { FOLLOWED_PATIENCE } else { PATIENCE } * luby(round.number);
        let patient_work =
            (round.tree.root_work() / 2).max(LEAST_PATIENT_WORK).saturating_mul(luby(round.number));
        let is_advancing =
            round.tree.stagnation() <= patience && round.tree.stagnant_work() <= patient_work;
        let progress = match step {
            Step::Busy => return Ok(Progress::Busy),
            Step::Planted if is_followed => {
                let timed_routes = timed_routes(&worker.workspace);
                if worker.workspace.faults().len() > MOST_CONFLICTS {
                    self.restart(round, false, &mut worker.random);
                }
                let gain = self.run.follow(&timed_routes, Source::FollowedRoot, worker)?;
                return Ok(Progress::Solved { gain });
            }
            Step::Bypassed if is_followed => {
                let gain =
                    self.run.follow(&timed_routes(&worker.workspace), Source::FleetTree, worker)?;
                return Ok(Progress::Solved { gain });
            }
            Step::Advanced | Step::Planted | Step::Bypassed if is_advancing => {
                return Ok(Progress::Advanced);
            }
            Step::Advanced | Step::Planted | Step::Bypassed => Progress::Advanced,
            Step::Exhausted => Progress::Exhausted,
            Step::Solved(mut solution) => {
                let cost = worker.workspace.score(&mut worker.meter)?;
                solution.sort_by_key(|(agent, _)| *agent);
                let paths = solution.into_iter().map(|(_, path)| path).collect();
                let is_repair = !self.kept.is_empty() && !self.run.incumbent.has_plan();
                let source = match (is_repair, round.tree.has_branched()) {
                    (true, _) => Source::WarmStart,
                    (false, true) => Source::FleetTree,
                    (false, false) => Source::FleetRoot,
                };
                Progress::Solved { gain: self.run.incumbent.offer(paths, cost, source) }
            }
        };
        self.restart(round, matches!(progress, Progress::Solved { .. }), &mut worker.random);
        Ok(progress)
    }

    /// Replaces a round's tree, unless another worker has done so already.
    fn restart(&self, ended: &Round, solved: bool, random: &mut fastrand::Rng) {
        let mut round = self.round.lock();
        if !Arc::ptr_eq(&round.tree, &ended.tree) {
            return;
        }
        let (number, successes) = (round.number + 1, round.successes.saturating_add(solved.into()));
        let last_root_cost = round.tree.root_cost().unwrap_or(f64::INFINITY);
        // Each plan found tightens the bound. But in tight spots the only way round a conflict can
        // cost several times the direct path, so the patient rounds also look further.
        let settings = self.run.settings;
        let tightened = 1.0 + (settings.suboptimality - 1.0) * 0.5f64.powi(successes);
        let settings = Settings { suboptimality: tightened * luby(number) as f64, ..settings };
        // Nearly all conflicts of a root are with agents that have finished, and waiting for as long as
        // it takes avoids most of those.
        let widening = if self.run.incumbent.has_plan() { 1.0 } else { RETRY_WIDENING };
        let settings = Settings { widening, ..settings };
        let kept = if self.run.incumbent.has_plan() { &[] } else { self.kept };
        let tree = plant(self.run, kept, &round.guidance, settings, |length| {
            (u64::from(length) + 4 * self.run.problem.weights.stride) * random.u64(16..256)
        });
        *round =
            Round { tree, guidance: round.guidance.clone(), number, successes, last_root_cost };
    }
}

/// A tree whose root keeps some paths, and plans the other agents by `rank` of their distance.
fn plant(
    run: &Run,
    kept: &[(AgentId, SharedPath)],
    guidance: &Guidance,
    settings: Settings,
    mut rank: impl FnMut(u32) -> u64,
) -> Arc<Tree> {
    let mut group: Vec<AgentId> = run.problem.instance.agents().collect();
    let kept = if kept.len() < group.len() { kept } else { &[] };
    let is_kept: FixedBitSet = kept.iter().map(|(agent, _)| agent.index()).collect();
    group.sort_by_cached_key(|agent| {
        (!is_kept.contains(agent.index()), rank(run.lengths[agent.index()]))
    });
    let is_dense = group.len() as f64 > DENSE * run.problem.instance.map().location_count() as f64;
    if let Guidance::Expected(routes) = guidance
        && !run.problem.model.is_hurried()
        && is_dense
    {
        group = passers_first(&group, routes, run.problem.instance.map());
    }
    let turns = if run.is_small_fleet() { settings.turns } else { Turns::Ignored };
    let settings = Settings { turns, ..settings };
    // Near known routes a search cannot stray far, and where waiting is cheap it beats a conflict.
    let is_patient = matches!(guidance, Guidance::Expected(_)) && !run.problem.model.is_hurried();
    let patient = Settings {
        widening: settings.widening.max(GUIDED_WIDENING),
        knock_on: settings.knock_on.div_ceil(2),
        ..settings
    };
    let mut settings = if is_patient { patient } else { settings };
    let is_anytime = run.tables.is_some();
    if is_patient || (is_anytime && run.is_short_of_work()) {
        settings.greed += ROOT_GREED;
    }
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
    Arc::new(
        Tree::new(&run.problem, group, settings, f64::INFINITY)
            .keeping(kept.to_vec())
            .guided_by(guidance.clone()),
    )
}

/// The paths of a workspace, with the times at which their steps begin.
fn timed_routes(workspace: &Workspace) -> Vec<TimedRoute> {
    let (graph, stride) = (workspace.graph(), workspace.problem().weights.stride);
    let timetable = |agent: AgentId| {
        let steps = (0..).zip(workspace.path(agent).into_iter().flat_map(|path| path.iter()));
        let departure = |step| graph.departure(graph.vertex(Visit { agent, step }));
        let round = |step| u32::try_from(departure(step) / stride + 1).unwrap_or(u32::MAX);
        TimedRoute::new(
            workspace.space(),
            steps.map(|(step, waypoint)| (waypoint.position(), round(step))),
        )
    };
    workspace.problem().instance.agents().map(timetable).collect()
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
