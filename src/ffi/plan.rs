//! The plan handle.

use std::mem::MaybeUninit;

use super::arguments::{array, copy_list, enumerator, output, required};
use super::instance::{socbs_instance, socbs_task};
use super::map::{location_on, share, socbs_map};
use super::result::{Failure, boundary, socbs_result};
use crate::formats::PlanFile;
use crate::ids::{AgentId, LocationId};
use crate::limits::{MAX_AGENTS, MAX_VISITS};
use crate::tpg::{Path, Plan, Type2Edge, Visit};

/// A valid Temporal Plan Graph: agents that keep to it neither collide nor deadlock, at any speed.
/// It never changes.
pub struct socbs_plan(pub(super) PlanFile);

/// One agent's part of a plan, as `socbs_plan_new` takes it.
#[repr(C)]
pub struct socbs_path {
    /// The locations visited, from the start to the goal, without waits.
    pub locations: *const u32,
    /// The rank of each of those visits among all visits of its location.
    pub orders: *const u32,
    /// The length of both arrays.
    pub step_count: usize,
}

/// An agent at one step of its path.
#[repr(C)]
pub struct socbs_visit {
    /// The agent.
    pub agent: u32,
    /// The index into its path, or in a message into its itinerary. Step 0 is the start.
    pub step: u32,
}

/// One agent may set off for the visit `to` only when another has reached the visit `from`.
#[repr(C)]
pub struct socbs_type2_edge {
    /// The step after the shared location on the path of the agent that goes first.
    pub from: socbs_visit,
    /// The shared location on the path of the agent that goes later.
    pub to: socbs_visit,
}

/// A figure of a plan, over all its agents.
#[repr(u32)]
pub enum socbs_measure {
    /// Pairs of visits to one location by different agents, consecutive or not.
    SOCBS_MEASURE_TYPE2_EDGES = 1,
    /// Unordered pairs of agents that share a location.
    SOCBS_MEASURE_UNIQUE_PAIRS = 2,
    /// The sum of the lengths of all moves.
    SOCBS_MEASURE_PATH_LENGTH = 3,
    /// The sum of the finish times when nobody is delayed.
    SOCBS_MEASURE_NOMINAL_TIME = 4,
    /// The latest of those finish times.
    SOCBS_MEASURE_MAKESPAN = 5,
    /// The Type-2 edges that no others imply: see `socbs_plan_messages_to`.
    SOCBS_MEASURE_MESSAGES = 6,
}

impl From<Visit> for socbs_visit {
    fn from(Visit { agent, step }: Visit) -> socbs_visit {
        socbs_visit { agent: agent.0, step }
    }
}

impl From<Type2Edge> for socbs_type2_edge {
    fn from(Type2Edge { from, to }: Type2Edge) -> socbs_type2_edge {
        socbs_type2_edge { from: from.into(), to: to.into() }
    }
}

impl socbs_plan {
    fn messages(
        &self,
        agent: u32,
        view: fn(&Plan, AgentId) -> &[Type2Edge],
    ) -> Result<&[Type2Edge], Failure> {
        self.path(agent).map(|_| view(&self.0.plan, AgentId(agent)))
    }

    pub(super) fn path(&self, agent: u32) -> Result<&Path, Failure> {
        let paths = self.0.plan.paths();
        paths.get(agent as usize).ok_or_else(|| {
            Failure::argument(format!("there is no agent {agent}; the plan has {}", paths.len()))
        })
    }
}

/// Makes a plan in which agent `i` has `paths[i]`, and validates it. The ends of a path are its
/// agent's start and goal.
///
/// Free `*plan` with `socbs_plan_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT for over 100,000 paths or over 2^28 steps in all; SOCBS_ERROR_PLAN
/// if a path leaves the edges of the map, or the orders could lead to a collision or a deadlock.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_new(
    map: Option<&socbs_map>,
    paths: *const socbs_path,
    path_count: usize,
    plan: Option<&mut MaybeUninit<Box<socbs_plan>>>,
) -> socbs_result {
    let convert = |path: &socbs_path| {
        // SAFETY: the header asks for arrays of the stated length.
        let steps = |items, name| unsafe { array(items, path.step_count, MAX_VISITS, name) };
        let locations = steps(path.locations, "locations")?.iter().copied().map(LocationId);
        Ok(Path { locations: locations.collect(), orders: steps(path.orders, "orders")?.to_vec() })
    };
    boundary(|| {
        output(plan, "plan", || {
            let map = &required(map, "map")?.0;
            // SAFETY: the header asks for an array of the stated length.
            let paths = unsafe { array(paths, path_count, MAX_AGENTS, "paths") }?;
            let steps = paths.iter().map(|path| path.step_count).fold(0, usize::saturating_add);
            if steps > MAX_VISITS {
                let message = format!("the paths have {steps} steps; the limit is {MAX_VISITS}");
                return Err(Failure::argument(message));
            }
            let paths = paths.iter().map(convert).collect::<Result<_, Failure>>()?;
            Ok(Box::new(socbs_plan(PlanFile::new(Plan::new(map, paths)?))))
        })
    })
}

/// Frees a plan, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_plan_free(plan: Option<Box<socbs_plan>>) {
    drop(plan);
}

/// The number of agents.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_plan_agent_count(
    plan: Option<&socbs_plan>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(plan, "plan")?.0.plan.paths().len())))
}

/// A new handle to the map that the plan runs on. The map is shared, not copied.
///
/// Free `*map` with `socbs_map_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_plan_map(
    plan: Option<&socbs_plan>,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    share(map, || required(plan, "plan").map(|file| (file.0.plan.map(), &file.0.names)))
}

/// Lists the ends of each path, by agent.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_tasks(
    plan: Option<&socbs_plan>,
    buffer: *mut socbs_task,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let tasks = required(plan, "plan")?.0.plan.tasks();
        let length = tasks.len();
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(tasks.map(Into::into), length, buffer, capacity, count) }
    })
}

/// Checks that the paths join an instance's starts to its goals, along the edges of its map.
///
/// Thread-safe. Errors: SOCBS_ERROR_PLAN if they do not.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_plan_check_against(
    plan: Option<&socbs_plan>,
    instance: Option<&socbs_instance>,
) -> socbs_result {
    boundary(|| {
        let (plan, instance) = (required(plan, "plan")?, required(instance, "instance")?);
        Ok(plan.0.plan.check_against(&instance.0)?)
    })
}

/// Lists the locations that an agent visits, from its start to its goal. A path holds no waits.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_path(
    plan: Option<&socbs_plan>,
    agent: u32,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let locations = &required(plan, "plan")?.path(agent)?.locations;
        let numbers = locations.iter().map(|location| location.0);
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(numbers, locations.len(), buffer, capacity, count) }
    })
}

/// Lists, for each step of an agent's path, its rank among all visits of that location.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_orders(
    plan: Option<&socbs_plan>,
    agent: u32,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let orders = &required(plan, "plan")?.path(agent)?.orders;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(orders.iter().copied(), orders.len(), buffer, capacity, count) }
    })
}

/// Lists the visits of a location, first to last.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown location; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_visits_at(
    plan: Option<&socbs_plan>,
    location: u32,
    buffer: *mut socbs_visit,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let plan = &required(plan, "plan")?.0.plan;
        let visits = plan.visits_at(location_on(plan.map(), location)?);
        let converted = visits.iter().map(|&visit| visit.into());
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(converted, visits.len(), buffer, capacity, count) }
    })
}

/// Lists every Type-2 edge: one for each pair of visits to one location by different agents.
///
/// A large fleet has tens of millions. `socbs_plan_visits_at` says the same in far less room.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_type2_edges(
    plan: Option<&socbs_plan>,
    buffer: *mut socbs_type2_edge,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let handle = required(plan, "plan")?;
        let length = usize::try_from(handle.0.plan.type2_edge_count()).unwrap_or(usize::MAX);
        let edges = handle.0.plan.type2_edges().map(Into::into);
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(edges, length, buffer, capacity, count) }
    })
}

/// Lists the messages that an agent waits for, in the order of its steps.
///
/// Messages are the fewest Type-2 edges that, with the paths, imply all the others. Agents that
/// keep to them keep to the whole plan, with no central executor.
///
/// Their steps are those of `socbs_plan_itinerary`, which are those of the path unless agents turn,
/// stop or leave. A step has at most one message unless locations overlap.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_messages_to(
    plan: Option<&socbs_plan>,
    agent: u32,
    buffer: *mut socbs_type2_edge,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let edges = required(plan, "plan")?.messages(agent, Plan::messages_to)?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(edges.iter().map(|&edge| edge.into()), edges.len(), buffer, capacity, count)
        }
    })
}

/// Lists the messages that an agent sends, with steps as in `socbs_plan_messages_to`.
/// It sends each to the agent of `to` when it has reached `from`.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_messages_from(
    plan: Option<&socbs_plan>,
    agent: u32,
    buffer: *mut socbs_type2_edge,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let edges = required(plan, "plan")?.messages(agent, Plan::messages_from)?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(edges.iter().map(|&edge| edge.into()), edges.len(), buffer, capacity, count)
        }
    })
}

/// The figure that a `socbs_measure` names.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `measure`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_plan_measure(
    plan: Option<&socbs_plan>,
    measure: u32,
    value: Option<&mut MaybeUninit<u64>>,
) -> socbs_result {
    boundary(|| {
        output(value, "value", || {
            let plan = &required(plan, "plan")?.0.plan;
            type Figure = fn(&Plan) -> u64;
            let figures: [(u32, Figure); 6] = [
                (socbs_measure::SOCBS_MEASURE_TYPE2_EDGES as u32, Plan::type2_edge_count),
                (socbs_measure::SOCBS_MEASURE_UNIQUE_PAIRS as u32, Plan::unique_pairs),
                (socbs_measure::SOCBS_MEASURE_PATH_LENGTH as u32, Plan::path_length),
                (socbs_measure::SOCBS_MEASURE_NOMINAL_TIME as u32, Plan::nominal_time),
                (socbs_measure::SOCBS_MEASURE_MAKESPAN as u32, Plan::makespan),
                (socbs_measure::SOCBS_MEASURE_MESSAGES as u32, |plan| plan.messages().len() as u64),
            ];
            Ok(enumerator(measure, "socbs_measure", &figures)?(plan))
        })
    })
}

/// Lists when each agent reaches its goal if nobody is delayed.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_finish_times(
    plan: Option<&socbs_plan>,
    buffer: *mut u64,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let finish_times = required(plan, "plan")?.0.plan.finish_times();
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(finish_times.iter().copied(), finish_times.len(), buffer, capacity, count)
        }
    })
}
