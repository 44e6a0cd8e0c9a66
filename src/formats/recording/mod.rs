//! A recording of a fleet's calls: lines of JSON, described in `docs/formats.md`.
//!
//! It is for finding out what happened, and only the release that wrote it is sure to repeat it.

mod header;
mod replay;
mod writer;

use std::path::Path;

pub use replay::{Difference, Replay, replay};
use writer::Writer;

use super::Names;
use crate::error::Error;
use crate::fleet::Fleet;
use crate::limits::MAX_FILE_BYTES;

/// Has a fleet write every call that changes it to a file, until [`Fleet::stop_recording`].
///
/// When the file has nearly half of `max_bytes`, it becomes `path` with `.old` added, and a new one
/// is begun. So does a file that is there already. Each of the two can be replayed by itself.
///
/// A fleet with one thread and a work limit goes on from its own snapshot whenever a file is begun,
/// as after an [exact recovery](crate::fleet::Recovery::Exact), so that a replay can repeat it exactly.
pub fn record(
    fleet: &Fleet,
    path: impl AsRef<Path>,
    names: &Names,
    max_bytes: u64,
) -> Result<(), Error> {
    let is_in_range = (1 << 16..=2 * MAX_FILE_BYTES).contains(&max_bytes);
    Error::require(is_in_range, "max_bytes", "from 64 KiB to 2 GiB", max_bytes)?;
    fleet.record(Box::new(Writer::new(path.as_ref(), names, max_bytes / 2)))
}
