//! Names in a CSV file, written so that a spreadsheet does not run them as formulas.

use std::borrow::Cow;

/// Puts an apostrophe before text that a spreadsheet would run. A number is left as it is.
pub fn inert(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`inert`].
pub(super) fn original(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)
}

/// What has apostrophes of its own before one counts too, so that no two names are written alike.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite)
}
