//! One robot for the length of one call: what it wants, and what each step costs it.
//!
//! The cost is *regret*: how much later than at best a robot will end its leg, given the tolls. It
//! is never negative, and it is 0 along the guide, so a search needs no other heuristic.

use super::brief::{AGENDA, Errand, Stride};
use super::guide::{Guide, NO_WAY};
use super::roads::{Beats, Roads, Way};
use crate::ids::{PoseId, typed_id};
use crate::map::DistanceTable;

/// A robot with nowhere to go pays this fraction of a drive, and this multiple of the way out of a zone.
const IDLE_DISCOUNT: Beats = 4;
const ZONE_PENALTY: Beats = 2;

typed_id! {
    /// A robot's place among those of one call.
    pub(super) MoverId
}

pub(super) struct Mover<'a> {
    /// By stage, for as long as there are guides.
    pub legs: [Option<(&'a Guide, &'a Errand)>; AGENDA],
    /// Where to rest instead, while the usual places are in somebody's bay.
    pub ways_out: Option<&'a DistanceTable>,
    /// The last step that it may have been released for by the end of the call.
    pub line: usize,
    /// The last step that no search may change.
    pub fixed: usize,
    /// It sets off on no further step before this.
    pub ready: Beats,
    /// What a beat of its regret counts.
    pub weight: u32,
    /// Who has more pushes the others. Unlike a weight, it does not rise with being pushed.
    pub seniority: u64,
    pub is_frozen: bool,
    /// It has been held up for so long that what is pushed aside for it stays pushed.
    pub is_overdue: bool,
}

/// What a robot wants at one position.
#[derive(Clone, Copy)]
pub(super) struct Want<'a> {
    /// Without one, it only wants to rest.
    pub leg: Option<(&'a Guide, &'a Errand)>,
    pub remaining: Beats,
    pose: PoseId,
    ways_out: Option<&'a DistanceTable>,
}

/// The part of the future that one call plans.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub roads: &'a Roads,
    /// Nobody sets off after this, unless to get out of a rescue's way.
    pub end: Beats,
}

impl<'a> Mover<'a> {
    #[inline]
    pub fn want(&self, roads: &Roads, pose: PoseId, stage: u32) -> Want<'a> {
        let leg = self.legs.get(stage as usize).copied().flatten();
        let ways_out = self.ways_out;
        match leg.map(|(guide, _)| guide.remaining(roads, pose)) {
            Some(remaining) if remaining != NO_WAY => Want { leg, remaining, pose, ways_out },
            _ => Want { leg: None, remaining: roads.to_rest(ways_out, pose), pose, ways_out },
        }
    }

    /// Of the steps after the fixed ones, and of standing at the last until the window ends.
    pub fn regret(&self, window: Window, steps: &[Stride]) -> Beats {
        let mut regret: Beats = 0;
        let mut now = self.ready.max(steps[self.fixed].arrival);
        for (index, step) in steps.iter().enumerate().skip(self.fixed) {
            let want = self.want(window.roads, step.pose, step.stage);
            let Some(next) = steps.get(index + 1) else {
                return regret.saturating_add(want.of_ending(window, now));
            };
            let way = window.roads.way(step.pose, next.pose).filter(|_| next.stage == step.stage);
            let moving = way.and_then(|way| want.of_way(window.roads, way));
            let waiting = want.of_waiting(window, now, next.departure);
            regret = regret
                .saturating_add(waiting)
                .saturating_add(moving.map_or(0, |(regret, _)| regret));
            now = next.arrival;
        }
        regret
    }
}

impl Want<'_> {
    /// The regret of a way and what remains after it, unless the robot must not take it.
    #[inline]
    pub fn of_way(&self, roads: &Roads, way: &Way) -> Option<(Beats, Beats)> {
        let Some((guide, _)) = self.leg else {
            let regret = way.beats.div_ceil(IDLE_DISCOUNT);
            return roads
                .may_wander(self.pose, way.to)
                .then(|| (regret, roads.to_rest(self.ways_out, way.to)));
        };
        let after = guide.remaining(roads, way.to);
        (after != NO_WAY).then(|| (guide.regret(way, [self.remaining, after]), after))
    }

    #[inline]
    pub fn of_waiting(&self, window: Window, from: Beats, until: Beats) -> Beats {
        if self.leg.is_some() { until.min(window.end).saturating_sub(from) } else { 0 }
    }

    #[inline]
    pub fn of_ending(&self, window: Window, from: Beats) -> Beats {
        match self.leg {
            Some(_) => window.end.saturating_sub(from),
            None => self.remaining.saturating_mul(ZONE_PENALTY),
        }
    }

    /// The stop that can be made here: the pose afterwards, and how long it takes.
    #[inline]
    pub fn stop(&self, roads: &Roads) -> Option<(PoseId, Beats)> {
        let (_, errand) = self.leg.filter(|_| self.remaining == 0)?;
        let outcome = errand.outcome(self.pose)?;
        Some((outcome, dwell(roads, errand, outcome != self.pose)))
    }
}

/// A change of model takes a beat at least, so that every hold on a patch lasts some time.
#[inline]
pub(super) fn dwell(roads: &Roads, errand: &Errand, changes_pose: bool) -> Beats {
    roads.scale.of_step(errand.dwell).max(changes_pose.into())
}
