//! While the search descends on a surrogate objective, its plan is judged by the true one now and then.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::tuning::surrogate::{LEAST_GAIN, MOST_MISSES, SPACING};
use parking_lot::Mutex;

use super::{Run, Source};
use crate::work::{Halt, Meter};

pub(super) struct Review<'a> {
    /// That of the true objective.
    run: &'a Run<'a>,
    record: Mutex<Record>,
    is_over: AtomicBool,
}

#[derive(Default)]
struct Record {
    /// The work at which the next review is due.
    due: u64,
    misses: u32,
}

impl<'a> Review<'a> {
    pub fn new(run: &'a Run<'a>) -> Review<'a> {
        Review { run, record: Mutex::default(), is_over: AtomicBool::new(false) }
    }

    /// Judges the surrogate's plan if that is due. Returns whether the first phase is over.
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
