//! The executor handle.

use std::collections::BTreeSet;
use std::mem::MaybeUninit;

use super::arguments::{copy_list, output, required};
use super::plan::socbs_plan;
use super::result::{Failure, boundary, socbs_result};
use crate::dispatch::{Execution, Progress};
use crate::executor::Executor;
use crate::ids::AgentId;

/// Runs a plan on a fleet. Agents that drive no further than they are released never collide or
/// deadlock, whatever their speed and however late their reports.
///
/// Here an agent's steps count its moves since it joined, through every change of plan. Releases
/// wait in the executor until `socbs_executor_take_releases` takes them.
pub struct socbs_executor {
    pub(super) running: Executor,
    settings: Execution,
    /// The agents with a release that the caller has yet to take.
    untold: BTreeSet<AgentId>,
}

/// An agent may now drive further, or has something due: see `socbs_executor_due`.
#[repr(C)]
pub struct socbs_release {
    /// The agent.
    pub agent: u32,
    /// The step that it may drive to.
    pub step: u32,
}

/// How far an agent has come and may go.
#[repr(C)]
pub struct socbs_progress {
    /// The furthest step reported.
    pub reached: u32,
    /// The step that it may drive to. Every location up to there is its own.
    pub permitted: u32,
    /// The step at which it reaches its goal, under the plan in force.
    pub last: u32,
}

/// What keeps an agent from being released one step further.
#[repr(C)]
pub struct socbs_wait {
    /// The agent that goes first.
    pub awaited: u32,
    /// The location that the awaited agent has yet to leave.
    pub location: u32,
}

impl From<Progress> for socbs_progress {
    fn from(Progress { reached, permitted, last }: Progress) -> socbs_progress {
        socbs_progress { reached, permitted, last }
    }
}

impl socbs_executor {
    /// Must follow each call that can release agents, since the next one forgets them.
    pub(super) fn keep_releases(&mut self) {
        self.untold.extend(self.running.releases().iter().map(|release| release.agent));
    }

    /// A caller that never takes releases must not pay for every agent that it ever removed.
    pub(super) fn forget_removed_agents(&mut self) {
        self.untold.retain(|&agent| self.running.progress(agent).is_ok());
    }

    /// Leaves out agents that have since been removed, broken down or used up their permission.
    fn untold_releases(&self) -> impl Iterator<Item = socbs_release> + '_ {
        self.untold.iter().filter_map(|&agent| {
            let progress = self.running.progress(agent).ok()?;
            let release = socbs_release { agent: agent.0, step: progress.permitted };
            let has_duty = self.running.due(agent).ok()?.is_some();
            (progress.reached < progress.permitted || has_duty).then_some(release)
        })
    }
}

fn set(executor: Option<&mut socbs_executor>, change: impl FnOnce(&mut Execution)) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        let mut settings = executor.settings;
        change(&mut settings);
        executor.running.set_settings(&settings)?;
        executor.settings = settings;
        executor.keep_releases();
        Ok(())
    })
}

/// Starts a plan, with every agent at step 0 and the first releases ready to take.
///
/// Free `*executor` with `socbs_executor_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_new(
    plan: Option<&socbs_plan>,
    executor: Option<&mut MaybeUninit<Box<socbs_executor>>>,
) -> socbs_result {
    boundary(|| {
        output(executor, "executor", || {
            let settings = Execution::default();
            let running = Executor::new(&required(plan, "plan")?.0.plan, &settings)?;
            let mut started = socbs_executor { running, settings, untold: BTreeSet::new() };
            started.keep_releases();
            Ok(Box::new(started))
        })
    })
}

/// Frees an executor, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_free(executor: Option<Box<socbs_executor>>) {
    drop(executor);
}

/// Sets how many steps past its last report an agent may be released from now on. A long horizon
/// lets robots keep their speed, but released moves can be neither reordered nor replanned.
/// Default 1. It may release agents.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION if it is 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_set_horizon(
    executor: Option<&mut socbs_executor>,
    steps: u32,
) -> socbs_result {
    set(executor, |settings| settings.horizon = steps)
}

/// Sets whether a blocked agent may go ahead of one that has not yet been released into their
/// shared stretch. Default false. It may release agents.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_set_reorder(
    executor: Option<&mut socbs_executor>,
    reorder: bool,
) -> socbs_result {
    set(executor, |settings| settings.reorder = reorder)
}

/// Notes that an agent has reached a step, and so has left every location before it. It may release
/// agents. A report may be repeated, come late or skip steps. One from a removed agent is ignored.
///
/// Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown agent or a step beyond its permission.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_report(
    executor: Option<&mut socbs_executor>,
    agent: u32,
    step: u32,
) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        executor.running.report(AgentId(agent), step)?;
        executor.keep_releases();
        Ok(())
    })
}

/// Lists the releases not yet taken, and forgets them once they are in your buffer. Asking for the
/// count alone, or failing, takes none.
///
/// Each agent is listed at most once, with its furthest step, so one item for each agent is always
/// room enough. An agent that has already reported that step is left out, unless it has
/// something due there.
///
/// Exclusive. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_executor_take_releases(
    executor: Option<&mut socbs_executor>,
    buffer: *mut socbs_release,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        let length = executor.untold_releases().count();
        // SAFETY: the header requires room for `capacity` items.
        unsafe { copy_list(executor.untold_releases(), length, buffer, capacity, count) }?;
        if !buffer.is_null() {
            executor.untold.clear();
        }
        Ok(())
    })
}

/// Lists the agents on the floor, in order.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_executor_agents(
    executor: Option<&socbs_executor>,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let running = &required(executor, "executor")?.running;
        let agents = running.agents().map(|agent| agent.0);
        // SAFETY: the header requires room for `capacity` items.
        unsafe { copy_list(agents, running.agents().count(), buffer, capacity, count) }
    })
}

/// How far an agent has come and may go, counting releases not yet taken.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_progress(
    executor: Option<&socbs_executor>,
    agent: u32,
    progress: Option<&mut MaybeUninit<socbs_progress>>,
) -> socbs_result {
    boundary(|| {
        output(progress, "progress", || {
            Ok(required(executor, "executor")?.running.progress(AgentId(agent))?.into())
        })
    })
}

/// Lists an agent's locations from the step that it has reached to its goal, or short of that if it
/// has SOCBS_REASON_NO_ROUTE ahead. The part that it has been released into stays; the rest may
/// change when a new plan is adopted.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor;
/// SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_executor_route(
    executor: Option<&socbs_executor>,
    agent: u32,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let route = required(executor, "executor")?.running.route(AgentId(agent))?;
        let locations = route.iter().map(|location| location.0);
        // SAFETY: the header requires room for `capacity` items.
        unsafe { copy_list(locations, route.len(), buffer, capacity, count) }
    })
}

/// Who keeps an agent from being released one step further, and where. `socbs_executor_reason`
/// covers every other cause too.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if nobody does; SOCBS_ERROR_EXECUTION if the agent is
/// not on the floor.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_waiting_for(
    executor: Option<&socbs_executor>,
    agent: u32,
    wait: Option<&mut MaybeUninit<socbs_wait>>,
) -> socbs_result {
    boundary(|| {
        output(wait, "wait", || {
            let (running, agent) = (&required(executor, "executor")?.running, AgentId(agent));
            let found = running.waiting_for(agent)?;
            let found = found.ok_or_else(|| Failure::absent("the agent is waiting for nobody"))?;
            Ok(socbs_wait { awaited: found.awaited.0, location: found.place.location.0 })
        })
    })
}

/// Whether every agent has reported its goal.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_is_finished(
    executor: Option<&socbs_executor>,
    is_finished: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        let running = &required(executor, "executor")?.running;
        output(is_finished, "is_finished", || Ok(running.is_finished()))
    })
}
