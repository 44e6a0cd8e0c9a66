//! How far along its planned route an agent is.

use crate::ids::{LocationId, PoseId};
use crate::instance::Position;
use crate::map::{Bookmark, Space, Stance};
use crate::tuning::first_plan::MOST_SETBACKS;

/// How far along the route an agent is looked for, each way.
const WINDOW: usize = 6;

/// An arrival on a planned route.
#[derive(Clone, Copy)]
pub(crate) struct GuideStep {
    pose: PoseId,
    pub(super) location: LocationId,
    stage: u32,
    /// The agent does not set off for it before this round.
    pub(super) round: u32,
}

/// The arrivals of a route at which an agent can stand.
pub(crate) struct TimedRoute(Vec<GuideStep>);

impl TimedRoute {
    /// From the steps of a route or a path, each with its round.
    pub fn new(space: &Space, steps: impl Iterator<Item = (Position, u32)>) -> TimedRoute {
        let is_stand = |pose| pose != PoseId::OFF_FLOOR && space.stance(pose) != Stance::Passing;
        let steps = steps.filter(|(position, _)| is_stand(position.pose));
        let mut steps = Vec::from_iter(steps.map(|(Position { pose, stage }, round)| GuideStep {
            pose,
            location: space.location(pose),
            stage,
            round,
        }));
        steps.dedup_by_key(|step| step.location);
        TimedRoute(steps)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct GuidePath<'a> {
    route: &'a [GuideStep],
    /// Where the agent is, or else the first step that is nearer to its goal.
    place: u32,
    setbacks: u32,
}

impl<'a> GuidePath<'a> {
    pub fn new(route: &'a TimedRoute) -> GuidePath<'a> {
        let route = if route.len() > 1 { &route.0[..] } else { &[] };
        GuidePath { route, place: 0, setbacks: 0 }
    }

    /// The next step of an agent that is on its route.
    #[inline]
    pub fn next(&self, here: LocationId, stage: u32) -> Option<GuideStep> {
        match self.route.get(self.place as usize..)? {
            [at, next, ..] if at.location == here && next.stage == stage => Some(*next),
            _ => None,
        }
    }

    /// Where an agent that is off its route should make for.
    #[inline]
    pub fn rejoin_point(&self) -> Option<LocationId> {
        self.route.get(self.place as usize + 2).map(|step| step.location)
    }

    /// Notes that the agent has moved. `table` has its distances on the leg that it is now on.
    #[inline]
    pub fn follow(&mut self, space: &Space, here: Position, table: &Bookmark) {
        if self.route.is_empty() {
            return;
        }
        // A stop may have been made sooner than the route expects, at another of its locations.
        let is_past = |step: &&GuideStep| step.stage < here.stage;
        let later = &self.route[self.place as usize + 1..];
        let place = self.place as usize + later.iter().take_while(is_past).count();
        // A route may come back to a location, so the nearest match counts.
        let (location, last) = (space.location(here.pose), self.route.len() - 1);
        let is_here = |&index: &usize| {
            let stages = self.route[index].stage..=self.route[last.min(index + 1)].stage;
            self.route[index].location == location && stages.contains(&here.stage)
        };
        let near = place.saturating_sub(WINDOW)..self.route.len().min(place + WINDOW);
        if let Some(found) = near.filter(is_here).min_by_key(|index| index.abs_diff(place + 1)) {
            self.setbacks += u32::from(found < place);
            self.place = found as u32;
        } else {
            let remaining = table.at(here.pose);
            let is_behind = |step: &&GuideStep| {
                step.stage < here.stage
                    || (step.stage == here.stage && table.at(step.pose) > remaining)
            };
            self.place = (place + self.route[place..].iter().take_while(is_behind).count()) as u32;
        }
        if self.setbacks > MOST_SETBACKS || self.place as usize >= last {
            *self = GuidePath::default();
        }
    }
}
