//! Names in a CSV file, written so that a spreadsheet does not run them as formulas.

use std::borrow::Cow;

/// Puts an apostrophe before text that a spreadsheet would run, or that would make its row a
/// comment. A number is left as it is.
pub fn inert(text: &str) -> Cow<'_, str> {
    if needs_apostrophe(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`inert`].
pub(super) fn original(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(text)
}

/// What has apostrophes of its own before one counts too, so that no two names are written alike.
fn needs_apostrophe(text: &str) -> bool {
    let bare = text.trim_start_matches('\'').trim_start();
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    bare.starts_with("# ") || (bare.starts_with(['=', '+', '-', '@']) && !is_number)
}
