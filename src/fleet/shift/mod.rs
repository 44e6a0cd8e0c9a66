//! A simulated shift: robots that drive a [`Fleet`]'s releases and report back, as real ones would.

mod accounts;
mod assignment;
mod gates;
mod jobs;
mod link;
mod pool;
mod report;
mod retrace;
mod robots;
mod starts;
mod vehicle;
mod world;

use std::ops::ControlFlow;
use std::time::Duration;

use super::Settings;
use crate::error::Error;
use crate::ids::AgentId;
use crate::instance::{Instance, Stop};
use crate::limits::MAX_STOPS;
use crate::simulate::{DelayModel, TracedMove};
use crate::work::CancelToken;
pub use accounts::{Occupation, Span};
use link::Direct;
pub(crate) use link::{Deed, Link};
pub use pool::{JobKind, JobPool};
pub use report::{DoneJob, PlaceTimes, RobotTimes, ShiftReport, Shortage, UnservedStop};
pub use retrace::{Retraced, retrace};
pub use robots::SimulatedRobots;

#[cfg(doc)]
use super::Fleet;

/// Times are counted in microseconds, in which this still fits many times over.
const LONGEST: f64 = 1e9;

/// The settings of a simulated shift. Start from [`Shift::default`] and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shift {
    /// In simulated seconds, which are the map's unit. Default 60.
    pub duration: f64,
    /// How many of each robot's unfinished stops the fleet has been told. Default 2.
    pub lookahead: usize,
    /// The time for planning in each simulated second. It cannot be saved up, and what a call
    /// overruns is taken from the next. It is ignored under a work limit. Default 10 ms.
    pub budget: Duration,
    /// Drawn from the fleet's seed. By default nobody is slow.
    pub delays: DelayModel,
    /// Simulated robots hear of a release at once, and a planning call takes none of their time. So by
    /// default the horizon is 1 and the runway 0.
    pub fleet: Settings,
    /// Ends the shift early, also in the middle of a planning call. Default `None`.
    pub cancel: Option<CancelToken>,
    /// Jobs for the robots that have no stops of their own. Default `None`.
    pub pool: Option<JobPool>,
    /// The first so many seconds of the duration are left out of the report. Default 0.
    pub warm_up: f64,
    /// A door opens so long after a robot has come up to it, and stays open for those that follow
    /// closely. Default 0.
    pub door_time: f64,
    /// A lift comes so long after it is the turn of a robot that stands before it. Default 0.
    pub lift_time: f64,
}

/// What happens in a shift, in the order of time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ShiftEvent<'a> {
    /// A robot sets off. Of one that brakes it is told on its arrival, whose time is not known before.
    Move(TracedMove),
    /// A whole second has passed, and this is the shift so far.
    Second(&'a ShiftReport),
}

impl Default for Shift {
    fn default() -> Shift {
        Shift {
            duration: 60.0,
            lookahead: 2,
            budget: Duration::from_millis(10),
            delays: DelayModel { slow_share: 0.0, ..DelayModel::default() },
            fleet: Settings { horizon: 1, runway: 0, ..Settings::default() },
            cancel: None,
            pool: None,
            warm_up: 0.0,
            door_time: 0.0,
            lift_time: 0.0,
        }
    }
}

impl Shift {
    /// Checks every range. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        Error::require(
            (0.0..=LONGEST).contains(&self.duration),
            "duration",
            "from 0 to 1e9",
            self.duration,
        )?;
        Error::require(
            (1..MAX_STOPS).contains(&self.lookahead),
            "lookahead",
            "from 1 to 9999",
            self.lookahead,
        )?;
        let leaves_time = self.warm_up == 0.0 || (0.0..self.duration).contains(&self.warm_up);
        Error::require(leaves_time, "warm_up", "from 0 to below the duration", self.warm_up)?;
        for (name, time) in [("door_time", self.door_time), ("lift_time", self.lift_time)] {
            Error::require((0.0..=LONGEST).contains(&time), name, "from 0 to 1e9", time)?;
        }
        self.pool.iter().try_for_each(JobPool::validate)?;
        self.delays.validate()?;
        self.fleet.validate()
    }

    /// Runs the jobs of an instance, and those of any pool.
    ///
    /// When a robot's job has no more stops, `more` is asked for its stop with this index, until it
    /// has none either. Then the job's ending follows. `observe` may end the shift early.
    pub fn run(
        &self,
        instance: &Instance,
        more: impl FnMut(AgentId, u64) -> Option<Stop>,
        observe: impl FnMut(ShiftEvent) -> ControlFlow<()>,
    ) -> Result<ShiftReport, Error> {
        self.run_over(&mut Direct, instance, more, observe)
    }

    pub(crate) fn run_over(
        &self,
        link: &mut dyn Link,
        instance: &Instance,
        mut more: impl FnMut(AgentId, u64) -> Option<Stop>,
        mut observe: impl FnMut(ShiftEvent) -> ControlFlow<()>,
    ) -> Result<ShiftReport, Error> {
        self.validate()?;
        world::run(self, instance, link, &mut more, &mut observe)
    }
}
