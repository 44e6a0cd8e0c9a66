//! One robot as the searches of a call see it: its goals, and what each step costs it.
//!
//! The cost is *delay*: how much later than at best a robot will reach its goal, given the
//! congestion costs. It is never negative, and it is 0 along the guide path, so a search that is
//! ordered by delay is A*.

use super::goal::{GOAL_LOOKAHEAD, Goal};
use super::graph::{MoveGraph, TimedEdge};
use super::heuristic::{Heuristic, NO_PATH};
use super::route::TimedStep;
use super::time::Time;
use crate::ids::{PoseId, typed_id};
use crate::map::DistanceTable;

/// An idle robot pays one part in this many of a drive, and this multiple of its distance from a
/// place of rest.
const IDLE_DISCOUNT: Time = 4;
const ZONE_PENALTY: Time = 2;

typed_id! {
    /// A robot's index among those of one call.
    pub(super) RobotIndex
}

pub(super) struct WindowRobot<'a> {
    /// The index of the robot's input and of its history.
    pub input_index: usize,
    /// Each goal with its heuristic, as far as the tables have been built.
    pub legs: [Option<(&'a Heuristic, &'a Goal)>; GOAL_LOOKAHEAD],
    /// Distances to other places of rest, while the usual ones are in a dead end that another
    /// needs.
    pub rest_table: Option<&'a DistanceTable>,
    /// The last step that the robot may have been released for by the end of the call.
    pub commit_cut: usize,
    /// The last step of a rescue, or 0.
    pub rescue_end: usize,
    /// The last step that no search may change.
    pub fixed: usize,
    /// The robot sets off on no further step before this time.
    pub ready: Time,
    /// The factor on the robot's delay in the cost of a plan.
    pub weight: u32,
    /// A robot with more pushes the others. Unlike a weight, it does not rise with being pushed.
    pub pibt_priority: u64,
    pub is_frozen: bool,
    /// True if the robot has lost so much time that the steps which make way for it are fixed.
    pub is_overdue: bool,
}

/// What moving, waiting and ending its route cost a robot at one position.
#[derive(Clone, Copy)]
pub(super) struct StepCosts<'a> {
    /// The next goal and its heuristic. Without one, the robot is idle and looks for a place of
    /// rest.
    pub leg: Option<(&'a Heuristic, &'a Goal)>,
    /// The cost from here to that goal or place of rest.
    pub remaining: Time,
    pose: PoseId,
    rest_table: Option<&'a DistanceTable>,
}

/// The part of the future that one call plans.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub graph: &'a MoveGraph,
    /// Nobody sets off after this, unless to get out of a rescue's way.
    pub end: Time,
}

impl<'a> WindowRobot<'a> {
    /// Makes all of the robot's route part of a rescue.
    pub fn fix_whole_route(&mut self, route: &[TimedStep]) {
        self.rescue_end = route.len() - 1;
        self.fixed = self.rescue_end;
    }

    #[inline]
    pub fn costs_at(&self, graph: &MoveGraph, pose: PoseId, stage: u32) -> StepCosts<'a> {
        let leg = self.legs.get(stage as usize).copied().flatten();
        let rest_table = self.rest_table;
        match leg.map(|(heuristic, _)| heuristic.remaining(graph, pose)) {
            Some(remaining) if remaining != NO_PATH => {
                StepCosts { leg, remaining, pose, rest_table }
            }
            _ => StepCosts {
                leg: None,
                remaining: graph.to_rest(rest_table, pose),
                pose,
                rest_table,
            },
        }
    }

    /// The delay of the steps after the fixed ones, and of standing at the last until the window
    /// ends.
    pub fn delay(&self, window: Window, steps: &[TimedStep]) -> Time {
        let mut delay: Time = 0;
        let mut now = self.ready.max(steps[self.fixed].arrival);
        for (index, step) in steps.iter().enumerate().skip(self.fixed) {
            let costs = self.costs_at(window.graph, step.pose, step.stage);
            let Some(next) = steps.get(index + 1) else {
                return delay.saturating_add(costs.of_ending(window, now));
            };
            let edge = window.graph.edge(step.pose, next.pose).filter(|_| next.stage == step.stage);
            let moving = edge.and_then(|edge| costs.of_edge(window.graph, edge));
            let waiting = costs.of_waiting(window, now, next.departure);
            delay =
                delay.saturating_add(waiting).saturating_add(moving.map_or(0, |(delay, _)| delay));
            now = next.arrival;
        }
        delay
    }
}

impl StepCosts<'_> {
    /// The delay of taking an edge and the cost that remains after it, unless the robot must not
    /// take it.
    #[inline]
    pub fn of_edge(&self, graph: &MoveGraph, edge: &TimedEdge) -> Option<(Time, Time)> {
        let Some((heuristic, _)) = self.leg else {
            let delay = edge.duration.div_ceil(IDLE_DISCOUNT);
            return graph
                .may_wander(self.pose, edge.to)
                .then(|| (delay, graph.to_rest(self.rest_table, edge.to)));
        };
        let after = heuristic.remaining(graph, edge.to);
        (after != NO_PATH).then(|| (heuristic.delay(edge, self.remaining, after), after))
    }

    #[inline]
    pub fn of_waiting(&self, window: Window, from: Time, until: Time) -> Time {
        if self.leg.is_some() { until.min(window.end).saturating_sub(from) } else { 0 }
    }

    #[inline]
    pub fn of_ending(&self, window: Window, from: Time) -> Time {
        match self.leg {
            Some(_) => window.end.saturating_sub(from),
            None => self.remaining.saturating_mul(ZONE_PENALTY),
        }
    }

    /// The stop that can be made here: the pose afterwards, and how long it takes.
    #[inline]
    pub fn stop(&self, graph: &MoveGraph) -> Option<(PoseId, Time)> {
        let (_, goal) = self.leg.filter(|_| self.remaining == 0)?;
        let outcome =
            goal.outcome(self.pose).filter(|&after| graph.may_become(self.pose, after))?;
        Some((outcome, dwell(graph, goal, outcome != self.pose)))
    }
}

/// How long a stop takes. A change of model takes some time, so that no reservation is empty.
#[inline]
pub(super) fn dwell(graph: &MoveGraph, goal: &Goal, changes_pose: bool) -> Time {
    graph.scale.of_step(goal.dwell).max(changes_pose.into())
}
