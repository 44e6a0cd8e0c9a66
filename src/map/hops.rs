//! The ways from each standing pose to the next: any turns, and then at most one drive or passage.
//!
//! A search that moves robots one at a time takes these whole, so turning costs it no steps.

use std::ops::Range;

use super::{Space, Stance};
use crate::ids::PoseId;

#[derive(Clone, Copy)]
pub(crate) struct Hop<'a> {
    /// The poses passed on the way.
    pub via: &'a [PoseId],
    pub to: PoseId,
    /// The ticks, as the space's distance tables count them.
    pub length: u32,
    pub turns: bool,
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
    pub fn new(space: &Space) -> Hops {
        let mut hops = Hops { offsets: vec![0], hops: Vec::new(), via: Vec::new() };
        for from in (0..space.pose_count()).map(PoseId::from_index) {
            if space.stance(from) == Stance::Standing {
                for (turned, time) in turns_from(space, from) {
                    let time = if space.guides_by_graph() { 0 } else { time };
                    hops.add_after_turning(space, &turned, time);
                }
            } else if let Some((first, length)) = space.outgoing().moves(from).next() {
                // A robot can break down in a passage, and be put back to work there.
                hops.add_drive(space, vec![first], length, false);
            }
            hops.offsets.push(hops.hops.len() as u32);
        }
        hops
    }

    /// `turned` leads from the pose at hand to one of its headings.
    fn add_after_turning(&mut self, space: &Space, turned: &[PoseId], time: u32) {
        let Some(&facing) = turned.last() else { return };
        let turns = turned.len() > 1;
        self.add(&turned[1..], time, turns);
        for (first, length) in space.outgoing().moves(facing) {
            if space.is_drive(facing, first) {
                self.add_drive(
                    space,
                    [&turned[1..], &[first]].concat(),
                    time.saturating_add(length),
                    turns,
                );
            }
        }
    }

    /// Follows a way that has begun to its standing pose, unless a closure cuts it short.
    fn add_drive(&mut self, space: &Space, mut way: Vec<PoseId>, mut length: u32, turns: bool) {
        while let Some(&last) = way.last().filter(|&&last| space.stance(last) != Stance::Standing) {
            let Some((next, more)) = space.outgoing().moves(last).next() else { return };
            way.push(next);
            length = length.saturating_add(more);
        }
        self.add(&way, length, turns);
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

/// The quickest turns to each heading, from none at all, as their poses and their time.
fn turns_from(space: &Space, from: PoseId) -> Vec<(Vec<PoseId>, u32)> {
    let mut found: Vec<(Vec<PoseId>, u32)> = Vec::new();
    let mut open = vec![(0u32, vec![from])];
    while let Some((time, way)) = open.pop() {
        let last = way[way.len() - 1];
        if found.iter().any(|(known, _)| known.last() == Some(&last)) {
            continue;
        }
        for (next, length) in space.outgoing().moves(last) {
            if space.location(next) == space.location(from) {
                open.push((time.saturating_add(length), [&way[..], &[next]].concat()));
            }
        }
        open.sort_by_key(|(time, _)| std::cmp::Reverse(*time));
        found.push((way, time));
    }
    found
}
