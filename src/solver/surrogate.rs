//! The `delay` objective in two phases. Judging a change takes a simulation, so the search first
//! descends on a weighted cost, and only shows its plans to the simulation now and then.

use super::anytime::Anytime;
use super::improve::{Improver, Shared};
use super::review::Review;
use super::whole_tree::WholeTree;
use super::{Options, Run};
use crate::cbs::Workspace;
use crate::simulate::DelayModel;
use crate::tpg::Objective;
use crate::tuning::surrogate::{EVEN_SPREAD, LEAST_CROWDING, LEAST_WORK_PER_VISIT};
use crate::work::Halt;
use crate::work::WorkerContext;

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

/// What the workers share in the two phases.
pub(super) struct TwoPhases<'a> {
    surrogate: &'a Run<'a>,
    first: Anytime<'a>,
    review: Review<'a>,
    run: &'a Run<'a>,
    whole_tree: WholeTree<'a>,
    shared: Shared<'a>,
}

impl<'a> TwoPhases<'a> {
    pub fn new(surrogate: &'a Run<'a>, run: &'a Run<'a>) -> TwoPhases<'a> {
        TwoPhases {
            surrogate,
            first: Anytime::new(surrogate),
            review: Review::new(run),
            run,
            whole_tree: WholeTree::new(run, &[]),
            shared: Shared::new(run, &[]).swept(),
        }
    }

    pub fn work(&self, context: WorkerContext) -> Result<(), Halt> {
        let number = context.number;
        self.surrogate.with_worker(context, |worker, wake_supervisor| {
            self.first.construct(number, worker, wake_supervisor)?;
            self.first.improver(number, worker).improve_until(&self.review)?;
            self.surrogate.throttle.call_everyone();
            worker.workspace = Workspace::new(&self.run.problem, &self.run.budget)?;
            Improver::new(self.run, &self.shared, &self.whole_tree, number, worker).improve()
        })
    }
}
