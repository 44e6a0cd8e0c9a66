//! The ways in which a solve can end.

/// Why a solve ended. Whether it has a plan is a separate matter: see
/// [`Outcome::plan`](crate::Outcome::plan).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It found a plan and was meant to stop at its first.
    FirstPlan,
    /// Its plan meets the lower bound, so none is cheaper.
    Optimal,
    /// Its time ran out.
    Deadline,
    /// A [`CancelToken`](crate::CancelToken) or the callback stopped it.
    Cancelled,
    /// It did as much work as it was allowed.
    WorkLimit,
    /// To go on would have taken more memory than it was allowed.
    MemoryLimit,
    /// It ran out of things to try, which proves nothing about the instance.
    Exhausted,
    /// It proved that no valid plan exists.
    Unsolvable,
}

impl Status {
    /// A word that stays the same in every release, as plan files record it.
    pub fn name(self) -> &'static str {
        match self {
            Status::FirstPlan => "first-plan",
            Status::Optimal => "optimal",
            Status::Deadline => "deadline",
            Status::Cancelled => "cancelled",
            Status::WorkLimit => "work-limit",
            Status::MemoryLimit => "memory-limit",
            Status::Exhausted => "exhausted",
            Status::Unsolvable => "unsolvable",
        }
    }
}
