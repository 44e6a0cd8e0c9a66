//! Who holds each patch when, if all goes as expected.
//!
//! A robot holds a pose from when it sets off for it until it has arrived at the next, and its last
//! for ever. Holds of different robots never meet, so ordering them by time gives a plan with no cycle.

use super::brief::Stride;
use super::mover::{Mover, MoverId};
use super::roads::Beats;
use crate::ids::PoseId;
use crate::map::Space;

pub(super) const FOREVER: Beats = Beats::MAX;

#[derive(Clone, Copy)]
struct Hold {
    from: Beats,
    until: Beats,
    mover: MoverId,
}

#[derive(Default)]
pub(super) struct Timetable {
    /// By patch, in the order of their beginnings.
    holds: Vec<Vec<Hold>>,
    /// By robot, the last step that it may have been released for by the end of the call.
    lines: Vec<usize>,
}

/// Each step's pose with the times for which it is held, the last until `end`. Nobody can go ahead
/// of the steps up to the line any more, so those are held from the beginning.
#[inline]
fn spans(
    steps: &[Stride],
    line: usize,
    end: Beats,
) -> impl Iterator<Item = (PoseId, Beats, Beats)> + '_ {
    steps.iter().enumerate().map(move |(index, step)| {
        let from = if index <= line { 0 } else { step.departure };
        (step.pose, from, steps.get(index + 1).map_or(end, |next| next.arrival))
    })
}

impl Timetable {
    /// Makes it empty, and keeps its storage.
    pub fn reset(&mut self, space: &Space, movers: &[Mover]) {
        self.lines.clear();
        self.lines.extend(movers.iter().map(|mover| mover.line));
        self.holds.resize_with(space.patch_count(), Vec::new);
        self.holds.iter_mut().for_each(Vec::clear);
    }

    pub fn enter(&mut self, space: &Space, mover: MoverId, steps: &[Stride], end: Beats) {
        for (pose, from, until) in spans(steps, self.lines[mover.index()], end) {
            for patch in space.patches(pose).iter() {
                let holds = &mut self.holds[patch.index()];
                holds.push(Hold { from, until, mover });
                let mut place = holds.len() - 1;
                while place > 0 && holds[place - 1].from > from {
                    holds.swap(place - 1, place);
                    place -= 1;
                }
            }
        }
    }

    pub fn remove(&mut self, space: &Space, mover: MoverId, steps: &[Stride]) {
        for step in steps {
            for patch in space.patches(step.pose).iter() {
                self.holds[patch.index()].retain(|hold| hold.mover != mover);
            }
        }
    }

    /// The first stretch of time, from `earliest` on, in which no other robot overlaps a pose. It
    /// opens at [`FOREVER`] if there is none.
    #[inline]
    pub fn gap(
        &self,
        space: &Space,
        mover: MoverId,
        pose: PoseId,
        earliest: Beats,
    ) -> (Beats, Beats) {
        let (patches, mut opens) = (space.patches(pose), earliest);
        loop {
            let (before, mut closes) = (opens, FOREVER);
            for patch in patches.iter() {
                for hold in self.holds[patch.index()].iter().filter(|hold| hold.mover != mover) {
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

    /// Calls back for each robot that overlaps a pose at some time within a span.
    #[inline]
    pub fn visit(
        &self,
        space: &Space,
        (pose, from, until): (PoseId, Beats, Beats),
        mut found: impl FnMut(MoverId),
    ) {
        for patch in space.patches(pose).iter() {
            for hold in &self.holds[patch.index()] {
                if hold.from < until && from < hold.until {
                    found(hold.mover);
                }
            }
        }
    }

    /// Whether a route would meet that of any of these robots.
    pub fn meets(
        &self,
        space: &Space,
        (own, steps): (MoverId, &[Stride]),
        movers: &[MoverId],
    ) -> bool {
        let mut meets = false;
        for span in spans(steps, 0, FOREVER).skip(self.lines[own.index()]) {
            self.visit(space, span, |mover| meets |= movers.contains(&mover));
        }
        meets
    }
}
