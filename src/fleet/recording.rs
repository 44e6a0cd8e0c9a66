//! Recording a fleet's calls, and repeating them.

use std::time::Duration;

use super::PlanOptions;
use super::command::Command;
use super::handle::Fleet;
use super::journal::{Journal, Record, digest};
use crate::error::Error;
use crate::window::PlanningInput;

/// A fleet that goes through the records of another.
pub(crate) struct Replayer {
    fleet: Fleet,
    /// That of the planning call under way.
    input: Option<PlanningInput>,
}

impl Fleet {
    pub(crate) fn record(&self, mut journal: Box<dyn Journal>) -> Result<(), Error> {
        self.stop_recording()?;
        let (mut planning, mut state) = (self.planning.lock(), self.state());
        planning.begin_part(&mut state, &mut *journal)?;
        *self.journal.lock() = Some(journal);
        Ok(())
    }

    /// Ends a [recording](crate::formats::recording), if there is one. It fails if any of that could
    /// not be written.
    pub fn stop_recording(&self) -> Result<(), Error> {
        let mut state = self.state();
        state.reported_moves = None;
        Ok(self.journal.lock().take().map_or(Ok(()), |mut journal| journal.finish())?)
    }
}

impl Replayer {
    pub fn new(fleet: Fleet) -> Replayer {
        Replayer { fleet, input: None }
    }

    /// Returns false if the fleet's releases are not those that were recorded.
    pub fn repeat(&mut self, record: &Record) -> Result<bool, Error> {
        let fleet = &self.fleet;
        match record {
            Record::Command(command) => {
                if let Command::CloseArea(_, area) = command {
                    fleet.map().check_area(area)?;
                }
                fleet.state().apply(command)?;
            }
            Record::BeginPlan => self.input = Some(fleet.state().begin_call()),
            &Record::EndPlan(seconds, expected) => {
                let Some(input) = self.input.take() else { return Ok(false) };
                // This machine may be slower, and the work limit ends the call anyway.
                let has_work_limit = fleet.state().settings.work_limit.is_some();
                let seconds = seconds.filter(|&own| own == 0.0 || !has_work_limit);
                let deadline = seconds.and_then(|own| Duration::try_from_secs_f64(own).ok());
                let options = PlanOptions::new(deadline.unwrap_or(Duration::MAX));
                fleet.plan_from(&mut fleet.planning.lock(), input, &options)?;
                return Ok(fleet.state().digest() == expected);
            }
            Record::Take(robots, expected) => {
                let releases =
                    Vec::from_iter(robots.iter().filter_map(|&robot| fleet.release(robot).ok()));
                return Ok(digest(&releases) == *expected);
            }
            Record::Move(_) => {}
        }
        Ok(true)
    }
}
