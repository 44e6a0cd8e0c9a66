//! What admission remembers of one robot from call to call.

use std::sync::Arc;

use super::heuristic_cache::HeuristicId;
use super::time::Time;
use crate::ids::{LocationId, PoseId};
use crate::map::{SectionId, ZoneId};

#[derive(Default)]
pub(super) struct Ticket {
    /// The serial of the goal for which the robot has queued, and how long ago it first did.
    pub goal: Option<u64>,
    pub waited: Time,
    /// How long its way there would have taken from then.
    pub first_arrival: Time,

    /// The node of a station that it has been given, with the serial of its goal.
    pub claim: Option<(u64, LocationId)>,
    /// What it has been admitted to, and has yet to get through.
    pub permits: Vec<Permit>,
    pub place: Option<Place>,
    /// The places that have turned out to be beyond its reach.
    pub unreachable: Vec<LocationId>,
    /// The time until it may look for a place again.
    pub retry_in: Time,
    /// True if it was kept out of a room, corridor, lift or zone in the last call.
    pub is_kept_out: bool,
    /// True if it waits for robots that are getting on, so that its wait is no stall.
    pub is_excused: bool,
    /// When its queue should let it reach its goal, counted from the start of the call.
    pub turn_at: Time,
}

/// Something that only so many robots may be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Resource {
    /// A part of the floor. Admission to it only guides the searches.
    Section(SectionId),
    /// A zone of the caller's. No robot gets a step into it without a permit.
    Zone(ZoneId),
}

/// Robots may be in a resource together only if they go the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// The resource has no direction.
    Any,
    /// Through a corridor to this location.
    Toward(LocationId),
    /// Into a zone by the lane with these ends.
    By(LocationId, LocationId),
    /// It differs from every way, and from itself.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Permit {
    pub resource: Resource,
    pub way: Way,
}

/// A location that is kept for one robot.
pub(super) struct Place {
    pub purpose: Purpose,
    pub location: LocationId,
    pub targets: Arc<[PoseId]>,
    /// The id of its table, from the call after that which chose it.
    pub heuristic: Option<HeuristicId>,
    /// How long the robot has been on its way there.
    pub age: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To make the stop with this serial, which has several nodes.
    Stop(u64),
    /// To wait off the lanes for the turn of the stop with this serial.
    Waiting(u64),
    Parking,
    /// To be out of the way while idle.
    Resting,
}

impl Ticket {
    pub fn purpose(&self) -> Option<Purpose> {
        self.place.as_ref().map(|place| place.purpose)
    }

    /// The table that leads to its place, if that is for this purpose.
    pub fn table_for(&self, purpose: Purpose) -> Option<HeuristicId> {
        self.place.as_ref().filter(|place| place.purpose == purpose)?.heuristic
    }
}
