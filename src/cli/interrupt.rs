//! Ctrl-C and SIGTERM: the first cancels the search, and the second ends the program.

use std::time::{Duration, Instant};

use socbs::CancelToken;

/// `timeout` signals both its child and their group, and that is one request.
const ECHO: Duration = Duration::from_millis(100);

/// What shells report for a program that Ctrl-C killed.
const EXIT_INTERRUPTED: i32 = 130;

/// A token that the first signal cancels. A process can ask for only one.
pub fn cancel_token() -> CancelToken {
    let token = CancelToken::new();
    let (signalled, mut first) = (token.clone(), None);
    // Without a handler the solve still works, and a signal ends it as it does any program.
    _ = ctrlc::set_handler(move || {
        signalled.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(EXIT_INTERRUPTED);
        }
    });
    token
}
