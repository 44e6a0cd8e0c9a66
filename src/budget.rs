//! When to stop: the limits of one call, and the meters with which its threads poll them.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::status::Status;

/// Units of work between two polls. A unit is about one location settled, so this is some 0.1 ms.
const POLL_INTERVAL: u64 = 4096;

/// Bytes that the system takes back in a nanosecond, to be on the safe side.
const BYTES_FREED_PER_NANOSECOND: u64 = 16;

/// Why the work of a call ends. It travels up every thread's stack as an error, and may leave
/// that thread's data half changed, so it is only ever used to end the whole call.
pub(crate) type Stop = Status;

/// Stops solves from any thread. Clones share one flag, and once set it stays set.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not yet cancelled.
    pub fn new() -> CancelToken {
        CancelToken::default()
    }

    /// Makes every solve that has this token return with its best plan so far.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`CancelToken::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

pub(crate) struct Limits {
    pub deadline: Duration,
    pub work: u64,
    pub memory: usize,
    pub cancel: Option<CancelToken>,
}

/// The limits of one call, shared by its threads.
pub(crate) struct Budget {
    started: Instant,
    limits: Limits,
    /// The first reason wins.
    stopped: OnceLock<Stop>,
    work: AtomicU64,
    memory: AtomicUsize,
    /// Nanoseconds that the last validation will take.
    validation: AtomicU64,
}

impl Budget {
    pub fn new(limits: Limits) -> Arc<Budget> {
        let (work, memory, validation) = Default::default();
        Arc::new(Budget {
            started: Instant::now(),
            limits,
            stopped: OnceLock::new(),
            work,
            memory,
            validation,
        })
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub fn can_be_cancelled(&self) -> bool {
        self.limits.cancel.is_some()
    }

    /// The time left for searching. The rest is kept for validating the plan and freeing memory.
    pub fn time_left(&self) -> Duration {
        let freeing = self.memory.load(Relaxed) as u64 / BYTES_FREED_PER_NANOSECOND;
        let kept = Duration::from_nanos(self.validation.load(Relaxed) + freeing);
        self.limits.deadline.saturating_sub(self.elapsed() + kept)
    }

    pub fn keep_time_for_validation(&self, time: Duration) {
        self.validation.store(time.as_nanos() as u64, Relaxed);
    }

    /// Tells every thread to stop, and returns the reason that stands.
    pub fn stop(&self, reason: Stop) -> Stop {
        *self.stopped.get_or_init(|| reason)
    }

    pub fn reason(&self) -> Option<Stop> {
        self.stopped.get().copied()
    }

    pub fn poll(&self) -> Result<(), Stop> {
        let reason = if let Some(&reason) = self.stopped.get() {
            return Err(reason);
        } else if self.limits.cancel.as_ref().is_some_and(CancelToken::is_cancelled) {
            Stop::Cancelled
        } else if self.work() >= self.limits.work {
            Stop::WorkLimit
        } else if self.time_left().is_zero() {
            Stop::Deadline
        } else {
            return Ok(());
        };
        Err(self.stop(reason))
    }

    /// For a part of a call after which all memory is free again, however it was counted.
    pub fn refund_on_drop(&self) -> impl Drop {
        struct Refund<'a>(&'a AtomicUsize, usize);
        impl Drop for Refund<'_> {
            fn drop(&mut self) {
                self.0.store(self.1, Relaxed);
            }
        }
        Refund(&self.memory, self.memory.load(Relaxed))
    }

    /// Counts memory that is kept until the call ends. Call it before allocating.
    pub fn claim(&self, bytes: usize) -> Result<(), Stop> {
        let total = self.memory.fetch_add(bytes, Relaxed).saturating_add(bytes);
        if total > self.limits.memory { Err(self.stop(Stop::MemoryLimit)) } else { Ok(()) }
    }
}

/// Memory that counts against a budget for as long as its owner lives.
pub(crate) struct Lease {
    budget: Arc<Budget>,
    bytes: AtomicUsize,
}

impl Lease {
    pub fn new(budget: &Arc<Budget>) -> Lease {
        Lease { budget: Arc::clone(budget), bytes: AtomicUsize::new(0) }
    }

    pub fn grow(&self, bytes: usize) -> Result<(), Stop> {
        self.bytes.fetch_add(bytes, Relaxed);
        self.budget.claim(bytes)
    }

    /// For storage that is reused and so never shrinks.
    pub fn grow_to(&self, bytes: usize) -> Result<(), Stop> {
        match bytes.saturating_sub(self.bytes.load(Relaxed)) {
            0 => Ok(()),
            more => self.grow(more),
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.budget.memory.fetch_sub(*self.bytes.get_mut(), Relaxed);
    }
}

/// One thread's count of its work, which polls the budget every so often.
///
/// Work is what the solver measures itself by, in place of time, so that it is reproducible.
pub(crate) struct Meter {
    budget: Arc<Budget>,
    reported: u64,
    unreported: u64,
    unpolled_upkeep: u64,
}

impl Meter {
    pub fn new(budget: &Arc<Budget>) -> Meter {
        Meter { budget: Arc::clone(budget), reported: 0, unreported: 0, unpolled_upkeep: 0 }
    }

    pub fn unlimited() -> Meter {
        Meter::new(&Budget::new(Limits {
            deadline: Duration::MAX,
            work: u64::MAX,
            memory: usize::MAX,
            cancel: None,
        }))
    }

    pub fn budget(&self) -> &Arc<Budget> {
        &self.budget
    }

    /// All the work of this thread.
    pub fn spent(&self) -> u64 {
        self.reported + self.unreported
    }

    #[inline]
    pub fn spend(&mut self, units: u64) -> Result<(), Stop> {
        self.unreported += units;
        if self.unreported < POLL_INTERVAL { Ok(()) } else { self.poll() }
    }

    /// Polls without counting, for work that a cache may spare: a result must not depend on that.
    #[inline]
    pub fn upkeep(&mut self, units: u64) -> Result<(), Stop> {
        self.unpolled_upkeep += units;
        if self.unpolled_upkeep < POLL_INTERVAL {
            return Ok(());
        }
        self.unpolled_upkeep = 0;
        self.budget.poll()
    }

    #[cold]
    pub fn poll(&mut self) -> Result<(), Stop> {
        let units = std::mem::take(&mut self.unreported);
        self.reported += units;
        self.budget.work.fetch_add(units, Relaxed);
        self.budget.poll()
    }
}
