//! The solve, and the handle of its outcome.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use super::arguments::{copy_list, enumerator, output, required};
use super::improvement::socbs_improvement;
use super::instance::socbs_instance;
use super::options::socbs_options;
use super::plan::socbs_plan;
use super::result::{Failure, boundary, socbs_result};
use crate::executor::ReplanOutcome;
use crate::formats::PlanFile;
use crate::ids::AgentId;
use crate::solver::{Outcome, Stats};
use crate::status::Status;

/// How a solve ended, its figures, and its plan if it found one. It never changes.
///
/// A replan's outcome holds no plan, since that goes to the executor: see `socbs_outcome_adopted`.
/// Its costs are those of the moves after the committed ones.
pub struct socbs_outcome {
    solved: Outcome,
    history: Vec<socbs_improvement>,
    adopted: bool,
    added: Vec<AgentId>,
}

impl socbs_outcome {
    fn new(solved: Outcome) -> socbs_outcome {
        let history = solved.stats.history.iter().copied().map(socbs_improvement).collect();
        socbs_outcome { solved, history, adopted: false, added: Vec::new() }
    }

    pub(super) fn of_replan(replanned: ReplanOutcome) -> Box<socbs_outcome> {
        let ReplanOutcome { adopted, status, added, stranded_agent, stats } = replanned;
        let solved = Outcome {
            status,
            plan: None,
            stranded_agent,
            stranded_stop: None,
            obstruction: None,
            stats,
        };
        Box::new(socbs_outcome { adopted, added, ..socbs_outcome::new(solved) })
    }
}

/// Why a solve ended. Whether it has a plan is a separate matter: see `socbs_outcome_has_plan`.
#[repr(u32)]
pub enum socbs_status {
    /// It found a plan and was meant to stop at its first.
    SOCBS_STATUS_FIRST_PLAN = 1,
    /// Its time ran out.
    SOCBS_STATUS_DEADLINE = 2,
    /// It ran out of things to try, which proves nothing about the instance.
    SOCBS_STATUS_EXHAUSTED = 3,
    /// It proved that no valid plan exists.
    SOCBS_STATUS_UNSOLVABLE = 4,
    /// Its plan meets the lower bound, so none is cheaper.
    SOCBS_STATUS_OPTIMAL = 5,
    /// A token or the callback stopped it.
    SOCBS_STATUS_CANCELLED = 6,
    /// It did as much work as it was allowed.
    SOCBS_STATUS_WORK_LIMIT = 7,
    /// To go on would have taken more memory than it was allowed.
    SOCBS_STATUS_MEMORY_LIMIT = 8,
}

const STATUS_NAMES: &[(u32, &CStr)] = &[
    (socbs_status::SOCBS_STATUS_FIRST_PLAN as u32, c"first-plan"),
    (socbs_status::SOCBS_STATUS_DEADLINE as u32, c"deadline"),
    (socbs_status::SOCBS_STATUS_EXHAUSTED as u32, c"exhausted"),
    (socbs_status::SOCBS_STATUS_UNSOLVABLE as u32, c"unsolvable"),
    (socbs_status::SOCBS_STATUS_OPTIMAL as u32, c"optimal"),
    (socbs_status::SOCBS_STATUS_CANCELLED as u32, c"cancelled"),
    (socbs_status::SOCBS_STATUS_WORK_LIMIT as u32, c"work-limit"),
    (socbs_status::SOCBS_STATUS_MEMORY_LIMIT as u32, c"memory-limit"),
];

/// A figure of a search.
#[repr(u32)]
pub enum socbs_stat {
    /// The cost of the plan. Absent without one.
    SOCBS_STAT_COST = 1,
    /// No valid plan of the instance costs less than this.
    SOCBS_STAT_LOWER_BOUND = 2,
    /// The time from the start of the call to the first valid plan. Absent without one.
    SOCBS_STAT_FIRST_PLAN_SECONDS = 3,
    /// The time that the call took.
    SOCBS_STAT_SEARCH_SECONDS = 4,
    /// The conflict-tree nodes expanded.
    SOCBS_STAT_NODES_EXPANDED = 5,
    /// `(cost - lower_bound) / cost`: no plan is cheaper by a larger share. Absent without a plan.
    SOCBS_STAT_GAP = 6,
    /// The work done, in the units of `socbs_options_set_work_limit`.
    SOCBS_STAT_WORK = 7,
}

fn stat_of(stats: &Stats, stat: u32) -> Result<Option<f64>, Failure> {
    let first_plan_seconds = stats.first_plan_time.map(|time| time.as_secs_f64());
    let figures = [
        (socbs_stat::SOCBS_STAT_COST as u32, stats.cost),
        (socbs_stat::SOCBS_STAT_LOWER_BOUND as u32, Some(stats.lower_bound)),
        (socbs_stat::SOCBS_STAT_FIRST_PLAN_SECONDS as u32, first_plan_seconds),
        (socbs_stat::SOCBS_STAT_SEARCH_SECONDS as u32, Some(stats.search_time.as_secs_f64())),
        (socbs_stat::SOCBS_STAT_NODES_EXPANDED as u32, Some(stats.nodes_expanded as f64)),
        (socbs_stat::SOCBS_STAT_GAP as u32, stats.gap()),
        (socbs_stat::SOCBS_STAT_WORK as u32, Some(stats.work as f64)),
    ];
    enumerator(stat, "socbs_stat", &figures)
}

fn no_plan() -> Failure {
    Failure::absent("the solve found no plan")
}

/// Plans an instance, and blocks until the search ends. SOCBS_OK does not promise a plan.
///
/// Free `*outcome` with `socbs_outcome_free`. Thread-safe: solves may share both inputs.
/// Errors: SOCBS_ERROR_OPTION if the algorithm does not suit the map;
/// SOCBS_ERROR_SYSTEM if a worker thread cannot be started.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_solve(
    instance: Option<&socbs_instance>,
    options: Option<&socbs_options>,
    outcome: Option<&mut MaybeUninit<Box<socbs_outcome>>>,
) -> socbs_result {
    boundary(|| {
        output(outcome, "outcome", || {
            let instance = &required(instance, "instance")?.0;
            let solved = required(options, "options")?.solver().solve(instance)?;
            Ok(Box::new(socbs_outcome::new(solved)))
        })
    })
}

/// Plans an instance as `socbs_solve` does, but starts from an earlier plan.
///
/// Path `i` is kept at first if it still leads agent `i` from its start to its goal. If all do, the
/// result costs no more than that plan. The baselines start afresh regardless.
///
/// Free `*outcome` with `socbs_outcome_free`. Thread-safe: solves may share all inputs.
/// Errors: those of `socbs_solve`; SOCBS_ERROR_OPTION if the plan's map has other locations.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_improve(
    instance: Option<&socbs_instance>,
    plan: Option<&socbs_plan>,
    options: Option<&socbs_options>,
    outcome: Option<&mut MaybeUninit<Box<socbs_outcome>>>,
) -> socbs_result {
    boundary(|| {
        output(outcome, "outcome", || {
            let (instance, plan) = (required(instance, "instance")?, required(plan, "plan")?);
            let solved =
                required(options, "options")?.solver().improve(&instance.0, &plan.0.plan)?;
            Ok(Box::new(socbs_outcome::new(solved)))
        })
    })
}

/// Frees an outcome, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_free(outcome: Option<Box<socbs_outcome>>) {
    drop(outcome);
}

/// Why the solve ended.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_status(
    outcome: Option<&socbs_outcome>,
    status: Option<&mut MaybeUninit<socbs_status>>,
) -> socbs_result {
    boundary(|| {
        output(status, "status", || {
            Ok(match required(outcome, "outcome")?.solved.status {
                Status::FirstPlan => socbs_status::SOCBS_STATUS_FIRST_PLAN,
                Status::Deadline => socbs_status::SOCBS_STATUS_DEADLINE,
                Status::Optimal => socbs_status::SOCBS_STATUS_OPTIMAL,
                Status::Cancelled => socbs_status::SOCBS_STATUS_CANCELLED,
                Status::WorkLimit => socbs_status::SOCBS_STATUS_WORK_LIMIT,
                Status::MemoryLimit => socbs_status::SOCBS_STATUS_MEMORY_LIMIT,
                Status::Exhausted => socbs_status::SOCBS_STATUS_EXHAUSTED,
                Status::Unsolvable => socbs_status::SOCBS_STATUS_UNSOLVABLE,
            })
        })
    })
}

/// The word for a `socbs_status` that plan files use, such as "first-plan". The library owns the
/// text, which never changes.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `status`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_status_name(
    status: u32,
    name: Option<&mut MaybeUninit<*const c_char>>,
) -> socbs_result {
    let find = || enumerator(status, "socbs_status", STATUS_NAMES).map(CStr::as_ptr);
    boundary(|| output(name, "name", find))
}

/// The figure that a `socbs_stat` names.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `stat`; SOCBS_ERROR_ABSENT if it needs
/// a plan and there is none.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_stat(
    outcome: Option<&socbs_outcome>,
    stat: u32,
    value: Option<&mut MaybeUninit<f64>>,
) -> socbs_result {
    boundary(|| {
        output(value, "value", || {
            stat_of(&required(outcome, "outcome")?.solved.stats, stat)?.ok_or_else(no_plan)
        })
    })
}

/// The number of improvements, from the first plan to the one returned. It is 0 without a plan.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_improvement_count(
    outcome: Option<&socbs_outcome>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(outcome, "outcome")?.history.len())))
}

/// Lends one improvement, which lasts as long as the outcome. Index 0 is the first plan.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such improvement.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_improvement<'outcome>(
    outcome: Option<&'outcome socbs_outcome>,
    index: usize,
    improvement: Option<&mut MaybeUninit<&'outcome socbs_improvement>>,
) -> socbs_result {
    boundary(|| {
        output(improvement, "improvement", || {
            let history = &required(outcome, "outcome")?.history;
            history.get(index).ok_or_else(|| {
                let count = history.len();
                Failure::argument(format!(
                    "there is no improvement {index}; the solve made {count}"
                ))
            })
        })
    })
}

/// An agent with no route to its goal, when that is what makes the instance unsolvable.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if the solve found no such agent.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_stranded_agent(
    outcome: Option<&socbs_outcome>,
    agent: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        output(agent, "agent", || match required(outcome, "outcome")?.solved.stranded_agent {
            Some(stranded) => Ok(stranded.0),
            None => Err(Failure::absent("the solve found no agent cut off from its goal")),
        })
    })
}

/// The stop of its job, counted from 0, that the stranded agent cannot reach.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no such agent, if it can make every stop but
/// has nowhere to end, and after a replan.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_stranded_stop(
    outcome: Option<&socbs_outcome>,
    stop: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        output(stop, "stop", || {
            let found = required(outcome, "outcome")?.solved.stranded_stop;
            found.ok_or_else(|| Failure::absent("the solve found no stop out of reach"))
        })
    })
}

/// One agent that keeps another from its next stop, wherever all the agents move.
#[repr(C)]
pub struct socbs_obstruction {
    /// The agent that cannot get there.
    pub agent: u32,
    /// The first agent on its way.
    pub blocker: u32,
}

/// Who is in whose way, if the instance is unsolvable although each agent has a route.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if no quick search finds such a pair, and after a replan.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_obstruction(
    outcome: Option<&socbs_outcome>,
    obstruction: Option<&mut MaybeUninit<socbs_obstruction>>,
) -> socbs_result {
    boundary(|| {
        output(obstruction, "obstruction", || {
            let found = required(outcome, "outcome")?.solved.obstruction;
            let found = found
                .ok_or_else(|| Failure::absent("the solve found no agent in another's way"))?;
            Ok(socbs_obstruction { agent: found.agent.0, blocker: found.blocker.0 })
        })
    })
}

/// Whether the outcome holds a plan: whether the solve found one, but false after any replan.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_has_plan(
    outcome: Option<&socbs_outcome>,
    has_plan: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        output(has_plan, "has_plan", || Ok(required(outcome, "outcome")?.solved.plan.is_some()))
    })
}

/// A new handle to the best plan found. The plan is shared, not copied.
///
/// Free `*plan` with `socbs_plan_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ABSENT if there is no plan.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_plan(
    outcome: Option<&socbs_outcome>,
    plan: Option<&mut MaybeUninit<Box<socbs_plan>>>,
) -> socbs_result {
    boundary(|| {
        output(plan, "plan", || {
            let outcome = required(outcome, "outcome")?;
            if outcome.adopted {
                return Err(Failure::absent("the plan of a replan is held by its executor"));
            }
            let found = outcome.solved.plan.clone().ok_or_else(no_plan)?;
            Ok(Box::new(socbs_plan(PlanFile::new(found).with_outcome(&outcome.solved))))
        })
    })
}

/// Whether a replan put a new plan in force. If not, the old one stays, and none of the changes was
/// made. False for any other solve.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_outcome_adopted(
    outcome: Option<&socbs_outcome>,
    adopted: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| output(adopted, "adopted", || Ok(required(outcome, "outcome")?.adopted)))
}

/// Lists the ids of the agents that a replan added, in the order given. Empty unless it was adopted.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_outcome_added_agents(
    outcome: Option<&socbs_outcome>,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let added = &required(outcome, "outcome")?.added;
        // SAFETY: the header requires room for `capacity` items.
        unsafe {
            copy_list(added.iter().map(|agent| agent.0), added.len(), buffer, capacity, count)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statuses_have_the_names_that_plan_files_use() {
        use Status::*;
        let in_order = [
            FirstPlan,
            Deadline,
            Exhausted,
            Unsolvable,
            Optimal,
            Cancelled,
            WorkLimit,
            MemoryLimit,
        ];
        let names = STATUS_NAMES.iter().map(|&(number, name)| (number, name.to_str().unwrap()));
        assert!(names.eq((1..).zip(in_order.map(Status::name))));
    }
}
