//! From a file to text. Every reader gets its size limit, encodings and line endings here.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::encoding::decode;
use super::{Cause, FormatError};
use crate::limits::MAX_FILE_BYTES;

/// Hands a file's text to `parse`, and names the file in any error.
pub(super) fn read_with<T>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, FormatError>,
) -> Result<T, FormatError> {
    read_at_most(path, MAX_FILE_BYTES, parse)
}

/// The same for a format with a lower limit.
pub(super) fn read_at_most<T>(
    path: &Path,
    limit: u64,
    parse: impl FnOnce(&str) -> Result<T, FormatError>,
) -> Result<T, FormatError> {
    let text = read_bytes(path, limit).and_then(decode).map_err(FormatError::from);
    text.and_then(|text| parse(&text)).map_err(|error| error.in_file(path))
}

/// Drops a byte-order mark, and turns CRLF and CR into LF.
pub(super) fn normalise(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if !text.contains('\r') {
        return text.into();
    }
    text.replace("\r\n", "\n").replace('\r', "\n").into()
}

/// The lines that are not blank, trimmed, each with its number from 1.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    // A spreadsheet saves an empty row as its separators, and DOS ends a file with Ctrl-Z.
    let is_padding = |letter: char| letter.is_whitespace() || matches!(letter, ',' | ';' | '\x1a');
    let trimmed = text.lines().map(move |line| line.trim_start().trim_end_matches(is_padding));
    // Told to quote every field, it saves an empty row as `"",""`.
    let has_content =
        move |line: &str| line.contains(|letter| !is_padding(letter) && letter != '"');
    (1..).zip(trimmed).filter(move |(_, line)| has_content(line))
}

pub(super) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Cause> {
    let too_large = || match limit {
        MAX_FILE_BYTES => Cause::TooLarge,
        _ => Cause::Unsupported(format!("the file is larger than the limit of {limit} bytes")),
    };
    let file = File::open(path).map_err(Cause::Read)?;
    let metadata = file.metadata().map_err(Cause::Read)?;
    if metadata.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // A pipe declares no size, so the limit also bounds the read.
    let count = file.take(limit + 1).read_to_end(&mut bytes).map_err(Cause::Read)?;
    if count as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}
