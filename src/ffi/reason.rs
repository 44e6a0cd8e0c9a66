//! Why an agent is not released any further.

use std::mem::MaybeUninit;

use super::arguments::{output, required};
use super::executor::socbs_executor;
use super::result::{boundary, socbs_result};
use crate::dispatch::Reason;
use crate::ids::AgentId;

/// Why an agent is not released beyond the step that it may drive to now. Every agent has a reason
/// at all times, and of several the first listed here is given.
#[repr(u32)]
pub enum socbs_reason {
    /// A replan was told that it has broken down. A new goal puts it back to work.
    SOCBS_REASON_BROKEN_DOWN = 1,
    /// It has been released all the way to its goal, and may or may not have got there.
    SOCBS_REASON_AT_GOAL = 2,
    /// Closures cut it off from its goal, as the last replan found. Reopen them, and replan.
    SOCBS_REASON_NO_ROUTE = 3,
    /// It is held, until `socbs_executor_resume`.
    SOCBS_REASON_HELD = 4,
    /// Its next location is closed.
    SOCBS_REASON_CLOSED_LOCATION = 5,
    /// The edge to its next location is closed.
    SOCBS_REASON_CLOSED_EDGE = 6,
    /// It is at the end of its runway, until the replan is finished or abandoned.
    SOCBS_REASON_REPLAN_UNDER_WAY = 7,
    /// It is at the end of its runway, and the replan was freed unfinished. Call
    /// `socbs_executor_abandon_replan`, or begin another.
    SOCBS_REASON_REPLAN_DROPPED = 8,
    /// Another agent has yet to leave its next location.
    SOCBS_REASON_WAITS_FOR = 9,
    /// It has been released as far as the horizon allows, and only has to report.
    SOCBS_REASON_HORIZON_USED = 10,
    /// It has been released into a stop, and goes no further until
    /// `socbs_executor_report_stop_done`.
    SOCBS_REASON_AT_STOP = 11,
}

/// A reason, and the move that it is about.
#[repr(C)]
pub struct socbs_explanation {
    /// Why the move is not released.
    pub reason: socbs_reason,
    /// The last location that the agent has been released into.
    pub from: u32,
    /// Its next location, or `from` at the end of its route.
    pub to: u32,
    /// With SOCBS_REASON_WAITS_FOR, the agent that goes first. Otherwise the agent itself.
    pub awaited: u32,
}

impl From<&Reason> for socbs_reason {
    fn from(reason: &Reason) -> socbs_reason {
        match reason {
            Reason::BrokenDown => socbs_reason::SOCBS_REASON_BROKEN_DOWN,
            Reason::AtGoal => socbs_reason::SOCBS_REASON_AT_GOAL,
            Reason::NoRoute => socbs_reason::SOCBS_REASON_NO_ROUTE,
            Reason::Held => socbs_reason::SOCBS_REASON_HELD,
            Reason::ClosedLocation(_) => socbs_reason::SOCBS_REASON_CLOSED_LOCATION,
            Reason::ClosedEdge { .. } => socbs_reason::SOCBS_REASON_CLOSED_EDGE,
            Reason::ReplanUnderWay => socbs_reason::SOCBS_REASON_REPLAN_UNDER_WAY,
            Reason::ReplanDropped => socbs_reason::SOCBS_REASON_REPLAN_DROPPED,
            Reason::WaitsFor(_) => socbs_reason::SOCBS_REASON_WAITS_FOR,
            Reason::AtStop { .. } => socbs_reason::SOCBS_REASON_AT_STOP,
            Reason::HorizonUsed => socbs_reason::SOCBS_REASON_HORIZON_USED,
        }
    }
}

/// Why an agent is not released one step further, counting releases not yet taken.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_reason(
    executor: Option<&socbs_executor>,
    agent: u32,
    explanation: Option<&mut MaybeUninit<socbs_explanation>>,
) -> socbs_result {
    boundary(|| {
        output(explanation, "explanation", || {
            let running = &required(executor, "executor")?.running;
            let agent = AgentId(agent);
            let reason = running.reason(agent)?;
            let progress = running.progress(agent)?;
            let ahead = &running.route(agent)?[(progress.permitted - progress.reached) as usize..];
            let from = ahead[0].0;
            let to = ahead.get(1).map_or(from, |location| location.0);
            let awaited = if let Reason::WaitsFor(wait) = &reason { wait.awaited } else { agent };
            Ok(socbs_explanation { reason: (&reason).into(), from, to, awaited: awaited.0 })
        })
    })
}
