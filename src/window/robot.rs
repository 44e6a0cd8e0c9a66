//! One robot as the searches of a call see it: its goals, and what each step costs it.
//!
//! The cost is *delay*: how much later than at best a robot will reach its goal, given the
//! congestion costs. It is never negative, and it is 0 along the guide path, so a search that is
//! ordered by delay is A*.

use super::diversion::Diversion;
use super::goal::{GOAL_LOOKAHEAD, Goal};
use super::graph::{MoveGraph, TimedEdge};
use super::heuristic::{Heuristic, NO_PATH};
use super::route::TimedStep;
use super::ticket::{Permit, Resource, Way};
use super::time::Time;
use crate::ids::{PoseId, typed_id};

/// An idle robot pays one part in this many of a drive, and this multiple of its distance from a
/// place of rest.
const IDLE_DISCOUNT: Time = 4;
const ZONE_PENALTY: Time = 2;

/// A robot that waits in an entrance pays for this many windows, or those behind would push it there.
const BLOCKING_PENALTY: Time = 4;

typed_id! {
    /// A robot's index among those of one call.
    pub(super) RobotIndex
}

pub(super) struct WindowRobot<'a> {
    /// The index of the robot's input and of its history.
    pub input_index: usize,
    /// Each goal with its heuristic, as far as the tables have been built.
    pub legs: [Option<(&'a Heuristic, &'a Goal)>; GOAL_LOOKAHEAD],
    /// Takes the place of its goals from some stage on.
    pub diversion: Option<Diversion<'a>>,
    /// Its permits for shared zones.
    pub permits: Vec<Permit>,
    /// The last step that no other robot may be planned ahead of, since the robot may have been
    /// released for it by the end of the call, or has asked for its gate.
    pub commit_cut: usize,
    /// The last step of a rescue, or 0.
    pub rescue_end: usize,
    /// The last step that no search may change.
    pub fixed: usize,
    /// The robot sets off on no further step before this time.
    pub ready: Time,
    /// The time that the robot loses by braking to a halt and speeding up again.
    pub halt: Time,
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
    /// The next goal and its heuristic. Without one, the robot is diverted, or else idle.
    pub leg: Option<(&'a Heuristic, &'a Goal)>,
    diversion: Option<&'a Diversion<'a>>,
    /// The cost from here to that goal, or to where the robot may rest.
    pub remaining: Time,
    pose: PoseId,
    halt: Time,
}

/// The part of the future that one call plans.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub graph: &'a MoveGraph,
    /// Nobody sets off after this, unless to get out of a rescue's way.
    pub end: Time,
}

impl Window<'_> {
    /// A robot that brakes loses more than the wait, up to the time of a halt. For a short wait it
    /// only slows down.
    #[inline]
    pub fn cost_of_waiting(self, [from, until]: [Time; 2], halt: Time) -> Time {
        let wait = until.min(self.end).saturating_sub(from);
        wait + wait.min(halt)
    }
}

impl<'a> WindowRobot<'a> {
    /// Makes all of the robot's route part of a rescue.
    pub fn fix_whole_route(&mut self, route: &[TimedStep]) {
        self.rescue_end = route.len() - 1;
        self.fixed = self.rescue_end;
    }

    /// Whether it waits in a queue from the start of its route.
    pub fn is_queued(&self) -> bool {
        self.diversion.is_some_and(|diversion| diversion.stage == 0 && diversion.standoff > 0)
    }

    #[inline]
    pub fn costs_at(&self, graph: &MoveGraph, pose: PoseId, stage: u32) -> StepCosts<'_> {
        let diversion = self.diversion.as_ref().filter(|diversion| diversion.stage <= stage);
        let leg = self.legs.get(stage as usize).copied().flatten().filter(|_| diversion.is_none());
        let to_goal = leg
            .map(|(heuristic, _)| heuristic.remaining(graph, pose))
            .filter(|&cost| cost != NO_PATH);
        let halt = self.halt;
        match to_goal.or_else(|| diversion?.remaining(graph, pose)) {
            Some(remaining) => StepCosts { leg, diversion, remaining, pose, halt },
            None => {
                StepCosts { leg: None, diversion: None, remaining: graph.to_rest(pose), pose, halt }
            }
        }
    }

    /// Whether it has a permit for every shared zone that a step enters.
    #[inline]
    pub fn is_permitted(&self, graph: &MoveGraph, step: [PoseId; 2]) -> bool {
        graph.zones.is_empty()
            || permits_for(graph, step).all(|permit| self.permits.contains(&permit))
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

/// The permits for shared zones that a step takes.
pub(super) fn permits_for(
    graph: &MoveGraph,
    step: [PoseId; 2],
) -> impl Iterator<Item = Permit> + '_ {
    let [from, to] = step.map(|pose| graph.space.location(pose));
    graph.zones.entered(&graph.space, step).map(move |zone| Permit {
        resource: Resource::Zone(zone),
        way: if graph.zones.sharing(zone).is_one_direction { Way::By(from, to) } else { Way::Any },
    })
}

/// Each step of a hop, by its two poses.
pub(super) fn steps_of(
    from: PoseId,
    via: &[PoseId],
    to: PoseId,
) -> impl Iterator<Item = [PoseId; 2]> + '_ {
    let ends = via.iter().copied().chain([to]);
    std::iter::once(from).chain(via.iter().copied()).zip(ends).map(|(from, to)| [from, to])
}

impl<'a> StepCosts<'a> {
    /// Whether the robot has somewhere to get to, so that waiting delays it.
    #[inline]
    pub fn is_travelling(&self) -> bool {
        self.leg.is_some() || (self.diversion.is_some() && self.remaining > 0)
    }

    /// The heuristic that it follows, if it is not idle.
    #[inline]
    pub fn heuristic(&self) -> Option<&'a Heuristic> {
        self.leg
            .map(|(heuristic, _)| heuristic)
            .or(self.diversion.map(|diversion| diversion.heuristic))
    }

    /// The delay of taking an edge and the cost that remains after it, unless the robot must not
    /// take it.
    #[inline]
    pub fn of_edge(&self, graph: &MoveGraph, edge: &TimedEdge) -> Option<(Time, Time)> {
        if let Some((heuristic, _)) = self.leg {
            let after = heuristic.remaining(graph, edge.to);
            return (after != NO_PATH)
                .then(|| (heuristic.delay(edge, self.remaining, after), after));
        }
        let idling = edge.duration.div_ceil(IDLE_DISCOUNT);
        let Some(diversion) = self.diversion else {
            return graph.may_wander(self.pose, edge.to).then(|| (idling, graph.to_rest(edge.to)));
        };
        let after = diversion
            .remaining(graph, edge.to)
            .filter(|_| diversion.allows(graph, self.pose, edge.to))?;
        let is_content = self.remaining == 0 && after == 0;
        Some((
            if is_content {
                idling
            } else {
                diversion.heuristic.delay(edge, self.remaining, after)
            },
            after,
        ))
    }

    #[inline]
    pub fn of_waiting(&self, window: Window, from: Time, until: Time) -> Time {
        if self.is_travelling() { window.cost_of_waiting([from, until], self.halt) } else { 0 }
    }

    #[inline]
    pub fn of_ending(&self, window: Window, from: Time) -> Time {
        match self.is_travelling() {
            true if self.diversion.is_some_and(|own| own.is_too_near(window.graph, self.pose)) => {
                BLOCKING_PENALTY * window.end
            }
            true => self.of_waiting(window, from, window.end),
            false => self.remaining.saturating_mul(ZONE_PENALTY),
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
