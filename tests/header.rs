//! The committed header is the one that `build.rs` generates.

use std::{env, fs};

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/socbs.h"));
const COMMITTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/include/socbs.h");

#[test]
fn the_committed_header_is_current() {
    if env::var_os("SOCBS_UPDATE_HEADER").is_some_and(|value| value == "1") {
        fs::write(COMMITTED, GENERATED).unwrap();
    }
    // By lines, since a checkout may have changed their endings.
    assert!(
        fs::read_to_string(COMMITTED).unwrap().lines().eq(GENERATED.lines()),
        "include/socbs.h is stale. Refresh it with: SOCBS_UPDATE_HEADER=1 cargo test --test header"
    );
}
