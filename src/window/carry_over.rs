//! Carries the routes in force over into the draft of the next plan.
//!
//! The released steps come first. The others are taken again in their old order, each as soon as it
//! now can be. A route ends where it meets a barrier, a stop that is no longer wanted, the end of
//! the window, or a robot whose route has ended for any of those reasons.

use fixedbitset::FixedBitSet;

use super::draft::Draft;
use super::goal::GoalQueue;
use super::graph::MoveGraph;
use super::input::RouteProgress;
use super::lateness::{Lateness, LatenessModel};
use super::robot::{RobotIndex, Window, dwell};
use super::route::WindowRoute;
use super::time::Time;
use crate::dispatch::Obstacles;
use crate::instance::Position;
use crate::map::{Space, Stance};

/// A robot's route in force, and how far the robot has come along it.
#[derive(Clone, Copy)]
pub(super) struct PreviousRoute<'a> {
    pub robot: RobotIndex,
    pub route: &'a WindowRoute,
    pub progress: RouteProgress,
    /// The robot's goals now, which may differ from those of the route.
    pub goals: &'a GoalQueue,
    pub is_frozen: bool,
    /// True if the robot gives up its route for a rescue, but for the steps of earlier ones.
    pub is_halted: bool,
    /// The robots that the route was planned without.
    pub obstacles: &'a Obstacles,
}

/// A run of steps that are released together, because the robot cannot stand between them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Passage {
    departure: Time,
    /// An index into the previous routes.
    route: u32,
    first_step: u32,
}

impl PreviousRoute<'_> {
    /// Enters the released steps into the draft. Returns how late the robot is, if it is late.
    pub fn enter_released(
        &self,
        draft: &mut Draft,
        graph: &MoveGraph,
        model: &LatenessModel,
    ) -> Option<Lateness> {
        let (space, scale) = (graph.map.space(), graph.scale);
        let steps =
            &self.route.steps[self.progress.reached as usize..=self.progress.permitted as usize];
        let (mut spent, mut lateness) = (Some(scale.of_units(self.progress.elapsed)), None);
        for (index, pair) in (2..).zip(steps.windows(2)) {
            let [from, to] = [pair[0], pair[1]];
            let is_at_stop = to.stage != from.stage;
            let ticks = match is_at_stop {
                true => self.route.goals[from.stage as usize].dwell,
                false => space.outgoing().length(from.pose, to.pose).unwrap_or(0),
            };
            let mut duration = scale.of_step(ticks);
            let is_turn = !is_at_stop && !space.is_drive(from.pose, to.pose);
            // Nobody reports a turn, or a location that it only passes. Within a lane that depends
            // on the model, but every robot reports where it halts.
            let is_reported = !is_turn
                && match graph.map.cut_lane_at(space.location(to.pose)) {
                    Some(lane) => lane.is_reported || index == steps.len(),
                    None => space.stance(to.pose) != Stance::Passing,
                };
            if let Some(before) = spent {
                spent = before.checked_sub(duration);
                duration = duration.saturating_sub(before);
                if is_reported && let Some(over) = spent.take() {
                    let late = Lateness { duration: over, is_at_stop };
                    duration = model.still_to_come(late).max(1);
                    lateness = Some(late);
                }
            }
            let least = Time::from(is_at_stop && to.pose != from.pose);
            let position = Position { pose: to.pose, stage: to.stage - steps[0].stage };
            draft.step(self.robot, position, duration.max(least));
        }
        lateness
    }

    /// The steps that are released together with step `first`.
    fn passage(&self, space: &Space, first: u32) -> std::ops::RangeInclusive<usize> {
        let steps = &self.route.steps;
        let is_standing = |&index: &usize| space.stance(steps[index].pose) == Stance::Standing;
        first as usize..=(first as usize..steps.len()).find(is_standing).unwrap_or(steps.len() - 1)
    }

    /// The last step through a gate that the robot has asked for, or 0. Those steps are kept, or its
    /// request would lapse.
    pub fn gate_end(&self, space: &Space) -> u32 {
        let step = self.progress.last_gate.filter(|_| !self.is_frozen);
        step.map_or(0, |step| *self.passage(space, step).end() as u32)
    }

    /// Enters the passage from step `first` into the draft. Returns false if the route ends before
    /// it.
    fn retake(&self, draft: &mut Draft, window: Window, first: u32, is_for_rescue: bool) -> bool {
        let (space, steps) = (window.graph.map.space(), &self.route.steps);
        let (from, to) = (steps[first as usize - 1], steps[first as usize]);
        let Ok(departure) = draft.departure(self.robot, to.pose) else { return false };
        let is_committed = first <= self.progress.commit_cut;
        let is_wanted =
            !self.is_frozen && (is_for_rescue || (departure < window.end && !self.is_halted));
        if !is_committed && !is_wanted && first > self.gate_end(space) {
            return false;
        }
        let stage = draft.end(self.robot).stage;
        if to.stage != from.stage {
            let goal = &self.route.goals[from.stage as usize];
            let wanted = self.goals.get(stage as usize);
            let is_wanted = wanted.is_some_and(|wanted| wanted.serial == goal.serial)
                && (is_committed || window.graph.may_become(from.pose, to.pose));
            if is_wanted {
                let duration = dwell(window.graph, goal, to.pose != from.pose);
                draft.step(self.robot, Position { pose: to.pose, stage: stage + 1 }, duration);
            }
            return is_wanted;
        }
        let moves =
            || self.passage(space, first).map(|index| (steps[index - 1].pose, steps[index].pose));
        let graph = window.graph;
        if !is_committed
            && !graph.barriers.is_empty()
            && moves().any(|(from, to)| graph.edge(from, to).is_none())
        {
            return false;
        }
        let is_taken = |zone| {
            self.obstacles.locations().any(|(_, at)| graph.zones.at(at).any(|own| own == zone))
        };
        let mut entered = moves().flat_map(|(from, to)| graph.zones.entered(space, [from, to]));
        if !is_committed && !graph.zones.is_empty() && entered.any(is_taken) {
            return false;
        }
        for (from, to) in moves() {
            let ticks = space.outgoing().length(from, to).unwrap_or(0);
            draft.step(self.robot, Position { pose: to, stage }, graph.scale.of_step(ticks));
        }
        true
    }
}

/// Enters the steps that have not been released into the draft, in their old order.
pub(super) fn carry_over<'a>(
    draft: &mut Draft,
    window: Window,
    routes: impl Iterator<Item = PreviousRoute<'a>>,
) {
    let routes: Vec<PreviousRoute> = routes.collect();
    let space = window.graph.map.space();
    let mut passages = unreleased_passages(space, &routes);
    sort_by_departure(&mut passages);
    let rescue_ends = rescue_ends(space, &routes, &passages);
    let mut has_ended = FixedBitSet::with_capacity(routes.len());
    for Passage { route, first_step, .. } in passages {
        let route = route as usize;
        let is_for_rescue = first_step <= rescue_ends[route];
        if !has_ended[route] && !routes[route].retake(draft, window, first_step, is_for_rescue) {
            has_ended.insert(route);
        }
    }
}

fn unreleased_passages(space: &Space, routes: &[PreviousRoute]) -> Vec<Passage> {
    let mut passages = Vec::new();
    for (route, previous) in (0u32..).zip(routes) {
        let steps = &previous.route.steps;
        let first_unreleased = previous.progress.permitted + 1;
        for step in first_unreleased..steps.len() as u32 {
            let begins_passage = step == first_unreleased
                || space.stance(steps[step as usize - 1].pose) == Stance::Standing;
            if begins_passage {
                let departure = steps[step as usize].departure;
                passages.push(Passage { departure, route, first_step: step });
            }
        }
    }
    passages
}

/// A stable sort. A window has few distinct times, so counting is several times quicker than
/// comparing.
fn sort_by_departure(passages: &mut [Passage]) {
    let latest = passages.iter().map(|passage| passage.departure as usize).max().unwrap_or(0);
    if latest > 4 * passages.len() {
        return passages.sort_unstable();
    }
    let mut places = vec![0; latest + 2];
    for passage in passages.iter() {
        places[passage.departure as usize + 1] += 1;
    }
    for time in 1..places.len() {
        places[time] += places[time - 1];
    }
    let unsorted = passages.to_vec();
    for passage in unsorted {
        passages[places[passage.departure as usize]] = passage;
        places[passage.departure as usize] += 1;
    }
}

/// For each route, the last step that belongs to a rescue or makes room for one.
fn rescue_ends(space: &Space, routes: &[PreviousRoute], passages: &[Passage]) -> Vec<u32> {
    let mut ends: Vec<u32> = routes.iter().map(|previous| previous.route.rescue_end).collect();
    if routes.iter().all(|previous| previous.route.rescue_end <= previous.progress.permitted) {
        return ends;
    }
    let mut is_needed = FixedBitSet::with_capacity(space.patch_count());
    for &Passage { route, first_step, .. } in passages.iter().rev() {
        let steps = &routes[route as usize].route.steps;
        let patches = |step: u32| space.patches(steps[step as usize].pose);
        let end = &mut ends[route as usize];
        if first_step <= *end
            || patches(first_step - 1).iter().any(|patch| is_needed[patch.index()])
        {
            *end = first_step.max(*end);
            is_needed.extend(patches(first_step).iter().map(|patch| patch.index()));
        }
    }
    ends
}
