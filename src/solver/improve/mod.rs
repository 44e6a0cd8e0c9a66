//! One worker's loop once there is a plan: trees over groups and over the fleet, and the bound.

mod groups;
mod replica;
mod scheduler;

use std::sync::atomic::{AtomicUsize, Ordering};

use groups::Kinship;
use parking_lot::Mutex;
use replica::Replica;
use scheduler::Scheduler;

use super::fleet::{Fleet, Progress};
use super::incumbent::ROUNDING;
use super::lower_bound::Relaxation;
use super::{Run, Source};
use crate::budget::Stop;
use crate::ids::AgentId;
use crate::search::{Settings, Step, Tree, Worker, Workspace};
use crate::tpg::Objective;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Search {
    Group { size: usize, kinship: Kinship },
    Fleet,
}

/// What the improving workers share.
pub(super) struct Shared<'a> {
    /// Groups form round each agent in turn, so that workers seldom pick the same one.
    seeds: Vec<AgentId>,
    turn: AtomicUsize,
    relaxation: Mutex<Option<Relaxation<'a>>>,
}

impl<'a> Shared<'a> {
    pub fn new(run: &Run) -> Shared<'a> {
        let mut seeds: Vec<AgentId> = run.problem.instance.agents().collect();
        fastrand::Rng::with_seed(run.options.seed).shuffle(&mut seeds);
        Shared { seeds, turn: AtomicUsize::new(0), relaxation: Mutex::new(None) }
    }
}

pub(super) struct Improver<'a, 'w> {
    run: &'a Run<'a>,
    shared: &'w Shared<'a>,
    fleet: &'w Fleet<'a>,
    worker: &'w mut Worker<'a>,
    replica: Replica<'a>,
    /// The fleet's tree has its own workspace, since its plans have nothing in common with the incumbent.
    fleet_workspace: Option<Workspace<'a>>,
    scheduler: Scheduler<Search>,
    bound_work: u64,
}

impl<'a, 'w> Improver<'a, 'w> {
    pub fn new(
        run: &'a Run<'a>,
        shared: &'w Shared<'a>,
        fleet: &'w Fleet<'a>,
        worker: &'w mut Worker<'a>,
    ) -> Result<Self, Stop> {
        let mut searches = vec![Search::Group { size: 1, kinship: Kinship::Meeting }];
        for size in [2, 4, 8].into_iter().filter(|&size| size < 2 * shared.seeds.len()) {
            searches.extend(
                [Kinship::Meeting, Kinship::Waiting, Kinship::Neighbouring]
                    .map(|kinship| Search::Group { size, kinship }),
            );
        }
        searches.push(Search::Fleet);
        let (replica, scheduler) = (Replica::new(&run.incumbent), Scheduler::new(searches));
        Ok(Improver {
            run,
            shared,
            fleet,
            worker,
            replica,
            fleet_workspace: None,
            scheduler,
            bound_work: 0,
        })
    }

    /// Only ever returns the reason why the call was stopped.
    pub fn improve(&mut self) -> Result<(), Stop> {
        while let Some(search) = self.scheduler.next() {
            self.worker.meter.poll()?;
            self.raise_bound()?;
            let before = self.worker.meter.spent();
            let gain = match search {
                Search::Group { size, kinship } => self.replan_group(size, kinship)?,
                Search::Fleet => self.step_fleet()?,
            };
            self.scheduler.record(search, gain, self.worker.meter.spent() - before);
        }
        Ok(())
    }

    fn replan_group(&mut self, size: usize, kinship: Kinship) -> Result<f64, Stop> {
        let worker = &mut *self.worker;
        let cost = self.replica.catch_up(worker)?;
        let seed = self.shared.seeds
            [self.shared.turn.fetch_add(1, Ordering::Relaxed) % self.shared.seeds.len()];
        let group = groups::gather(&worker.workspace, seed, size, kinship, &mut worker.random);
        let source = if group.len() == 1 { Source::AgentTree } else { Source::GroupTree };
        let steps = group.len() + 4;
        let settings = Settings {
            suboptimality: 1.2,
            node_limit: 20000,
            ..self.run.options.search_settings()
        };
        // A plan of equal cost is welcome: it changes what the next group can do.
        let tree = Tree::new(&self.run.problem, group, settings, cost * (1.0 + ROUNDING));
        for _ in 0..steps {
            match tree.step(worker)? {
                Step::Advanced => {}
                Step::Solved(solution) => return self.replica.merge(worker, solution, source),
                Step::Busy | Step::Exhausted => break,
            }
        }
        Ok(0.0)
    }

    fn step_fleet(&mut self) -> Result<f64, Stop> {
        let mut workspace = match self.fleet_workspace.take() {
            Some(workspace) => workspace,
            None => Workspace::new(&self.run.problem, &self.run.budget)?,
        };
        std::mem::swap(&mut workspace, &mut self.worker.workspace);
        let progress = self.fleet.step(self.worker)?;
        self.fleet_workspace = Some(std::mem::replace(&mut self.worker.workspace, workspace));
        Ok(if let Progress::Solved { gain } = progress { gain } else { 0.0 })
    }

    /// Gives the lower bound its share of this worker's effort, unless another worker has it in hand.
    fn raise_bound(&mut self) -> Result<(), Stop> {
        let (problem, meter) = (&self.run.problem, &mut self.worker.meter);
        let is_due = |spent: u64, bound_work: u64| (bound_work as f64) < 0.2 * spent as f64;
        let has_bound = problem.model.objective == Objective::Total && problem.model.weight > 0.0;
        // Prices start from the incumbent's loads, which say little until every agent has had a turn.
        let is_ready = self.shared.turn.load(Ordering::Relaxed) >= self.shared.seeds.len();
        if !(has_bound && is_ready && is_due(meter.spent(), self.bound_work)) {
            return Ok(());
        }
        let Some(mut slot) = self.shared.relaxation.try_lock() else { return Ok(()) };
        if slot.is_none() {
            self.run.budget.claim(Relaxation::bytes(problem))?;
        }
        let relaxation =
            slot.get_or_insert_with(|| Relaxation::new(problem, self.worker.workspace.loads()));
        while !relaxation.is_done() && is_due(meter.spent(), self.bound_work) {
            let before = meter.spent();
            if let Some(bound) = relaxation.step(self.worker.low_level.routes(), meter)? {
                self.run.incumbent.raise_lower_bound(bound);
            }
            self.bound_work += meter.spent() - before + 1;
        }
        Ok(())
    }
}
