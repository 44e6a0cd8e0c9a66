//! The course of one call: tables, then workers under a supervisor, then the outcome.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use super::anytime::Anytime;
use super::baseline;
use super::crew::Crew;
use super::distances::{Distances, Stranded};
use super::incumbent::{Incumbent, Stopping};
use super::stand_in::{self, Judged, Principal};
use super::supervisor::{Callback, Supervisor, VALIDATION_PER_VISIT};
use super::tables::Tables;
use super::tariff::Tariff;
use super::warm_start::{self, Earlier, WarmStart};
use super::whole_tree::WholeTree;
use super::workers::{Seat, run_workers};
use super::{Algorithm, Options, Outcome, Source};
use crate::budget::{Budget, Halt};
use crate::error::Error;
use crate::instance::Instance;
use crate::map::Direction;
use crate::search::{Problem, Sampling, Settings, Turns, Worker};
use crate::status::Status;
use crate::tpg::Objective;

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
    pub tariff: Option<Tariff>,
    pub budget: Arc<Budget>,
    /// Each agent's distance from its goal. After a warm start it is only a guess.
    pub lengths: Vec<u32>,
    pub incumbent: Incumbent,
    /// The distances to the goals, for as long as a configuration search may need them.
    pub tables: Mutex<Option<Arc<Tables>>>,
    /// Why a worker ended the call with a failure.
    pub defect: Mutex<Option<Error>>,
    pub crew: Crew,
    /// If this run only stands in for another.
    pub principal: Option<Principal<'a>>,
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
        let outcome = run.supervise(callback.as_deref_mut(), |seat| warm.work(seat))?;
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
        Algorithm::Anytime if stand_in::is_wanted(&run) => {
            let cheaper = stand_in::options_for(&run);
            let stand_in = Run {
                incumbent: Incumbent::new(budget, Stopping::Never),
                principal: Some(Principal::new(&run)),
                ..Run::new(instance, &cheaper, budget, run.lengths.clone())
            };
            let least = stand_in.problem.model.cost_of_effort(distances.effort);
            stand_in.incumbent.raise_lower_bound(least);
            let anytime = Anytime::new(&stand_in, tables);
            let judged = Judged::new(&run);
            run.supervise(callback, |seat| stand_in::work(&anytime, &judged, seat))
        }
        Algorithm::Anytime => {
            let anytime = Anytime::new(&run, tables);
            run.supervise(callback, |seat| anytime.work(seat))
        }
        Algorithm::EcbsPost | Algorithm::SlCbs => {
            run.crew.call_everyone();
            let rounded = baseline::in_whole_steps(instance)?;
            let mut tables = tables;
            if !rounded.map().is_same(instance.map()) {
                tables = match Tables::build(&rounded, direction, options.worker_count(), budget)? {
                    Ok(tables) => tables,
                    Err(reason) => return Ok(Outcome::without_plan(reason.status())),
                };
            }
            run.supervise(callback, |seat| baseline::work(&run, &tables, &rounded, seat))
        }
        Algorithm::SoCbs => {
            for leg in instance.legs() {
                run.problem.take_distances_from(&leg.origins, tables.of(&leg.origins));
            }
            let whole_tree = WholeTree::new(&run, &[]);
            run.crew.call_everyone();
            run.supervise(callback, |seat| {
                run.with_worker(seat, |worker, _| whole_tree.search_to_the_end(worker))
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
            tariff: Tariff::new(&problem, crowding, &trips),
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
            crew: Crew::new(options.worker_count()),
            principal: None,
            nodes_expanded: AtomicU64::new(0),
        }
    }

    pub fn is_small_fleet(&self) -> bool {
        self.lengths.len() <= SMALL_FLEET
    }

    /// Gives `work` a worker and the seat's bell, and adds up what the worker did.
    pub fn with_worker(
        &'a self,
        mut seat: Seat,
        work: impl FnOnce(&mut Worker<'a>, &dyn Fn()) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let seed = self.options.seed ^ (seat.number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        // Until it is wanted, a worker takes no memory.
        self.crew.await_turn(seat.number, &self.budget)?;
        if seat.number > 0 {
            seat.meter.make_spare();
        }
        // A call that is over already should not wait for every worker to set itself up.
        seat.meter.poll()?;
        let mut worker = Worker::new(&self.problem, seat.meter, seed)?;
        let ending = work(&mut worker, &|| _ = seat.bell.try_send(()));
        self.nodes_expanded.fetch_add(worker.counters.expanded.iter().sum(), Ordering::Relaxed);
        // The others should not go on while this one frees its memory.
        ending
            .map_err(|reason| if reason == Halt::Shed { reason } else { self.budget.stop(reason) })
    }

    fn supervise(
        &self,
        callback: Option<&mut Callback>,
        work: impl Fn(Seat) -> Result<(), Halt> + Sync,
    ) -> Result<Outcome, Error> {
        let mut supervisor = Supervisor::new(self, callback);
        // On a huge map, a machine with many cores would start workers only to shed them.
        let storage = WORKER_BYTES_PER_POSE * self.problem.instance.space().pose_count().max(1);
        let workers =
            self.options.worker_count().min(self.options.memory_limit / 4 / storage).max(1);
        run_workers(workers, &self.budget, work, |bell| supervisor.watch(bell))??;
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
