//! One worker's loop once there is a plan: trees over groups and over the fleet, and the bound.

mod attempts;
mod groups;
mod kinds;
mod replica;
mod scheduler;
mod screen;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::review::Review;
use crate::map::TableKind;
use crate::tuning::groups::{BOUND_SHARE, EXACT_SHARE};
use kinds::GroupSearch;
use parking_lot::Mutex;
use replica::Replica;
use scheduler::Scheduler;

use super::distances::Distances;
use super::exact::{ExactSearch, Finding};
use super::lower_bound::Relaxation;
use super::whole_tree::{Progress, WholeTree};
use super::{Run, Source};
use crate::cbs::{Worker, Workspace};
use crate::ids::AgentId;
use crate::routing::least_length;
use crate::routing::{CongestionCosts, Route};
use crate::tpg::{Objective, SharedPath};
use crate::work::Halt;
use crate::work::{NAP, Tally};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Search {
    /// One agent, near a better route that a sweep has found for it.
    Rerouting,
    Group(GroupSearch),
    WholeTree,
}

/// What the improving workers share.
pub(super) struct Shared<'a> {
    /// Groups form round each agent in turn, so that workers seldom pick the same one.
    seeds: Vec<AgentId>,
    turn: AtomicUsize,
    has_plain_bound: AtomicBool,
    relaxation: Mutex<Option<Relaxation<'a>>>,
}

impl<'a> Shared<'a> {
    /// Agents whose paths were not `kept` have their turn first.
    pub fn new(run: &Run, kept: &[(AgentId, SharedPath)]) -> Shared<'a> {
        let mut seeds: Vec<AgentId> = run.problem.instance.agents().collect();
        fastrand::Rng::with_seed(run.options.seed).shuffle(&mut seeds);
        seeds.sort_by_key(|agent| kept.binary_search_by_key(agent, |(kept, _)| *kept).is_ok());
        // The first tables leave out turning. Those that count it are worth having for the bound alone
        // only in a small fleet, but under `time` the low level builds them anyway.
        let counts_turning_later = run.problem.instance.space().canonical(TableKind::DrivingTo)
            != TableKind::To
            && (run.is_small_fleet() || run.problem.model.objective == Objective::Time);
        Shared {
            seeds,
            turn: AtomicUsize::new(0),
            has_plain_bound: AtomicBool::new(kept.is_empty() && !counts_turning_later),

            relaxation: Mutex::new(None),
        }
    }

    /// For a plan that is good already.
    pub fn swept(self) -> Shared<'a> {
        self.turn.store(self.seeds.len(), Ordering::Relaxed);
        self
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
    number: usize,
    worker: &'w mut Worker<'a>,
    tally: Tally,
    replica: Replica<'a>,
    /// The fleet's tree has its own workspace: its plans have nothing in common with the incumbent.
    whole_workspace: Option<Workspace<'a>>,
    congestion: Option<&'a CongestionCosts>,
    /// What is left of the last sweep.
    reroutes: Vec<(AgentId, Route)>,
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
        number: usize,
        worker: &'w mut Worker<'a>,
    ) -> Self {
        let congestion = (run.problem.model.coordination > 0.0).then(|| run.congestion()).flatten();
        let mut searches = Vec::from_iter(congestion.map(|_| Search::Rerouting));
        searches.extend(GroupSearch::all(run).into_iter().map(Search::Group));
        searches.push(Search::WholeTree);
        let mut scheduler = Scheduler::new(searches);
        // A group planned without the simulation seldom passes it, while single agents long go on gaining.
        if run.problem.sampling.is_some() && !run.is_small_fleet() {
            scheduler = scheduler.without_gambles();
        }
        // The first worker is never put to sleep.
        let takes_exact = number == 0 && ExactSearch::suits(&run.problem);
        Improver {
            exact: takes_exact.then(|| ExactSearch::new(&run.problem, &worker.meter)),
            run,
            shared,
            whole_tree,
            number,
            worker,
            tally: Tally::default(),
            replica: Replica::new(&run.incumbent),
            congestion,
            reroutes: Vec::new(),
            whole_workspace: None,
            scheduler,
            bound_due: 0,
            whole_due: 0,
            exact_due: 0,
        }
    }

    /// Returns the reason why the call was stopped.
    pub fn improve(&mut self) -> Result<(), Halt> {
        while !self.run.incumbent.meets_bound() {
            self.take_turn()?;
        }
        self.break_ties()
    }

    /// Improves the plan of a surrogate objective, for as long as the true one gains by that.
    pub fn improve_until(&mut self, review: &Review) -> Result<(), Halt> {
        while !review.review(self.run, self.shared.is_swept(), &mut self.worker.meter)? {
            self.take_turn()?;
        }
        Ok(())
    }

    /// Takes one step of whichever search is due, or sleeps a little if this worker is not wanted.
    fn take_turn(&mut self) -> Result<(), Halt> {
        self.worker.meter.poll()?;
        let is_tree_promising = self.whole_tree.is_promising();
        if self.number == 0 && !is_tree_promising {
            self.run.throttle.adjust(
                &mut self.tally,
                self.worker.meter.spent(),
                self.replica.replayed,
            );
        }
        if !self.run.throttle.wants(self.number) {
            return self.run.budget.nap(NAP);
        }
        let before = self.worker.meter.spent();
        let spent = |this: &Self| this.worker.meter.spent() - before + 1;
        if before >= self.bound_due && self.raise_bound()? {
            self.bound_due = next_due(self.bound_due, before, spent(self), BOUND_SHARE);
        } else if before >= self.exact_due && self.exact.is_some() {
            self.search_exactly()?;
            self.exact_due = next_due(self.exact_due, before, spent(self), EXACT_SHARE);
        } else if before >= self.whole_due && is_tree_promising {
            // That tree gains nothing until it ends, so the scheduler would starve it.
            self.step_whole_tree()?;
            self.whole_due = next_due(self.whole_due, before, spent(self), self.whole_tree.share());
        } else if let Some(search) = self.scheduler.next(self.shared.is_swept()) {
            let gain = self.try_search(search)?;
            self.scheduler.record(search, gain, spent(self), self.run.incumbent.cost());
        }
        Ok(())
    }

    fn try_search(&mut self, search: Search) -> Result<f64, Halt> {
        match search {
            Search::Rerouting => self.reroute(),
            Search::Group(search) => self.replan_group(search),
            Search::WholeTree => self.step_whole_tree(),
        }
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
        self.replica.doubt(self.run.problem.instance.agents());
        let cost = self.worker.workspace.adopt_all(&paths, &mut self.worker.meter)?;
        self.run.incumbent.offer(paths, cost, Source::Configurations);
        Ok(())
    }

    /// Takes a step of the lower bound. False if there is none to take, or another worker is at it.
    fn raise_bound(&mut self) -> Result<bool, Halt> {
        if !self.shared.is_swept() || self.run.true_run.is_some() {
            return Ok(false);
        }
        let (problem, worker) = (&self.run.problem, &mut *self.worker);
        let Some(mut slot) = self.shared.relaxation.try_lock() else { return Ok(false) };
        if !self.shared.has_plain_bound.load(Ordering::Relaxed) {
            let mut lengths = Vec::new();
            for leg in problem.instance.legs() {
                let table = problem.distances(leg, TableKind::To, &mut worker.meter)?;
                lengths.push(least_length(leg, table, TableKind::To));
            }
            if let Ok(distances) = Distances::new(problem.instance, lengths.into_iter()) {
                self.run
                    .incumbent
                    .raise_lower_bound(problem.model.cost_of_effort(distances.effort));
            }
            self.shared.has_plain_bound.store(true, Ordering::Relaxed);
        }
        let counts_edges =
            problem.model.objective == Objective::Total && problem.model.coordination > 0.0;
        if !counts_edges || !self.run.affords_network() {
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
        if let Some(bound) = relaxation.step(worker)? {
            self.run.incumbent.raise_lower_bound(bound);
        }
        Ok(true)
    }
}

/// When a task is next due, if it is to have `share` of the work. A long step of something else
/// is made up for, but not a long time in which the task had nothing to do.
fn next_due(due: u64, began: u64, spent: u64, share: f64) -> u64 {
    const MOST_ARREARS: u64 = 1 << 20;
    due.max(began.saturating_sub(MOST_ARREARS)) + (spent as f64 / share) as u64
}
