//! Whole plans that no workspace holds, on their way to the incumbent.

use std::sync::atomic::Ordering::Relaxed;

use crate::tuning::phases::{FOLLOWING_FACTOR, FOLLOWING_WORK};
use bumpalo::Bump;

use super::{Run, Source, supervisor};
use crate::cbs::{Problem, Worker};
use crate::pibt::{ConfigurationSearch, TimedRoute};
use crate::tpg::{Plan, SharedPath};
use crate::work::{Halt, Meter};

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
        let patience = FOLLOWING_WORK * visits + self.first_plan_work.load(Relaxed);
        let began = worker.meter.spent();
        let mut is_guided = true;
        while worker.meter.spent() - began < FOLLOWING_FACTOR * patience {
            if is_guided && worker.meter.spent() - began > patience {
                search.forget_routes();
                is_guided = false;
            }
            if let Some(paths) = search.advance(&mut worker.meter)? {
                let plan = self.validate(&paths, &mut worker.meter)?;
                return Ok(self.offer(paths, plan, source));
            }
        }
        Ok(0.0)
    }
}
