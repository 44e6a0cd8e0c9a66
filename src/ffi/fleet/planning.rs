//! The planning call that has options and a report.

use std::mem::MaybeUninit;

use super::{answer, socbs_fleet};
use crate::ffi::arguments::enumerator;
use crate::ffi::arguments::{deadline, output, required};
use crate::ffi::cancel::socbs_cancel_token;
use crate::ffi::result::{boundary, socbs_result};
use crate::fleet::{PlanOptions, PlanReport};

/// What one planning call of a fleet is asked.
pub struct socbs_planning_options(PlanOptions);

/// What one planning call of a fleet did. It never changes.
pub struct socbs_planning_report(PlanReport);

/// Makes the options of a call that ends after so many seconds.
///
/// Free `*options` with `socbs_planning_options_free`. Thread-safe.
/// Errors: SOCBS_ERROR_OPTION if `seconds` is negative or NaN.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_options_new(
    seconds: f64,
    options: Option<&mut MaybeUninit<Box<socbs_planning_options>>>,
) -> socbs_result {
    boundary(|| {
        output(options, "options", || {
            Ok(Box::new(socbs_planning_options(PlanOptions::new(deadline(seconds)?))))
        })
    })
}

/// Frees options, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_options_free(options: Option<Box<socbs_planning_options>>) {
    drop(options);
}

/// Sets the token that ends a call as its deadline would. NULL, the default, sets none.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_options_set_cancel_token(
    options: Option<&mut socbs_planning_options>,
    token: Option<&socbs_cancel_token>,
) -> socbs_result {
    boundary(|| {
        required(options, "options")?.0.cancel = token.map(|token| token.0.clone());
        Ok(())
    })
}

/// Does what `socbs_fleet_plan` does, but can be cancelled, and says what it did.
///
/// Free `*report` with `socbs_planning_report_free`. Thread-safe: calls take turns. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_plan_with(
    fleet: Option<&socbs_fleet>,
    options: Option<&socbs_planning_options>,
    report: Option<&mut MaybeUninit<Box<socbs_planning_report>>>,
) -> socbs_result {
    answer(fleet, report, "report", |fleet| {
        Ok(Box::new(socbs_planning_report(fleet.plan_with(&required(options, "options")?.0)?)))
    })
}

/// Frees a report, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_report_free(report: Option<Box<socbs_planning_report>>) {
    drop(report);
}

/// False if the plan in force is still the old one: some robot is unconfirmed, or the call was
/// cancelled before its turn came.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_report_has_planned(
    report: Option<&socbs_planning_report>,
    has_planned: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        output(has_planned, "has_planned", || Ok(required(report, "report")?.0.has_planned))
    })
}

/// Whether the token was cancelled by the time that the call ended.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_report_is_cancelled(
    report: Option<&socbs_planning_report>,
    is_cancelled: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        output(is_cancelled, "is_cancelled", || Ok(required(report, "report")?.0.is_cancelled))
    })
}

/// In the units of `socbs_fleet_settings_set_work_limit`.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_report_work(
    report: Option<&socbs_planning_report>,
    work: Option<&mut MaybeUninit<u64>>,
) -> socbs_result {
    boundary(|| output(work, "work", || Ok(required(report, "report")?.0.work)))
}

/// The call's time on the wall clock.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_report_seconds(
    report: Option<&socbs_planning_report>,
    seconds: Option<&mut MaybeUninit<f64>>,
) -> socbs_result {
    boundary(|| {
        output(seconds, "seconds", || Ok(required(report, "report")?.0.elapsed.as_secs_f64()))
    })
}

/// A count of what a planning call did.
#[repr(u32)]
pub enum socbs_counter {
    /// The robots in the new plan.
    SOCBS_COUNTER_ROBOTS = 1,
    /// Those of them that wait in a queue.
    SOCBS_COUNTER_QUEUED = 2,
    /// Those that move to clear the way for a stalled robot, and that robot.
    SOCBS_COUNTER_IN_RESCUES = 3,
    /// The tables that it finished, each of which leads robots to one stop.
    SOCBS_COUNTER_TABLES = 4,
    /// The groups of robots that it planned again.
    SOCBS_COUNTER_ATTEMPTS = 5,
    /// Those of them whose delay it lessened.
    SOCBS_COUNTER_IMPROVEMENTS = 6,
}

/// One of the call's counters. Each is 0 if it planned nothing.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if `counter` is not a `socbs_counter`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_planning_report_counter(
    report: Option<&socbs_planning_report>,
    counter: u32,
    value: Option<&mut MaybeUninit<u64>>,
) -> socbs_result {
    use socbs_counter::*;
    boundary(|| {
        let own = required(report, "report")?.0.counters;
        let values = [
            (SOCBS_COUNTER_ROBOTS as u32, own.robots),
            (SOCBS_COUNTER_QUEUED as u32, own.queued),
            (SOCBS_COUNTER_IN_RESCUES as u32, own.in_rescues),
            (SOCBS_COUNTER_TABLES as u32, own.tables),
            (SOCBS_COUNTER_ATTEMPTS as u32, own.attempts),
            (SOCBS_COUNTER_IMPROVEMENTS as u32, own.improvements),
        ];
        output(value, "value", || enumerator(counter, "socbs_counter", &values))
    })
}
