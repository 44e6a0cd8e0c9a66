//! The engine against the oracle of the integration tests.

mod branching;
mod engine;
mod examples;
mod low_level;
mod paths;
#[path = "../../../tests/support/mod.rs"]
mod support;
mod workspace;
