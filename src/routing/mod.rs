//! Routes that leave the order of visits aside: distance tables, congestion costs and traffic assignment.

mod congestion;
mod flows;
mod highways;
mod lanes;
mod router;
mod tables;
mod traffic;

pub(crate) use congestion::{CongestionCosts, Loads};
pub(crate) use flows::{Conditions, CongestionScale, CongestionTable, Flows, Lingering};
pub(crate) use lanes::LaneIndex;
pub(crate) use router::{Route, Routed, Router};
pub(crate) use tables::{Tables, least_length};
pub(crate) use traffic::Traffic;
