//! What a plan costs.

use std::ops::{AddAssign, SubAssign};

use crate::instance::{Course, Position};

/// The coordination that a solve minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The number of Type-2 edges.
    #[default]
    Total,
    /// The number of pairs of agents that share a location.
    Unique,
    /// The mean execution time under [`Options::delays`](crate::Options::delays), in place of the
    /// weighted cost. The cost reported is that of the runs optimised for, and so a little low:
    /// judge the plan with [`simulate`](crate::simulate), which never draws those runs.
    Delay,
    /// The sum of the finish times when nobody is delayed, in place of the weighted cost. Of two
    /// plans that tie, the one with fewer Type-2 edges is taken.
    Time,
}

/// The ticks that steps take. Those before an agent has finished count as often as its priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effort {
    /// Driving and turning, until the finish.
    pub driving: u64,
    pub dwelling: u64,
    /// Driving and turning afterwards, to make way.
    pub yielding: u64,
}

impl Effort {
    #[inline]
    pub fn add_step(&mut self, course: &Course, from: Position, to: Position, length: u32) {
        let weighted = u64::from(length) * u64::from(course.priority);
        if to.stage != from.stage {
            self.dwelling += weighted;
        } else if course.is_timed(from.stage) {
            self.driving += weighted;
        } else {
            self.yielding += u64::from(length);
        }
    }
}

impl AddAssign for Effort {
    fn add_assign(&mut self, other: Effort) {
        self.driving += other.driving;
        self.dwelling += other.dwelling;
        self.yielding += other.yielding;
    }
}

impl SubAssign for Effort {
    fn sub_assign(&mut self, other: Effort) {
        self.driving -= other.driving;
        self.dwelling -= other.dwelling;
        self.yielding -= other.yielding;
    }
}

/// The sums that a cost is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    pub coordination: u64,
    pub effort: Effort,
    /// The finish times in ticks, each as often as its agent's priority.
    pub finishing: u64,
}

/// What a unit of coordination costs, and a tick of each thing that an agent can do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostModel {
    pub objective: Objective,
    pub coordination: f64,
    pub driving: f64,
    pub dwelling: f64,
    pub yielding: f64,
    pub waiting: f64,
}

impl CostModel {
    pub fn cost(&self, Totals { coordination, effort, finishing }: Totals) -> f64 {
        let waiting = finishing - effort.driving - effort.dwelling;
        self.coordination * coordination as f64
            + self.cost_of_effort(effort)
            + self.waiting * waiting as f64
    }

    /// Whether waiting costs about as much as anything else that takes its time.
    pub fn is_hurried(&self) -> bool {
        2.0 * self.waiting >= self.driving.max(self.coordination)
    }

    pub fn cost_of_effort(&self, effort: Effort) -> f64 {
        self.driving * effort.driving as f64
            + self.dwelling * effort.dwelling as f64
            + self.yielding * effort.yielding as f64
    }
}
