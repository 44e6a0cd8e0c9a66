//! The vertices of a plan, and the edges between different agents.

use crate::ids::AgentId;

/// An agent at one step of its path. Step 0 is the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Visit {
    /// The agent.
    pub agent: AgentId,
    /// The index into its path, or in a [message](crate::Plan::messages) into its itinerary.
    pub step: u32,
}

impl Visit {
    /// The same agent one step on, which is when it has left this visit's location.
    pub(crate) fn next(self) -> Visit {
        Visit { step: self.step + 1, ..self }
    }

    /// The visit whose location the agent has left on reaching this one, which is not its start.
    pub(crate) fn previous(self) -> Visit {
        Visit { step: self.step - 1, ..self }
    }
}

/// One agent may set off for the visit `to` only when another has reached the visit `from`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type2Edge {
    /// The step after the shared location on the path of the agent that goes first.
    pub from: Visit,
    /// The shared location on the path of the agent that goes later.
    pub to: Visit,
}
