//! Result codes, their messages, and the boundary that no panic crosses.

use std::cell::RefCell;
use std::ffi::{CString, c_char};

use crate::error::Error;
use crate::formats::Cause;
use crate::panics;

/// Whether a call worked. `socbs_last_error` gives the details of a failure.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum socbs_result {
    /// The call worked.
    SOCBS_OK = 0,
    /// A pointer that must not be NULL was NULL.
    SOCBS_ERROR_NULL = 1,
    /// An index, a cell, a length or an enumerator is out of range.
    SOCBS_ERROR_ARGUMENT = 2,
    /// The buffer is too small for the list.
    SOCBS_ERROR_CAPACITY = 3,
    /// The handle has no such thing, as when an outcome has no plan.
    SOCBS_ERROR_ABSENT = 4,
    /// The map, the layout or a robot model is malformed.
    SOCBS_ERROR_MAP = 5,
    /// The tasks do not fit the map or each other.
    SOCBS_ERROR_INSTANCE = 6,
    /// Paths and orders are not a valid plan.
    SOCBS_ERROR_PLAN = 7,
    /// A setting is out of range.
    SOCBS_ERROR_OPTION = 8,
    /// The operating system refused a resource, such as a thread.
    SOCBS_ERROR_SYSTEM = 9,
    /// A defect in the library. An executor or a replan that the call was changing should be freed.
    /// Other handles and later calls are unaffected.
    SOCBS_ERROR_INTERNAL = 10,
    /// A file could not be read, understood or written.
    SOCBS_ERROR_FILE = 11,
    /// An executor or a fleet refused a report, a question or a change of plan.
    SOCBS_ERROR_EXECUTION = 12,
    /// A VDA 5050 master control refused a message, a vehicle or an action.
    SOCBS_ERROR_PROTOCOL = 13,
}

/// A failed call on its way to the boundary.
#[derive(Debug)]
pub(super) struct Failure {
    code: socbs_result,
    message: String,
}

impl Failure {
    pub fn new(code: socbs_result, message: impl Into<String>) -> Failure {
        Failure { code, message: message.into() }
    }

    pub fn argument(message: String) -> Failure {
        Failure::new(socbs_result::SOCBS_ERROR_ARGUMENT, message)
    }

    pub fn absent(message: &str) -> Failure {
        Failure::new(socbs_result::SOCBS_ERROR_ABSENT, message)
    }
}

impl<Fault: Into<Error>> From<Fault> for Failure {
    fn from(cause: Fault) -> Failure {
        let error = cause.into();
        let code = match &error {
            Error::Map(_) | Error::Site(_) => socbs_result::SOCBS_ERROR_MAP,
            Error::Instance(_) => socbs_result::SOCBS_ERROR_INSTANCE,
            Error::Plan(_) => socbs_result::SOCBS_ERROR_PLAN,
            Error::Format(fault) if matches!(fault.cause(), Cause::Plan(_)) => {
                socbs_result::SOCBS_ERROR_PLAN
            }
            Error::Format(_) => socbs_result::SOCBS_ERROR_FILE,
            Error::Option { .. } => socbs_result::SOCBS_ERROR_OPTION,
            Error::Execution(_) => socbs_result::SOCBS_ERROR_EXECUTION,
            Error::Protocol(_) => socbs_result::SOCBS_ERROR_PROTOCOL,
            Error::Thread(_) => socbs_result::SOCBS_ERROR_SYSTEM,
            Error::Internal(_) => socbs_result::SOCBS_ERROR_INTERNAL,
        };
        Failure::new(code, error.to_string())
    }
}

thread_local! {
    // Reached with `try_with`: a C++ destructor may call us after this has been destroyed.
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function, and turns its failure or panic into a code and a message.
pub(super) fn boundary(body: impl FnOnce() -> Result<(), Failure>) -> socbs_result {
    panics::silence_ours();
    let Failure { code, message } = match panics::catch(body).map_err(Error::from) {
        Ok(Ok(())) => return socbs_result::SOCBS_OK,
        Ok(Err(failure)) => failure,
        Err(defect) => defect.into(),
    };
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    code
}

/// The message of this thread's latest failed call, in UTF-8, or "" if there was none. Never NULL.
///
/// The library owns the text, which lasts until this thread next fails a call or exits.
/// Thread-safe: each thread has its own message. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Makes the next worker that starts panic, for `ffi-tests/panic.c`.
///
/// cbindgen:ignore
#[cfg(debug_assertions)]
#[unsafe(no_mangle)]
extern "C" fn socbs_test_force_panic() {
    panics::IS_FORCED.store(true, std::sync::atomic::Ordering::Relaxed);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_error() -> String {
        LAST_ERROR.with_borrow(|last| last.to_string_lossy().into_owned())
    }

    #[test]
    fn a_panic_becomes_an_error_and_the_next_call_works() {
        assert_eq!(boundary(|| panic!("one\0two")), socbs_result::SOCBS_ERROR_INTERNAL);
        assert_eq!(last_error(), "internal error: one\\0two");
        assert_eq!(boundary(|| Ok(())), socbs_result::SOCBS_OK);
    }
}
