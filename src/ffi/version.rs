//! The version, as the header and the library each know it.

use std::ffi::c_char;

/// The first number of this header's version. `socbs_version` gives the library's.
#[allow(dead_code, reason = "it becomes a macro")]
pub const SOCBS_VERSION_MAJOR: u32 = 0;
/// The second number of this header's version.
#[allow(dead_code, reason = "it becomes a macro")]
pub const SOCBS_VERSION_MINOR: u32 = 1;
/// The third number of this header's version.
#[allow(dead_code, reason = "it becomes a macro")]
pub const SOCBS_VERSION_PATCH: u32 = 0;

/// The version of the library that is running, as "major.minor.patch". Never NULL.
///
/// The library owns the text, which never changes. Thread-safe. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_macros_give_the_version_of_the_package() {
        let version = format!("{SOCBS_VERSION_MAJOR}.{SOCBS_VERSION_MINOR}.{SOCBS_VERSION_PATCH}");
        assert_eq!(version, env!("CARGO_PKG_VERSION"));
    }
}
