//! A solve from its options to its outcome.

mod anytime;
mod baseline;
mod call;
mod distances;
mod exact;
mod first_plan;
mod improve;
mod incumbent;
mod lower_bound;
mod offer;
mod options;
mod outcome;
mod review;
mod root_order;
mod run;
mod supervisor;
mod surrogate;
mod warm_start;
mod whole_tree;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub use options::{Algorithm, Options};
pub use outcome::{Improvement, Outcome, Source, Stats};
use run::Run;
use supervisor::Callback;
use warm_start::Earlier;

use crate::cbs::Assignment;
use crate::error::Error;
use crate::instance::Instance;
use crate::tpg::Plan;
use crate::work::{Budget, CancelToken, Limits};

/// Plans an instance. `Err` is for bad options; how the search ended is in the outcome.
///
/// To cancel the solve or follow its progress, use [`Solver`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome, Error> {
    Solver::new(options).solve(instance)
}

/// A solve that the caller can cancel and follow.
///
/// ```
/// # use std::ops::ControlFlow;
/// # use socbs::{CancelToken, Instance, LocationId, Map, Options, Solver, Task};
/// let map = Map::grid(4, 4, |_| true)?;
/// let task = Task { start: LocationId(0), goal: LocationId(15) };
/// let token = CancelToken::new();
/// let outcome = Solver::new(&Options::default())
///     .cancel_with(&token)
///     .on_improvement(|better| {
///         if better.gap() < 0.05 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
///     })
///     .solve(&Instance::new(&map, vec![task])?)?;
/// assert!(outcome.plan.is_some());
/// # Ok::<(), socbs::Error>(())
/// ```
#[must_use]
pub struct Solver<'a> {
    options: Options,
    cancel: Option<CancelToken>,
    callback: Option<Box<Callback<'a>>>,
}

impl<'a> Solver<'a> {
    /// A solver with these options, no token and no callback.
    pub fn new(options: &Options) -> Solver<'a> {
        Solver { options: options.clone(), cancel: None, callback: None }
    }

    /// Lets another thread end the solve.
    ///
    /// A plan of more than about 100,000 visits takes milliseconds to validate. Such plans are
    /// validated as the search goes, and a cancel returns the last one, which may be some tenths
    /// of a second old. The callback never hears of a better plan than the one returned.
    pub fn cancel_with(mut self, token: &CancelToken) -> Solver<'a> {
        self.cancel = Some(token.clone());
        self
    }

    /// Calls back for each improvement, in order, on the calling thread and with no lock held.
    ///
    /// The search goes on meanwhile, but cannot return until the callback has. `Break` cancels it.
    pub fn on_improvement(
        mut self,
        callback: impl FnMut(&Improvement) -> ControlFlow<()> + 'a,
    ) -> Solver<'a> {
        self.callback = Some(Box::new(callback));
        self
    }

    /// Plans an instance, as [`solve`] does.
    pub fn solve(&mut self, instance: &Instance) -> Result<Outcome, Error> {
        self.solve_from(instance, &Vec::new(), Duration::ZERO)
    }

    /// Plans an instance, starting from an earlier plan on a map with the same locations.
    ///
    /// Path `i` is kept at first if it still leads agent `i` from its start to its goal. If all
    /// do, the result costs no more than that plan, whatever the limits. The baselines start afresh regardless.
    pub fn improve(&mut self, instance: &Instance, plan: &Plan) -> Result<Outcome, Error> {
        let began = Instant::now();
        let kept = warm_start::serving_paths(plan, instance)?;
        self.run(instance, &Earlier { kept: &kept, plan: Some(plan) }, began.elapsed())
    }

    /// `kept` is in the order of the agents. The caller needs `overhead` of the deadline for itself.
    pub(crate) fn solve_from(
        &mut self,
        instance: &Instance,
        kept: &Assignment,
        overhead: Duration,
    ) -> Result<Outcome, Error> {
        self.run(instance, &Earlier { kept, plan: None }, overhead)
    }

    fn run(
        &mut self,
        instance: &Instance,
        earlier: &Earlier,
        overhead: Duration,
    ) -> Result<Outcome, Error> {
        let budget = Budget::new(Limits {
            deadline: self.options.deadline.saturating_sub(overhead),
            work: self.options.work_limit.unwrap_or(u64::MAX),
            memory: self.options.memory_limit,
            cancel: self.cancel.clone(),
        });
        self.options.validate()?;
        let mut outcome =
            call::run(instance, &self.options, &budget, earlier, self.callback.as_deref_mut())?;
        (outcome.stats.work, outcome.stats.search_time) = (budget.work(), budget.elapsed());
        Ok(outcome)
    }
}
