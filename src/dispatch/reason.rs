//! Why an agent is not released any further.

use std::fmt;

use crate::map::Place;
use crate::tpg::Wait;

/// Why an agent is not released beyond the step that it may drive to now. Every agent has a reason
/// at all times, and of several the first listed here is given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A replan was told that it has broken down. A new goal puts it back to work.
    BrokenDown,
    /// It has been released to make this stop, and goes no further until that is reported done.
    AtStop(u32),
    /// It has been released all the way to its goal, and may or may not have got there.
    AtGoal,
    /// Closures cut it off from its job at the last replan, so it rests. Reopen them, and replan.
    NoRoute,
    /// It is held, until [`Executor::resume`](crate::Executor::resume).
    Held,
    /// Its next location is closed.
    ClosedLocation(Place),
    /// The edge to its next location is closed.
    ClosedEdge {
        /// The last location that it has been released into.
        from: Place,
        /// Its next location.
        to: Place,
    },
    /// It is at the end of its runway, until the replan is finished or abandoned.
    ReplanUnderWay,
    /// It is at the end of its runway, and the replan was dropped unfinished. Call
    /// [`Executor::abandon_replan`](crate::Executor::abandon_replan), or begin another.
    ReplanDropped,
    /// Another agent has yet to leave its next location, or one that overlaps its next step.
    WaitsFor(Wait),
    /// It has been released as far as the horizon allows, and only has to report.
    HorizonUsed,
}

/// Reads as the rest of a sentence that begins with the agent.
impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::BrokenDown => write!(formatter, "has broken down"),
            Reason::AtGoal => write!(formatter, "has been released to its goal"),
            Reason::NoRoute => write!(formatter, "was cut off from its goal; reopen and replan"),
            Reason::AtStop(stop) => write!(formatter, "has yet to report stop {stop} done"),
            Reason::Held => write!(formatter, "is held"),
            Reason::ClosedLocation(place) => write!(formatter, "waits for {place} to reopen"),
            Reason::ClosedEdge { from, to } => {
                write!(formatter, "waits for the edge from {from} to {to} to reopen")
            }
            Reason::ReplanUnderWay => write!(formatter, "waits for a replan to finish"),
            Reason::ReplanDropped => {
                write!(formatter, "waits for a replan that was dropped; call abandon_replan")
            }
            Reason::WaitsFor(Wait { awaited, place, .. }) => {
                write!(formatter, "waits for agent {awaited} to leave {place}")
            }
            Reason::HorizonUsed => write!(formatter, "has been released as far as the horizon"),
        }
    }
}
