//! Robots that stand on the floor but are in no plan, and the steps that they keep others from.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::ids::{AgentId, LocationId, PatchId, PoseId};
use crate::map::{Body, Contact, Map, Motion, Occupant};

/// The floor that one such robot takes up.
#[derive(PartialEq)]
pub(crate) struct Obstacle {
    pub body: Body,
    /// Ascending.
    pub patches: Vec<PatchId>,
    /// Ascending. A robot that is in a pose needs none, since the patches of that say who meets it.
    pub contacts: Vec<Contact>,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Obstacles {
    robots: BTreeMap<AgentId, Arc<Obstacle>>,
    by_patch: BTreeSet<(PatchId, AgentId)>,
    /// Each contact, with whether it is a retreat.
    by_motion: BTreeMap<(Motion, AgentId), bool>,
}

impl Obstacle {
    /// It is in the one pose, or somewhere on the way through several.
    pub fn in_poses(map: &Map, body: Body, poses: &[PoseId]) -> Obstacle {
        let patches = poses.iter().flat_map(|&pose| map.space().patches(pose).to_vec());
        Obstacle { body, patches: ascending(patches), contacts: Vec::new() }
    }

    pub fn without_pose(map: &Map, body: Body) -> Obstacle {
        let contacts = map.contacts(Occupant::Robot(body));
        let ends = std::iter::once(body.location).chain(body.along.map(|along| along.to));
        Obstacle { body, patches: ascending(ends.flat_map(|end| map.patches_at(end))), contacts }
    }

    /// A patch of every pose into which it may forbid a step, or out of which.
    pub fn nearby_patches(&self) -> impl Iterator<Item = PatchId> + '_ {
        let touched = self.contacts.iter().map(|contact| PatchId(contact.motion.ends()[1].0));
        self.patches.iter().copied().chain(touched)
    }
}

fn ascending(patches: impl Iterator<Item = PatchId>) -> Vec<PatchId> {
    let mut patches = Vec::from_iter(patches);
    patches.sort_unstable();
    patches.dedup();
    patches
}

impl Obstacles {
    /// The robot must be no obstacle yet.
    pub fn insert(&mut self, robot: AgentId, obstacle: Arc<Obstacle>) {
        self.by_patch.extend(obstacle.patches.iter().map(|&patch| (patch, robot)));
        self.by_motion
            .extend(obstacle.contacts.iter().map(|own| ((own.motion, robot), own.is_retreat)));
        self.robots.insert(robot, obstacle);
    }

    pub fn remove(&mut self, robot: AgentId) -> Option<Arc<Obstacle>> {
        let obstacle = self.robots.remove(&robot)?;
        for &patch in &obstacle.patches {
            self.by_patch.remove(&(patch, robot));
        }
        for contact in &obstacle.contacts {
            self.by_motion.remove(&(contact.motion, robot));
        }
        Some(obstacle)
    }

    pub fn get(&self, robot: AgentId) -> Option<&Arc<Obstacle>> {
        self.robots.get(&robot)
    }

    pub fn is_empty(&self) -> bool {
        self.robots.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Obstacle> {
        self.robots.values().map(|obstacle| &**obstacle)
    }

    pub fn locations(&self) -> impl Iterator<Item = (AgentId, LocationId)> + '_ {
        self.robots.iter().map(|(&robot, obstacle)| (robot, obstacle.body.location))
    }

    pub fn patches(&self) -> impl Iterator<Item = (PatchId, AgentId)> + '_ {
        self.by_patch.iter().copied()
    }

    pub fn on(&self, patch: PatchId) -> impl Iterator<Item = AgentId> + '_ {
        let all = (patch, AgentId(0))..=(patch, AgentId(u32::MAX));
        self.by_patch.range(all).map(|&(_, robot)| robot)
    }

    /// Those without a pose that a motion touches, each with whether it is a retreat.
    pub fn touched_by(&self, motion: Motion) -> impl Iterator<Item = (AgentId, bool)> + '_ {
        let all = (motion, AgentId(0))..=(motion, AgentId(u32::MAX));
        self.by_motion.range(all).map(|(&(_, robot), &is_retreat)| (robot, is_retreat))
    }

    /// The one that forbids a step. A robot that overlaps one already may only move away from it.
    pub fn against(&self, map: &Map, [from, to]: [PoseId; 2]) -> Option<AgentId> {
        if self.is_empty() {
            return None;
        }
        let space = map.space();
        let motion = Motion::between(space, from, to)?;
        let (before, after) = (space.patches(from), space.patches(to));
        let entered = after.iter().filter(|patch| !before.contains(patch));
        let mut met = entered.flat_map(|&patch| self.on(patch));
        let mut overlapped = before.iter().flat_map(|&patch| self.on(patch));
        let comes_nearer = |robot: &AgentId| {
            let obstacle = &self.robots[robot];
            match map.geometry() {
                Some(geometry) => {
                    let contact = geometry.contact(Occupant::Robot(obstacle.body), motion);
                    contact.is_some_and(|contact| !contact.is_retreat)
                }
                // With no distances to go by, only a drive that ends the overlap is sure to lead away.
                None => {
                    space.is_drive(from, to)
                        && after.iter().any(|patch| obstacle.patches.contains(patch))
                }
            }
        };
        let mut touched = self.touched_by(motion).filter(|&(_, is_retreat)| !is_retreat);
        met.next().or_else(|| overlapped.find(comes_nearer)).or_else(|| Some(touched.next()?.0))
    }
}
