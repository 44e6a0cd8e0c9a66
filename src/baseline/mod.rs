//! The planners that Space-Order CBS is compared with: ECBS-POST and SL-CBS.
//!
//! Both search over a location and a counter, which this module calls the tick: the time in ECBS
//! and the level in SL-CBS. They differ only in their [`Clock`].

mod conflict;
mod constraint;
mod frontier;
mod low_level;
mod occupancy;
mod queue;
mod route;
mod tree;

pub(crate) use tree::Baseline;

/// A time step or a level.
type Tick = u32;

/// The last tick of an agent's stay at its goal.
const FOREVER: Tick = Tick::MAX;

/// How a baseline searches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub clock: Clock,
    pub suboptimality: f64,
    pub bypass: bool,
    pub seed: u64,
}

/// How moves and ticks go together, and what each costs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// 1 for time, and 0 for levels, in which an agent goes as far as it likes.
    ticks_per_move: Tick,
    move_cost: u32,
    /// Of going on to the next tick without moving.
    wait_cost: u32,
}

impl Clock {
    /// Space and time, for ECBS (Barer, Sharon, Stern and Felner, 2014).
    pub const TIME: Clock = Clock { ticks_per_move: 1, move_cost: 1, wait_cost: 1 };

    /// Space and level, for SL-CBS (Wagner, Veerapaneni and Likhachev, 2022).
    pub fn levels(weight: f64) -> Clock {
        // A free action would give the tree endless nodes of one cost.
        let wait_cost = ((weight * 100.0).round() as u32).clamp(1, 99);
        Clock { ticks_per_move: 0, move_cost: 100 - wait_cost, wait_cost }
    }

    /// The least cost of making `moves` moves from `tick` and ending no sooner than `finish`.
    #[inline]
    fn least_cost(self, moves: u32, tick: Tick, finish: Tick) -> u32 {
        let waits = finish.saturating_sub(tick + moves * self.ticks_per_move);
        (moves * self.move_cost).saturating_add(waits.saturating_mul(self.wait_cost))
    }
}

/// The greatest cost in a focal list whose lower bound is `least`.
fn focal_bound(least: u64, suboptimality: f64) -> u64 {
    ((least as f64 * suboptimality) as u64).max(least)
}
