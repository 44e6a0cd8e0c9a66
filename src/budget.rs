//! When to stop: the limits of one call, and the meters with which its threads poll them.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Units of work between two polls. A unit is about one location settled, so this is some 50 µs.
const POLL_INTERVAL: u64 = 4096;

/// Why the work of a call ends. It travels up every thread's stack as an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Some thread has the answer, or has failed.
    Finished,
    Deadline,
}

/// The limits of one call, shared by its threads.
pub(crate) struct Budget {
    started: Instant,
    deadline: Duration,
    /// The first reason wins.
    stopped: OnceLock<Stop>,
}

impl Budget {
    pub fn new(deadline: Duration) -> Arc<Budget> {
        Arc::new(Budget { started: Instant::now(), deadline, stopped: OnceLock::new() })
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Tells every thread to stop, and returns the reason that stands.
    pub fn stop(&self, reason: Stop) -> Stop {
        *self.stopped.get_or_init(|| reason)
    }

    pub fn poll(&self) -> Result<(), Stop> {
        match self.stopped.get() {
            Some(&reason) => Err(reason),
            None if self.elapsed() >= self.deadline => Err(self.stop(Stop::Deadline)),
            None => Ok(()),
        }
    }
}

/// One thread's count of its work, which polls the budget every so often.
pub(crate) struct Meter {
    budget: Arc<Budget>,
    unpolled: u64,
}

impl Meter {
    pub fn new(budget: &Arc<Budget>) -> Meter {
        Meter { budget: Arc::clone(budget), unpolled: 0 }
    }

    #[cfg(test)]
    pub fn unlimited() -> Meter {
        Meter::new(&Budget::new(Duration::MAX))
    }

    #[inline]
    pub fn spend(&mut self, units: u64) -> Result<(), Stop> {
        self.unpolled += units;
        if self.unpolled < POLL_INTERVAL { Ok(()) } else { self.poll() }
    }

    #[cold]
    pub fn poll(&mut self) -> Result<(), Stop> {
        self.unpolled = 0;
        self.budget.poll()
    }
}
