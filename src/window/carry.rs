//! From the routes in force to the first draft of the next.
//!
//! The released steps come first. The others are taken again in their old order, each as soon as it
//! now can be. A route ends where it meets a barrier, a stop that is no longer wanted, the end of the
//! window, or a robot whose route has ended for any of those reasons.

use fixedbitset::FixedBitSet;

use super::brief::{Agenda, Place, Route};
use super::draft::Draft;
use super::mover::{MoverId, Window, dwell};
use super::roads::{Beats, Scale};
use crate::map::{Space, Stance};

/// A robot that has a route in force.
#[derive(Clone, Copy)]
pub(super) struct Carried<'a> {
    pub mover: MoverId,
    pub route: &'a Route,
    pub place: Place,
    pub agenda: &'a Agenda,
    pub is_frozen: bool,
}

/// By how much a robot is behind with a report.
#[derive(Clone, Copy)]
pub(super) struct Lateness {
    pub beats: Beats,
    pub is_at_stop: bool,
}

impl Carried<'_> {
    /// Enters the released steps. `expect` says how much longer a robot that is late will take.
    pub fn enter_released(
        &self,
        draft: &mut Draft,
        (space, scale): (&Space, Scale),
        expect: impl Fn(Lateness) -> Beats,
    ) -> Option<Lateness> {
        let steps = &self.route.steps[self.place.reached as usize..=self.place.permitted as usize];
        let (mut spent, mut lateness) = (Some(scale.of_units(self.place.elapsed)), None);
        for pair in steps.windows(2) {
            let [from, to] = [pair[0], pair[1]];
            let is_at_stop = to.stage != from.stage;
            let ticks = match is_at_stop {
                true => self.route.agenda[from.stage as usize].dwell,
                false => space.outgoing().length(from.pose, to.pose).unwrap_or(0),
            };
            let mut beats = scale.of_step(ticks);
            let is_turn = !is_at_stop && !space.is_drive(from.pose, to.pose);
            let is_reported = !is_turn && space.stance(to.pose) != Stance::Passing;
            let ends_passage = space.stance(from.pose) == Stance::Passing;
            if let Some(before) = spent {
                spent = before.checked_sub(beats);
                beats = beats.saturating_sub(before);
                // Nobody reports a turn, or a location that it only passes.
                if (is_reported || (ends_passage && space.stance(to.pose) == Stance::Standing))
                    && let Some(over) = spent.take()
                {
                    let late = Lateness { beats: over, is_at_stop };
                    beats = expect(late).max(1);
                    lateness = Some(late);
                }
            }
            let least = Beats::from(is_at_stop && to.pose != from.pose);
            draft.step(self.mover, (to.pose, to.stage - steps[0].stage), beats.max(least));
        }
        lateness
    }

    /// The steps that are released together with this one.
    fn passage(&self, space: &Space, first: u32) -> std::ops::RangeInclusive<usize> {
        let steps = &self.route.steps;
        let is_standing = |&index: &usize| space.stance(steps[index].pose) == Stance::Standing;
        first as usize..=(first as usize..steps.len()).find(is_standing).unwrap_or(steps.len() - 1)
    }

    /// A robot that stands at a gate keeps the steps through it, or its request would lapse.
    pub fn last_asked(&self, space: &Space) -> u32 {
        if self.place.is_at_gate {
            *self.passage(space, self.place.permitted + 1).end() as u32
        } else {
            0
        }
    }

    /// Takes a passage again, if it still can be. False ends the route.
    fn retake(&self, draft: &mut Draft, window: Window, first: u32, is_promised: bool) -> bool {
        let (space, steps) = (window.roads.map.space(), &self.route.steps);
        let (from, to) = (steps[first as usize - 1], steps[first as usize]);
        let Ok(departure) = draft.departure(self.mover, to.pose) else { return false };
        let is_committed = first <= self.place.line;
        let is_wanted = !self.is_frozen && (departure < window.end || is_promised);
        if !is_committed && !is_wanted && first > self.last_asked(space) {
            return false;
        }
        let stage = draft.end(self.mover).stage;
        if to.stage != from.stage {
            let errand = &self.route.agenda[from.stage as usize];
            let wanted = self.agenda.get(stage as usize);
            let is_wanted = wanted.is_some_and(|wanted| wanted.serial == errand.serial);
            if is_wanted {
                let beats = dwell(window.roads, errand, to.pose != from.pose);
                draft.step(self.mover, (to.pose, stage + 1), beats);
            }
            return is_wanted;
        }
        let moves =
            || self.passage(space, first).map(|index| (steps[index - 1].pose, steps[index].pose));
        let roads = window.roads;
        if !is_committed
            && !roads.barriers.is_empty()
            && moves().any(|(from, to)| roads.way(from, to).is_none())
        {
            return false;
        }
        for (from, to) in moves() {
            let ticks = space.outgoing().length(from, to).unwrap_or(0);
            draft.step(self.mover, (to, stage), roads.scale.of_step(ticks));
        }
        true
    }
}

/// Takes the steps that have not been released again.
pub(super) fn carry_on(draft: &mut Draft, window: Window, robots: &[Carried]) {
    let space = window.roads.map.space();
    let mut passages = Vec::new();
    for (index, robot) in (0u32..).zip(robots) {
        let steps = &robot.route.steps;
        for first in robot.place.permitted + 1..steps.len() as u32 {
            let is_first = first == robot.place.permitted + 1
                || space.stance(steps[first as usize - 1].pose) == Stance::Standing;
            if is_first {
                passages.push((steps[first as usize].departure, index, first));
            }
        }
    }
    sort_by_departure(&mut passages);
    let promised = promised_steps(space, robots, &passages);
    let mut has_ended = FixedBitSet::with_capacity(robots.len());
    for (_, index, first) in passages {
        let index = index as usize;
        if !has_ended[index]
            && !robots[index].retake(draft, window, first, first <= promised[index])
        {
            has_ended.insert(index);
        }
    }
}

/// Stable. A window has few distinct times, so counting them is several times quicker than comparing.
fn sort_by_departure(passages: &mut [(Beats, u32, u32)]) {
    let latest = passages.iter().map(|passage| passage.0 as usize).max().unwrap_or(0);
    if latest > 4 * passages.len() {
        return passages.sort_unstable();
    }
    let mut places = vec![0; latest + 2];
    for passage in passages.iter() {
        places[passage.0 as usize + 1] += 1;
    }
    for time in 1..places.len() {
        places[time] += places[time - 1];
    }
    let unsorted = passages.to_vec();
    for passage in unsorted {
        passages[places[passage.0 as usize]] = passage;
        places[passage.0 as usize] += 1;
    }
}

/// By robot, the last step that belongs to a rescue or makes room for one.
fn promised_steps(space: &Space, robots: &[Carried], passages: &[(Beats, u32, u32)]) -> Vec<u32> {
    let mut promised: Vec<u32> = robots.iter().map(|robot| robot.route.promised).collect();
    if robots.iter().all(|robot| robot.route.promised <= robot.place.permitted) {
        return promised;
    }
    let mut is_needed = FixedBitSet::with_capacity(space.patch_count());
    for &(_, index, first) in passages.iter().rev() {
        let patches =
            |step: u32| space.patches(robots[index as usize].route.steps[step as usize].pose);
        let last = &mut promised[index as usize];
        if first <= *last || patches(first - 1).iter().any(|patch| is_needed[patch.index()]) {
            *last = first.max(*last);
            is_needed.extend(patches(first).iter().map(|patch| patch.index()));
        }
    }
    promised
}
