//! Orders to an executor that take effect at once: closures and holds.

use std::mem::MaybeUninit;

use super::arguments::{copy_list, output, required};
use super::executor::{socbs_executor, socbs_progress};
use super::result::{boundary, socbs_result};
use crate::dispatch::{Closure, ExecutionError, Release};
use crate::executor::Executor;
use crate::ids::{AgentId, LocationId};

fn lift(
    executor: Option<&mut socbs_executor>,
    order: impl FnOnce(&mut Executor) -> Result<&[Release], ExecutionError>,
) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        order(&mut executor.running)?;
        executor.keep_releases();
        Ok(())
    })
}

/// Releases nobody into a location from now until it is reopened, whatever becomes of any replan.
/// This is the call for a spill or a person. Later replans go round the location.
///
/// Lists the agents that are there or have already been released into it, counting releases not yet
/// taken. Permission is never taken back, so stopping those is up to you. Asking for the count alone
/// closes it too, and closing it again does no harm. One item for each agent is always room enough.
///
/// Exclusive. Errors, which close nothing: SOCBS_ERROR_EXECUTION for an unknown location;
/// SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_executor_close_location(
    executor: Option<&mut socbs_executor>,
    location: u32,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let running = &mut required(executor, "executor")?.running;
        let location = LocationId(location);
        let agents = running.released_into(Closure::Location(location))?;
        let ids = agents.iter().map(|agent| agent.0);
        // SAFETY: the header requires room for `capacity` items.
        unsafe { copy_list(ids, agents.len(), buffer, capacity, count) }?;
        running.close_location(location)?;
        Ok(())
    })
}

/// Undoes `socbs_executor_close_location`. It may release agents.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown location.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_reopen_location(
    executor: Option<&mut socbs_executor>,
    location: u32,
) -> socbs_result {
    lift(executor, |running| running.reopen_location(LocationId(location)))
}

/// As `socbs_executor_close_location`, for one edge in one direction. Lists the agents that have
/// been released along it, and have yet to report its end.
///
/// Exclusive. Errors, which close nothing: SOCBS_ERROR_EXECUTION for an unknown edge;
/// SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_executor_close_edge(
    executor: Option<&mut socbs_executor>,
    from: u32,
    to: u32,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let running = &mut required(executor, "executor")?.running;
        let from = LocationId(from);
        let to = LocationId(to);
        let agents = running.released_into(Closure::Edge { from, to })?;
        let ids = agents.iter().map(|agent| agent.0);
        // SAFETY: the header requires room for `capacity` items.
        unsafe { copy_list(ids, agents.len(), buffer, capacity, count) }?;
        running.close_edge(from, to)?;
        Ok(())
    })
}

/// Undoes `socbs_executor_close_edge`. It may release agents.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown edge.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_reopen_edge(
    executor: Option<&mut socbs_executor>,
    from: u32,
    to: u32,
) -> socbs_result {
    lift(executor, |running| running.reopen_edge(LocationId(from), LocationId(to)))
}

/// Releases an agent no further until it is resumed, whatever becomes of any replan. `*progress`
/// says how far it may still drive, counting releases not yet taken.
///
/// Replans count on it to move again. For a long stop, use `socbs_changes_break_down`.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_hold(
    executor: Option<&mut socbs_executor>,
    agent: u32,
    progress: Option<&mut MaybeUninit<socbs_progress>>,
) -> socbs_result {
    boundary(|| {
        output(progress, "progress", || {
            Ok(required(executor, "executor")?.running.hold(AgentId(agent))?.into())
        })
    })
}

/// Undoes `socbs_executor_hold`. It may release the agent.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_resume(
    executor: Option<&mut socbs_executor>,
    agent: u32,
) -> socbs_result {
    lift(executor, |running| running.resume(AgentId(agent)))
}
