//! The ways from each standing pose to the next: any turns, and then at most one drive or passage.
//!
//! A search that moves robots one at a time takes these whole, so turning costs it no steps.

use std::ops::Range;

use super::Adjacency;
use super::poses::{Poses, Stance};
use crate::ids::{LocationId, PoseId};

#[derive(Clone, Copy)]
pub(crate) struct Hop<'a> {
    /// The poses passed on the way.
    pub via: &'a [PoseId],
    pub to: PoseId,
    /// The ticks of driving, without the turns before it.
    pub length: u32,
    pub turns: bool,
}

/// The poses of a space and the edges between them.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub poses: &'a Poses,
    pub edges: &'a Adjacency,
}

impl Steps<'_> {
    fn stance(self, pose: PoseId) -> Stance {
        self.poses.get(pose).stance
    }

    fn location(self, pose: PoseId) -> LocationId {
        self.poses.get(pose).location
    }
}

struct Stored {
    via: Range<u32>,
    to: PoseId,
    length: u32,
    turns: bool,
}

pub(super) struct Hops {
    offsets: Vec<u32>,
    hops: Vec<Stored>,
    via: Vec<PoseId>,
}

impl Hops {
    pub fn new(steps: Steps) -> Hops {
        let mut hops = Hops { offsets: vec![0], hops: Vec::new(), via: Vec::new() };
        let (mut turns, mut way) = (Vec::new(), Vec::new());
        for from in (0..steps.poses.len()).map(PoseId::from_index) {
            if steps.stance(from) == Stance::Standing {
                find_turns(steps, from, &mut turns);
                for index in 0..turns.len() {
                    // The first is no turn at all.
                    let back =
                        std::iter::successors(Some(index), |&index| Some(turns[index].before));
                    way.clear();
                    way.extend(back.take_while(|&index| index > 0).map(|index| turns[index].pose));
                    way.reverse();
                    hops.add_after_turning(steps, turns[index].pose, &mut way);
                }
            } else if let Some((first, length)) = steps.edges.moves(from).next() {
                // A robot can break down in a passage, and be put back to work there.
                hops.add_drive(steps, &mut vec![first], length, false);
            }
            hops.offsets.push(hops.hops.len() as u32);
        }
        hops
    }

    /// `way` has the turns from the pose at hand to `facing`.
    fn add_after_turning(&mut self, steps: Steps, facing: PoseId, way: &mut Vec<PoseId>) {
        let turn_count = way.len();
        self.add(way, 0, true);
        for (first, length) in steps.edges.moves(facing) {
            if steps.location(facing) != steps.location(first) {
                way.truncate(turn_count);
                way.push(first);
                self.add_drive(steps, way, length, turn_count > 0);
            }
        }
    }

    /// Follows a way that has begun to its standing pose, unless a closure cuts it short.
    fn add_drive(&mut self, steps: Steps, way: &mut Vec<PoseId>, mut length: u32, turns: bool) {
        while let Some(&last) = way.last().filter(|&&last| steps.stance(last) != Stance::Standing) {
            let Some((next, more)) = steps.edges.moves(last).next() else { return };
            way.push(next);
            length = length.saturating_add(more);
        }
        self.add(way, length, turns);
    }

    fn add(&mut self, way: &[PoseId], length: u32, turns: bool) {
        let Some((&to, via)) = way.split_last() else { return };
        let first = self.via.len() as u32;
        self.via.extend(via);
        self.hops.push(Stored { via: first..self.via.len() as u32, to, length, turns });
    }

    #[inline]
    pub fn count(&self, from: PoseId) -> usize {
        (self.offsets[from.index() + 1] - self.offsets[from.index()]) as usize
    }

    #[inline]
    pub fn get(&self, from: PoseId, index: usize) -> Hop<'_> {
        let hop = &self.hops[self.offsets[from.index()] as usize + index];
        let via = &self.via[hop.via.start as usize..hop.via.end as usize];
        Hop { via, to: hop.to, length: hop.length, turns: hop.turns }
    }
}

/// A heading that a robot can turn to on the spot.
#[derive(Clone, Copy)]
struct Turn {
    pose: PoseId,
    time: u32,
    /// The index of the heading before it on the quickest way.
    before: usize,
}

/// Lists them by their time, from none at all.
fn find_turns(steps: Steps, from: PoseId, found: &mut Vec<Turn>) {
    found.clear();
    found.push(Turn { pose: from, time: 0, before: 0 });
    let mut settled = 0;
    while let Some(nearest) = (settled..found.len()).rev().min_by_key(|&index| found[index].time) {
        found.swap(settled, nearest);
        let Turn { pose, time, .. } = found[settled];
        let turns = steps
            .edges
            .moves(pose)
            .filter(|&(next, _)| steps.location(next) == steps.location(from));
        for (next, length) in turns {
            let turn = Turn { pose: next, time: time.saturating_add(length), before: settled };
            match found.iter_mut().find(|known| known.pose == next) {
                Some(known) if turn.time < known.time => *known = turn,
                Some(_) => {}
                None => found.push(turn),
            }
        }
        settled += 1;
    }
}
