//! One worker's loop once there is a plan: trees over groups and over the fleet, and the bound.

mod groups;
mod replica;
mod scheduler;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use groups::Kinship;
use parking_lot::Mutex;
use replica::Replica;
use scheduler::Scheduler;

use super::distances::Distances;
use super::exact::{ExactSearch, Finding};
use super::incumbent::ROUNDING;
use super::lower_bound::Relaxation;
use super::tables::least_length;
use super::whole_tree::{Progress, WholeTree};
use super::{Run, Source};
use crate::budget::Halt;
use crate::ids::AgentId;
use crate::search::{Pricing, Settings, Step, Tree, Turns, Worker, Workspace};
use crate::status::Status;
use crate::tpg::{Objective, SharedPath};

/// The share of the work that goes to the lower bound, until it has converged.
const BOUND_SHARE: f64 = 0.15;

/// The share of one worker's work that goes to the exact search, on an instance that suits it.
const EXACT_SHARE: f64 = 0.7;

/// The share that goes to the fleet's tree while it is promising.
const WHOLE_TREE_SHARE: f64 = 0.2;

/// A group's tree is given up after this many expansions: another group is the better bet.
const GROUP_EXPANSIONS: usize = 4;

/// Likewise for the nodes of one of its low-level searches.
const GROUP_NODE_LIMIT: usize = 30_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Search {
    Group { size: usize, kinship: Kinship },
    WholeTree,
}

const ALONE: Search = Search::Group { size: 1, kinship: Kinship::Meeting };

/// What the improving workers share.
pub(super) struct Shared<'a> {
    /// Groups form round each agent in turn, so that workers seldom pick the same one.
    seeds: Vec<AgentId>,
    turn: AtomicUsize,
    has_plain_bound: AtomicBool,
    /// Whether the exact search is still looking for a worker.
    wants_exact: AtomicBool,
    relaxation: Mutex<Option<Relaxation<'a>>>,
}

impl<'a> Shared<'a> {
    /// Agents whose paths were not `kept` have their turn first.
    pub fn new(run: &Run, kept: &[(AgentId, SharedPath)]) -> Shared<'a> {
        let mut seeds: Vec<AgentId> = run.problem.instance.agents().collect();
        fastrand::Rng::with_seed(run.options.seed).shuffle(&mut seeds);
        seeds.sort_by_key(|agent| kept.binary_search_by_key(agent, |(kept, _)| *kept).is_ok());
        Shared {
            seeds,
            turn: AtomicUsize::new(0),
            has_plain_bound: AtomicBool::new(false),
            wants_exact: AtomicBool::new(ExactSearch::suits(&run.problem)),
            relaxation: Mutex::new(None),
        }
    }

    fn next_seed(&self) -> AgentId {
        self.seeds[self.turn.fetch_add(1, Ordering::Relaxed) % self.seeds.len()]
    }

    /// Whether every agent has had a turn. Until then most paths are those of the first plan.
    fn is_swept(&self) -> bool {
        self.turn.load(Ordering::Relaxed) >= self.seeds.len()
    }
}

pub(super) struct Improver<'a, 'w> {
    run: &'a Run<'a>,
    shared: &'w Shared<'a>,
    whole_tree: &'w WholeTree<'a>,
    worker: &'w mut Worker<'a>,
    replica: Replica<'a>,
    /// The fleet's tree has its own workspace: its plans have nothing in common with the incumbent.
    whole_workspace: Option<Workspace<'a>>,
    exact: Option<ExactSearch<'a>>,
    scheduler: Scheduler<Search>,
    /// The meter's reading from which each of these is next due.
    bound_due: u64,
    whole_due: u64,
    exact_due: u64,
}

impl<'a, 'w> Improver<'a, 'w> {
    pub fn new(
        run: &'a Run<'a>,
        shared: &'w Shared<'a>,
        whole_tree: &'w WholeTree<'a>,
        worker: &'w mut Worker<'a>,
    ) -> Self {
        let mut searches = vec![ALONE, Search::WholeTree];
        for size in [2, 4, 8].into_iter().filter(|&size| size < 2 * shared.seeds.len()) {
            searches.extend(Kinship::ALL.map(|kinship| Search::Group { size, kinship }));
        }
        let (replica, scheduler) = (Replica::new(&run.incumbent), Scheduler::new(searches));
        let takes_exact = shared.wants_exact.swap(false, Ordering::Relaxed);
        Improver {
            exact: takes_exact.then(|| ExactSearch::new(&run.problem, &worker.meter)),
            run,
            shared,
            whole_tree,
            worker,
            replica,
            whole_workspace: None,
            scheduler,
            bound_due: 0,
            whole_due: 0,
            exact_due: 0,
        }
    }

    /// Only ever returns the reason why the call was stopped.
    pub fn improve(&mut self) -> Result<(), Halt> {
        loop {
            self.worker.meter.poll()?;
            if self.run.incumbent.lock().meets_bound() {
                return self.straighten();
            }
            let before = self.worker.meter.spent();
            let spent = |this: &Self| this.worker.meter.spent() - before + 1;
            if before >= self.bound_due && self.raise_bound()? {
                self.bound_due = next_due(self.bound_due, before, spent(self), BOUND_SHARE);
            } else if before >= self.exact_due && self.exact.is_some() {
                self.search_exactly()?;
                self.exact_due = next_due(self.exact_due, before, spent(self), EXACT_SHARE);
            } else if before >= self.whole_due && self.whole_tree.is_promising() {
                // That tree gains nothing until it ends, so the scheduler would starve it.
                self.step_whole_tree()?;
                self.whole_due = next_due(self.whole_due, before, spent(self), WHOLE_TREE_SHARE);
            } else if let Some(search) = self.scheduler.next().filter(|_| self.shared.is_swept()) {
                let gain = self.try_search(search)?;
                self.scheduler.record(search, gain, spent(self));
            } else {
                self.try_search(ALONE)?;
            }
        }
    }

    fn try_search(&mut self, search: Search) -> Result<f64, Halt> {
        match search {
            Search::Group { size, kinship } => self.replan_group(size, kinship),
            Search::WholeTree => self.step_whole_tree(),
        }
    }

    fn replan_group(&mut self, size: usize, kinship: Kinship) -> Result<f64, Halt> {
        self.replica.catch_up(self.worker)?;
        let Worker { workspace, random, .. } = &mut *self.worker;
        let group = groups::gather(workspace, self.shared.next_seed(), size, kinship, random);
        let is_rough = kinship == Kinship::Neighbouring || !self.shared.is_swept();
        let settings = vary(self.run.settings, is_rough, random);
        self.replan(group, settings)
    }

    /// Gives each agent in turn the fewest turns that its cost allows, and then ends the call.
    fn straighten(&mut self) -> Result<(), Halt> {
        let settings = Settings {
            turns: Turns::Fewest,
            greed: 0.0,
            node_limit: GROUP_NODE_LIMIT,
            ..self.run.settings
        };
        for agent in self.run.problem.instance.agents() {
            self.replica.catch_up(self.worker)?;
            if turns(&self.worker.workspace, &[agent]) > 1 {
                self.replan(vec![agent], settings)?;
            }
        }
        Err(Halt::Call(Status::Optimal))
    }

    /// Plans a group afresh, in a workspace that holds the incumbent, and returns what that gained.
    fn replan(&mut self, group: Vec<AgentId>, settings: Settings) -> Result<f64, Halt> {
        let worker = &mut *self.worker;
        let cost = worker.workspace.cost(&mut worker.meter)?;
        let ties =
            |workspace: &Workspace| (workspace.graph().nominal_time(), turns(workspace, &group));
        let ties_before = ties(&worker.workspace);
        let source = if group.len() == 1 { Source::AgentTree } else { Source::GroupTree };
        let is_simulated = self.run.problem.sampling.is_some();
        let ceiling = if is_simulated { f64::INFINITY } else { cost * (1.0 + ROUNDING) };
        let tree = Tree::new(&self.run.problem, group.clone(), settings, ceiling);
        for _ in 0..group.len() + GROUP_EXPANSIONS {
            match tree.step(worker)? {
                Step::Advanced => {}
                Step::Solved(paths) => {
                    // An equal cost is welcome, if no slower and no more crooked: it changes what
                    // the next group can do.
                    let is_level =
                        (worker.workspace.cost(&mut worker.meter)? - cost).abs() <= cost * ROUNDING;
                    if is_level && ties(&worker.workspace) > ties_before {
                        break;
                    }
                    return self.replica.merge(worker, paths, source);
                }
                Step::Busy | Step::Exhausted => break,
            }
        }
        Ok(0.0)
    }

    fn step_whole_tree(&mut self) -> Result<f64, Halt> {
        let mut workspace = match self.whole_workspace.take() {
            Some(workspace) => workspace,
            None => Workspace::new(&self.run.problem, &self.run.budget)?,
        };
        std::mem::swap(&mut workspace, &mut self.worker.workspace);
        let progress = self.whole_tree.step(self.worker)?;
        self.whole_workspace = Some(std::mem::replace(&mut self.worker.workspace, workspace));
        Ok(if let Progress::Solved { gain } = progress { gain } else { 0.0 })
    }

    fn search_exactly(&mut self) -> Result<(), Halt> {
        let Some(exact) = &mut self.exact else { return Ok(()) };
        match exact.step(&mut self.worker.meter)? {
            Finding::Nothing => {}
            Finding::Shortest(paths) => self.offer(paths)?,
            Finding::Bound(bound) => self.run.incumbent.raise_lower_bound(bound),
            Finding::Optimum(paths, cost) => {
                self.offer(paths)?;
                self.run.incumbent.raise_lower_bound(cost);
            }
            Finding::Over => self.exact = None,
        }
        Ok(())
    }

    fn offer(&mut self, paths: Vec<SharedPath>) -> Result<(), Halt> {
        let cost = self.worker.workspace.adopt_all(&paths, &mut self.worker.meter)?;
        self.run.incumbent.offer(paths, cost, Source::Configurations);
        Ok(())
    }

    /// Takes a step of the lower bound. False if there is none to take, or another worker is at it.
    fn raise_bound(&mut self) -> Result<bool, Halt> {
        if !self.shared.is_swept() {
            return Ok(false);
        }
        let (problem, worker) = (&self.run.problem, &mut *self.worker);
        let Some(mut slot) = self.shared.relaxation.try_lock() else { return Ok(false) };
        if !self.shared.has_plain_bound.load(Ordering::Relaxed) {
            // A warm start has none yet, and by now the tables for it have been built.
            let mut lengths = Vec::new();
            for leg in problem.instance.legs() {
                let table = problem.distances_from(&leg.origins, &mut worker.meter)?;
                lengths.push(least_length(leg, table, &leg.targets));
            }
            if let Ok(distances) = Distances::new(problem.instance, lengths.into_iter()) {
                self.run
                    .incumbent
                    .raise_lower_bound(problem.model.cost_of_effort(distances.effort));
            }
            self.shared.has_plain_bound.store(true, Ordering::Relaxed);
        }
        if problem.model.objective != Objective::Total || problem.model.coordination == 0.0 {
            self.bound_due = u64::MAX;
            return Ok(false);
        }
        let relaxation = match &mut *slot {
            Some(relaxation) => relaxation,
            None => {
                self.replica.catch_up(worker)?;
                slot.insert(Relaxation::new(problem, worker.workspace.loads(), &worker.meter)?)
            }
        };
        if relaxation.is_done() {
            self.bound_due = u64::MAX;
            return Ok(false);
        }
        if let Some(bound) = relaxation.step(worker.low_level.routes(), &mut worker.meter)? {
            self.run.incumbent.raise_lower_bound(bound);
        }
        Ok(true)
    }
}

/// Settings for one group's tree. These prices are guesses, and with the same guesses a group would
/// keep finding the same paths. Those that stand in for a simulation are the roughest.
fn vary(settings: Settings, is_rough: bool, random: &mut fastrand::Rng) -> Settings {
    let (pricing, least_knock_on) = match settings.pricing {
        Pricing::Lateness { .. } if is_rough => (Pricing::Crowding, 1),
        Pricing::Lateness { .. } => {
            (Pricing::Lateness { caution: 0.03 * 30f64.powf(random.f64()), noise: 6.0 }, 1)
        }
        Pricing::Pairs { .. } => (Pricing::Pairs { noise: 1.0 }, settings.knock_on / 2),
        fixed => (fixed, settings.knock_on / 2),
    };
    let knock_on = least_knock_on << random.u32(..3);
    Settings { pricing, knock_on, node_limit: GROUP_NODE_LIMIT, ..settings }
}

/// How often the paths of some agents bend, where turning takes no time.
fn turns(workspace: &Workspace, agents: &[AgentId]) -> usize {
    let map = workspace.problem().instance.map();
    let paths =
        agents.iter().filter(|_| map.has_free_turns()).filter_map(|&agent| workspace.path(agent));
    let corners = paths.flat_map(|path| path.windows(3));
    corners.filter(|steps| map.bends([steps[0].pose, steps[1].pose, steps[2].pose])).count()
}

/// When a task is next due, if it is to have `share` of the work. A long step of something else
/// is made up for, but not a long time in which the task had nothing to do.
fn next_due(due: u64, began: u64, spent: u64, share: f64) -> u64 {
    const MOST_ARREARS: u64 = 1 << 20;
    due.max(began.saturating_sub(MOST_ARREARS)) + (spent as f64 / share) as u64
}
