//! What every stage of one planning call reads.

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
