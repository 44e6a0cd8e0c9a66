//! How a fleet plans and releases.

use crate::error::Error;
use crate::limits::MAX_THREADS;
use crate::solver::Options;

/// How a fleet's routes are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Orders for a sliding window, improved until the deadline.
    #[default]
    Window,
    /// The baseline: PIBT decides one drive for each robot in each call, under the same rules.
    Pibt,
}

/// How a fleet plans and releases. Start from [`Settings::default`] and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Default [`Method::Window`].
    pub method: Method,
    /// How many drives past its last report a robot may be released, at least 1. More lets robots
    /// keep their speed, but what is released cannot be planned again. For a model that reports its
    /// progress, each part of a lane is a drive. One that brakes also gets its braking distance. Default 2.
    pub horizon: u32,
    /// A release goes on past `horizon` until it is so many metres long. Default 0.
    pub horizon_metres: f64,
    /// Likewise until it takes so long to drive, in the map's unit. Default 0.
    pub horizon_time: f64,
    /// How many further drives may be released while a planning call runs. Default 1.
    pub runway: u32,
    /// How many drives before it would be released a gate is asked for. Default 4.
    pub gate_notice: u32,
    /// The time after which a robot that is late with a report, or a gate that stays shut, is planned
    /// around. Default `None`, which is the time of 30 typical drives.
    pub patience: Option<f64>,
    /// The time without progress after which a possible stop is a [stall](super::Fleet::stall).
    /// Default `None`, which is the time of 150 typical drives.
    pub stall_time: Option<f64>,
    /// Whether every robot without a stop goes to [park](super::Fleet::park). Default false.
    pub parks_idle: bool,
    /// The threads of a planning call, the caller's among them. Default 0, one for each core.
    pub threads: usize,
    /// Default 0.
    pub seed: u64,
    /// The work of one planning call, in units of about 30 ns. With one thread and no deadline, the
    /// same calls then give the same releases. Time stands still unless it is
    /// [set](super::Fleet::set_time). Default `None`.
    pub work_limit: Option<u64>,
    /// The bytes of the tables that steer robots round the traffic. Past it, new stops get smaller
    /// ones that know only distances. The default is that of [`Options::memory_limit`].
    pub memory_limit: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            method: Method::default(),
            horizon: 2,
            horizon_metres: 0.0,
            horizon_time: 0.0,
            runway: 1,
            gate_notice: 4,
            patience: None,
            stall_time: None,
            parks_idle: false,
            threads: 0,
            seed: 0,
            work_limit: None,
            memory_limit: Options::default().memory_limit,
        }
    }
}

impl Settings {
    /// Whether the same calls give the same releases.
    pub(crate) fn is_repeatable(&self) -> bool {
        self.threads == 1 && self.work_limit.is_some()
    }

    /// Checks every range. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        Error::require(self.horizon > 0, "horizon", "at least 1", self.horizon)?;
        for (name, value) in
            [("horizon_metres", self.horizon_metres), ("horizon_time", self.horizon_time)]
        {
            Error::require(value >= 0.0 && value.is_finite(), name, "at least 0", value)?;
        }
        Error::require(self.threads <= MAX_THREADS, "threads", "at most 256", self.threads)?;
        let stall_time = self.stall_time.unwrap_or(1.0);
        Error::require(
            stall_time > 0.0 && stall_time.is_finite(),
            "stall_time",
            "above 0",
            stall_time,
        )?;
        let patience = self.patience.unwrap_or(1.0);
        Error::require(patience > 0.0 && patience.is_finite(), "patience", "above 0", patience)
    }
}
