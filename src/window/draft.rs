//! Routes that grow at their ends, one robot's step at a time.
//!
//! A step is taken only into patches that nobody holds, and goes behind every earlier visit of
//! them. So a draft is a valid plan at every moment.

use super::robot::RobotIndex;
use super::route::TimedStep;
use super::time::Time;
use crate::ids::{PatchId, PoseId};
use crate::instance::Position;
use crate::map::Space;

const NOBODY: RobotIndex = RobotIndex(u32::MAX);

#[derive(Clone, Copy)]
struct Occupancy {
    /// The robot whose route ends on the patch.
    holder: RobotIndex,
    /// When the last visitor left the patch.
    free_since: Time,
}

pub(super) struct Draft<'a> {
    space: &'a Space,
    /// By patch.
    occupancies: Vec<Occupancy>,
    routes: Vec<Vec<TimedStep>>,
    /// By robot, the earliest that it can set off again.
    ready: Vec<Time>,
    /// By robot, what `ready` was after its released steps and any pause.
    paused_until: Vec<Time>,
}

impl<'a> Draft<'a> {
    pub fn new(space: &'a Space) -> Draft<'a> {
        let occupancies = vec![Occupancy { holder: NOBODY, free_since: 0 }; space.patch_count()];
        Draft {
            space,
            occupancies,
            routes: Vec::new(),
            ready: Vec::new(),
            paused_until: Vec::new(),
        }
    }

    /// Adds a robot that stands in a pose, and allocates room for `capacity` steps.
    pub fn add(&mut self, pose: PoseId, capacity: usize) -> RobotIndex {
        let robot = RobotIndex::from_index(self.routes.len());
        let mut route = Vec::with_capacity(capacity);
        route.push(TimedStep { pose, stage: 0, departure: 0, arrival: 0 });
        self.routes.push(route);
        self.ready.push(0);
        self.paused_until.push(0);
        for patch in self.space.patches(pose).iter() {
            self.occupancies[patch.index()].holder = robot;
        }
        robot
    }

    #[inline]
    pub fn route(&self, robot: RobotIndex) -> &[TimedStep] {
        &self.routes[robot.index()]
    }

    pub fn robot_count(&self) -> usize {
        self.routes.len()
    }

    pub fn into_routes(self) -> Vec<Vec<TimedStep>> {
        self.routes
    }

    #[inline]
    pub fn end(&self, robot: RobotIndex) -> TimedStep {
        let route = self.route(robot);
        route[route.len() - 1]
    }

    #[inline]
    pub fn ready(&self, robot: RobotIndex) -> Time {
        self.ready[robot.index()]
    }

    /// Makes a robot stand for a while. Its route must have only its released steps so far.
    pub fn pause(&mut self, robot: RobotIndex, duration: Time) {
        self.ready[robot.index()] += duration;
        self.paused_until[robot.index()] = self.ready(robot);
    }

    pub fn paused_until(&self, robot: RobotIndex) -> Time {
        self.paused_until[robot.index()]
    }

    #[inline]
    pub fn holder(&self, patch: PatchId) -> Option<RobotIndex> {
        Some(self.occupancies[patch.index()].holder).filter(|&holder| holder != NOBODY)
    }

    /// The earliest that a robot could set off for a pose, or else a robot whose route ends in the
    /// way.
    #[inline]
    pub fn departure(&self, robot: RobotIndex, pose: PoseId) -> Result<Time, RobotIndex> {
        let mut departure = self.ready(robot);
        for patch in self.space.patches(pose).iter() {
            let Occupancy { holder, free_since } = self.occupancies[patch.index()];
            if holder != NOBODY && holder != robot {
                return Err(holder);
            }
            departure = departure.max(free_since);
        }
        Ok(departure)
    }

    /// Appends a step at the earliest possible time. No other robot may hold the pose.
    #[inline]
    pub fn step(&mut self, robot: RobotIndex, position: Position, duration: Time) {
        let Position { pose, stage } = position;
        let departure = self.departure(robot, pose);
        debug_assert!(departure.is_ok());
        let departure = departure.unwrap_or(0);
        // The reservation table takes the largest time to mean for ever.
        let arrival = departure.saturating_add(duration).min(Time::MAX / 2);
        for patch in self.space.patches(self.end(robot).pose).iter() {
            self.occupancies[patch.index()] = Occupancy { holder: NOBODY, free_since: arrival };
        }
        for patch in self.space.patches(pose).iter() {
            self.occupancies[patch.index()].holder = robot;
        }
        self.routes[robot.index()].push(TimedStep { pose, stage, departure, arrival });
        self.ready[robot.index()] = arrival;
    }
}
