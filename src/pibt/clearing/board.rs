//! Where the robots of a clearing search stand, and the moves that have brought them there.

use crate::ids::{AgentId, PatchId, PoseId};
use crate::map::{Hop, Space};

/// One robot's hop.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub robot: AgentId,
    pub from: PoseId,
    /// Its index among the space's hops from that pose.
    pub index: u32,
}

pub(super) struct Board {
    pub traveller: AgentId,
    /// By robot.
    poses: Vec<PoseId>,
    /// By patch, one more than the id of its holder, or 0. Zeroed memory costs nothing until it is used.
    holders: Vec<u32>,
    /// It is the same for configurations that differ only in which of the other robots is where.
    pub hash: u64,
    /// Those since the last were taken.
    pub moves: Vec<Move>,
}

impl Move {
    pub fn hop(self, space: &Space) -> Hop<'_> {
        space.hop(self.from, self.index as usize)
    }

    /// The poses that it passes, and its last.
    pub fn poses(self, space: &Space) -> impl Iterator<Item = PoseId> + '_ {
        let hop = self.hop(space);
        hop.via.iter().copied().chain([hop.to])
    }

    pub(super) fn patches(self, space: &Space) -> impl Iterator<Item = PatchId> + '_ {
        self.poses(space).flat_map(move |pose| patches_of(space, pose))
    }
}

pub(super) fn patches_of(space: &Space, pose: PoseId) -> impl Iterator<Item = PatchId> + '_ {
    let patches = space.patches(pose);
    (0..patches.len()).map(move |index| patches[index])
}

impl Board {
    pub fn new(space: &Space, poses: Vec<PoseId>, traveller: AgentId) -> Board {
        let mut holders = vec![0; space.patch_count()];
        for (number, &pose) in (1..).zip(&poses) {
            space.patches(pose).iter().for_each(|patch| holders[patch.index()] = number);
        }
        Board { traveller, poses, holders, hash: 0, moves: Vec::new() }
    }

    pub fn pose(&self, robot: AgentId) -> PoseId {
        self.poses[robot.index()]
    }

    /// The robots but this one that hold any of these patches. One may come several times.
    pub fn others_on(
        &self,
        robot: AgentId,
        patches: impl Iterator<Item = PatchId>,
    ) -> impl Iterator<Item = AgentId> {
        let holders = patches.filter_map(|patch| self.holders[patch.index()].checked_sub(1));
        holders.map(AgentId).filter(move |&holder| holder != robot)
    }

    pub fn is_free(&self, space: &Space, step: Move) -> bool {
        self.others_on(step.robot, step.patches(space)).next().is_none()
    }

    /// The move must be free.
    pub fn make(&mut self, space: &Space, step: Move) {
        self.place(space, step.robot, step.hop(space).to);
        self.moves.push(step);
    }

    pub fn undo_moves(&mut self, space: &Space) {
        while let Some(step) = self.moves.pop() {
            self.place(space, step.robot, step.from);
        }
    }

    pub fn place(&mut self, space: &Space, robot: AgentId, to: PoseId) {
        let from = std::mem::replace(&mut self.poses[robot.index()], to);
        space.patches(from).iter().for_each(|patch| self.holders[patch.index()] = 0);
        space.patches(to).iter().for_each(|patch| self.holders[patch.index()] = robot.0 + 1);
        let is_traveller = robot == self.traveller;
        self.hash ^= key(space, from, is_traveller) ^ key(space, to, is_traveller);
    }
}

/// A random number for a pose. Headings that a robot can turn between, and that take up the same
/// floor, share one.
fn key(space: &Space, pose: PoseId, is_traveller: bool) -> u64 {
    let turns = (0..space.hop_count(pose)).map(|index| space.hop(pose, index));
    let alike =
        turns.filter(|hop| hop.length == 0 && *space.patches(hop.to) == *space.patches(pose));
    let first = alike.map(|hop| hop.to).fold(pose, PoseId::min);
    fastrand::Rng::with_seed(2 * u64::from(first.0) + u64::from(is_traveller)).u64(..)
}
