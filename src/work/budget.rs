//! When to stop: the limits of one call, and the meters with which its threads poll them.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use crate::status::Status;

/// Units of work between two polls. A unit is about one location settled, so this is some 0.1 ms.
const POLL_INTERVAL: u64 = 4096;

/// What a unit takes on a common machine. It only sizes searches, and never ends one.
const NANOSECONDS_PER_UNIT: u128 = 30;

/// A search with less work than this would find nothing, however often it were tried.
const LEAST_PART: u64 = 30_000;

/// In less time than this, a thread does not repay what it takes to start and to join it.
const TIME_FOR_EACH_WORKER: Duration = Duration::from_micros(600);

/// Bytes that the system takes back in a nanosecond, to be on the safe side.
const BYTES_FREED_PER_NANOSECOND: u64 = 16;

/// How long a worker sleeps while another is giving back its memory.
const PAUSE: Duration = Duration::from_micros(100);

/// Why a thread's work ends. It travels up the stack as an error, and may leave that thread's own
/// data half changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The call is over, for every thread.
    Call(Status),
    /// There is no memory for this worker. The others go on.
    Shed,
    /// Something went wrong, and the call will return an error that says what.
    Failure,
}

impl Halt {
    /// How the call ended, if this is what stopped it.
    pub fn status(self) -> Status {
        match self {
            Halt::Call(status) => status,
            Halt::Shed => Status::MemoryLimit,
            Halt::Failure => Status::Cancelled,
        }
    }
}

/// Stops solves and a fleet's planning calls from any thread. Clones share one flag, and once set it stays set.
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

/// Two are equal if they are clones of one.
impl PartialEq for CancelToken {
    fn eq(&self, other: &CancelToken) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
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
    stopped: OnceLock<Halt>,
    work: AtomicU64,
    memory: AtomicUsize,
    /// The workers that the call could do without, until they have freed their memory.
    spares: AtomicUsize,
    /// Whether one of those is leaving. They go one at a time, so that no more go than must.
    is_shedding: AtomicBool,
    /// Nanoseconds that the last validation will take.
    validation: AtomicU64,
    /// Wakes the threads that nap when the call is stopped.
    alarm: (Mutex<()>, Condvar),
}

impl Budget {
    pub fn new(limits: Limits) -> Arc<Budget> {
        Arc::new(Budget {
            started: Instant::now(),
            limits,
            stopped: OnceLock::new(),
            work: AtomicU64::new(0),
            memory: AtomicUsize::new(0),
            spares: AtomicUsize::new(0),
            is_shedding: AtomicBool::new(false),
            validation: AtomicU64::new(0),
            alarm: Default::default(),
        })
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    /// Counts work that no meter does.
    pub fn charge(&self, units: u64) {
        self.work.fetch_add(units, Relaxed);
    }

    /// How much of its time or of its work the call has used, whichever is more. All, once it is cancelled.
    pub fn share_used(&self) -> f64 {
        if self.is_cancelled() {
            return 1.0;
        }
        let time = self.elapsed().as_secs_f64() / self.limits.deadline.as_secs_f64().max(1e-9);
        // Under a work limit a call must repeat exactly, unless its deadline is close enough to matter.
        let is_negligible = self.limits.work < u64::MAX && time < 0.1;
        let time = if self.has_deadline() && !is_negligible { time } else { 0.0 };
        time.max(self.work() as f64 / self.limits.work.max(1) as f64)
    }

    /// The same for a search that must repeat exactly under a work limit, which ignores the clock.
    pub fn progress(&self) -> f64 {
        if self.limits.work == u64::MAX {
            return self.share_used();
        }
        self.work() as f64 / self.limits.work.max(1) as f64
    }

    /// About how much work so many threads can do within the limits.
    pub fn work_allowed(&self, threads: usize) -> u64 {
        let in_time = self.limits.deadline.as_nanos() / NANOSECONDS_PER_UNIT * threads as u128;
        self.limits.work.min(u64::try_from(in_time).unwrap_or(u64::MAX))
    }

    /// How many of so many workers the deadline leaves it worth starting.
    pub fn useful_workers(&self, workers: usize) -> usize {
        let afforded = self.limits.deadline.div_duration_f64(TIME_FOR_EACH_WORKER) as usize;
        workers.min(afforded.max(1))
    }

    /// The limits of a search within this call: a share of its own, and at most so much work.
    pub fn part(&self, share: f64, work: u64) -> Arc<Budget> {
        let least = LEAST_PART as u32 * Duration::from_nanos(NANOSECONDS_PER_UNIT as u64);
        let deadline = self.limits.deadline;
        Budget::new(Limits {
            deadline: if self.has_deadline() {
                deadline.mul_f64(share).max(least)
            } else {
                deadline
            },
            work: work.min(((self.limits.work as f64 * share) as u64).max(LEAST_PART)),
            memory: self.limits.memory,
            cancel: self.limits.cancel.clone(),
        })
    }

    /// By how much the call has passed its deadline.
    pub fn overrun(&self) -> Duration {
        self.elapsed().saturating_sub(self.limits.deadline)
    }

    /// Whether anything but its work can end the call at any moment.
    pub fn is_timed(&self) -> bool {
        self.limits.cancel.is_some() || self.has_deadline()
    }

    fn has_deadline(&self) -> bool {
        self.limits.deadline < Duration::MAX / 2
    }

    pub fn is_cancelled(&self) -> bool {
        self.limits.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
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
    pub fn stop(&self, reason: Halt) -> Halt {
        let reason = *self.stopped.get_or_init(|| reason);
        drop(self.alarm.0.lock());
        self.alarm.1.notify_all();
        reason
    }

    /// Sleeps for so long, or until the call is stopped. Then polls.
    pub fn nap(&self, time: Duration) -> Result<(), Halt> {
        let mut guard = self.alarm.0.lock();
        if self.reason().is_none() {
            self.alarm.1.wait_for(&mut guard, time.min(self.time_left()));
        }
        drop(guard);
        self.poll()
    }

    pub fn reason(&self) -> Option<Halt> {
        self.stopped.get().copied()
    }

    pub fn end(&self, status: Status) -> Halt {
        self.stop(Halt::Call(status))
    }

    pub fn poll(&self) -> Result<(), Halt> {
        let status = if let Some(&reason) = self.stopped.get() {
            return Err(reason);
        } else if self.is_cancelled() {
            Status::Cancelled
        } else if self.work() >= self.limits.work {
            Status::WorkLimit
        } else if self.time_left().is_zero() {
            Status::Deadline
        } else {
            return self.check_memory();
        };
        Err(self.end(status))
    }

    pub fn memory_left(&self) -> usize {
        self.limits.memory.saturating_sub(self.memory.load(Relaxed))
    }

    fn is_short_of_memory(&self) -> bool {
        self.memory.load(SeqCst) > self.limits.memory
    }

    /// The call ends on memory only when no worker is left to let go.
    fn check_memory(&self) -> Result<(), Halt> {
        // In this order, since a worker frees its memory before it stops being a spare.
        if self.spares.load(SeqCst) == 0 && self.is_short_of_memory() {
            return Err(self.end(Status::MemoryLimit));
        }
        Ok(())
    }
}

/// A worker that the call can do without.
struct Spare {
    budget: Arc<Budget>,
    is_leaving: bool,
}

impl Spare {
    fn new(budget: &Arc<Budget>) -> Spare {
        budget.spares.fetch_add(1, SeqCst);
        Spare { budget: Arc::clone(budget), is_leaving: false }
    }

    /// Returns once the call is within its memory limit, unless this worker is the one to go.
    fn make_room(&mut self) -> Result<(), Halt> {
        while self.budget.is_short_of_memory() && !self.is_leaving {
            self.budget.poll()?;
            self.is_leaving = !self.budget.is_shedding.swap(true, SeqCst);
            if !self.is_leaving {
                std::thread::sleep(PAUSE);
            }
        }
        if self.is_leaving { Err(Halt::Shed) } else { Ok(()) }
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        self.budget.spares.fetch_sub(1, SeqCst);
        if self.is_leaving {
            self.budget.is_shedding.store(false, SeqCst);
        }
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

    /// Call it before allocating.
    pub fn grow(&self, bytes: usize) -> Result<(), Halt> {
        self.bytes.fetch_add(bytes, Relaxed);
        self.budget.memory.fetch_add(bytes, SeqCst);
        self.budget.check_memory()
    }

    /// For storage that is reused and so never shrinks.
    pub fn grow_to(&self, bytes: usize) -> Result<(), Halt> {
        match bytes.saturating_sub(self.bytes.load(Relaxed)) {
            0 => Ok(()),
            more => self.grow(more),
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.budget.memory.fetch_sub(*self.bytes.get_mut(), SeqCst);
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
    spare: Option<Spare>,
}

impl Meter {
    pub fn new(budget: &Arc<Budget>) -> Meter {
        Meter {
            budget: Arc::clone(budget),
            reported: 0,
            unreported: 0,
            unpolled_upkeep: 0,
            spare: None,
        }
    }

    /// Lets the worker be shed when memory is short. Drop the meter after all that it holds.
    pub fn make_spare(&mut self) {
        self.spare = Some(Spare::new(&self.budget));
    }

    /// Sheds a spare worker if memory is short. Polling does so too.
    pub fn make_room(&mut self) -> Result<(), Halt> {
        self.spare.as_mut().map_or(Ok(()), Spare::make_room)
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
    pub fn spend(&mut self, units: u64) -> Result<(), Halt> {
        self.unreported += units;
        if self.unreported < POLL_INTERVAL { Ok(()) } else { self.poll() }
    }

    /// Counts without polling, for work whose result must not be lost.
    pub fn note(&mut self, units: u64) {
        self.unreported += units;
    }

    /// Polls without counting, for work that a cache may spare: a result must not depend on that.
    #[inline]
    pub fn upkeep(&mut self, units: u64) -> Result<(), Halt> {
        self.unpolled_upkeep += units;
        if self.unpolled_upkeep < POLL_INTERVAL {
            return Ok(());
        }
        self.unpolled_upkeep = 0;
        self.budget.poll()
    }

    #[cold]
    pub fn poll(&mut self) -> Result<(), Halt> {
        let units = std::mem::take(&mut self.unreported);
        self.reported += units;
        self.budget.work.fetch_add(units, Relaxed);
        self.budget.poll()?;
        self.make_room()
    }
}
