//! The caller's orders, which take effect at once: closures and holds.

use super::{Arrival, Dispatcher, Progress, Release, Slot, TrackState};
use crate::dispatch::{Closure, ExecutionError, Exits};
use crate::ids::{AgentId, LocationId};
use crate::map::Contact;

impl Dispatcher {
    /// Returns the agents that it comes too late for.
    pub fn close(&mut self, closure: Closure) -> Result<Vec<AgentId>, ExecutionError> {
        self.check(closure)?;
        Ok(self.close_with(closure, closure.contacts(&self.map)))
    }

    /// The same for a closure whose contacts are known. It takes the place of any with its name.
    pub fn close_with(&mut self, closure: Closure, contacts: Vec<Contact>) -> Vec<AgentId> {
        let agents = self.agents_in(closure, &contacts);
        self.closures.insert(closure, contacts);
        agents
    }

    /// Lets more robots out of closures, and releases them if their tracks lead that way already.
    pub fn add_exits(&mut self, new: Exits) {
        let exits = self.closures.exits_mut();
        exits.robots.extend(new.robots);
        exits.waived.extend(new.waived);
        exits.inside.extend(new.inside);
        self.release_all();
    }

    /// Stops letting a robot out. Its way stays open for as long as another is being let out.
    pub fn end_exit(&mut self, robot: AgentId) {
        if self.closures.exits().robots.contains(&robot) {
            let exits = self.closures.exits_mut();
            exits.robots.remove(&robot);
            if exits.robots.is_empty() {
                *exits = Exits::default();
            }
        }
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
        Ok(self.agents_in(closure, &closure.contacts(&self.map)))
    }

    fn agents_in(&self, closure: Closure, contacts: &[Contact]) -> Vec<AgentId> {
        let is_named = |robot: &TrackState| match closure {
            Closure::Location(location) => robot.owned().contains(&location),
            Closure::Edge { from, to } => robot.owned().windows(2).any(|pair| pair == [from, to]),
            Closure::Area(_) => false,
        };
        let is_in =
            |robot: &&TrackState| is_named(robot) || robot.touches(self.map.space(), contacts);
        self.graph.robots().iter().filter(is_in).map(|robot| robot.identity.agent).collect()
    }

    pub fn check_location(&self, location: LocationId) -> Result<(), ExecutionError> {
        if !self.map.whole().contains(location) {
            return Err(ExecutionError::UnknownLocation { location });
        }
        Ok(())
    }

    pub fn check(&self, closure: Closure) -> Result<(), ExecutionError> {
        match closure {
            Closure::Location(location) => self.check_location(location),
            Closure::Edge { from, to } if self.map.whole().edge_length(from, to).is_none() => {
                let [from, to] = [from, to].map(|end| self.map.whole().place(end));
                Err(ExecutionError::UnknownEdge { from, to })
            }
            Closure::Edge { .. } | Closure::Area(_) => Ok(()),
        }
    }
}
