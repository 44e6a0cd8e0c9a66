//! Catches this library's own panics, and can keep them from being printed.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;
#[cfg(debug_assertions)]
use std::sync::atomic::{AtomicBool, Ordering};

/// The message of a panic that was caught.
#[derive(Debug)]
pub(crate) struct Panic(pub String);

impl From<Box<dyn Any + Send>> for Panic {
    fn from(payload: Box<dyn Any + Send>) -> Panic {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or(payload.downcast_ref::<String>().map(String::as_str));
        Panic(text.unwrap_or("a panic without a message").to_owned())
    }
}

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

thread_local! {
    /// Whether a panic on this thread would end in [`catch`].
    static IS_CAUGHT: Cell<bool> = const { Cell::new(false) };
}

/// Runs `body`, and turns its panic into an error.
pub(crate) fn catch<Output>(body: impl FnOnce() -> Output) -> Result<Output, Panic> {
    let was_caught = IS_CAUGHT.replace(true);
    let ending = panic::catch_unwind(AssertUnwindSafe(body));
    IS_CAUGHT.set(was_caught);
    ending.map_err(Panic::from)
}

/// Runs code of the host's, which cannot unwind, and whose panics are not ours to silence.
pub(crate) fn leave_to_host<Output>(body: impl FnOnce() -> Output) -> Output {
    let was_caught = IS_CAUGHT.replace(false);
    let output = body();
    IS_CAUGHT.set(was_caught);
    output
}

/// From now on, keeps the panics that [`catch`] catches from the panic hook, which gets all others.
///
/// Only the C ABI calls this: a Rust program owns its hook. A shared library has a standard library
/// to itself, but a static one may share it with other Rust code in the host.
pub(crate) fn silence_ours() {
    // Kept here, so that the new hook captures nothing and allocates nothing for `dlclose` to lose.
    static PREVIOUS: OnceLock<Hook> = OnceLock::new();
    // The hook cannot be changed by a thread that is unwinding.
    if PREVIOUS.get().is_some() || std::thread::panicking() {
        return;
    }
    PREVIOUS.get_or_init(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(|info| {
            if !IS_CAUGHT.get() {
                PREVIOUS.wait()(info);
            }
        }));
        previous
    });
}

/// Set by a test to make the next worker that starts panic. No release build has it.
#[cfg(debug_assertions)]
pub(crate) static IS_FORCED: AtomicBool = AtomicBool::new(false);

/// Where a test can force a panic.
pub(crate) fn panic_if_forced() {
    #[cfg(debug_assertions)]
    assert!(!IS_FORCED.swap(false, Ordering::Relaxed), "a test forced this panic");
}

#[cfg(test)]
mod tests {
    use std::env;
    use std::process::Command;

    use super::*;

    /// A process has one hook, so this runs again in a process of its own.
    #[test]
    fn the_hook_of_the_host_gets_its_own_panics_and_none_of_ours() {
        const MARK: &str = "SOCBS_TEST_IS_ALONE";
        if env::var_os(MARK).is_none() {
            let mut alone = Command::new(env::current_exe().unwrap());
            let output =
                alone.args(["the_hook_of_the_host", "--nocapture"]).env(MARK, "1").output();
            let heard = String::from_utf8(output.unwrap().stderr).unwrap();
            return assert_eq!(heard, "in a callback\nafterwards\n");
        }
        panic::set_hook(Box::new(|info| eprintln!("{}", info.payload_as_str().unwrap())));
        silence_ours();
        let host = |text: &str| _ = panic::catch_unwind(|| panic!("{text}"));
        let ours = catch(|| {
            leave_to_host(|| host("in a callback"));
            panic!("ours")
        });
        assert!(matches!(ours, Err(Panic(text)) if text == "ours"));
        host("afterwards");
    }
}
