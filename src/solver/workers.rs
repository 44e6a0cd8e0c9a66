//! The threads of one call. None outlives it, and a panic in one stops them all.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::budget::{Budget, Meter, Stop};
use crate::error::Error;

/// Runs `work` on `count` threads, each with its number and a meter, and gathers the results.
pub(crate) fn run_workers<Output: Send>(
    count: usize,
    budget: &Arc<Budget>,
    work: impl Fn(usize, Meter) -> Output + Sync,
) -> Result<Vec<Output>, Error> {
    let guarded = |number: usize| {
        catch_unwind(AssertUnwindSafe(|| work(number, Meter::new(budget)))).map_err(|payload| {
            budget.stop(Stop::Finished);
            Error::from_panic(&*payload)
        })
    };
    let outputs = crossbeam::thread::scope(|scope| {
        let spawn = |number: usize| {
            let spawned =
                scope.builder().name(format!("socbs-{number}")).spawn(move |_| guarded(number));
            spawned.inspect_err(|_| _ = budget.stop(Stop::Finished)).map_err(Error::Thread)
        };
        let threads = (0..count).map(spawn).collect::<Result<Vec<_>, Error>>()?;
        threads
            .into_iter()
            .map(|thread| thread.join().map_err(|payload| Error::from_panic(&*payload))?)
            .collect()
    });
    outputs.map_err(|payload| Error::from_panic(&*payload))?
}
