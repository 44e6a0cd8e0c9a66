//! The engine against the oracle of the integration tests.

mod branching;
mod engine;
mod examples;
mod low_level;
mod paths;
mod workspace;
