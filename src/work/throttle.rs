//! How many of the workers are at work.
//!
//! All of them are until groups improve the plan. Then each takes over every change that the others
//! make. While most attempts succeed, more workers would spend their time on little else, so the rest
//! sleep until attempts mostly fail.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use super::{Budget, Halt};

const FEWEST: usize = 2;

/// The shares of a worker's work, spent on the others' changes, at which the throttle grows and shrinks.
const LOW: f64 = 0.08;
const HIGH: f64 = 0.16;

/// The work over which that share is measured.
const PERIOD: u64 = 400_000;

pub(crate) const NAP: Duration = Duration::from_millis(10);

pub(crate) struct Throttle {
    size: AtomicUsize,
    most: usize,
}

/// The first worker's readings when it last set the size.
#[derive(Default)]
pub(crate) struct Tally {
    spent: u64,
    replayed: u64,
}

impl Throttle {
    pub fn new(workers: usize) -> Throttle {
        let most = workers.max(FEWEST);
        Throttle { size: AtomicUsize::new(most), most }
    }

    pub fn wants(&self, number: usize) -> bool {
        number < self.size.load(Relaxed)
    }

    /// Returns once the worker with this number is wanted.
    pub fn await_turn(&self, number: usize, budget: &Budget) -> Result<(), Halt> {
        while !self.wants(number) {
            budget.nap(NAP)?;
        }
        Ok(())
    }

    /// For when a phase ends, and the next needs every worker.
    pub fn call_everyone(&self) {
        self.size.store(self.most, Relaxed);
    }

    pub fn adjust(&self, last: &mut Tally, spent: u64, replayed: u64) {
        // Improvement begins with attempts that mostly succeed.
        if last.spent == 0 {
            *last = Tally { spent: spent.max(1), replayed };
            return self.size.store(FEWEST, Relaxed);
        }
        if spent < last.spent + PERIOD {
            return;
        }
        let share = replayed.saturating_sub(last.replayed) as f64 / (spent - last.spent) as f64;
        *last = Tally { spent, replayed };
        let size = self.size.load(Relaxed);
        let wanted = match share {
            ..LOW => size + size.div_ceil(2),
            HIGH.. => size * 2 / 3,
            _ => size,
        };
        self.size.store(wanted.clamp(FEWEST, self.most), Relaxed);
    }
}
