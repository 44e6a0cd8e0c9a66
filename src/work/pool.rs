//! The threads of one call. None outlives it, and a panic in one stops them all.

use std::sync::Arc;

use crossbeam::channel::{Receiver, Sender, bounded};

use super::{Budget, Halt, Meter};
use crate::limits::MAX_THREADS;
use crate::panics::{self, Panic};

/// Why a pool could not do its work.
#[derive(Debug)]
pub(crate) enum PoolError {
    Spawn(std::io::Error),
    Panic(Panic),
}

impl From<Panic> for PoolError {
    fn from(panic: Panic) -> PoolError {
        PoolError::Panic(panic)
    }
}

/// The number of workers for a setting in which 0 stands for every core.
pub(crate) fn worker_count(threads: usize) -> usize {
    match threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS),
        threads => threads,
    }
}

/// What a thread gets to work with.
pub(crate) struct WorkerContext {
    /// From 0.
    pub number: usize,
    pub meter: Meter,
    /// Wakes the calling thread.
    pub signal: Sender<()>,
}

/// Stops the workers if the calling thread unwinds, as it does when a callback panics.
struct StopOnPanic<'a>(&'a Budget);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(Halt::Failure);
        }
    }
}

/// Runs `work` on `count` threads while this one runs `supervise`, whose channel closes when the
/// last of them is done. A worker that returns a reason to end the call passes it on to the others.
pub(crate) fn run_workers<Output>(
    count: usize,
    budget: &Arc<Budget>,
    work: impl Fn(WorkerContext) -> Result<(), Halt> + Sync,
    supervise: impl FnOnce(&Receiver<()>) -> Output,
) -> Result<Output, PoolError> {
    let guarded = |context: WorkerContext| {
        let ending = panics::catch(|| {
            panics::panic_if_forced();
            work(context)
        });
        match ending {
            Ok(Ok(()) | Err(Halt::Shed)) => {}
            Ok(Err(reason)) => _ = budget.stop(reason),
            Err(_) => _ = budget.stop(Halt::Failure),
        }
        ending.map(drop)
    };
    let output = crossbeam::thread::scope(|scope| {
        let _guard = StopOnPanic(budget);
        let (signal, signals) = bounded(1);
        let spawn = |number: usize| {
            let context =
                WorkerContext { number, meter: Meter::new(budget), signal: signal.clone() };
            let spawned =
                scope.builder().name(format!("socbs-{number}")).spawn(|_| guarded(context));
            spawned.inspect_err(|_| _ = budget.stop(Halt::Failure)).map_err(PoolError::Spawn)
        };
        let threads = (0..count).map(spawn).collect::<Result<Vec<_>, PoolError>>()?;
        drop(signal);
        let output = supervise(&signals);
        for thread in threads {
            thread.join().map_err(Panic::from)??;
        }
        Ok(output)
    });
    output.map_err(Panic::from)?
}

/// Runs `work` with each number below `count`, the first on this thread. It must end by itself.
pub(crate) fn run_in_parallel(count: usize, work: impl Fn(usize) + Sync) -> Result<(), PoolError> {
    let guarded = |number| panics::catch(|| work(number));
    let ending = crossbeam::thread::scope(|scope| {
        // Without a thread there is only less done.
        let spawn = |number| {
            scope.builder().name(format!("socbs-{number}")).spawn(move |_| guarded(number)).ok()
        };
        let threads: Vec<_> = (1..count).filter_map(spawn).collect();
        let own = guarded(0);
        for thread in threads {
            thread.join().map_err(Panic::from)??;
        }
        Ok(own?)
    });
    ending.map_err(Panic::from)?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_one_worker_stops_the_others_and_becomes_an_error() {
        let work = |mut context: WorkerContext| {
            assert_ne!(context.number, 2, "worker two gives up");
            loop {
                context.meter.poll()?;
            }
        };
        let error = run_workers(4, Meter::unlimited().budget(), work, |_| ()).unwrap_err();
        assert!(
            matches!(error, PoolError::Panic(Panic(text)) if text.contains("worker two gives up"))
        );
    }
}
