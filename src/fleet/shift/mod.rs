//! A simulated shift: robots that drive a [`Fleet`]'s releases and report back, as real ones would.

mod jobs;
mod link;
mod robots;
mod vehicle;
mod world;

use std::ops::ControlFlow;
use std::time::Duration;

use super::{Settings, Stall, StopState};
use crate::error::Error;
use crate::ids::AgentId;
use crate::instance::{Instance, Stop};
use crate::limits::MAX_STOPS;
use crate::simulate::{DelayModel, TracedMove};
use crate::work::CancelToken;
use link::Direct;
pub(crate) use link::{Deed, Link};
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

/// What a shift came to. Times are in simulated seconds, but for those of planning.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ShiftReport {
    /// How long it lasted.
    pub duration: f64,
    /// Over all robots.
    pub stops_done: u64,
    /// The drives that began.
    pub moves: u64,
    /// The time in which robots had a stop to make, and neither drove, turned nor dwelt.
    pub wait_time: f64,
    /// The longest from one stop of a robot to its next, or to the end if that was not done.
    pub longest_stop: f64,
    /// The number of planning calls.
    pub planning_calls: u64,
    /// Their time in all.
    pub planning_time: Duration,
    /// That of the longest.
    pub longest_call: Duration,
    /// The stops that were next at the end, and blocked or unreachable.
    pub unserved: Vec<UnservedStop>,
    /// The longest [stall](Fleet::stall) if there was any, and the time at which it was last seen.
    pub stall: Option<(f64, Stall)>,
}

/// A stop that its robot could not get to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnservedStop {
    /// Whose it is.
    pub robot: AgentId,
    /// Which of its stops, from 0.
    pub index: u64,
    /// The stop.
    pub stop: Stop,
    /// Why not.
    pub state: StopState,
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
        self.delays.validate()?;
        self.fleet.validate()
    }

    /// Runs the jobs of an instance. Gates are granted at once.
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
