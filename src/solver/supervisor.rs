//! The calling thread's part: it validates plans and runs the caller's callback.

use std::ops::ControlFlow;
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError};

use super::Run;
use super::outcome::Improvement;
use crate::budget::Halt;
use crate::error::Error;
use crate::instance::Instance;
use crate::status::Status;
use crate::tpg::{Plan, SharedPath};

/// How long an improvement may wait to be announced.
const TICK: Duration = Duration::from_millis(5);

/// A plan that takes longer than this to validate would delay the answer to a cancel.
const PROMPT: Duration = Duration::from_millis(2);

/// Such plans are validated as the search goes, for one part in this many of one thread's time.
const DUTY_CYCLE: u32 = 25;

/// For each visit and location. A validation that took longer was held up, and says nothing.
const SLOWEST_PER_ITEM: Duration = Duration::from_nanos(200);

/// A guess at the time to validate one visit, which serves until a plan has been timed.
pub(super) const VALIDATION_PER_VISIT: Duration = Duration::from_nanos(30);

pub(super) type Callback<'a> = dyn FnMut(&Improvement) -> ControlFlow<()> + 'a;

/// A validated copy of the incumbent.
pub(super) struct Checkpoint {
    pub plan: Plan,
    /// The length of the history that leads to it.
    pub improvements: usize,
    version: u64,
    took: Duration,
    ended: Duration,
}

pub(super) struct Supervisor<'a, 'callback> {
    run: &'a Run<'a>,
    callback: Option<&'a mut Callback<'callback>>,
    announced: usize,
    checkpoint: Option<Checkpoint>,
}

impl<'a, 'callback> Supervisor<'a, 'callback> {
    pub fn new(run: &'a Run<'a>, callback: Option<&'a mut Callback<'callback>>) -> Self {
        Supervisor { run, callback, announced: 0, checkpoint: None }
    }

    /// Takes the incumbent's first plan as validated already.
    pub fn vouch_for(&mut self, plan: Plan) {
        let took = VALIDATION_PER_VISIT
            * plan.tracks().iter().map(|track| track.len() as u32).sum::<u32>();
        let ended = self.run.budget.elapsed();
        self.checkpoint = Some(Checkpoint { plan, improvements: 1, version: 1, took, ended });
    }

    /// Returns when all workers have.
    pub fn watch(&mut self, bell: &Receiver<()>) -> Result<(), Error> {
        while bell.recv_timeout(TICK) != Err(RecvTimeoutError::Disconnected) {
            let budget = &self.run.budget;
            let is_due = |last: &Checkpoint| {
                self.works_ahead()
                    && budget.elapsed() > last.ended + DUTY_CYCLE * last.took
                    && budget.time_left() > last.took
            };
            if budget.poll().is_ok() && self.checkpoint.as_ref().is_none_or(is_due) {
                self.validate().inspect_err(|_| _ = budget.stop(Halt::Failure))?;
            }
            self.announce();
        }
        Ok(())
    }

    /// The plan to return. It is never worse than the last one announced.
    pub fn finish(mut self, status: Status) -> Result<Option<Checkpoint>, Error> {
        if !(status == Status::Cancelled && self.works_ahead()) {
            self.validate()?;
        }
        self.announce();
        Ok(self.checkpoint)
    }

    /// Whether a cancel is answered from the last checkpoint.
    fn works_ahead(&self) -> bool {
        self.run.budget.can_be_cancelled()
            && self.checkpoint.as_ref().is_some_and(|last| last.took > PROMPT)
    }

    fn validate(&mut self) -> Result<(), Error> {
        let (budget, instance) = (&self.run.budget, self.run.problem.instance);
        let began = budget.elapsed();
        let best = self.run.incumbent.lock();
        if best.version == self.checkpoint.as_ref().map_or(0, |last| last.version) {
            return Ok(());
        }
        let (paths, version, improvements) = (best.paths.clone(), best.version, best.history.len());
        drop(best);
        let plan = checked(instance, &paths)?;
        let ended = budget.elapsed();
        // The clock also counts time spent waiting for a core, so the quickest run is the truest.
        // Keeping to it also means that announcements, once free to run ahead, stay so.
        let took =
            self.checkpoint.as_ref().map_or(Duration::MAX, |last| last.took).min(ended - began);
        let size =
            instance.map().location_count() + paths.iter().map(|path| path.len()).sum::<usize>();
        budget
            .keep_time_for_validation((took + took / 4).min(SLOWEST_PER_ITEM.mul_f64(size as f64)));
        self.checkpoint = Some(Checkpoint { plan, improvements, version, took, ended });
        Ok(())
    }

    fn announce(&mut self) {
        let Some(checkpoint) = &self.checkpoint else { return };
        let limit = if self.works_ahead() { checkpoint.improvements } else { usize::MAX };
        let Some(callback) = &mut self.callback else { return };
        let best = self.run.incumbent.lock();
        let news = best.history[self.announced..limit.min(best.history.len())].to_vec();
        drop(best);
        self.announced += news.len();
        if news.iter().try_for_each(callback).is_break() {
            self.run.budget.end(Status::Cancelled);
            self.callback = None;
        }
    }
}

/// The plan that the search's paths are. That they are none would be a defect.
pub(super) fn checked(instance: &Instance, paths: &[SharedPath]) -> Result<Plan, Error> {
    let defect = |cause| Error::Internal(format!("the search made an invalid plan: {cause}"));
    Plan::from_waypoints(instance, paths).map_err(defect)
}
