//! The C ABI. Doc comments on exported items become `include/socbs.h`, so they address C users;
//! the conventions at the top of that header are in `cbindgen.toml`.
//!
//! Single pointers arrive as `Option<&T>`, `Option<Box<T>>` and `Option<&mut MaybeUninit<T>>`,
//! which have the layout of C pointers, so only arrays need `unsafe`, and only `arguments`
//! dereferences them. Exported functions are written out because cbindgen does not expand macros.

#![allow(unsafe_code, reason = "C callers pass raw pointers and need unmangled names")]
#![allow(non_camel_case_types, reason = "each item has the name that the header gives it")]

// The header lists functions in this order.
mod version;

mod result;

mod map;

mod rules;

mod job;

mod warning;

mod layout;

mod robots;

mod layout_file;

mod site;

mod site_queries;

mod instance;

mod cancel;

mod improvement;

mod options;

mod outcome;

mod plan;

mod itinerary;

mod files;

mod simulation;

mod executor;

mod stops;

mod reason;

mod closures;

mod changes;

mod replan;

mod fleet;

mod arguments;

#[cfg(feature = "bundled-allocator")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

mod vda5050;
