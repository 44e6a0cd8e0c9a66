//! What a planning call is asked, and what it answers. Both can gain fields.

use std::time::Duration;

use crate::window::Counters;
use crate::work::CancelToken;

/// The options of [`Fleet::plan_with`](super::Fleet::plan_with). Start from [`PlanOptions::new`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanOptions {
    /// Counted from the call.
    pub deadline: Duration,
    /// Ends the call as its deadline would. Default `None`.
    pub cancel: Option<CancelToken>,
}

/// What a planning call did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanReport {
    /// False if the plan in force is still the old one: some robot is unconfirmed, or the call was
    /// cancelled before its turn came.
    pub has_planned: bool,
    /// Whether its token was cancelled by the time that it ended.
    pub is_cancelled: bool,
    /// In the units of [`Settings::work_limit`](super::Settings::work_limit).
    pub work: u64,
    /// Its time on the wall clock.
    pub elapsed: Duration,
    /// What it did.
    pub counters: Counters,
}

impl PlanOptions {
    /// Those of [`Fleet::plan`](super::Fleet::plan).
    pub fn new(deadline: Duration) -> PlanOptions {
        PlanOptions { deadline, cancel: None }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}
