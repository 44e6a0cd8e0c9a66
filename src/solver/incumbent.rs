//! The best plan so far, which all workers share. It is always valid, and its cost never rises.

use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::outcome::{Improvement, Source};
use crate::cbs::Assignment;
use crate::status::Status;
use crate::tpg::{Plan, SharedPath};
use crate::work::{Budget, CommitLog, Version};

/// Costs are sums of products, so two ways of adding them up may differ by this share.
pub(super) const ROUNDING: f64 = 1e-12;

/// Likewise for a bound, which is the difference of two long sums.
const BOUND_ROUNDING: f64 = 1e-10;

/// A worker that falls further behind than this copies the whole plan instead.
const LOG_CAPACITY: usize = 512;

/// One change of the incumbent.
pub(super) struct Commit {
    pub paths: Assignment,
    pub cost: f64,
}

/// When the incumbent ends the call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stopping {
    AtFirstPlan,
    AtBound,
    /// At the bound the workers go on to break ties, and then end it themselves.
    AfterTies,
    Never,
}

pub(super) struct Incumbent {
    budget: Arc<Budget>,
    stopping: Stopping,
    best: Mutex<Best>,
    /// Copies of what the lock guards, for those that only look. The cost is the bits of a float.
    cost: AtomicU64,
    meets_bound: AtomicBool,
}

pub(super) struct Best {
    /// By agent.
    pub paths: Vec<SharedPath>,
    /// Infinite until there is a plan.
    pub cost: f64,
    /// The changes of `paths`. Its version is the default until there is a plan.
    pub log: CommitLog<Arc<Commit>>,
    pub lower_bound: f64,
    pub history: Vec<Improvement>,
    /// The paths as a plan, if they have been validated as they are.
    pub plan: Option<Plan>,
}

impl Best {
    /// A bound that is above the cost by more than rounding is wrong, and proves nothing.
    pub fn meets_bound(&self) -> bool {
        self.cost.is_finite() && (self.lower_bound - self.cost).abs() <= self.cost * BOUND_ROUNDING
    }

    /// Only rounding is smoothed over, so that a wrong bound shows.
    pub fn reported_bound(&self) -> f64 {
        if self.meets_bound() { self.cost } else { self.lower_bound }
    }
}

impl Incumbent {
    pub fn new(budget: &Arc<Budget>, stopping: Stopping) -> Incumbent {
        let best = Best {
            paths: Vec::new(),
            cost: f64::INFINITY,
            log: CommitLog::new(LOG_CAPACITY),
            lower_bound: 0.0,
            history: Vec::new(),
            plan: None,
        };
        Incumbent {
            budget: Arc::clone(budget),
            stopping,
            best: Mutex::new(best),
            cost: AtomicU64::new(f64::INFINITY.to_bits()),
            meets_bound: AtomicBool::new(false),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Best> {
        self.best.lock()
    }

    pub fn has_plan(&self) -> bool {
        self.cost().is_finite()
    }

    pub fn cost(&self) -> f64 {
        f64::from_bits(self.cost.load(Ordering::Relaxed))
    }

    pub fn meets_bound(&self) -> bool {
        self.meets_bound.load(Ordering::Relaxed)
    }

    /// Takes a whole valid plan if it is cheaper, and returns by how much it was.
    pub fn offer(&self, paths: Vec<SharedPath>, cost: f64, source: Source) -> f64 {
        self.offer_checked(paths, None, cost, source)
    }

    /// The same, with the plan that the paths make if the caller has it.
    pub fn offer_checked(
        &self,
        paths: Vec<SharedPath>,
        plan: Option<Plan>,
        cost: f64,
        source: Source,
    ) -> f64 {
        let mut best = self.lock();
        if cost >= best.cost {
            return 0.0;
        }
        let old = std::mem::replace(&mut best.paths, paths);
        best.log.restart();
        let gain = self.record(&mut best, cost, source);
        best.plan = plan;
        // Freeing a whole plan is too slow to do under the lock.
        drop(best);
        drop(old);
        gain
    }

    /// Changes some paths, and returns what that gained. `None` if the plan has changed since
    /// the version `seen`.
    pub fn commit(&self, seen: Version, commit: &Arc<Commit>, source: Source) -> Option<f64> {
        let mut best = self.lock();
        if !best.log.append(seen, Arc::clone(commit)) {
            return None;
        }
        for (agent, path) in &commit.paths {
            best.paths[agent.index()] = Arc::clone(path);
        }
        best.plan = None;
        Some(self.record(&mut best, commit.cost, source))
    }

    fn record(&self, best: &mut Best, cost: f64, source: Source) -> f64 {
        if cost >= best.cost * (1.0 - ROUNDING) {
            return 0.0;
        }
        let gain = std::mem::replace(&mut best.cost, cost) - cost;
        self.cost.store(cost.to_bits(), Ordering::Relaxed);
        let lower_bound = best.reported_bound();
        best.history.push(Improvement { time: self.budget.elapsed(), cost, lower_bound, source });
        if self.stopping == Stopping::AtFirstPlan {
            self.budget.end(Status::FirstPlan);
        }
        self.stop_if_optimal(best);
        if gain.is_finite() { gain } else { 0.0 }
    }

    pub fn raise_lower_bound(&self, bound: f64) {
        let mut best = self.lock();
        best.lower_bound = best.lower_bound.max(bound);
        self.stop_if_optimal(&best);
    }

    fn stop_if_optimal(&self, best: &Best) {
        self.meets_bound.store(best.meets_bound(), Ordering::Relaxed);
        if best.meets_bound() && (self.stopping == Stopping::AtBound || best.paths.is_empty()) {
            self.budget.end(Status::Optimal);
        }
    }
}
