//! For each pose that a search comes to, what stands in the agent's way there, in order of time.
//!
//! The starts of a pose's obstacles cut its time into safe intervals. An agent can wait to the end
//! of the one that it is in at no cost in conflicts.

use std::ops::Range;

use super::avoidance::{AvoidanceTable, Reservation};
use super::constraint::ConstraintTable;
use super::visit::{FOREVER, Interval, Time};
use crate::ids::{PoseId, typed_id};
use crate::map::Space;

typed_id! {
    /// A safe interval of one pose, numbered as the obstacle that ends it. It lasts for one search.
    pub(super) IntervalId
}

#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    pub interval: Interval,
    /// A constraint is hard. Another agent is soft: to meet it is only a conflict.
    pub is_hard: bool,
}

/// Ends every timeline, so that the last safe interval has a number too.
const END: Obstacle =
    Obstacle { interval: Interval { from: FOREVER, until: FOREVER }, is_hard: true };

/// Where one search's obstacles come from.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub space: &'a Space,
    pub constraints: &'a ConstraintTable,
    pub others: &'a AvoidanceTable<'a>,
    /// Other agents count only where they set off before this time.
    pub horizon: Time,
}

/// The storage is reused between searches.
pub(super) struct Timelines {
    obstacles: Vec<Obstacle>,
    /// By pose, its part of `obstacles`. It is empty until the search asks for it.
    ranges: Vec<Range<u32>>,
    built: Vec<PoseId>,
    scratch: Vec<Reservation>,
}

impl Timelines {
    pub fn new(poses: usize) -> Timelines {
        let ranges = vec![0..0; poses];
        Timelines { obstacles: Vec::new(), ranges, built: Vec::new(), scratch: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.obstacles.capacity() * size_of::<Obstacle>()
            + size_of_val(&*self.ranges)
            + self.built.capacity() * size_of::<PoseId>()
    }

    pub fn reset(&mut self) {
        for pose in self.built.drain(..) {
            self.ranges[pose.index()] = 0..0;
        }
        self.obstacles.clear();
        // The timeline of an agent that has left the floor.
        self.obstacles.push(END);
    }

    /// Of all timelines built so far.
    pub fn obstacle_count(&self) -> usize {
        self.obstacles.len()
    }

    /// The obstacle that ends a safe interval.
    #[inline]
    pub fn end_of(&self, interval: IntervalId) -> Obstacle {
        self.obstacles[interval.index()]
    }

    /// A pose's first safe interval, and its obstacles.
    #[inline]
    pub fn of(&mut self, pose: PoseId, surroundings: &Surroundings) -> (IntervalId, &[Obstacle]) {
        if pose == PoseId::OFF_FLOOR {
            return (IntervalId::from_index(0), &[]);
        }
        if self.ranges[pose.index()].is_empty() {
            self.build(pose, surroundings);
        }
        let Range { start, end } = self.ranges[pose.index()];
        (IntervalId(start), &self.obstacles[start as usize..end as usize - 1])
    }

    fn build(&mut self, pose: PoseId, surroundings: &Surroundings) {
        let Surroundings { space, constraints, others, horizon } = *surroundings;
        let first = self.obstacles.len();
        let patches = space.patches(pose);
        for &patch in patches.iter() {
            let hard = |interval| Obstacle { interval, is_hard: true };
            self.obstacles.extend(constraints.closures(patch).map(hard));
            if horizon > 0 {
                let reservations = others.at(patch).iter();
                self.scratch.extend(reservations.filter(|other| other.interval.from < horizon));
            }
        }
        if patches.len() > 1 {
            merge_by_agent(&mut self.scratch);
        }
        let soft = |other: Reservation| Obstacle { interval: other.interval, is_hard: false };
        self.obstacles.extend(self.scratch.drain(..).map(soft));
        self.obstacles[first..].sort_unstable_by_key(|obstacle| obstacle.interval.from);
        self.obstacles.push(END);
        self.ranges[pose.index()] = first as u32..self.obstacles.len() as u32;
        self.built.push(pose);
    }
}

/// Makes one obstacle of an agent that holds several of a pose's patches as it goes by.
fn merge_by_agent(reservations: &mut Vec<Reservation>) {
    reservations.sort_unstable();
    reservations.dedup_by(|later, earlier| {
        let is_same_pass =
            later.agent == earlier.agent && later.interval.from <= earlier.interval.until;
        if is_same_pass {
            earlier.interval.until = earlier.interval.until.max(later.interval.until);
        }
        is_same_pass
    });
}
