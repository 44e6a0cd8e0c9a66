//! What the threads of one call share.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::tuning::phases::{SCARCE_WORK, SMALL_FLEET};
use parking_lot::Mutex;

use super::incumbent::{Incumbent, Stopping};
use super::{Algorithm, Options};
use crate::cbs::{Problem, Sampling, Settings, Turns, Worker};
use crate::error::Error;
use crate::instance::Instance;
use crate::routing::{CongestionCosts, Tables};
use crate::tpg::Objective;
use crate::work::{Budget, Halt, Throttle, WorkerContext};

/// A guess at the time to validate one visit, which serves until a plan has been timed.
pub(super) const VALIDATION_PER_VISIT: Duration = Duration::from_nanos(60);

/// About the work of building a network and the order of its sweeps.
const NETWORK_WORK_PER_POSE: u64 = 20;

pub(super) struct Run<'a> {
    pub problem: Problem<'a>,
    pub options: &'a Options,
    pub settings: Settings,
    /// The visits that a location can expect.
    pub crowding: f64,
    /// About how much work the limits allow for each visit.
    pub work_per_visit: f64,
    congestion: OnceLock<CongestionCosts>,
    pub budget: Arc<Budget>,
    /// Each agent's distance from its goal. After a warm start it is only a guess.
    pub lengths: Vec<u32>,
    pub incumbent: Incumbent,
    /// The distances to the goals, which a configuration search needs. A warm start has none.
    pub tables: Option<&'a Tables>,
    /// Why a worker ended the call with a failure.
    pub defect: Mutex<Option<Error>>,
    pub throttle: Throttle,
    /// The run of the true objective, if this is that of a surrogate.
    pub true_run: Option<&'a Run<'a>>,
    /// What it took the configuration search to find a first plan.
    pub first_plan_work: AtomicU64,
    pub nodes_expanded: AtomicU64,
    /// As [`Stats::work_by_phase`](super::Stats::work_by_phase).
    pub work_by_phase: Mutex<Vec<[u64; 4]>>,
}

impl<'a> Run<'a> {
    pub fn new(
        instance: &'a Instance,
        options: &'a Options,
        budget: &Arc<Budget>,
        lengths: Vec<u32>,
    ) -> Run<'a> {
        let map = instance.map();
        let visits: f64 = trips(instance, &lengths).iter().sum();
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
            congestion: OnceLock::new(),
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
            tables: None,
            defect: Mutex::new(None),
            throttle: Throttle::new(options.worker_count()),
            true_run: None,
            first_plan_work: AtomicU64::new(0),
            nodes_expanded: AtomicU64::new(0),
            work_by_phase: Mutex::default(),
        }
    }

    /// Under an objective for which routes can be chosen without orders.
    pub fn congestion(&self) -> Option<&CongestionCosts> {
        let Problem { instance, model, .. } = &self.problem;
        let costs = || CongestionCosts::new(instance, model, &trips(instance, &self.lengths));
        let is_wanted = CongestionCosts::suits(model.objective) && self.affords_network();
        is_wanted.then(|| self.congestion.get_or_init(costs))
    }

    /// Building a network of poses cannot be interrupted, so it must be a small part of the call.
    pub fn affords_network(&self) -> bool {
        let space = self.problem.instance.space();
        space.is_plain()
            || NETWORK_WORK_PER_POSE * space.pose_count() as u64 <= self.budget.work_allowed(1) / 4
    }

    /// The run whose plan the caller gets.
    pub fn outermost(&self) -> &Run<'a> {
        self.true_run.unwrap_or(self)
    }

    pub fn is_short_of_work(&self) -> bool {
        self.work_per_visit < SCARCE_WORK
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
        let (totals, [first_plan, traffic, tree]) = (self.outermost(), worker.counters.work);
        totals.nodes_expanded.fetch_add(worker.counters.expanded.iter().sum(), Ordering::Relaxed);
        let improving = worker.meter.spent() - first_plan - traffic - tree;
        totals.work_by_phase.lock().push([first_plan, traffic, tree, improving]);
        // The others should not go on while this one frees its memory.
        ending
            .map_err(|reason| if reason == Halt::Shed { reason } else { self.budget.stop(reason) })
    }
}

/// Each agent's distance in typical moves.
fn trips(instance: &Instance, lengths: &[u32]) -> Vec<f64> {
    let (stride, most) = (instance.space().stride(), instance.map().location_count() as f64);
    lengths.iter().map(|&length| (f64::from(length) / f64::from(stride)).min(most)).collect()
}
