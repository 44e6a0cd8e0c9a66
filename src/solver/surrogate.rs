//! The `delay` objective in two phases. Judging a change takes a simulation, so the search first
//! descends on a weighted cost, and only shows its plans to the simulation now and then.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use super::anytime::Anytime;
use super::improve::{Improver, Shared};
use super::whole_tree::WholeTree;
use super::{Options, Run, Source};
use crate::cbs::Workspace;
use crate::simulate::DelayModel;
use crate::tpg::Objective;
use crate::work::WorkerContext;
use crate::work::{Halt, Meter};

/// The work grows by this factor from one showing to the next.
const SPACING: f64 = 1.3;

/// The first phase ends after so many showings in a row have each gained less than this share.
const MOST_MISSES: u32 = 2;
const LEAST_GAIN: f64 = 0.004;

/// If the delay of a move varied by this many steps, a Type-2 edge would be as bad as a move.
const EVEN_SPREAD: f64 = 60.0;

/// With less, finish times alone do better: keeping agents apart costs time before it saves any.
const LEAST_WORK_PER_VISIT: f64 = 1200.0;

/// On a floor with less crowding, the weighted cost leads the search astray.
const LEAST_CROWDING: f64 = 2.0;

pub(super) fn is_wanted(run: &Run) -> bool {
    let is_hard = run.crowding >= LEAST_CROWDING || run.work_per_visit < LEAST_WORK_PER_VISIT;
    run.options.objective == Objective::Delay && !run.options.first && is_hard
}

/// Mostly the sum of the finish times. Each Type-2 edge is one more way for a delay to spread, which
/// matters more the less evenly the delays fall.
pub(super) fn options_for(run: &Run) -> Options {
    let options = run.options;
    if run.work_per_visit < LEAST_WORK_PER_VISIT {
        return Options { objective: Objective::Time, ..options.clone() };
    }
    let DelayModel { slow_share, probability, duration } = options.delays;
    let spread = (slow_share * probability).sqrt() * f64::from(duration);
    let weight = (spread / (spread + EVEN_SPREAD)).clamp(0.02, 0.4);
    Options { objective: Objective::Total, weight, wait_weight: 1.0, ..options.clone() }
}

/// The run that another stands in for.
pub(super) struct TrueObjective<'a> {
    pub run: &'a Run<'a>,
    record: Mutex<Record>,
    is_over: AtomicBool,
}

#[derive(Default)]
struct Record {
    /// The work at which the next showing is due.
    due: u64,
    misses: u32,
}

impl<'a> TrueObjective<'a> {
    pub fn new(run: &'a Run<'a>) -> TrueObjective<'a> {
        TrueObjective { run, record: Mutex::default(), is_over: AtomicBool::new(false) }
    }

    /// Shows the stand-in's plan if that is due. Returns whether the first phase is over.
    pub fn review(&self, surrogate: &Run, is_swept: bool, meter: &mut Meter) -> Result<bool, Halt> {
        let (work, is_optimal) = (self.run.budget.work(), surrogate.incumbent.meets_bound());
        let is_due = |record: &Record| work >= record.due || is_optimal;
        if let Some(mut record) = self.record.try_lock().filter(|record| is_due(record)) {
            let paths = surrogate.incumbent.lock().paths.clone();
            let plan = self.run.validate(&paths, meter)?;
            let gain = self.run.offer(paths, plan, Source::GroupTree);
            let is_miss = is_swept && gain < LEAST_GAIN * self.run.incumbent.cost();
            record.misses = if is_miss { record.misses + 1 } else { 0 };
            record.due = (work as f64 * SPACING) as u64;
            self.is_over.fetch_or(record.misses >= MOST_MISSES || is_optimal, Relaxed);
        }
        Ok(self.is_over())
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }
}

/// What the workers share in the second phase.
pub(super) struct Judged<'a> {
    run: &'a Run<'a>,
    whole_tree: WholeTree<'a>,
    shared: Shared<'a>,
}

impl<'a> Judged<'a> {
    pub fn new(run: &'a Run<'a>) -> Judged<'a> {
        Judged { run, whole_tree: WholeTree::new(run, &[]), shared: Shared::new(run, &[]).swept() }
    }
}

pub(super) fn work<'a>(
    anytime: &Anytime<'a>,
    judged: &Judged<'a>,
    context: WorkerContext,
) -> Result<(), Halt> {
    let number = context.number;
    anytime.run().with_worker(context, |worker, wake_supervisor| {
        anytime.work_as(number, worker, wake_supervisor)?;
        anytime.run().throttle.call_everyone();
        worker.workspace = Workspace::new(&judged.run.problem, &judged.run.budget)?;
        Improver::new(judged.run, &judged.shared, &judged.whole_tree, (number, worker)).improve()
    })
}
