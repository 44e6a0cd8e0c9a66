//! One agent's way through space and ticks, and its conversion to a space-order path.

use std::rc::Rc;

use super::Tick;
use crate::ids::PoseId;
use crate::tpg::{Label, SharedPath, Waypoint};

/// A visit, with the first and the last tick in which it holds its location.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stay {
    pub location: PoseId,
    pub from: Tick,
    pub until: Tick,
}

#[derive(Clone)]
pub(super) struct Route {
    /// Never empty. Equal pointers mean equal routes.
    pub stays: Rc<[Stay]>,
    pub cost: u32,
    /// No route that keeps the agent's constraints is cheaper.
    pub lower_bound: u32,
}

impl Route {
    /// Stands in for an agent that is yet to be planned: it is sure to hold its start at tick 0.
    pub fn unplanned(start: PoseId) -> Route {
        Route {
            stays: Rc::new([Stay { location: start, from: 0, until: 0 }]),
            cost: 0,
            lower_bound: 0,
        }
    }

    /// Drops the waits, and orders the visits of a location by their ticks.
    pub fn to_path(&self) -> SharedPath {
        let waypoint = |(step, stay): (i64, &Stay)| {
            // The step orders an agent's own visits within one level.
            let label = Label(i64::from(stay.from) * Label::SPACING + step);
            Waypoint {
                pose: stay.location,
                stage: 0,
                label: if step == 0 { Label::START } else { label },
            }
        };
        (0..).zip(&*self.stays).map(waypoint).collect()
    }
}
