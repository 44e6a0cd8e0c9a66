//! Routes that leave the order of visits aside: distance tables, congestion costs and traffic assignment.

mod router;
mod tables;

pub(crate) use router::{Route, Router};
pub(crate) use tables::{Tables, least_length};
