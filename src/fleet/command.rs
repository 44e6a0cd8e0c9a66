//! Every call that changes a fleet's state, as data. The same commands are recorded and replayed.

use serde::{Deserialize, Serialize};

use super::clock::Clock;
use super::state::FleetState;
use super::{Placement, StopId};
use crate::dispatch::{Closure, ExecutionError};
use crate::ids::{AgentId, AreaId, LocationId};
use crate::instance::Stop;
use crate::map::Area;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Command {
    SetTime(f64),
    Report(AgentId, u64),
    ReportProgress(AgentId, u64, f64),
    ReportDone(AgentId, StopId),
    /// The stop is the robot's next, and was made while nobody was listening.
    NoteDone(AgentId, StopId),
    AddStop(AgentId, StopId, Stop),
    ReplaceStops(AgentId, Vec<(StopId, Stop)>),
    CancelStop(AgentId, StopId),
    AddRobot(Placement),
    RemoveRobot(AgentId),
    Found(AgentId, Placement),
    Park(AgentId, Option<Vec<LocationId>>),
    SetPriority(AgentId, u32),
    SetHeld(AgentId, bool),
    /// Like a hold, but apart from the caller's own.
    SetSuspended(AgentId, bool),
    Close(Closure),
    CloseArea(AreaId, Area),
    Reopen(Closure),
    LetOut(AgentId),
    Grant(AgentId, LocationId, LocationId),
}

impl FleetState {
    /// Returns the robots that the answer names: those that a closure or a found robot concerns, the
    /// one that was added, or the one that was granted a gate or let out.
    pub fn apply(&mut self, command: &Command) -> Result<Vec<AgentId>, ExecutionError> {
        let named_if = |robot, holds: bool| Vec::from_iter(holds.then_some(robot));
        match *command {
            Command::SetTime(time) => self.clock = Clock::Set(time),
            Command::Report(robot, sequence) => self.report(robot, sequence)?,
            Command::ReportProgress(robot, sequence, share) => {
                self.report_progress(robot, sequence, share)?
            }
            Command::ReportDone(robot, stop) => self.report_done(robot, stop)?,
            Command::NoteDone(robot, stop) => self.note_done(robot, stop)?,
            Command::AddStop(robot, id, ref stop) => self.add_stop(robot, id, stop.clone())?,
            Command::ReplaceStops(robot, ref stops) => self.replace_stops(robot, stops)?,
            Command::CancelStop(robot, stop) => self.cancel_stop(robot, stop)?,
            Command::AddRobot(placement) => return Ok(vec![self.add_robot(placement)?]),
            Command::RemoveRobot(robot) => self.remove_robot(robot)?,
            Command::Found(robot, placement) => return self.found(robot, placement),
            Command::Park(robot, ref places) => self.park(robot, places.as_deref())?,
            Command::SetPriority(robot, priority) => self.set_priority(robot, priority)?,
            Command::SetHeld(robot, is_held) => self.freeze(robot, |own| own.is_held = is_held)?,
            Command::SetSuspended(robot, is_on) => {
                self.freeze(robot, |own| own.is_suspended = is_on)?
            }
            Command::Close(closure) => return self.close(closure),
            Command::CloseArea(id, ref area) => return Ok(self.close_area(id, area.clone())),
            Command::Reopen(closure) => self.reopen(closure)?,
            Command::LetOut(robot) => return Ok(named_if(robot, self.let_out(robot)?)),
            Command::Grant(robot, from, to) => {
                return Ok(named_if(robot, self.grant(robot, (from, to))?));
            }
        }
        Ok(Vec::new())
    }
}
