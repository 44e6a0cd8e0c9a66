//! Whole plans that no workspace holds, on their way to the incumbent.

use std::sync::atomic::Ordering::Relaxed;

use bumpalo::Bump;

use super::{Run, Source, supervisor};
use crate::cbs::{Problem, Worker};
use crate::pibt::{ConfigurationSearch, TimedRoute};
use crate::tpg::{Plan, SharedPath};
use crate::work::{Halt, Meter};

/// Following routes is given up after this much work for each of their steps, and this many times the
/// work of the first plan. By then the agents are going round in circles, and the plan would be poor.
const FOLLOWING_WORK: u64 = 30;
const FOLLOWING_FACTOR: u64 = 4;

impl Run<'_> {
    /// The cost by which a plan is judged.
    pub fn cost_of(&self, plan: &Plan) -> f64 {
        let Problem { model, sampling, instance, .. } = self.problem;
        match sampling {
            None => model.cost(plan.totals(model.objective)),
            Some(sampling) => sampling.draw(instance).execution_time_of(plan),
        }
    }

    /// Validates paths, which is also the quickest way to their cost.
    pub fn validate(&self, paths: &[SharedPath], meter: &mut Meter) -> Result<Plan, Halt> {
        // Time has been kept for validating a first plan.
        let has_plan = self.outermost().incumbent.has_plan();
        let poll =
            || if has_plan || self.budget.is_cancelled() { self.budget.poll() } else { Ok(()) };
        meter.note(paths.iter().map(|path| path.len() as u64).sum());
        supervisor::checked(self.problem.instance, paths, &poll)?.map_err(|defect| {
            *self.outermost().defect.lock() = Some(defect);
            Halt::Failure
        })
    }

    /// Returns the gain.
    pub fn offer(&self, paths: Vec<SharedPath>, plan: Plan, source: Source) -> f64 {
        if let Some(true_run) = self.true_run {
            true_run.offer(paths.clone(), plan.clone(), source);
        }
        let cost = self.cost_of(&plan);
        self.incumbent.offer_checked(paths, Some(plan), cost, source)
    }

    /// Sends the agents along routes that may conflict, pushing each other aside where they do, and
    /// offers the plan that results. It gives up if that takes long. Returns the gain.
    pub fn follow(
        &self,
        timed_routes: &[TimedRoute],
        source: Source,
        worker: &mut Worker,
    ) -> Result<f64, Halt> {
        let Some(tables) = self.tables else { return Ok(0.0) };
        let (arena, random) = (Bump::new(), worker.random.fork());

        let mut search = ConfigurationSearch::new(
            self.problem.instance,
            tables,
            timed_routes,
            &arena,
            &worker.meter,
            random,
        )?;
        let visits: u64 = timed_routes.iter().map(|route| route.len() as u64).sum();
        let limit = worker.meter.spent()
            + FOLLOWING_WORK * visits
            + FOLLOWING_FACTOR * self.first_plan_work.load(Relaxed);
        while worker.meter.spent() < limit {
            if let Some(paths) = search.advance(&mut worker.meter)? {
                let plan = self.validate(&paths, &mut worker.meter)?;
                return Ok(self.offer(paths, plan, source));
            }
        }
        Ok(0.0)
    }
}
