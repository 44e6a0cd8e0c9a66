//! The visits that a path is made of, the patches that they hold, and their conversion.

use crate::ids::PatchId;
use crate::instance::Position;
use crate::map::Space;
use crate::tpg::{Label, SharedPath, Waypoint};

/// In ticks from the start of the plan.
pub(super) type Time = u64;

/// The end of an agent's hold on the place where it finishes.
pub(super) const FOREVER: Time = Time::MAX;

/// One step of a path. The agent then waits there until it sets off for the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedVisit {
    pub position: Position,
    /// When the agent sets off for the position.
    pub departure: Time,
    pub arrival: Time,
}

/// The ticks from `from` up to, but not including, `until`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Interval {
    pub from: Time,
    pub until: Time,
}

impl Interval {
    #[inline]
    pub fn overlaps(self, other: Interval) -> bool {
        self.from < other.until && other.from < self.until
    }
}

/// Each patch that a path holds, once for every unbroken time for which it does.
pub(super) fn holds(
    space: &Space,
    visits: &[TimedVisit],
) -> impl Iterator<Item = (PatchId, Interval)> {
    let covers = |visit: &TimedVisit, patch| space.covers(visit.position.pose, patch);
    visits.iter().enumerate().flat_map(move |(step, visit)| {
        let patches = space.patches(visit.position.pose);
        let is_taken = move |&patch: &PatchId| step == 0 || !covers(&visits[step - 1], patch);
        (0..patches.len()).map(move |index| patches[index]).filter(is_taken).map(move |patch| {
            let leaving = visits[step..].iter().find(|later| !covers(later, patch));
            let until = leaving.map_or(FOREVER, |leaving| leaving.arrival);
            (patch, Interval { from: visit.departure, until })
        })
    })
}

/// Drops the waits, and orders the visits of a patch by when the agents set off for them.
pub(super) fn to_waypoints(visits: &[TimedVisit]) -> SharedPath {
    let waypoint = |(step, visit): (usize, &TimedVisit)| {
        // A step of no length takes no new patch. It goes before any agent that takes one of its
        // patches in the same tick.
        let takes_time = visit.arrival > visit.departure;
        let label = Label(2 * visit.departure as i64 + i64::from(takes_time));
        Waypoint::new(visit.position, if step == 0 { Label::START } else { label })
    };
    visits.iter().enumerate().map(waypoint).collect()
}
