//! The caller's orders, which take effect at once: closures and holds.

use super::{Arrival, Dispatcher, Progress, Release, Slot, TrackState};
use crate::dispatch::{Closure, ExecutionError};
use crate::ids::{AgentId, LocationId};

impl Dispatcher {
    /// Returns the agents that it comes too late for.
    pub fn close(&mut self, closure: Closure) -> Result<Vec<AgentId>, ExecutionError> {
        let agents = self.released_into(closure)?;
        self.closures.insert(closure);
        Ok(agents)
    }

    pub fn reopen(&mut self, closure: Closure) -> Result<&[Release], ExecutionError> {
        self.check(closure)?;
        self.closures.remove(closure);
        Ok(self.release_all())
    }

    pub fn hold(&mut self, agent: AgentId) -> Result<Progress, ExecutionError> {
        let slot = self.graph.slot(agent)?;
        self.graph.robot_mut(slot).is_held = true;
        self.progress(agent)
    }

    pub fn resume(&mut self, agent: AgentId) -> Result<&[Release], ExecutionError> {
        let slot = self.graph.slot(agent)?;
        self.graph.robot_mut(slot).is_held = false;
        self.candidates.push(slot);
        Ok(self.release_candidates())
    }

    /// As [`ExecutionGraph::set_limit`](super::ExecutionGraph::set_limit), and releases the agent
    /// if that has risen.
    pub fn set_limit(&mut self, limit: Arrival) {
        self.graph.set_limit(limit);
        self.candidates.push(limit.slot);
        self.release_candidates();
    }

    pub fn withdraw(&mut self, slot: Slot) {
        self.graph.withdraw(slot);
    }

    /// The agents that are there, or may drive there without a further release.
    pub fn released_into(&self, closure: Closure) -> Result<Vec<AgentId>, ExecutionError> {
        self.check(closure)?;
        let is_released = |robot: &&TrackState| match closure {
            Closure::Location(location) => robot.owned().contains(&location),
            Closure::Edge { from, to } => robot.owned().windows(2).any(|pair| pair == [from, to]),
        };
        let robots = self.graph.robots().iter().filter(is_released);
        Ok(robots.map(|robot| robot.identity.agent).collect())
    }

    pub fn check_location(&self, location: LocationId) -> Result<(), ExecutionError> {
        if !self.map.contains(location) {
            return Err(ExecutionError::UnknownLocation { location });
        }
        Ok(())
    }

    fn check(&self, closure: Closure) -> Result<(), ExecutionError> {
        match closure {
            Closure::Location(location) => self.check_location(location),
            Closure::Edge { from, to } if self.map.edge_length(from, to).is_none() => {
                let from = self.map.place(from);
                let to = self.map.place(to);
                Err(ExecutionError::UnknownEdge { from, to })
            }
            Closure::Edge { .. } => Ok(()),
        }
    }
}
