//! The two fields with which each of our own JSON files says what it is.

use serde::Deserialize;

use super::Cause;
use crate::error::quote;

#[derive(Deserialize)]
#[serde(expecting = "an object with a format and a version")]
pub(super) struct Label {
    format: String,
    version: u64,
}

/// Returns the version.
pub(super) fn check(
    Label { format, version }: Label,
    wanted: &str,
    newest: u64,
) -> Result<u64, Cause> {
    if format != wanted {
        return Err(Cause::unexpected(format_args!("the format {wanted:?}"), quote(&format)));
    }
    match version {
        0 => Err(Cause::unexpected("a version from 1", version)),
        _ if version > newest => Err(Cause::NewerVersion { found: version, newest }),
        _ => Ok(version),
    }
}
