//! Recording a fleet's calls, and repeating them.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::{order, socbs_fleet};
use crate::ffi::arguments::{file_name, output, required};
use crate::ffi::map::socbs_map;
use crate::ffi::result::{boundary, socbs_result};
use crate::fleet::Fleet;
use crate::formats::recording::{Replay, record, replay};
use crate::formats::trace::write_trace;
use crate::formats::write_output;

/// What came of repeating a recording.
#[repr(C)]
pub struct socbs_replay_summary {
    /// The calls that were recorded, planning calls included.
    pub calls: u64,
    /// The planning calls among them.
    pub planning_calls: u64,
    /// The line of the file at which the replay first parted from it, or 0 if it never did.
    pub differing_line: usize,
    /// Whether the fleet had one thread and a work limit, and was of this release. Only then are the
    /// same releases to be expected.
    pub is_repeatable: bool,
}

/// Has a fleet write every call that changes it to a file, for `socbs replay` or `socbs_replay`.
///
/// When the file has nearly half of `max_bytes`, it gets `.old` added to its name, and a new one is
/// begun. So does a file that is there already. A fleet with one thread and a work limit goes on from
/// its own snapshot whenever a file is begun, so that each file can be repeated exactly.
///
/// Thread-safe. Errors: SOCBS_ERROR_OPTION unless `max_bytes` is from 64 KiB to 2 GiB;
/// SOCBS_ERROR_FILE if the file cannot be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_record(
    fleet: Option<&socbs_fleet>,
    file: *const c_char,
    max_bytes: u64,
) -> socbs_result {
    boundary(|| {
        let socbs_fleet { working, names, .. } = required(fleet, "fleet")?;
        // SAFETY: the header asks for a name that ends in NUL.
        Ok(record(working, unsafe { file_name(file) }?, names, max_bytes)?)
    })
}

/// Ends a recording, if there is one.
///
/// Thread-safe. Errors: SOCBS_ERROR_FILE if any of it could not be written.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_stop_recording(fleet: Option<&socbs_fleet>) -> socbs_result {
    order(fleet, Fleet::stop_recording)
}

/// Repeats a recording on a map that has been built as it was for the fleet. Unless `trace_file` is
/// NULL, the moves that the robots reported are written there, for `socbs view`.
///
/// Thread-safe. Errors: SOCBS_ERROR_FILE if a file cannot be read, understood or written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_replay(
    map: Option<&socbs_map>,
    file: *const c_char,
    trace_file: *const c_char,
    summary: Option<&mut MaybeUninit<socbs_replay_summary>>,
) -> socbs_result {
    boundary(|| {
        output(summary, "summary", || {
            let socbs_map(map, names) = required(map, "map")?;
            // SAFETY: the header asks for a name that ends in NUL.
            let Replay { calls, planning_calls, is_repeatable, difference, trace } =
                replay(unsafe { file_name(file) }?, map, names)?;
            if !trace_file.is_null() {
                // SAFETY: likewise.
                write_output(unsafe { file_name(trace_file) }?, |sink| {
                    write_trace(&trace.moves, map, &trace.names, sink)
                })?;
            }
            let differing_line = difference.map_or(0, |own| own.line);
            Ok(socbs_replay_summary { calls, planning_calls, differing_line, is_repeatable })
        })
    })
}
