//! The handle of a replan's changes.

use std::mem::MaybeUninit;

use super::arguments::{output, required};
use super::job::socbs_job;
use super::result::{boundary, socbs_result};
use crate::executor::Changes;
use crate::ids::{AgentId, LocationId};
use crate::instance::Task;

/// The changes of one replan. They take effect together when its plan is adopted, or not at all.
///
/// Of two changes to one agent or one location, the later counts. Agents and locations are checked
/// when the replan begins. With no changes, a replan looks for a better plan for what is left.
#[derive(Default)]
pub struct socbs_changes(pub(super) Changes);

fn record(
    changes: Option<&mut socbs_changes>,
    change: impl FnOnce(&mut Changes) -> &mut Changes,
) -> socbs_result {
    boundary(|| {
        change(&mut required(changes, "changes")?.0);
        Ok(())
    })
}

/// Makes an empty set of changes.
///
/// Free `*changes` with `socbs_changes_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_new(
    changes: Option<&mut MaybeUninit<Box<socbs_changes>>>,
) -> socbs_result {
    boundary(|| output(changes, "changes", || Ok(Box::default())))
}

/// Frees changes, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_free(changes: Option<Box<socbs_changes>>) {
    drop(changes);
}

/// Gives an agent a new goal. This also puts a broken agent back to work.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_set_goal(
    changes: Option<&mut socbs_changes>,
    agent: u32,
    goal: u32,
) -> socbs_result {
    record(changes, |all| all.set_goal(AgentId(agent), LocationId(goal)))
}

/// Adds an agent, under an id never used before: see `socbs_outcome_added_agents`. Put the robot on
/// the floor only once the plan is adopted. Nobody passes its start until it reports step 1.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_add_agent(
    changes: Option<&mut socbs_changes>,
    start: u32,
    goal: u32,
) -> socbs_result {
    record(changes, |all| all.add_agent(Task { start: LocationId(start), goal: LocationId(goal) }))
}

/// As `socbs_changes_set_goal`, with the stops, the ending and the priority of a job. They follow any
/// stop that the agent has already been released to make.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_set_job(
    changes: Option<&mut socbs_changes>,
    agent: u32,
    job: Option<&socbs_job>,
) -> socbs_result {
    boundary(|| {
        required(changes, "changes")?.0.set_job(AgentId(agent), required(job, "job")?.0.clone());
        Ok(())
    })
}

/// As `socbs_changes_add_agent`, for an agent with a job.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_add_job(
    changes: Option<&mut socbs_changes>,
    job: Option<&socbs_job>,
) -> socbs_result {
    boundary(|| {
        required(changes, "changes")?.0.add_job(required(job, "job")?.0.clone());
        Ok(())
    })
}

/// Drops an agent that is off the floor. Its locations are free once the plan is adopted.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_remove_agent(
    changes: Option<&mut socbs_changes>,
    agent: u32,
) -> socbs_result {
    record(changes, |all| all.remove_agent(AgentId(agent)))
}

/// States that an agent stands at the last step reported, and will not use the rest of its
/// permission. Others go round it. If it stopped between two locations, block the next as well.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_break_down(
    changes: Option<&mut socbs_changes>,
    agent: u32,
) -> socbs_result {
    record(changes, |all| all.break_down(AgentId(agent)))
}

/// Keeps plans out of a location, until it is unblocked. Moves already released into it stay
/// released, and an agent that is there may leave.
///
/// Like every change, it holds only if the replan is adopted. If not, agents are released into the
/// location as before. For a spill or a person use `socbs_executor_close_location`, which needs no
/// search.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_block(
    changes: Option<&mut socbs_changes>,
    location: u32,
) -> socbs_result {
    record(changes, |all| all.block(LocationId(location)))
}

/// Opens a blocked location again. This does not reopen a closed one.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_unblock(
    changes: Option<&mut socbs_changes>,
    location: u32,
) -> socbs_result {
    record(changes, |all| all.unblock(LocationId(location)))
}

/// Commits each unchanged agent to up to this many more moves of the old plan than it has been
/// released into, so that it can still be released while the search runs. Default 0.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_changes_set_runway(
    changes: Option<&mut socbs_changes>,
    steps: u32,
) -> socbs_result {
    record(changes, |all| all.set_runway(steps))
}
