//! How simulated robots and their fleet hear from each other.

use crate::error::Error;
use crate::fleet::{Fleet, Release, StopId};
use crate::ids::AgentId;

/// What a robot has just done.
#[derive(Clone, Copy)]
pub(crate) enum Deed {
    /// It has passed the node with this sequence id, and this share of the lane after it.
    Drove(u64, f64),
    /// To this heading.
    Turned(f64),
    MadeStop(StopId),
}

pub(crate) trait Link {
    /// Before the first planning call.
    fn begin(&mut self, _fleet: &Fleet) -> Result<(), Error> {
        Ok(())
    }

    /// The releases that reach their robots now.
    fn releases(&mut self, fleet: &Fleet) -> Result<Vec<Release>, Error>;

    fn tell(&mut self, fleet: &Fleet, robot: AgentId, deed: Deed) -> Result<(), Error>;

    /// `None` if the robot is not to make the stop after all.
    fn dwell(&self, fleet: &Fleet, robot: AgentId, stop: StopId) -> Option<f64>;
}

/// Robots that make the fleet's own calls.
pub(crate) struct Direct;

impl Link for Direct {
    fn releases(&mut self, fleet: &Fleet) -> Result<Vec<Release>, Error> {
        Ok(fleet.take_releases())
    }

    fn tell(&mut self, fleet: &Fleet, robot: AgentId, deed: Deed) -> Result<(), Error> {
        match deed {
            Deed::Drove(sequence, 0.0) => fleet.report(robot, sequence)?,
            Deed::Drove(sequence, share) => fleet.report_progress(robot, sequence, share)?,
            Deed::Turned(_) => {}
            Deed::MadeStop(stop) => fleet.report_done(robot, stop)?,
        }
        Ok(())
    }

    fn dwell(&self, fleet: &Fleet, robot: AgentId, stop: StopId) -> Option<f64> {
        Some(fleet.stop(robot, stop)?.dwell)
    }
}
