//! Routes that grow at their ends, one robot's step at a time.
//!
//! A step is taken only into patches that nobody holds, and goes behind every earlier visit of them.
//! So a draft is a valid plan at every moment.

use super::brief::Stride;
use super::mover::MoverId;
use super::roads::Beats;
use crate::ids::{PatchId, PoseId};
use crate::map::Space;

const NOBODY: MoverId = MoverId(u32::MAX);

#[derive(Clone, Copy)]
struct Tenancy {
    /// Whose route ends here.
    holder: MoverId,
    /// When the last visitor had left.
    free_since: Beats,
}

pub(super) struct Draft<'a> {
    space: &'a Space,
    /// By patch.
    tenancies: Vec<Tenancy>,
    routes: Vec<Vec<Stride>>,
    /// By robot, the earliest that it can set off again.
    ready: Vec<Beats>,
    /// The same as it was after the robot's released steps.
    paused_until: Vec<Beats>,
}

impl<'a> Draft<'a> {
    pub fn new(space: &'a Space) -> Draft<'a> {
        let tenancies = vec![Tenancy { holder: NOBODY, free_since: 0 }; space.patch_count()];
        Draft { space, tenancies, routes: Vec::new(), ready: Vec::new(), paused_until: Vec::new() }
    }

    /// Adds a robot that stands in a pose, with room for so many steps.
    pub fn add(&mut self, pose: PoseId, capacity: usize) -> MoverId {
        let mover = MoverId::from_index(self.routes.len());
        let mut route = Vec::with_capacity(capacity);
        route.push(Stride { pose, stage: 0, departure: 0, arrival: 0 });
        self.routes.push(route);
        self.ready.push(0);
        self.paused_until.push(0);
        for patch in self.space.patches(pose).iter() {
            self.tenancies[patch.index()].holder = mover;
        }
        mover
    }

    #[inline]
    pub fn route(&self, mover: MoverId) -> &[Stride] {
        &self.routes[mover.index()]
    }

    pub fn into_routes(self) -> Vec<Vec<Stride>> {
        self.routes
    }

    #[inline]
    pub fn end(&self, mover: MoverId) -> Stride {
        let route = self.route(mover);
        route[route.len() - 1]
    }

    #[inline]
    pub fn ready(&self, mover: MoverId) -> Beats {
        self.ready[mover.index()]
    }

    /// Has a robot stand for a while after its released steps, which must be all that it has.
    pub fn pause(&mut self, mover: MoverId, beats: Beats) {
        self.ready[mover.index()] += beats;
        self.paused_until[mover.index()] = self.ready(mover);
    }

    pub fn paused_until(&self, mover: MoverId) -> Beats {
        self.paused_until[mover.index()]
    }

    #[inline]
    pub fn holder(&self, patch: PatchId) -> Option<MoverId> {
        Some(self.tenancies[patch.index()].holder).filter(|&holder| holder != NOBODY)
    }

    /// When a robot could set off for a pose, or else somebody whose route ends in the way.
    #[inline]
    pub fn departure(&self, mover: MoverId, pose: PoseId) -> Result<Beats, MoverId> {
        let mut departure = self.ready(mover);
        for patch in self.space.patches(pose).iter() {
            let Tenancy { holder, free_since } = self.tenancies[patch.index()];
            if holder != NOBODY && holder != mover {
                return Err(holder);
            }
            departure = departure.max(free_since);
        }
        Ok(departure)
    }

    /// Takes a step as soon as can be. Nobody else may hold the pose.
    #[inline]
    pub fn step(&mut self, mover: MoverId, (pose, stage): (PoseId, u32), beats: Beats) {
        let departure = self.departure(mover, pose);
        debug_assert!(departure.is_ok());
        let departure = departure.unwrap_or(0);
        // The timetable takes the largest time to mean for ever.
        let arrival = departure.saturating_add(beats).min(Beats::MAX / 2);
        for patch in self.space.patches(self.end(mover).pose).iter() {
            self.tenancies[patch.index()] = Tenancy { holder: NOBODY, free_since: arrival };
        }
        for patch in self.space.patches(pose).iter() {
            self.tenancies[patch.index()].holder = mover;
        }
        self.routes[mover.index()].push(Stride { pose, stage, departure, arrival });
        self.ready[mover.index()] = arrival;
    }
}
