//! A fleet's time. It only feeds estimates: no release depends on it for its safety.

use std::time::Instant;

pub(super) enum Clock {
    /// Seconds since then.
    Wall(Instant),
    Set(f64),
}

impl Clock {
    pub fn now(&self) -> f64 {
        match self {
            Clock::Wall(began) => began.elapsed().as_secs_f64(),
            Clock::Set(time) => *time,
        }
    }
}
