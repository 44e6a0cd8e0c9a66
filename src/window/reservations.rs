//! The reservation table of a window: who holds each patch when, if all goes as expected.
//!
//! A robot holds a pose from when it sets off for it until it has arrived at the next, and its last
//! pose for ever. Reservations of different robots never overlap, so ordering them by time gives a
//! plan with no cycle.

use fixedbitset::FixedBitSet;

use super::robot::{RobotIndex, WindowRobot};
use super::route::TimedStep;
use super::time::Time;
use crate::ids::{PatchId, PoseId};
use crate::map::Space;

pub(super) const FOREVER: Time = Time::MAX;

#[derive(Clone, Copy)]
struct TimedReservation {
    from: Time,
    until: Time,
    robot: RobotIndex,
}

#[derive(Default)]
pub(super) struct TimedReservations {
    /// By patch, in the order of their beginnings.
    holds: Vec<Vec<TimedReservation>>,
    /// The patches that have had any since the last reset.
    used: Vec<PatchId>,
    is_used: FixedBitSet,
    /// By robot, the last step that no other robot may go ahead of.
    commit_cuts: Vec<usize>,
}

/// A pose, and a stretch of time.
#[derive(Clone, Copy)]
pub(super) struct PoseSpan {
    pub pose: PoseId,
    pub from: Time,
    pub until: Time,
}

/// When a route holds each of its poses, the last until `end`. Nobody can go ahead of the steps up
/// to the commit cut any more, so those are held from the beginning.
#[inline]
fn spans(steps: &[TimedStep], commit_cut: usize, end: Time) -> impl Iterator<Item = PoseSpan> + '_ {
    steps.iter().enumerate().map(move |(index, step)| PoseSpan {
        pose: step.pose,
        from: if index <= commit_cut { 0 } else { step.departure },
        until: steps.get(index + 1).map_or(end, |next| next.arrival),
    })
}

impl TimedReservations {
    /// Empties the table, and keeps its storage.
    pub fn reset(&mut self, space: &Space, robots: &[WindowRobot]) {
        self.commit_cuts.clear();
        self.commit_cuts.extend(robots.iter().map(|robot| robot.commit_cut));
        self.holds.resize_with(space.patch_count(), Vec::new);
        self.used.drain(..).for_each(|patch| self.holds[patch.index()].clear());
        self.is_used.grow(space.patch_count());
        self.is_used.clear();
    }

    pub fn enter(&mut self, space: &Space, robot: RobotIndex, steps: &[TimedStep], end: Time) {
        for PoseSpan { pose, from, until } in spans(steps, self.commit_cuts[robot.index()], end) {
            for patch in space.patches(pose).iter() {
                let holds = &mut self.holds[patch.index()];
                if holds.is_empty() && !self.is_used.put(patch.index()) {
                    self.used.push(*patch);
                }
                holds.push(TimedReservation { from, until, robot });
                let mut place = holds.len() - 1;
                while place > 0 && holds[place - 1].from > from {
                    holds.swap(place - 1, place);
                    place -= 1;
                }
            }
        }
    }

    pub fn remove(&mut self, space: &Space, robot: RobotIndex, steps: &[TimedStep]) {
        for step in steps {
            for patch in space.patches(step.pose).iter() {
                self.holds[patch.index()].retain(|hold| hold.robot != robot);
            }
        }
    }

    /// The first stretch of time, from `earliest` on, in which no other robot overlaps a pose. It
    /// opens at [`FOREVER`] if there is none.
    #[inline]
    pub fn safe_interval(
        &self,
        space: &Space,
        robot: RobotIndex,
        pose: PoseId,
        earliest: Time,
    ) -> (Time, Time) {
        let (patches, mut opens) = (space.patches(pose), earliest);
        loop {
            let (before, mut closes) = (opens, FOREVER);
            for patch in patches.iter() {
                for hold in self.holds[patch.index()].iter().filter(|hold| hold.robot != robot) {
                    if hold.from > opens {
                        closes = closes.min(hold.from);
                        break;
                    }
                    opens = opens.max(hold.until);
                }
            }
            if opens == before || patches.len() == 1 {
                return (opens, closes);
            }
        }
    }

    /// Calls `found` for each robot that overlaps the span's pose at some time within it.
    #[inline]
    pub fn visit(&self, space: &Space, span: PoseSpan, mut found: impl FnMut(RobotIndex)) {
        let PoseSpan { pose, from, until } = span;
        for patch in space.patches(pose).iter() {
            for hold in &self.holds[patch.index()] {
                if hold.from < until && from < hold.until {
                    found(hold.robot);
                }
            }
        }
    }

    /// Whether the route of robot `own` would conflict with that of any of `robots`.
    pub fn meets(
        &self,
        space: &Space,
        own: RobotIndex,
        steps: &[TimedStep],
        robots: &[RobotIndex],
    ) -> bool {
        let mut meets = false;
        for span in spans(steps, 0, FOREVER).skip(self.commit_cuts[own.index()]) {
            self.visit(space, span, |robot| meets |= robots.contains(&robot));
        }
        meets
    }
}
