//! Robots go through a corridor or a zone with a direction in batches, since each change of
//! direction leaves it empty for a while. As at traffic lights, a batch ends at the first gap in it.

use std::collections::HashMap;

use super::occupancies::{Occupancies, Waiter};
use crate::tuning::admission::BATCH_FACTORS;
use crate::window::ticket::{Resource, Way};
use crate::window::time::Time;

/// Only of the resources that had a queue in the last call.
#[derive(Default)]
pub(super) struct Batches(HashMap<Resource, Batch>);

#[derive(Clone, Copy)]
struct Batch {
    way: Way,
    /// For how long robots that go another way have been waiting for it.
    opposed_for: Time,
    /// True if robots that go its way were waiting close by.
    has_more: bool,
    /// On the time for which it may be opposed.
    factor: f32,
}

impl Batches {
    /// Whether it is the turn of a way. A batch ends once it has been opposed for about `usual`.
    pub fn allow(&self, resource: Resource, robot: Waiter, usual: Time) -> bool {
        self.0.get(&resource).is_none_or(|batch| {
            let is_over = batch.opposed_for as f32 > batch.factor * usual as f32;
            match robot.way == batch.way {
                true => !is_over && (robot.is_close || batch.opposed_for == 0),
                false => is_over || !batch.has_more,
            }
        })
    }

    /// Notes how a call has left each resource, `elapsed` after the one before.
    pub fn update(&mut self, occupancies: &Occupancies, elapsed: Time) {
        let old = std::mem::take(&mut self.0);
        for (resource, occupancy) in occupancies.iter().filter(|(_, own)| !own.queue.is_empty()) {
            let mut ways = occupancy.members.iter().map(|&(_, way)| way);
            let Some(way) = ways.find(|way| !matches!(way, Way::Any | Way::Unknown)) else {
                continue;
            };
            let before = old
                .get(&resource)
                .filter(|batch| batch.way == way)
                .map_or(0, |batch| batch.opposed_for);
            let following = occupancy.queued(way);
            let opposing = occupancy.queue.len() - following;
            let ratio = (following + 1) as f32 / (opposing + 1) as f32;
            let factor = ratio.clamp(BATCH_FACTORS[0], BATCH_FACTORS[1]);
            let has_more =
                occupancy.queue.iter().any(|waiter| waiter.way == way && waiter.is_close);
            let opposed_for = if opposing > 0 { before.saturating_add(elapsed) } else { 0 };
            self.0.insert(resource, Batch { way, opposed_for, has_more, factor });
        }
    }
}
