//! Giving the steps of a finished path their labels.
//!
//! A label leaves room on both sides and follows the time of arrival, so that two workers who use
//! one gap unawares tend to end up in the right order. A salt keeps theirs distinct.

use super::gap::Gap;
use crate::cbs::Orders;
use crate::instance::Position;
use crate::map::Space;
use crate::tpg::{Label, SharedPath, Waypoint};

/// A step of a path whose place among the others' visits has been chosen.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub position: Position,
    pub gap: Gap,
    /// The lowest and the highest label that it may take.
    pub room: (Label, Label),
    /// The arrival time.
    pub time: u64,
}

pub(super) struct Labeller<'a> {
    pub space: &'a Space,
    pub orders: Orders,
    pub stride: u64,
    pub salt: u32,
}

impl Labeller<'_> {
    /// Where two steps in a row cover one patch, the second's label is no lower than the first's.
    pub fn path(&self, mut steps: Vec<Placement>) -> SharedPath {
        let shares = |one: &Placement, other: &Placement| {
            self.space.shared_patch(one.position.pose, other.position.pose).is_some()
        };
        for index in (1..steps.len()).rev() {
            if shares(&steps[index - 1], &steps[index]) {
                steps[index - 1].room.1 = steps[index - 1].room.1.min(steps[index].room.1);
            }
        }
        let mut previous = Label::START;
        let waypoint = |(index, step): (usize, &Placement)| {
            let before = steps[..index].last().filter(|before| shares(before, step));
            let low = if before.is_some() { step.room.0.max(previous) } else { step.room.0 };
            // With one label, no other worker can come between two steps on one spot.
            let is_on_the_spot = low == previous
                && before.is_some_and(|before| {
                    !self.space.is_drive(before.position.pose, step.position.pose)
                });
            previous = if is_on_the_spot { previous } else { self.choose(step, low, step.room.1) };
            Waypoint::new(step.position, previous)
        };
        steps.iter().enumerate().map(waypoint).collect()
    }

    fn choose(&self, step: &Placement, low: Label, high: Label) -> Label {
        if self.orders == Orders::Absolute || low >= high {
            return low;
        }
        let label = if self.space.has_overlaps() {
            self.by_the_clock(step.time, low, high)
        } else {
            self.by_the_neighbours(step, low, high)
        };
        Label(label).clamp(low, high)
    }

    fn salt(&self) -> i64 {
        i64::from(self.salt) % (Label::SPACING / 2)
    }

    fn spaced(&self, ticks: u64) -> i64 {
        ((ticks / self.stride).min(1 << 20) as i64 + 1) * Label::SPACING + self.salt()
    }

    /// A gap must suit several patches at once, so labels have to agree across all of them.
    fn by_the_clock(&self, time: u64, low: Label, high: Label) -> i64 {
        let margin = (high.0.saturating_sub(low.0) / 4).min(Label::SPACING / 4);
        let margin = margin + self.salt() % (margin / 2 + 1);
        self.spaced(time).clamp(low.0 + margin, high.0 - margin)
    }

    fn by_the_neighbours(
        &self,
        Placement { gap, time, .. }: &Placement,
        low: Label,
        high: Label,
    ) -> i64 {
        match (low == Label::LOWEST, high == Label::HIGHEST) {
            (true, true) => self.spaced(*time),
            (false, true) => low.0 + self.spaced(time.saturating_sub(gap.opens)),
            (true, false) => {
                high.0 - self.spaced(gap.follower_time.saturating_sub(*time).min(self.stride << 12))
            }
            (false, false) => {
                let before = time.saturating_sub(gap.opens) as f64;
                let after = gap.closes.saturating_sub(*time) as f64;
                let stride = self.stride as f64;
                let share = 0.25 + 0.5 * (before + 0.5 * stride) / (before + after + stride);
                let width = high.0 as f64 - low.0 as f64;
                low.0 + (width * share) as i64 + self.salt() % (width as i64 / 64 + 1)
            }
        }
    }
}
