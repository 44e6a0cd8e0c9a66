//! What a fleet manager wants changed.

use std::collections::{BTreeMap, BTreeSet};

use crate::dispatch::{Dispatcher, ExecutionError, ExecutionGraph, TrackState};
use crate::ids::{AgentId, LocationId};
use crate::instance::{Ending, Job, Stop, Task};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum AgentChange {
    /// Its start, heading and model are whatever the agent's are.
    Job(Job),
    Remove,
    BreakDown,
}

/// The changes of one replan. They take effect together when its plan is adopted, or not at all.
///
/// Of two changes to one agent or one location, the later counts. With no changes, a replan just
/// looks for a better plan for what is left.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Changes {
    agents: BTreeMap<AgentId, AgentChange>,
    pub(super) added: Vec<Job>,
    blocks: BTreeMap<LocationId, bool>,
    pub(super) runway: u32,
}

// Only a dwell or a heading that is not a number differs from itself, and a replan refuses those.
impl Eq for Changes {}

impl Changes {
    /// No changes.
    pub fn new() -> Changes {
        Changes::default()
    }

    /// Gives an agent a new goal. This also puts a broken agent back to work.
    pub fn set_goal(&mut self, agent: AgentId, goal: LocationId) -> &mut Changes {
        self.set_job(agent, Job::new(goal, [Stop::at(goal)], Ending::Stay))
    }

    /// As [`Changes::set_goal`], with the stops, the ending and the priority of a job. It follows
    /// any stop that the agent has already been released to make, and its stops count on from there.
    pub fn set_job(&mut self, agent: AgentId, job: Job) -> &mut Changes {
        self.agents.insert(agent, AgentChange::Job(job));
        self
    }

    /// Adds an agent, under an id that has never been used. Put the robot on the floor only once
    /// the plan is adopted, and report its step 1 only when it is there: nobody passes until then.
    pub fn add_agent(&mut self, task: Task) -> &mut Changes {
        self.add_job(task.into())
    }

    /// As [`Changes::add_agent`], for an agent with a job.
    pub fn add_job(&mut self, job: Job) -> &mut Changes {
        self.added.push(job);
        self
    }

    /// Drops an agent that is off the floor. Its locations are free once the plan is adopted.
    pub fn remove_agent(&mut self, agent: AgentId) -> &mut Changes {
        self.agents.insert(agent, AgentChange::Remove);
        self
    }

    /// States that an agent stands at the last step reported, and will not use the rest of its
    /// permission. Others go round it. If it stopped between two locations, block the next as well.
    pub fn break_down(&mut self, agent: AgentId) -> &mut Changes {
        self.agents.insert(agent, AgentChange::BreakDown);
        self
    }

    /// Keeps plans out of a location, until it is unblocked. Moves already released into it stay
    /// released, and an agent that is there may leave.
    ///
    /// Like every change, it holds only if the replan is adopted. If not, agents are released into
    /// the location as before. For a spill or a person use
    /// [`Executor::close_location`](crate::Executor::close_location), which needs no search.
    pub fn block(&mut self, location: LocationId) -> &mut Changes {
        self.blocks.insert(location, true);
        self
    }

    /// Opens a blocked location again. This does not reopen a closed one.
    pub fn unblock(&mut self, location: LocationId) -> &mut Changes {
        self.blocks.insert(location, false);
        self
    }

    /// Commits each unchanged agent to up to this many more moves of the old plan than it has been
    /// released into, so that it can still be released while the search runs. Default 0.
    pub fn set_runway(&mut self, steps: u32) -> &mut Changes {
        self.runway = steps;
        self
    }

    pub(super) fn of(&self, robot: &TrackState) -> Option<&AgentChange> {
        if robot.has_left() {
            return Some(&AgentChange::Remove);
        }
        self.agents.get(&robot.identity().agent)
    }

    pub(super) fn gives_job_to(&self, agent: AgentId) -> bool {
        matches!(self.agents.get(&agent), Some(AgentChange::Job(_)))
    }

    /// Whether an agent is broken once the changes are made.
    pub(super) fn leave_broken(&self, robot: &TrackState) -> bool {
        self.of(robot)
            .map_or(robot.identity().is_broken, |change| *change == AgentChange::BreakDown)
    }

    /// The first unused id once the changes are made.
    pub(super) fn next_id(&self, graph: &ExecutionGraph) -> Result<AgentId, ExecutionError> {
        let next = graph.next_id().0 as u64 + self.added.len() as u64;
        u32::try_from(next).map(AgentId).map_err(|_| ExecutionError::OutOfIds)
    }

    pub(super) fn apply_blocks(&self, before: &BTreeSet<LocationId>) -> BTreeSet<LocationId> {
        let mut blocked = before.clone();
        for (&location, &is_blocked) in &self.blocks {
            if is_blocked {
                blocked.insert(location);
            } else {
                blocked.remove(&location);
            }
        }
        blocked
    }

    /// Refuses an agent or a location that is not there.
    pub(super) fn check(&self, dispatcher: &Dispatcher) -> Result<(), ExecutionError> {
        for &agent in self.agents.keys() {
            dispatcher.graph().slot(agent)?;
        }
        let changed = self.agents.values().filter_map(|change| match change {
            AgentChange::Job(job) => Some(job),
            AgentChange::Remove | AgentChange::BreakDown => None,
        });
        let stops = changed.chain(&self.added).flat_map(|job| &job.stops);
        let starts = self.added.iter().map(|job| &job.start);
        for &location in
            starts.chain(stops.flat_map(|stop| &stop.locations)).chain(self.blocks.keys())
        {
            dispatcher.check_location(location)?;
        }
        Ok(())
    }
}
