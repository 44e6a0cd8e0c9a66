//! The instance handle.

use std::borrow::Cow;
use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{array, copy_list, copy_text, output, required};
use super::job::socbs_job;
use super::map::{share, socbs_map};
use super::result::{Failure, boundary, socbs_result};
use super::warning::socbs_warning;
use crate::formats::{InstanceFile, Names};
use crate::ids::{AgentId, LocationId};
use crate::instance::{Instance, Task};
use crate::limits::MAX_AGENTS;

/// A map and the tasks on it. It never changes.
pub struct socbs_instance(pub(super) Instance, Names, Vec<socbs_warning>);

impl From<InstanceFile> for socbs_instance {
    fn from(InstanceFile { instance, names, warnings }: InstanceFile) -> socbs_instance {
        socbs_instance(instance, names, warnings.into_iter().map(socbs_warning).collect())
    }
}

impl socbs_instance {
    fn agent_name(&self, agent: AgentId) -> Result<Cow<'_, str>, Failure> {
        let name = (agent.index() < self.0.tasks().len()).then(|| self.1.agent(agent));
        name.ok_or_else(|| Failure::argument(format!("there is no agent {agent}")))
    }

    fn location_name(&self, location: LocationId) -> Result<Cow<'_, str>, Failure> {
        let name = self.0.map().contains(location).then(|| self.1.location(location));
        name.ok_or_else(|| Failure::argument(format!("there is no location {location}")))
    }
}

/// Where one agent stands and where it must end. On a grid, see `socbs_map_location_at`.
#[repr(C)]
pub struct socbs_task {
    /// The location where the agent stands now.
    pub start: u32,
    /// The location where it must stand when the plan is done.
    pub goal: u32,
}

impl From<Task> for socbs_task {
    fn from(Task { start, goal }: Task) -> socbs_task {
        socbs_task { start: start.0, goal: goal.0 }
    }
}

/// Makes an instance in which agent `i` has `tasks[i]`. It shares the map's storage.
///
/// Free `*instance` with `socbs_instance_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT for over 100,000 tasks; SOCBS_ERROR_INSTANCE if a start or a goal
/// is off the map, or if two agents share a start or a goal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_new(
    map: Option<&socbs_map>,
    tasks: *const socbs_task,
    task_count: usize,
    instance: Option<&mut MaybeUninit<Box<socbs_instance>>>,
) -> socbs_result {
    let convert =
        |task: &socbs_task| Task { start: LocationId(task.start), goal: LocationId(task.goal) };
    boundary(|| {
        output(instance, "instance", || {
            let map = &required(map, "map")?.0;
            // SAFETY: the header asks for an array of the stated length.
            let tasks = unsafe { array(tasks, task_count, MAX_AGENTS, "tasks") }?;
            let made = Instance::new(map, tasks.iter().map(convert).collect())?;
            Ok(Box::new(InstanceFile::new(made).into()))
        })
    })
}

/// Makes an instance in which agent `i` has a copy of `jobs[i]`. It shares the map's storage.
///
/// Free `*instance` with `socbs_instance_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT for over 100,000 jobs; SOCBS_ERROR_INSTANCE if a job does not fit
/// the map or has a number out of range, or if two agents start or must end on top of each other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_new_with_jobs(
    map: Option<&socbs_map>,
    jobs: *const Option<&socbs_job>,
    job_count: usize,
    instance: Option<&mut MaybeUninit<Box<socbs_instance>>>,
) -> socbs_result {
    let copy = |&job: &Option<&socbs_job>| Ok(required(job, "a job")?.0.clone());
    boundary(|| {
        output(instance, "instance", || {
            let map = &required(map, "map")?.0;
            // SAFETY: the header asks for an array of the stated length.
            let jobs = unsafe { array(jobs, job_count, MAX_AGENTS, "jobs") }?;
            let jobs = jobs.iter().map(copy).collect::<Result<_, Failure>>()?;
            Ok(Box::new(InstanceFile::new(Instance::with_jobs(map, jobs)?).into()))
        })
    })
}

/// Frees an instance, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_instance_free(instance: Option<Box<socbs_instance>>) {
    drop(instance);
}

/// The number of agents.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_instance_agent_count(
    instance: Option<&socbs_instance>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(instance, "instance")?.0.tasks().len())))
}

/// Lists the tasks, by agent. Of any other job, it gives the start and the last stop.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_tasks(
    instance: Option<&socbs_instance>,
    buffer: *mut socbs_task,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let tasks = required(instance, "instance")?.0.tasks();
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(tasks.iter().map(|&task| task.into()), tasks.len(), buffer, capacity, count)
        }
    })
}

/// Lists the UTF-8 bytes of an agent's name, or of its number if no file named it. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such agent; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_agent_name(
    instance: Option<&socbs_instance>,
    agent: u32,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let name = required(instance, "instance")?.agent_name(AgentId(agent))?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(&name, buffer, capacity, count) }
    })
}

/// Does for a location what `socbs_instance_agent_name` does for an agent.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such location; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_location_name(
    instance: Option<&socbs_instance>,
    location: u32,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let name = required(instance, "instance")?.location_name(LocationId(location))?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(&name, buffer, capacity, count) }
    })
}

/// The number of warnings about the file that the instance was read from, or 0 if there was none.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_instance_warning_count(
    instance: Option<&socbs_instance>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(instance, "instance")?.2.len())))
}

/// Lends a warning, in the order of the file. It lasts as long as the instance.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such warning.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_instance_warning<'instance>(
    instance: Option<&'instance socbs_instance>,
    index: usize,
    warning: Option<&mut MaybeUninit<&'instance socbs_warning>>,
) -> socbs_result {
    boundary(|| {
        output(warning, "warning", || socbs_warning::nth(&required(instance, "instance")?.2, index))
    })
}

/// A new handle to the map of the tasks. The map is shared, not copied.
///
/// Free `*map` with `socbs_map_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_instance_map(
    instance: Option<&socbs_instance>,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    share(map, || required(instance, "instance").map(|instance| (instance.0.map(), &instance.1)))
}
