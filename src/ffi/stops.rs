//! Stops under execution: what is due, and the reports that it is done.

use std::mem::MaybeUninit;

use super::arguments::{output, required};
use super::executor::socbs_executor;
use super::itinerary::action_and_stop;
use super::result::{Failure, boundary, socbs_result};
use crate::ids::AgentId;

/// Something that an agent may begin where it stands.
#[repr(C)]
pub struct socbs_duty {
    /// SOCBS_ACTION_STOP or SOCBS_ACTION_LEAVE.
    pub action: u32,
    /// Which stop it is. An agent's stops count on from 0 through every change of plan.
    pub stop: u32,
}

/// The stop that an agent may begin where it stands, or its leaving the floor. The agent is among
/// the releases when this first has an answer.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if nothing is due; SOCBS_ERROR_EXECUTION if the agent is
/// not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_due(
    executor: Option<&socbs_executor>,
    agent: u32,
    duty: Option<&mut MaybeUninit<socbs_duty>>,
) -> socbs_result {
    boundary(|| {
        output(duty, "duty", || {
            let due = required(executor, "executor")?.running.due(AgentId(agent))?;
            let due = due.ok_or_else(|| Failure::absent("the agent has nothing due"))?;
            let (action, stop) = action_and_stop(due);
            Ok(socbs_duty { action, stop })
        })
    })
}

/// Notes that an agent has done a stop, however long that took. Until then it is released no
/// further. It may release agents. It may be repeated, and implies the steps before the stop.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown agent or a stop not yet released.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_report_stop_done(
    executor: Option<&mut socbs_executor>,
    agent: u32,
    stop: u32,
) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        executor.running.report_stop_done(AgentId(agent), stop)?;
        executor.keep_releases();
        Ok(())
    })
}

/// Notes that an agent whose job ends so has left the floor. It may release agents.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown agent or one not yet released to leave.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_report_left(
    executor: Option<&mut socbs_executor>,
    agent: u32,
) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        executor.running.report_left(AgentId(agent))?;
        executor.keep_releases();
        Ok(())
    })
}
