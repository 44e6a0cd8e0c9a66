//! Moves robots off some patches, by bringing the nearest empty place to them.

use fixedbitset::FixedBitSet;

use super::board::{Board, Move, patches_of};
use super::terrain::Terrain;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::map::Space;

/// How many poses a robot looks through for an empty place.
const MOST_POSES: usize = 2048;

/// How many robots may have to shift along before one can leave.
const LONGEST_CHAIN: usize = 64;

pub(super) struct Evacuation {
    /// By robot, whether it may be moved to make way.
    is_movable: FixedBitSet,
    /// By patch, whether it is to be left empty.
    is_wanted: FixedBitSet,
    is_reached: FixedBitSet,
    /// The poses that the last search reached, in order.
    reached: Vec<Reached>,
    pub work: u64,
}

#[derive(Clone, Copy)]
struct Reached {
    pose: PoseId,
    /// The move that leads here, and the index of the entry that it starts from.
    by: Option<(Move, usize)>,
}

impl Evacuation {
    pub fn new(space: &Space, is_movable: FixedBitSet) -> Evacuation {
        Evacuation {
            is_movable,
            is_wanted: FixedBitSet::with_capacity(space.patch_count()),
            is_reached: FixedBitSet::with_capacity(space.pose_count()),
            reached: Vec::new(),
            work: 0,
        }
    }

    /// Takes up to so many robots off the patches, the traveller apart. Returns false if one of them
    /// cannot leave, and the board may then have changed.
    pub fn run(
        &mut self,
        board: &mut Board,
        terrain: &impl Terrain,
        patches: &[PatchId],
        most: usize,
    ) -> bool {
        self.is_wanted.extend(patches.iter().map(|patch| patch.index()));
        let is_done = (0..most).all(|_| {
            let first = board.others_on(board.traveller, patches.iter().copied()).next();
            first.is_none_or(|robot| self.move_one_off(board, terrain, robot))
        });
        patches.iter().for_each(|patch| self.is_wanted.remove(patch.index()));
        is_done
    }

    /// Robots are alike, so it is as good if one that stands between this one and the empty place leaves.
    fn move_one_off(&mut self, board: &mut Board, terrain: &impl Terrain, robot: AgentId) -> bool {
        let space = terrain.space();
        for _ in 0..LONGEST_CHAIN {
            let Some(mut path) = self.path_to_empty_place(board, terrain, robot, true) else {
                return false;
            };
            let patches = path.iter().flat_map(|step| step.patches(space));
            let mover = board.others_on(robot, patches).last().unwrap_or(robot);
            if mover != robot {
                let Some(own) = self.path_to_empty_place(board, terrain, mover, false) else {
                    return false;
                };
                path = own;
            }
            let was_in_the_way = self.is_in_the_way(space, board.pose(mover));
            path.into_iter().for_each(|step| board.make(space, step));
            if was_in_the_way {
                return true;
            }
        }
        false
    }

    fn is_in_the_way(&self, space: &Space, pose: PoseId) -> bool {
        space.patches(pose).iter().any(|patch| self.is_wanted.contains(patch.index()))
    }

    /// A breadth-first search. With `passes_others`, it goes through the robots that could be moved.
    fn path_to_empty_place(
        &mut self,
        board: &Board,
        terrain: &impl Terrain,
        robot: AgentId,
        passes_others: bool,
    ) -> Option<Vec<Move>> {
        let (space, start) = (terrain.space(), board.pose(robot));
        self.reached.drain(..).for_each(|entry| self.is_reached.remove(entry.pose.index()));
        self.reached.extend(
            self.is_movable.contains(robot.index()).then_some(Reached { pose: start, by: None }),
        );
        for current in 0..MOST_POSES {
            let from = self.reached.get(current)?.pose;
            for index in 0..space.hop_count(from) as u32 {
                let step = Move { robot, from, index };
                let hop = step.hop(space);
                let may_pass =
                    |other: AgentId| passes_others && self.is_movable.contains(other.index());
                self.work += 1;
                if hop.to == start
                    || self.is_reached.contains(hop.to.index())
                    || !board.others_on(robot, step.patches(space)).all(may_pass)
                    || !terrain.allows(robot, from, hop)
                {
                    continue;
                }
                self.is_reached.insert(hop.to.index());
                self.reached.push(Reached { pose: hop.to, by: Some((step, current)) });
                let is_empty = board.others_on(robot, patches_of(space, hop.to)).next().is_none();
                let has_left = space.location(hop.to) != space.location(start)
                    || self.is_in_the_way(space, start);
                if is_empty && has_left && !self.is_in_the_way(space, hop.to) {
                    let back = std::iter::successors(Some((step, current)), |&(_, before)| {
                        self.reached[before].by
                    });
                    let mut path = Vec::from_iter(back.map(|(step, _)| step));
                    path.reverse();
                    return Some(path);
                }
            }
        }
        None
    }
}
