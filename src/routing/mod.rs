//! Routes that leave the order of visits aside: distance tables, congestion costs and traffic assignment.

mod congestion;
mod router;
mod tables;
mod traffic;

pub(crate) use congestion::{CongestionCosts, Loads};
pub(crate) use router::{Route, Routed, Router};
pub(crate) use tables::{Tables, least_length};
pub(crate) use traffic::Traffic;
