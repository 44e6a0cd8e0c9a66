//! Tiny instances, and an oracle for them that shares no code with the crate.
#![allow(dead_code, reason = "each test crate uses a part")]

pub mod checker;
pub mod generate;
pub mod moves;
pub mod optimum;
pub mod outcome;
pub mod puzzle;
