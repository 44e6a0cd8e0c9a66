//! The handle of a master control's settings.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use crate::ffi::arguments::{change_whole, optional_name, output, required};
use crate::ffi::result::{boundary, socbs_result};
use crate::vda5050::Settings;

/// The settings of a master control, which are always in range. Times are seconds of the fleet's clock.
#[derive(Default)]
pub struct socbs_master_settings(pub(super) Settings);

/// Changes a copy, and keeps the copy only if it is in range.
fn set(
    settings: Option<&mut socbs_master_settings>,
    change: impl FnOnce(&mut Settings),
) -> socbs_result {
    boundary(|| {
        change_whole(&mut required(settings, "settings")?.0, |settings| {
            change(settings);
            Ok(settings.validate()?)
        })
    })
}

/// Makes the default settings.
///
/// Free `*settings` with `socbs_master_settings_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_new(
    settings: Option<&mut MaybeUninit<Box<socbs_master_settings>>>,
) -> socbs_result {
    boundary(|| output(settings, "settings", || Ok(Box::default())))
}

/// Frees settings, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_free(settings: Option<Box<socbs_master_settings>>) {
    drop(settings);
}

/// Sets the time after which an order or a cancel that no state has acknowledged is sent again.
/// Default 0.5.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_set_resend_interval(
    settings: Option<&mut socbs_master_settings>,
    seconds: f64,
) -> socbs_result {
    set(settings, |settings| settings.resend_interval = seconds)
}

/// Sets the time without a state after which a vehicle that is under way is asked for one. Default 2.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_set_poll_interval(
    settings: Option<&mut socbs_master_settings>,
    seconds: f64,
) -> socbs_result {
    set(settings, |settings| settings.poll_interval = seconds)
}

/// Sets the time without a state after which a vehicle is taken to be offline. Default 65.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_set_silence(
    settings: Option<&mut socbs_master_settings>,
    seconds: f64,
) -> socbs_result {
    set(settings, |settings| settings.silence = seconds)
}

/// Sets the pause before a vehicle that has rejected an order is sent a new one. Default 5.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_set_retry_interval(
    settings: Option<&mut socbs_master_settings>,
    seconds: f64,
) -> socbs_result {
    set(settings, |settings| settings.retry_interval = seconds)
}

/// Sets how near to a node or a lane a vehicle must be in order to be on it. Give its model at least
/// this margin. Default 0.1.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0 and at most 10.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_settings_set_tolerance(
    settings: Option<&mut socbs_master_settings>,
    metres: f64,
) -> socbs_result {
    set(settings, |settings| settings.tolerance = metres)
}

/// Has each stop without actions of its own get one of this type, with its dwell as the parameter
/// `duration`. With NULL, the default, its robot waits there until it has some.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if the type is not UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_master_settings_set_dwell_action(
    settings: Option<&mut socbs_master_settings>,
    action_type: *const c_char,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let kind = unsafe { optional_name(action_type) }?;
        required(settings, "settings")?.0.dwell_action = kind;
        Ok(())
    })
}
