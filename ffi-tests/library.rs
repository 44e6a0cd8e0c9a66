//! The C ABI as a shared library, linked from what `cargo test` has already compiled.

use socbs as _;
