//! What a master control tells its caller.

use crate::fleet::StopId;
use crate::ids::AgentId;

/// Something that has happened to a robot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Whom it is about.
    pub robot: AgentId,
    /// What has happened.
    pub kind: EventKind,
    /// The stop that it concerns, if any.
    pub stop: Option<StopId>,
    /// A sentence for a log.
    pub message: String,
}

/// What an [`Event`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The vehicle can be sent orders, at first or again.
    Available,
    /// It gets no further orders for now. What it has been sent stays reserved.
    Unavailable,
    /// All the actions of its stop are finished, and the fleet has been told.
    StopDone,
    /// One of them has failed. The robot stays until its stop is given actions again, is cancelled,
    /// or is reported done to the fleet.
    ActionFailed,
    /// The robot has been released to a stop that has no actions, and will wait there for them.
    ActionsMissing,
    /// The vehicle has rejected an order. It is stopped, and then sent a new one.
    Rejected,
    /// It no longer has its order, as after a restart. It is sent a new one.
    OrderLost,
    /// A vehicle has turned up in the way of this robot, which is none of this master's. Stop it,
    /// and tell the fleet where it is found.
    MustStop,
}
