//! The order in which the low level takes its nodes.

use std::cmp::Reverse;

use crate::cbs::Settings;

/// The fixed point in which greed is applied.
const ONE: u64 = 4096;

/// A node's place in a heap. From the top bit down: its penalty, its [`key`] and its index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(Reverse<u128>);

impl Ticket {
    #[inline(always)]
    pub fn new(penalty: u32, key: u64, index: u32) -> Ticket {
        Ticket(Reverse(u128::from(penalty) << 96 | u128::from(key) << 32 | u128::from(index)))
    }

    #[inline(always)]
    pub fn penalty(self) -> u32 {
        (self.0.0 >> 96) as u32
    }

    #[inline(always)]
    pub fn index(self) -> u32 {
        self.0.0 as u32
    }
}

/// In the fixed point of [`key`]. It is at least 1, which breaks ties toward the goal.
pub(super) fn greed(settings: &Settings) -> u64 {
    1 + (settings.greed * ONE as f64) as u64
}

/// The estimate with its part still to go overrated, then whether the path bends, then chance.
#[inline(always)]
pub(super) fn key(
    cost: u64,
    estimate: u64,
    greed: u64,
    bends: bool,
    random: &mut fastrand::Rng,
) -> u64 {
    let greedy =
        estimate.saturating_mul(ONE).saturating_add((estimate - cost).saturating_mul(greed));
    greedy.saturating_mul(16) | u64::from(bends) << 3 | random.u64(..) >> 61
}
