//! The delay simulator: its settings and its report.

use std::mem::MaybeUninit;

use super::arguments::{change_whole, copy_list, enumerator, output, required};
use super::plan::socbs_plan;
use super::result::{boundary, socbs_result};
use crate::simulate::{DelayModel, Simulation, SimulationReport, TracedMove, simulate, trace};

/// The settings of a simulation, which are always in range.
#[derive(Default)]
pub struct socbs_simulation(pub(super) Simulation);

/// The figures of a simulation. It never changes.
pub struct socbs_simulation_report(SimulationReport);

/// A figure of a simulation, in the units of edge lengths.
#[repr(u32)]
pub enum socbs_estimate {
    /// The mean over the runs of the sum of the agents' finish times.
    SOCBS_ESTIMATE_EXECUTION_TIME = 1,
    /// The part of that spent waiting for others: neither moving, dwelling nor delayed.
    SOCBS_ESTIMATE_WAIT_TIME = 2,
    /// The mean of the latest finish time.
    SOCBS_ESTIMATE_MAKESPAN = 3,
    /// The standard error of the execution time, or 0 after a single run.
    SOCBS_ESTIMATE_STANDARD_ERROR = 4,
}

/// One drive of a simulated run.
#[repr(C)]
pub struct socbs_traced_move {
    /// Who drives.
    pub agent: u32,
    /// Where the edge begins.
    pub from: u32,
    /// Where it ends.
    pub to: u32,
    /// When the agent sets off.
    pub depart: f64,
    /// When it arrives, with any delay.
    pub arrive: f64,
}

/// What a `socbs_traced_move` leaves unsaid of a robot that reverses, brakes or drives lanes in parts.
#[repr(C)]
pub struct socbs_traced_motion {
    /// The share of the edge at which the move begins, from 0.
    pub since: f64,
    /// That at which it ends, up to 1.
    pub until: f64,
    /// Whether the agent has chosen to drive backward.
    pub is_reversed: bool,
    /// Whether its model takes time to speed up or to brake. Otherwise the speeds are 0.
    pub has_speeds: bool,
    /// Its speed as the move begins.
    pub speed_in: f64,
    /// Its speed as the move ends.
    pub speed_out: f64,
}

impl From<&TracedMove> for socbs_traced_move {
    fn from(&TracedMove { agent, from, to, depart, arrive, .. }: &TracedMove) -> socbs_traced_move {
        socbs_traced_move { agent: agent.0, from: from.0, to: to.0, depart, arrive }
    }
}

/// Changes a copy, and keeps the copy only if it is in range.
fn set(
    simulation: Option<&mut socbs_simulation>,
    change: impl FnOnce(&mut Simulation),
) -> socbs_result {
    boundary(|| {
        change_whole(&mut required(simulation, "simulation")?.0, |settings| {
            change(settings);
            Ok(settings.validate()?)
        })
    })
}

/// Makes settings that hold the defaults.
///
/// Free `*simulation` with `socbs_simulation_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_new(
    simulation: Option<&mut MaybeUninit<Box<socbs_simulation>>>,
) -> socbs_result {
    boundary(|| output(simulation, "simulation", || Ok(Box::default())))
}

/// Frees the settings, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_free(simulation: Option<Box<socbs_simulation>>) {
    drop(simulation);
}

/// Sets the delays to simulate, with the meaning and defaults of `socbs_options_set_delays`.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless the share and the probability are from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_set_delays(
    simulation: Option<&mut socbs_simulation>,
    slow_share: f64,
    probability: f64,
    duration: u32,
) -> socbs_result {
    set(simulation, |all| all.delays = DelayModel { slow_share, probability, duration })
}

/// Sets how many times the plan is run. Default 100.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 1 to 1,000,000.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_set_runs(
    simulation: Option<&mut socbs_simulation>,
    runs: u32,
) -> socbs_result {
    set(simulation, |all| all.runs = runs)
}

/// Sets the seed. With one seed, two plans for one fleet meet the same delays. Default 0.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_set_seed(
    simulation: Option<&mut socbs_simulation>,
    seed: u64,
) -> socbs_result {
    set(simulation, |all| all.seed = seed)
}

/// Sets whether each run reorders, as after `socbs_executor_set_reorder`. Default false.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_set_reorder(
    simulation: Option<&mut socbs_simulation>,
    reorder: bool,
) -> socbs_result {
    set(simulation, |all| all.execution.reorder = reorder)
}

/// Sets the horizon, as `socbs_executor_set_horizon` does. Only reordering feels it. Default 1.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION if it is 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_set_horizon(
    simulation: Option<&mut socbs_simulation>,
    steps: u32,
) -> socbs_result {
    set(simulation, |all| all.execution.horizon = steps)
}

/// Runs a plan under random delays. Every agent sets off as soon as the plan lets it.
///
/// Free `*report` with `socbs_simulation_report_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulate(
    plan: Option<&socbs_plan>,
    simulation: Option<&socbs_simulation>,
    report: Option<&mut MaybeUninit<Box<socbs_simulation_report>>>,
) -> socbs_result {
    boundary(|| {
        output(report, "report", || {
            let means =
                simulate(&required(plan, "plan")?.0.plan, &required(simulation, "simulation")?.0)?;
            Ok(Box::new(socbs_simulation_report(means)))
        })
    })
}

/// Lists the drives of the first run that `socbs_simulate` makes, in the order in which they begin.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_trace(
    plan: Option<&socbs_plan>,
    simulation: Option<&socbs_simulation>,
    buffer: *mut socbs_traced_move,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let moves = trace(&required(plan, "plan")?.0.plan, &required(simulation, "simulation")?.0)?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(moves.iter().map(Into::into), moves.len(), buffer, capacity, count) }
    })
}

/// Lists the motion of each drive that `socbs_trace` lists, in the same order.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_trace_motions(
    plan: Option<&socbs_plan>,
    simulation: Option<&socbs_simulation>,
    buffer: *mut socbs_traced_motion,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    let convert = |&TracedMove { since, until, is_reversed, speeds, .. }: &TracedMove| {
        let [speed_in, speed_out] = speeds.unwrap_or_default();
        socbs_traced_motion {
            since,
            until,
            is_reversed,
            has_speeds: speeds.is_some(),
            speed_in,
            speed_out,
        }
    };
    boundary(|| {
        let moves = trace(&required(plan, "plan")?.0.plan, &required(simulation, "simulation")?.0)?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(moves.iter().map(convert), moves.len(), buffer, capacity, count) }
    })
}

/// Frees a report, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_report_free(report: Option<Box<socbs_simulation_report>>) {
    drop(report);
}

/// The figure that a `socbs_estimate` names.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `estimate`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_simulation_report_estimate(
    report: Option<&socbs_simulation_report>,
    estimate: u32,
    value: Option<&mut MaybeUninit<f64>>,
) -> socbs_result {
    boundary(|| {
        let means = &required(report, "report")?.0;
        let figures = [
            (socbs_estimate::SOCBS_ESTIMATE_EXECUTION_TIME as u32, means.execution_time),
            (socbs_estimate::SOCBS_ESTIMATE_WAIT_TIME as u32, means.wait_time),
            (socbs_estimate::SOCBS_ESTIMATE_MAKESPAN as u32, means.makespan),
            (socbs_estimate::SOCBS_ESTIMATE_STANDARD_ERROR as u32, means.standard_error),
        ];
        output(value, "value", || enumerator(estimate, "socbs_estimate", &figures))
    })
}
