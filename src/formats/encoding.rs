//! From bytes to text, in the encoding that a file shows or declares.

use encoding_rs::{CoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Cause;
use crate::error::quote;

/// An XML declaration must end within so many bytes.
const LONGEST_DECLARATION: usize = 1024;

/// Bytes that do not decode become U+FFFD. No reader accepts that in a name or a number, and it
/// does no harm in a comment or as the map name in a scenario.
pub(super) fn decode(bytes: Vec<u8>) -> Result<String, Cause> {
    let encoding = detect(&bytes)?;
    if encoding != UTF_8 {
        return Ok(convert(&bytes, encoding));
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| convert(error.as_bytes(), UTF_8)))
}

fn detect(bytes: &[u8]) -> Result<&'static Encoding, Cause> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Ok(encoding);
    }
    // Without a byte-order mark, UTF-16 shows as a zero byte in its first, ASCII, character.
    match bytes {
        [1..=0x7f, 0, ..] => return Ok(UTF_16LE),
        [0, 1..=0x7f, ..] => return Ok(UTF_16BE),
        _ => {}
    }
    let Some(label) = declared_label(bytes) else { return Ok(UTF_8) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None if bytes.is_ascii() => Ok(UTF_8),
        None => Err(Cause::unexpected("a known encoding, such as UTF-8", quote(label))),
    }
}

/// The `ISO-8859-1` of `<?xml version="1.0" encoding="ISO-8859-1"?>`.
fn declared_label(bytes: &[u8]) -> Option<&str> {
    let head = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let end = head.iter().take(LONGEST_DECLARATION).position(|&byte| byte == b'>')?;
    let (_, rest) = str::from_utf8(&head[..end]).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}

/// It grows the text as needed. `Encoding::decode` may set aside three times the file's size.
fn convert(mut bytes: &[u8], encoding: &'static Encoding) -> String {
    const LONGEST_CHARACTER: usize = 4;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve_exact(bytes.len() + bytes.len() / 16 + LONGEST_CHARACTER);
        let (result, read, _) = decoder.decode_to_string(bytes, &mut text, true);
        if result == CoderResult::InputEmpty {
            return text;
        }
        bytes = &bytes[read..];
    }
}
