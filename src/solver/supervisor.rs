//! The calling thread's part: it validates plans and runs the caller's callback.

use std::ops::ControlFlow;
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError};

use super::outcome::Improvement;
use super::run::{Run, VALIDATION_PER_VISIT};
use crate::error::Error;
use crate::instance::Instance;
use crate::status::Status;
use crate::tpg::{Plan, SharedPath};
use crate::work::{Halt, Version};

/// How long an improvement may wait to be announced.
const TICK: Duration = Duration::from_millis(5);

/// A plan that takes longer than this to validate would make the call late.
const PROMPT: Duration = Duration::from_micros(800);

/// Such plans are validated as the search goes, for one part in this many of one thread's time.
const DUTY_CYCLE: u32 = 25;

/// Past the deadline by this much, the last validation is given up for an earlier one.
const GRACE: Duration = Duration::from_millis(2);

/// For each visit and location. A validation that took longer was held up, and says nothing.
const SLOWEST_PER_ITEM: Duration = Duration::from_nanos(200);

pub(super) type Callback<'a> = dyn FnMut(&Improvement) -> ControlFlow<()> + 'a;

/// A validated copy of the incumbent.
pub(super) struct Checkpoint {
    pub plan: Plan,
    /// The length of the history that leads to it.
    pub improvements: usize,
    version: Version,
}

pub(super) struct Supervisor<'a, 'callback> {
    run: &'a Run<'a>,
    callback: Option<&'a mut Callback<'callback>>,
    announced: usize,
    checkpoint: Option<Checkpoint>,
    /// How long the last two validations took, and when the last ended.
    took: [Duration; 2],
    ended: Duration,
}

impl<'a, 'callback> Supervisor<'a, 'callback> {
    pub fn new(run: &'a Run<'a>, callback: Option<&'a mut Callback<'callback>>) -> Self {
        let (took, ended) = Default::default();
        Supervisor { run, callback, announced: 0, checkpoint: None, took, ended }
    }

    /// Returns when all workers have.
    pub fn watch(&mut self, signal: &Receiver<()>) -> Result<(), Error> {
        let budget = &self.run.budget;
        while signal.recv_timeout(TICK) != Err(RecvTimeoutError::Disconnected) {
            let took = self.took[0].min(self.took[1]);
            let is_due = self.works_ahead()
                && budget.elapsed() > self.ended + DUTY_CYCLE * took
                && budget.time_left() > took;
            let is_free = self.run.incumbent.lock().plan.is_some();
            if budget.poll().is_ok() && (is_due || is_free || self.checkpoint.is_none()) {
                self.validate(&|| budget.poll()).inspect_err(|_| _ = budget.stop(Halt::Failure))?;
            }
            self.announce();
        }
        Ok(())
    }

    /// The plan to return. It is never worse than the last one announced.
    pub fn finish(mut self, status: Status) -> Result<Option<Checkpoint>, Error> {
        let (budget, may_fall_back) = (&self.run.budget, self.may_fall_back());
        let is_late =
            || status == Status::Cancelled || budget.is_cancelled() || budget.overrun() > GRACE;
        self.validate(&|| {
            if may_fall_back && is_late() { Err(Halt::Call(status)) } else { Ok(()) }
        })?;
        self.announce();
        Ok(self.checkpoint)
    }

    /// Whether the call may have to end with the last checkpoint.
    fn works_ahead(&self) -> bool {
        self.run.budget.is_timed() && self.took[0].min(self.took[1]) > PROMPT
    }

    fn may_fall_back(&self) -> bool {
        self.works_ahead()
            && self.checkpoint.as_ref().is_some_and(|last| last.improvements >= self.announced)
    }

    /// Brings the checkpoint up to date, unless `poll` fails first.
    fn validate(&mut self, poll: &dyn Fn() -> Result<(), Halt>) -> Result<(), Error> {
        let (budget, instance) = (&self.run.budget, self.run.problem.instance);
        let began = budget.elapsed();
        let best = self.run.incumbent.lock();
        let (version, improvements) = (best.log.version(), best.history.len());
        if version == self.checkpoint.as_ref().map_or(Version::default(), |last| last.version) {
            return Ok(());
        }
        let (paths, validated) = (best.paths.clone(), best.plan.clone());
        drop(best);
        let visits: u32 = paths.iter().map(|path| path.len() as u32).sum();
        let (plan, took) = match validated {
            Some(plan) => (plan, VALIDATION_PER_VISIT * visits),
            None => match poll().and_then(|()| checked(instance, &paths, poll)) {
                Ok(plan) => (plan?, budget.elapsed() - began),
                Err(_) => return Ok(()),
            },
        };
        let took = took.min(SLOWEST_PER_ITEM * (visits + instance.map().location_count() as u32));
        self.took = [if self.checkpoint.is_some() { self.took[1] } else { took }, took];
        self.ended = budget.elapsed();
        let slower = self.took[0].max(self.took[1]);
        budget.keep_time_for_validation(slower + slower / 4);
        self.checkpoint = Some(Checkpoint { plan, improvements, version });
        Ok(())
    }

    fn announce(&mut self) {
        let Some(checkpoint) = &self.checkpoint else { return };
        let limit = if self.works_ahead() { checkpoint.improvements } else { usize::MAX };
        let Some(callback) = &mut self.callback else { return };
        let best = self.run.incumbent.lock();
        let news =
            best.history[self.announced..limit.clamp(self.announced, best.history.len())].to_vec();
        drop(best);
        self.announced += news.len();
        if news.iter().try_for_each(callback).is_break() {
            self.run.budget.end(Status::Cancelled);
            self.callback = None;
        }
    }
}

/// The plan that the search's paths are. That they are none would be a defect.
pub(super) fn checked<Reason>(
    instance: &Instance,
    paths: &[SharedPath],
    poll: &dyn Fn() -> Result<(), Reason>,
) -> Result<Result<Plan, Error>, Reason> {
    let defect = |cause| Error::Internal(format!("the search made an invalid plan: {cause}"));
    Ok(Plan::from_waypoints_unless(instance, paths, poll)?.map_err(defect))
}
