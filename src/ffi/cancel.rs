//! The cancel token handle.

use std::mem::MaybeUninit;

use super::arguments::{output, required};
use super::result::{boundary, socbs_result};
use crate::work::CancelToken;

/// Stops solves and planning calls from any thread: see `socbs_options_set_cancel_token`.
/// Once cancelled it stays so.
pub struct socbs_cancel_token(pub(super) CancelToken);

/// Makes a token that is not yet cancelled.
///
/// Free `*token` with `socbs_cancel_token_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_cancel_token_new(
    token: Option<&mut MaybeUninit<Box<socbs_cancel_token>>>,
) -> socbs_result {
    boundary(|| output(token, "token", || Ok(Box::new(socbs_cancel_token(CancelToken::new())))))
}

/// Frees a token without cancelling it, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_cancel_token_free(token: Option<Box<socbs_cancel_token>>) {
    drop(token);
}

/// Makes every solve that has this token, now or later, return with its best plan so far.
/// It does not wait for them.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_cancel_token_cancel(token: Option<&socbs_cancel_token>) -> socbs_result {
    boundary(|| required(token, "token").map(|token| token.0.cancel()))
}

/// Whether the token has been cancelled.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_cancel_token_is_cancelled(
    token: Option<&socbs_cancel_token>,
    is_cancelled: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        output(is_cancelled, "is_cancelled", || Ok(required(token, "token")?.0.is_cancelled()))
    })
}
