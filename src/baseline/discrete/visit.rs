//! The visits that a path is made of, and their conversion to a space-order path.

use super::clock::Timestep;
use crate::ids::PoseId;
use crate::tpg::{Label, SharedPath, Waypoint};

/// A visit, with the first and the last timestep in which it holds its location.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedVisit {
    pub location: PoseId,
    pub from: Timestep,
    pub until: Timestep,
}

/// Drops the waits, and orders the visits of a location by their timesteps.
pub(super) fn to_waypoints(visits: &[TimedVisit]) -> SharedPath {
    let waypoint = |(step, visit): (i64, &TimedVisit)| {
        // The step orders an agent's own visits within one level.
        let label = Label(i64::from(visit.from) * Label::SPACING + step);
        let label = if step == 0 { Label::START } else { label };
        Waypoint { pose: visit.location, stage: 0, label }
    };
    (0..).zip(visits).map(waypoint).collect()
}
