//! Runs the shifts of a study side by side, each on one thread.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use parking_lot::Mutex;
use socbs::fleet::{Shift, ShiftEvent, ShiftReport};
use socbs::{CancelToken, Error, Instance};

use crate::progress::ShiftProgress;

/// A run is its robots and its seed, and the largest come last. One that was cut short has no report.
pub fn run_all(
    shift: &Shift,
    runs: &[(Instance, u64)],
    threads: usize,
) -> Result<Vec<Option<ShiftReport>>, Error> {
    let threads =
        if threads == 0 { thread::available_parallelism().map_or(1, usize::from) } else { threads };
    let progress = ShiftProgress::on_terminal(shift.duration * runs.len() as f64);
    let (begun, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let results = Mutex::new(Vec::from_iter(runs.iter().map(|_| Ok(None))));
    let is_cancelled = || shift.cancel.as_ref().is_some_and(CancelToken::is_cancelled);
    let work = || {
        // The longest go first, so that no core is left with a long one at the end.
        while let Some(index) = runs.len().checked_sub(begun.fetch_add(1, Relaxed) + 1)
            && !is_cancelled()
        {
            let result = run_one(shift, &runs[index], &progress);
            if result.is_err() {
                shift.cancel.iter().for_each(CancelToken::cancel);
            }
            results.lock()[index] = result.map(|report| (!is_cancelled()).then_some(report));
            progress.say(format!(
                "{} of {} shifts done",
                finished.fetch_add(1, Relaxed) + 1,
                runs.len()
            ));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(runs.len()) {
            // If a thread cannot be started, the others do its part.
            _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    results.into_inner().into_iter().collect()
}

fn run_one(
    shift: &Shift,
    (robots, seed): &(Instance, u64),
    progress: &ShiftProgress,
) -> Result<ShiftReport, Error> {
    let mut shift = shift.clone();
    shift.fleet.seed = *seed;
    let observe = |event: ShiftEvent| {
        if matches!(event, ShiftEvent::Second(_)) {
            progress.add_second();
        }
        ControlFlow::Continue(())
    };
    shift.run(robots, |_, _| None, observe)
}
