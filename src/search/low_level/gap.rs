//! A place in the order of a location: the gap between two visits of other agents.

use std::ops::RangeInclusive;

use crate::search::Orders;
use crate::search::path::Label;
use crate::search::workspace::Reservation;
use crate::tpg::{VertexId, WaitGraph};

#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// How many visits come before it.
    pub index: u32,
    pub leader: VertexId,
    pub follower: VertexId,
    /// When the leader has left, and so when one may set off for here.
    pub opens: u64,
    /// When the follower sets off for here. To stay longer is to hold it up.
    pub closes: u64,
    /// When the follower arrives.
    pub follower_time: u64,
}

impl Gap {
    #[inline]
    pub fn new(queue: &[Reservation], index: usize, graph: &WaitGraph) -> Gap {
        let leader = index.checked_sub(1).map_or(VertexId::NONE, |before| queue[before].vertex);
        let follower = queue.get(index).map_or(VertexId::NONE, |after| after.vertex);
        let (closes, follower_time) = match follower {
            VertexId::NONE => (u64::MAX, u64::MAX),
            _ => (graph.departure(follower), graph.time(follower)),
        };
        Gap {
            index: index as u32,
            leader,
            follower,
            opens: graph.time(leader.next()),
            closes,
            follower_time,
        }
    }

    /// Whether moving on to `next` would overtake or swap with the agent just ahead or behind.
    /// Returns a visit of that agent.
    #[inline]
    pub fn edge_conflict(&self, next: &Gap) -> Option<VertexId> {
        let adjacent = |(one, other): &(VertexId, VertexId)| one.0.abs_diff(other.0) == 1;
        [(self.follower, next.leader), (self.leader, next.follower)]
            .into_iter()
            .find(adjacent)
            .map(|pair| pair.0)
    }
}

/// The labels of a region that lie strictly inside a gap. Often empty with absolute orders.
#[inline]
pub(super) fn room(
    queue: &[Reservation],
    index: usize,
    region: &RangeInclusive<Label>,
) -> RangeInclusive<Label> {
    let low = index.checked_sub(1).map_or(Label::LOWEST, |before| queue[before].label.next());
    let high = queue.get(index).map_or(Label::HIGHEST, |after| after.label.previous());
    low.max(*region.start())..=high.min(*region.end())
}

/// Picks a label that leaves room on both sides and follows the time of arrival, so that two
/// workers who use one gap unawares tend to end up in the right order. `salt` keeps them distinct.
pub(super) fn choose_label(
    room: &RangeInclusive<Label>,
    gap: &Gap,
    time: u64,
    stride: u64,
    salt: u32,
    orders: Orders,
) -> Label {
    let (low, high) = (*room.start(), *room.end());
    if orders == Orders::Absolute {
        return low;
    }
    let salt = i64::from(salt) % (Label::SPACING / 2);
    let spaced = |ticks: u64| ((ticks / stride).min(1 << 20) as i64 + 1) * Label::SPACING + salt;
    let label = match (low == Label::LOWEST, high == Label::HIGHEST) {
        (true, true) => spaced(time),
        (false, true) => low.0 + spaced(time.saturating_sub(gap.opens)),
        (true, false) => high.0 - spaced(gap.follower_time.saturating_sub(time).min(stride << 12)),
        (false, false) => {
            let (before, after) =
                (time.saturating_sub(gap.opens) as f64, gap.closes.saturating_sub(time) as f64);
            let share =
                0.25 + 0.5 * (before + 0.5 * stride as f64) / (before + after + stride as f64);
            let width = high.0 as f64 - low.0 as f64;
            low.0 + (width * share) as i64 + salt % (width as i64 / 64 + 1)
        }
    };
    Label(label).clamp(low, high)
}
