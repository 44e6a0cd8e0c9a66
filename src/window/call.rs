//! What every stage of one planning call reads.

use super::graph::MoveGraph;
use super::heuristic_cache::HeuristicCache;
use super::input::PlanningInput;
use super::length::WindowLength;
use super::time::Time;
use crate::work::Budget;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub input: &'a PlanningInput,
    pub budget: &'a Budget,
    /// The time since the previous call.
    pub elapsed: Time,
    pub length: WindowLength,
}

/// A call whose graph and heuristics are up to date.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub call: Call<'a>,
    pub graph: &'a MoveGraph,
    pub heuristics: &'a HeuristicCache,
}
