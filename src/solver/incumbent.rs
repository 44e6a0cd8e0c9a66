//! The best plan so far, which all workers share. It is always valid, and its cost never rises.

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};

use super::outcome::{Improvement, Source};
use crate::budget::Budget;
use crate::status::Status;
use crate::tpg::SharedPath;

/// Costs are sums of products, so two ways of adding them up may differ by this share.
pub(super) const ROUNDING: f64 = 1e-12;

/// Likewise for a bound, which is the difference of two long sums.
const BOUND_ROUNDING: f64 = 1e-10;

pub(super) struct Incumbent {
    budget: Arc<Budget>,
    stops_at_first: bool,
    /// Whether the workers go on to straighten a plan that meets the bound, and end the call then.
    straightens: bool,
    best: Mutex<Best>,
}

pub(super) struct Best {
    /// By agent.
    pub paths: Vec<SharedPath>,
    /// Infinite until there is a plan.
    pub cost: f64,
    /// Counts the changes of `paths`, so it is 0 until there is a plan.
    pub version: u64,
    pub lower_bound: f64,
    pub history: Vec<Improvement>,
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
    pub fn new(budget: &Arc<Budget>, stops_at_first: bool, straightens: bool) -> Incumbent {
        let best = Best {
            paths: Vec::new(),
            cost: f64::INFINITY,
            version: 0,
            lower_bound: 0.0,
            history: Vec::new(),
        };
        Incumbent {
            budget: Arc::clone(budget),
            stops_at_first,
            straightens,
            best: Mutex::new(best),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Best> {
        self.best.lock()
    }

    pub fn has_plan(&self) -> bool {
        self.lock().version > 0
    }

    /// Takes a whole valid plan if it is cheaper, and returns by how much it was.
    pub fn offer(&self, paths: Vec<SharedPath>, cost: f64, source: Source) -> f64 {
        let mut best = self.lock();
        if cost >= best.cost {
            return 0.0;
        }
        let old = std::mem::replace(&mut best.paths, paths);
        let gain = self.record(&mut best, cost, source);
        // Freeing a whole plan is too slow to do under the lock.
        drop(best);
        drop(old);
        gain
    }

    /// Notes that the caller has changed the paths, and returns what that gained.
    pub fn record(&self, best: &mut Best, cost: f64, source: Source) -> f64 {
        best.version += 1;
        if cost >= best.cost * (1.0 - ROUNDING) {
            return 0.0;
        }
        let gain = std::mem::replace(&mut best.cost, cost) - cost;
        let lower_bound = best.reported_bound();
        best.history.push(Improvement { time: self.budget.elapsed(), cost, lower_bound, source });
        if self.stops_at_first {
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
        if best.meets_bound() && (!self.straightens || best.paths.is_empty()) {
            self.budget.end(Status::Optimal);
        }
    }
}
