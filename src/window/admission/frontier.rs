//! The ends of the routes, where admission acts. Up to there the plan has settled who goes when.

use crate::ids::LocationId;

use crate::window::call::Call;
use crate::window::draft::Draft;
use crate::window::goal::Goal;
use crate::window::graph::MoveGraph;
use crate::window::heuristic::Heuristic;
use crate::window::heuristic_cache::HeuristicCache;
use crate::window::robot::RobotIndex;
use crate::window::route::TimedStep;
use crate::window::time::Time;

#[derive(Clone, Copy)]
pub(in crate::window) struct Frontier<'a, 'draft> {
    pub call: Call<'a>,
    pub graph: &'a MoveGraph,
    pub heuristics: &'a HeuristicCache,
    pub draft: &'draft Draft<'draft>,
}

/// A robot that has somewhere to go from the end of its route.
pub(super) struct Applicant<'a> {
    pub id: RobotIndex,
    /// The index of its input and of its history.
    pub input_index: usize,
    pub end: TimedStep,
    /// `None` if it is idle, and on its way to a place.
    pub goal: Option<&'a Goal>,
    pub heuristic: &'a Heuristic,
    /// True if it is only getting out of the way. No rescue helps it, so no queue waits for it.
    pub is_making_way: bool,
    /// When it would get there if nobody were ahead of it.
    pub arrival: Time,
    /// How long ago it first queued for this goal.
    pub waited: Time,
    /// When it would have got there if it had never queued, which may be past.
    pub due: i64,
    /// Its place in the queue of its station, if another robot has that.
    pub station_rank: Option<usize>,
    /// How long that queue should hold it up.
    pub delay: Time,
}

impl Frontier<'_, '_> {
    /// Where a robot's route ends.
    pub(super) fn location(&self, id: RobotIndex) -> LocationId {
        self.graph.space.location(self.draft.end(id).pose)
    }

    /// How much of the window a robot's route leaves.
    pub(super) fn time_left(&self, id: RobotIndex) -> Time {
        self.call.length.end.saturating_sub(self.draft.ready(id))
    }

    /// Queues go by whole lanes, also where those are cut.
    pub(super) fn drives(&self, count: u32) -> Time {
        count * self.graph.scale.lane_time
    }
}
