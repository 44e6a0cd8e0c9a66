//! What a reader has to say about a file that it accepted.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{copy_text, output, required};
use super::result::{Failure, boundary, socbs_result};
use crate::formats::{Warning, WarningKind};

/// Something in a file that was read, but perhaps not as its author meant. It never changes.
pub struct socbs_warning(pub(super) Warning);

impl socbs_warning {
    pub(super) fn nth(all: &[socbs_warning], index: usize) -> Result<&socbs_warning, Failure> {
        all.get(index).ok_or_else(|| Failure::argument(format!("there is no warning {index}")))
    }
}

/// What a warning is about.
#[repr(u32)]
pub enum socbs_warning_topic {
    /// Something that only the message describes.
    SOCBS_WARNING_OTHER = 0,
    /// A key has no effect on the plan.
    SOCBS_WARNING_IGNORED_KEY = 1,
    /// Pairs of numbers were taken in the other order, in which alone they fit the map.
    SOCBS_WARNING_SWAPPED_AXES = 2,
    /// A layout breaks its format or leaves something open, and the message says how it was read.
    SOCBS_WARNING_ASSUMPTION = 3,
    /// No robot has a size.
    SOCBS_WARNING_POINT_ROBOTS = 4,
}

/// What a warning is about.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_warning_about(
    warning: Option<&socbs_warning>,
    topic: Option<&mut MaybeUninit<socbs_warning_topic>>,
) -> socbs_result {
    boundary(|| {
        output(topic, "topic", || {
            Ok(match required(warning, "warning")?.0.kind() {
                WarningKind::IgnoredKey => socbs_warning_topic::SOCBS_WARNING_IGNORED_KEY,
                WarningKind::SwappedAxes => socbs_warning_topic::SOCBS_WARNING_SWAPPED_AXES,
                WarningKind::Assumption => socbs_warning_topic::SOCBS_WARNING_ASSUMPTION,
                WarningKind::PointRobots => socbs_warning_topic::SOCBS_WARNING_POINT_ROBOTS,
                // Only the readers of timed plans give these, and C has none.
                WarningKind::IgnoredHeadings | WarningKind::DroppedPaths => {
                    socbs_warning_topic::SOCBS_WARNING_OTHER
                }
            })
        })
    })
}

/// The first line that a warning concerns, counted from 1, or 0 if it concerns the whole file.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_warning_line(
    warning: Option<&socbs_warning>,
    line: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(line, "line", || Ok(required(warning, "warning")?.0.line().unwrap_or(0))))
}

/// Lists the UTF-8 bytes of the key that a warning concerns, or none. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_warning_key(
    warning: Option<&socbs_warning>,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let key = required(warning, "warning")?.0.key().unwrap_or_default();
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(key, buffer, capacity, count) }
    })
}

/// Lists the UTF-8 bytes of a message for people, which names the file and line. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_warning_message(
    warning: Option<&socbs_warning>,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let message = required(warning, "warning")?.0.to_string();
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(&message, buffer, capacity, count) }
    })
}
