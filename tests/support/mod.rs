//! Tiny instances, and an oracle for them that shares no code with the crate.
#![allow(dead_code, reason = "each test crate uses a part")]

pub mod checker;
pub mod floor;
pub mod generate;
pub mod manager;
pub mod moves;
pub mod optimum;
pub mod outcome;
pub mod puzzle;
pub mod shift;
pub mod traffic;
pub mod upheaval;
