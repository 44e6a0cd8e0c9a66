//! The handle of a fleet's settings.

use std::mem::MaybeUninit;

use crate::ffi::arguments::{change_whole, enumerator, output, required};
use crate::ffi::result::{Failure, boundary, socbs_result};
use crate::fleet::{Method, Settings};

/// How a fleet plans and releases. The settings are always in range.
#[derive(Default)]
pub struct socbs_fleet_settings(pub(super) Settings);

/// How a fleet's routes are chosen.
#[repr(u32)]
pub enum socbs_method {
    /// Orders for a sliding window, improved until the deadline.
    SOCBS_METHOD_WINDOW = 1,
    /// The baseline: PIBT decides one drive for each robot in each call, under the same rules.
    SOCBS_METHOD_PIBT = 2,
}

const METHODS: &[(u32, Method)] = &[
    (socbs_method::SOCBS_METHOD_WINDOW as u32, Method::Window),
    (socbs_method::SOCBS_METHOD_PIBT as u32, Method::Pibt),
];

/// Sets one field on a copy, and keeps the copy only if it is in range.
fn set<Value>(
    settings: Option<&mut socbs_fleet_settings>,
    field: impl FnOnce(&mut Settings) -> &mut Value,
    value: Result<Value, Failure>,
) -> socbs_result {
    boundary(|| {
        change_whole(&mut required(settings, "settings")?.0, |settings| {
            *field(settings) = value?;
            Ok(settings.validate()?)
        })
    })
}

/// Makes the default settings.
///
/// Free `*settings` with `socbs_fleet_settings_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_new(
    settings: Option<&mut MaybeUninit<Box<socbs_fleet_settings>>>,
) -> socbs_result {
    boundary(|| output(settings, "settings", || Ok(Box::default())))
}

/// Frees settings, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_free(settings: Option<Box<socbs_fleet_settings>>) {
    drop(settings);
}

/// Sets how routes are chosen. Default SOCBS_METHOD_WINDOW.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if `method` is not a `socbs_method`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_method(
    settings: Option<&mut socbs_fleet_settings>,
    method: u32,
) -> socbs_result {
    set(settings, |settings| &mut settings.method, enumerator(method, "socbs_method", METHODS))
}

/// Sets how many drives past its last report a robot may be released. More lets robots keep their
/// speed, but what is released cannot be planned again. Default 2.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION for 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_horizon(
    settings: Option<&mut socbs_fleet_settings>,
    drives: u32,
) -> socbs_result {
    set(settings, |settings| &mut settings.horizon, Ok(drives))
}

/// Makes a release go on past the horizon until it is so many metres long. Default 0.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and at least 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_horizon_metres(
    settings: Option<&mut socbs_fleet_settings>,
    metres: f64,
) -> socbs_result {
    set(settings, |settings| &mut settings.horizon_metres, Ok(metres))
}

/// Makes a release go on past the horizon until it takes so long to drive. Default 0.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and at least 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_horizon_time(
    settings: Option<&mut socbs_fleet_settings>,
    time: f64,
) -> socbs_result {
    set(settings, |settings| &mut settings.horizon_time, Ok(time))
}

/// Sets how many further drives may be released while a planning call runs. Default 1.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_runway(
    settings: Option<&mut socbs_fleet_settings>,
    drives: u32,
) -> socbs_result {
    set(settings, |settings| &mut settings.runway, Ok(drives))
}

/// Sets how many drives before it would be released a gate is asked for. Default 4.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_gate_notice(
    settings: Option<&mut socbs_fleet_settings>,
    drives: u32,
) -> socbs_result {
    set(settings, |settings| &mut settings.gate_notice, Ok(drives))
}

/// Sets the time after which a robot that is late with a report, or a gate that stays shut, is planned
/// around. The default is the time of 30 typical drives.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and above 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_patience(
    settings: Option<&mut socbs_fleet_settings>,
    time: f64,
) -> socbs_result {
    set(settings, |settings| &mut settings.patience, Ok(Some(time)))
}

/// Sets the time without progress after which `socbs_fleet_stall` names a robot. The default is the
/// time of 150 typical drives.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and above 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_stall_time(
    settings: Option<&mut socbs_fleet_settings>,
    time: f64,
) -> socbs_result {
    set(settings, |settings| &mut settings.stall_time, Ok(Some(time)))
}

/// Sets whether every robot without a stop goes to park, as after `socbs_fleet_park`. Default false.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_parks_idle(
    settings: Option<&mut socbs_fleet_settings>,
    parks_idle: bool,
) -> socbs_result {
    set(settings, |settings| &mut settings.parks_idle, Ok(parks_idle))
}

/// Sets the threads of a planning call, the caller's among them. Default 0, one for each core.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION for over 256.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_threads(
    settings: Option<&mut socbs_fleet_settings>,
    threads: usize,
) -> socbs_result {
    set(settings, |settings| &mut settings.threads, Ok(threads))
}

/// Sets the seed of every random choice. Default 0.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_seed(
    settings: Option<&mut socbs_fleet_settings>,
    seed: u64,
) -> socbs_result {
    set(settings, |settings| &mut settings.seed, Ok(seed))
}

/// Limits the work of one planning call, in units of about 30 ns. With one thread and no deadline,
/// the same calls then give the same releases. Time stands still but for `socbs_fleet_set_time`.
/// The default, UINT64_MAX, is no limit.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_work_limit(
    settings: Option<&mut socbs_fleet_settings>,
    work: u64,
) -> socbs_result {
    set(settings, |settings| &mut settings.work_limit, Ok((work < u64::MAX).then_some(work)))
}

/// Limits the tables that steer robots round the traffic. Past it, new stops get smaller ones that
/// know only distances. The default is that of `socbs_options_set_memory_limit`.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_settings_set_memory_limit(
    settings: Option<&mut socbs_fleet_settings>,
    bytes: usize,
) -> socbs_result {
    set(settings, |settings| &mut settings.memory_limit, Ok(bytes))
}
