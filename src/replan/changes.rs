//! What a fleet manager wants changed.

use std::collections::BTreeMap;

use crate::ids::{AgentId, LocationId};
use crate::instance::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AgentChange {
    Goal(LocationId),
    Remove,
    BreakDown,
}

/// The changes of one replan. They take effect together when its plan is adopted, or not at all.
///
/// Of two changes to one agent or one location, the later counts. With no changes, a replan just
/// looks for a better plan for what is left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    pub(super) agents: BTreeMap<AgentId, AgentChange>,
    pub(super) added: Vec<Task>,
    pub(super) blocks: BTreeMap<LocationId, bool>,
    pub(super) runway: u32,
}

impl Changes {
    /// No changes.
    pub fn new() -> Changes {
        Changes::default()
    }

    /// Gives an agent a new goal. This also puts a broken agent back to work.
    pub fn set_goal(&mut self, agent: AgentId, goal: LocationId) -> &mut Changes {
        self.agents.insert(agent, AgentChange::Goal(goal));
        self
    }

    /// Adds an agent, under an id that has never been used. Put the robot on the floor only once
    /// the plan is adopted, and report its step 1 only when it is there: nobody passes until then.
    pub fn add_agent(&mut self, task: Task) -> &mut Changes {
        self.added.push(task);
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

    /// Lets no more agents into a location, until it is unblocked. Moves already released into it
    /// stay released, and an agent that is there may leave.
    pub fn block(&mut self, location: LocationId) -> &mut Changes {
        self.blocks.insert(location, true);
        self
    }

    /// Opens a blocked location again.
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
}
