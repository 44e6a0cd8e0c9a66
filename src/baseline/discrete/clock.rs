//! The counter that the search has beside the location: the time in ECBS, and the level in SL-CBS.

/// A step of time, or a level.
pub(super) type Timestep = u32;

/// The last timestep of an agent's visit to its goal.
pub(super) const FOREVER: Timestep = Timestep::MAX;

/// How moves and timesteps go together, and what each costs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// 1 for time, and 0 for levels, in which an agent goes as far as it likes.
    pub(super) timesteps_per_move: Timestep,
    pub(super) move_cost: u32,
    /// Of going on to the next timestep without moving.
    pub(super) wait_cost: u32,
}

impl Clock {
    /// Space and time, for ECBS (Barer, Sharon, Stern and Felner, 2014).
    pub const TIME: Clock = Clock { timesteps_per_move: 1, move_cost: 1, wait_cost: 1 };

    /// Space and level, for SL-CBS (Wagner, Veerapaneni and Likhachev, 2022).
    pub fn levels(weight: f64) -> Clock {
        // A free action would give the tree endless nodes of one cost.
        let wait_cost = ((weight * 100.0).round() as u32).clamp(1, 99);
        Clock { timesteps_per_move: 0, move_cost: 100 - wait_cost, wait_cost }
    }

    /// The least cost of making `moves` moves from `timestep` and ending no sooner than `finish`.
    #[inline]
    pub(super) fn least_cost(self, moves: u32, timestep: Timestep, finish: Timestep) -> u32 {
        let waits = finish.saturating_sub(timestep + moves * self.timesteps_per_move);
        (moves * self.move_cost).saturating_add(waits.saturating_mul(self.wait_cost))
    }
}
