//! The course of one call: tables, then workers under a supervisor, then the outcome.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use super::anytime::Anytime;
use super::baseline;
use super::congestion::CongestionCosts;
use super::distances::{Distances, Stranded};
use super::incumbent::{Incumbent, Stopping};
use super::supervisor::{Callback, Supervisor, VALIDATION_PER_VISIT};
use super::surrogate::{self, Judged, TrueObjective};
use super::warm_start::{self, Earlier, WarmStart};
use super::whole_tree::WholeTree;
use super::{Algorithm, Options, Outcome, Source};
use crate::cbs::{Problem, Sampling, Settings, Turns, Worker};
use crate::error::Error;
use crate::instance::Instance;
use crate::map::Direction;
use crate::routing::Tables;
use crate::status::Status;
use crate::tpg::Objective;
use crate::work::Throttle;
use crate::work::{Budget, Halt};
use crate::work::{WorkerContext, run_workers};

/// About what a worker needs for its searches and its two workspaces.
const WORKER_BYTES_PER_POSE: usize = 64;

/// Straight paths hug the walls, where agents planned later often have no choice but to follow. So
/// a fleet larger than this leaves it to the end to straighten them.
const SMALL_FLEET: usize = 16;

/// What the threads of one call share.
pub(super) struct Run<'a> {
    pub problem: Problem<'a>,
    pub options: &'a Options,
    pub settings: Settings,
    /// The visits that a location can expect.
    pub crowding: f64,
    /// About how much work the limits allow for each visit.
    pub work_per_visit: f64,
    /// Under an objective for which routes can be chosen without orders.
    pub congestion: Option<CongestionCosts>,
    pub budget: Arc<Budget>,
    /// Each agent's distance from its goal. After a warm start it is only a guess.
    pub lengths: Vec<u32>,
    pub incumbent: Incumbent,
    /// The distances to the goals, for as long as a configuration search may need them.
    pub tables: Mutex<Option<Arc<Tables>>>,
    /// Why a worker ended the call with a failure.
    pub defect: Mutex<Option<Error>>,
    pub throttle: Throttle,
    /// If this run only stands in for another.
    pub true_objective: Option<TrueObjective<'a>>,
    nodes_expanded: AtomicU64,
}

pub(super) fn run(
    instance: &Instance,
    options: &Options,
    budget: &Arc<Budget>,
    earlier: &Earlier,
    mut callback: Option<&mut Callback>,
) -> Result<Outcome, Error> {
    baseline::check_instance(instance, options.algorithm)?;
    if let Some(stranded) = Stranded::at_a_glance(instance) {
        return Ok(Outcome::stranded(stranded));
    }
    let kept = earlier.kept;
    if !kept.is_empty() && matches!(options.algorithm, Algorithm::Anytime | Algorithm::SoCbs) {
        let run = Run::new(instance, options, budget, warm_start::guess_lengths(instance, kept));
        earlier.adopt_whole(&run)?;
        let warm = WarmStart::new(&run, kept);
        let outcome = run.supervise(callback.as_deref_mut(), |context| warm.work(context))?;
        if outcome.plan.is_some() || budget.poll().is_err() {
            return Ok(Outcome { status: budget.end(outcome.status).status(), ..outcome });
        }
    }
    let direction =
        if options.algorithm == Algorithm::SoCbs { Direction::From } else { Direction::To };
    let tables = match Tables::build(instance, direction, options.worker_count(), budget)? {
        Ok(tables) => tables,
        Err(reason) => return Ok(Outcome::without_plan(reason.status())),
    };
    let distances = match Distances::new(instance, instance.legs().map(|leg| tables.length(leg))) {
        Ok(distances) => distances,
        Err(stranded) => return Ok(Outcome::stranded(stranded)),
    };
    let run = Run::new(instance, options, budget, distances.lengths);
    run.incumbent.raise_lower_bound(run.problem.model.cost_of_effort(distances.effort));
    match options.algorithm {
        _ if instance.tasks().is_empty() => {
            run.incumbent.offer(Vec::new(), 0.0, Source::Configurations);
            run.supervise(callback, |_| Ok(()))
        }
        Algorithm::Anytime if surrogate::is_wanted(&run) => {
            let cheaper = surrogate::options_for(&run);
            let surrogate = Run {
                incumbent: Incumbent::new(budget, Stopping::Never),
                true_objective: Some(TrueObjective::new(&run)),
                ..Run::new(instance, &cheaper, budget, run.lengths.clone())
            };
            let least = surrogate.problem.model.cost_of_effort(distances.effort);
            surrogate.incumbent.raise_lower_bound(least);
            let anytime = Anytime::new(&surrogate, tables);
            let judged = Judged::new(&run);
            run.supervise(callback, |context| surrogate::work(&anytime, &judged, context))
        }
        Algorithm::Anytime => {
            let anytime = Anytime::new(&run, tables);
            run.supervise(callback, |context| anytime.work(context))
        }
        Algorithm::EcbsPost | Algorithm::SlCbs => {
            run.throttle.call_everyone();
            let rounded = baseline::in_whole_steps(instance, options.algorithm)?;
            let mut tables = tables;
            if !rounded.map().is_same(instance.map()) {
                tables = match Tables::build(&rounded, direction, options.worker_count(), budget)? {
                    Ok(tables) => tables,
                    Err(reason) => return Ok(Outcome::without_plan(reason.status())),
                };
            }
            run.supervise(callback, |context| baseline::work(&run, &tables, &rounded, context))
        }
        Algorithm::SoCbs => {
            for leg in instance.legs() {
                run.problem.take_distances_from(&leg.origins, tables.of(&leg.origins));
            }
            let whole_tree = WholeTree::new(&run, &[]);
            run.throttle.call_everyone();
            run.supervise(callback, |context| {
                run.with_worker(context, |worker, _| whole_tree.search_to_the_end(worker))
            })
        }
    }
}

impl<'a> Run<'a> {
    fn new(
        instance: &'a Instance,
        options: &'a Options,
        budget: &Arc<Budget>,
        lengths: Vec<u32>,
    ) -> Run<'a> {
        let map = instance.map();
        let stride = f64::from(map.space().stride());
        let steps = |&length: &u32| (f64::from(length) / stride).min(map.location_count() as f64);
        let trips: Vec<f64> = lengths.iter().map(steps).collect();
        let visits: f64 = trips.iter().sum();
        // One very long edge makes this a wild guess.
        budget.keep_time_for_validation(
            VALIDATION_PER_VISIT.mul_f64(visits).min(options.deadline / 8),
        );
        let stopping = if options.first || options.algorithm != Algorithm::Anytime {
            Stopping::AtFirstPlan
        } else if map.has_free_turns() || options.objective == Objective::Time {
            Stopping::AfterTies
        } else {
            Stopping::AtBound
        };
        let mut problem = Problem::new(instance, options.cost_model(map));
        // Few runs are soon fitted too closely, and many leave no time to search a large plan.
        let work_per_visit = budget.work_allowed(options.worker_count()) as f64 / visits.max(1.0);
        let runs = (work_per_visit / 160.0).min(4e6 / visits).clamp(64.0, 256.0) as usize / 16 * 16;
        let sampling = Sampling { delays: options.delays, runs, seed: options.seed };
        problem.sampling = Some(sampling).filter(|_| options.objective == Objective::Delay);
        let crowding = visits / map.location_count().max(1) as f64;
        Run {
            congestion: CongestionCosts::new(&problem, crowding, &trips),
            crowding,
            work_per_visit,
            problem,
            options,
            settings: Settings {
                turns: if map.has_free_turns() { Turns::Avoided } else { Turns::Ignored },
                ..options.search_settings(crowding)
            },
            budget: Arc::clone(budget),
            lengths,
            incumbent: Incumbent::new(budget, stopping),
            tables: Mutex::new(None),
            defect: Mutex::new(None),
            throttle: Throttle::new(options.worker_count()),
            true_objective: None,
            nodes_expanded: AtomicU64::new(0),
        }
    }

    pub fn is_small_fleet(&self) -> bool {
        self.lengths.len() <= SMALL_FLEET
    }

    /// Gives `work` a worker and the context's signal, and adds up what the worker did.
    pub fn with_worker(
        &'a self,
        mut context: WorkerContext,
        work: impl FnOnce(&mut Worker<'a>, &dyn Fn()) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let seed = self.options.seed ^ (context.number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        // Until it is wanted, a worker takes no memory.
        self.throttle.await_turn(context.number, &self.budget)?;
        if context.number > 0 {
            context.meter.make_spare();
        }
        // A call that is over already should not wait for every worker to set itself up.
        context.meter.poll()?;
        let mut worker = Worker::new(&self.problem, context.meter, seed)?;
        let ending = work(&mut worker, &|| _ = context.signal.try_send(()));
        self.nodes_expanded.fetch_add(worker.counters.expanded.iter().sum(), Ordering::Relaxed);
        // The others should not go on while this one frees its memory.
        ending
            .map_err(|reason| if reason == Halt::Shed { reason } else { self.budget.stop(reason) })
    }

    fn supervise(
        &self,
        callback: Option<&mut Callback>,
        work: impl Fn(WorkerContext) -> Result<(), Halt> + Sync,
    ) -> Result<Outcome, Error> {
        let mut supervisor = Supervisor::new(self, callback);
        // On a huge map, a machine with many cores would start workers only to shed them.
        let storage = WORKER_BYTES_PER_POSE * self.problem.instance.space().pose_count().max(1);
        let workers =
            self.options.worker_count().min(self.options.memory_limit / 4 / storage).max(1);
        run_workers(workers, &self.budget, work, |signal| supervisor.watch(signal))??;
        self.defect.lock().take().map_or(Ok(()), Err)?;
        let mut status = self.budget.reason().map_or(Status::Exhausted, Halt::status);
        let checkpoint = supervisor.finish(status)?;

        let mut best = self.incumbent.lock();
        let is_current =
            checkpoint.as_ref().is_some_and(|last| last.improvements == best.history.len());
        // A limit may end the straightening of a plan that is known to be the cheapest.
        if is_current && best.meets_bound() && status != Status::FirstPlan {
            status = Status::Optimal;
        }
        let mut outcome = Outcome::without_plan(status);
        let stats = &mut outcome.stats;
        stats.history = std::mem::take(&mut best.history);
        stats.history.truncate(checkpoint.as_ref().map_or(0, |checkpoint| checkpoint.improvements));
        stats.cost = stats.history.last().map(|last| last.cost);
        stats.first_plan_time = stats.history.first().map(|first| first.time);
        stats.lower_bound = best.reported_bound();
        stats.nodes_expanded = self.nodes_expanded.load(Ordering::Relaxed);
        outcome.plan = checkpoint.map(|checkpoint| checkpoint.plan);
        Ok(outcome)
    }
}
