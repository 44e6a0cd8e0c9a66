//! What agents report: where they have arrived, which stops are done, and that they have left.
//!
//! A report may be repeated, come late or skip steps. One from an agent that is gone is ignored.

use super::{Arrival, Dispatcher, Release, TrackState};
use crate::dispatch::ExecutionError;
use crate::ids::AgentId;
use crate::tpg::Action;

impl Dispatcher {
    pub fn report(&mut self, agent: AgentId, step: u32) -> Result<&[Release], ExecutionError> {
        self.take_news(agent, |robot| {
            let permitted = robot.public_step(robot.permitted);
            if step > permitted {
                return Err(ExecutionError::BeyondPermission { agent, step, permitted });
            }
            Ok((step > robot.public_step(robot.reached)).then(|| robot.arrival_at(step)))
        })
    }

    pub fn report_stop_done(
        &mut self,
        agent: AgentId,
        stop: u32,
    ) -> Result<&[Release], ExecutionError> {
        self.take_news(agent, |robot| {
            if stop < robot.odometer(robot.reached).stops {
                return Ok(None);
            }
            // Nobody is released past a stop that is not done, so it can only be the last step.
            let is_released = robot.public_action(robot.permitted) == Action::Stop(stop);
            is_released
                .then_some(Some(robot.permitted))
                .ok_or(ExecutionError::StopNotReleased { agent, stop })
        })
    }

    pub fn report_left(&mut self, agent: AgentId) -> Result<&[Release], ExecutionError> {
        self.take_news(agent, |robot| {
            if robot.at(robot.permitted).action != Action::Leave {
                return Err(ExecutionError::LeavingNotReleased { agent });
            }
            Ok((!robot.has_left()).then_some(robot.permitted))
        })
    }

    /// Notes a step of a track, which must have been released and not yet reached.
    pub fn reach(&mut self, arrival: Arrival) -> &[Release] {
        // Those whose turn it is go first, before anyone can try to pass them.
        self.graph.reach(arrival, |freed| self.candidates.push(freed));
        self.candidates.push(arrival.slot);
        self.refusals.wake(arrival, &mut self.candidates);
        self.release_candidates()
    }

    /// `news` says which step of its track an agent has reached, unless that is known.
    fn take_news(
        &mut self,
        agent: AgentId,
        news: impl FnOnce(&TrackState) -> Result<Option<u32>, ExecutionError>,
    ) -> Result<&[Release], ExecutionError> {
        let arrival = match self.graph.slot(agent) {
            Ok(slot) => news(self.graph.robot(slot))?.map(|step| Arrival { slot, step }),
            Err(_) if agent < self.graph.next_id() => None,
            Err(unknown) => return Err(unknown),
        };
        Ok(match arrival {
            Some(arrival) => self.reach(arrival),
            None => self.release_candidates(),
        })
    }
}
