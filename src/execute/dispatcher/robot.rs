//! One agent's path, and how far along it the agent has come and may go.

use crate::ids::{AgentId, LocationId};

/// What an agent keeps from one plan to the next.
#[derive(Clone, Copy)]
pub(crate) struct Identity {
    pub agent: AgentId,
    /// The caller's number for the first step of the path.
    pub first_step: u32,
    /// The end of the path, unless the agent is cut off from it.
    pub goal: LocationId,
    pub is_broken: bool,
}

/// Steps here are indices into `path`, and `reached <= permitted <= last`. Neither ever falls.
#[derive(Clone)]
pub(crate) struct Robot {
    pub(super) identity: Identity,
    pub(super) path: Vec<LocationId>,
    pub(super) reached: u32,
    pub(super) permitted: u32,
    pub(super) is_held: bool,
}

impl Robot {
    pub(super) fn new(identity: Identity, path: Vec<LocationId>) -> Robot {
        Robot { identity, path, reached: 0, permitted: 0, is_held: false }
    }

    pub fn identity(&self) -> Identity {
        self.identity
    }

    pub fn reached(&self) -> u32 {
        self.reached
    }

    pub fn permitted(&self) -> u32 {
        self.permitted
    }

    pub fn last(&self) -> u32 {
        self.path.len() as u32 - 1
    }

    pub fn is_held(&self) -> bool {
        self.is_held
    }

    pub fn location(&self, step: u32) -> LocationId {
        self.path[step as usize]
    }

    pub fn path_from(&self, step: u32) -> &[LocationId] {
        &self.path[step as usize..]
    }

    /// The two ends of the move that reaches a step.
    pub fn move_to(&self, step: u32) -> (LocationId, LocationId) {
        (self.location(step - 1), self.location(step))
    }

    pub fn ends_at_goal(&self) -> bool {
        self.location(self.last()) == self.identity.goal
    }

    /// The locations that are its own: where it stands, and those that it has been released into.
    pub(super) fn owned(&self) -> &[LocationId] {
        &self.path[self.reached as usize..=self.permitted as usize]
    }

    /// The caller's number for a step.
    pub fn public_step(&self, step: u32) -> u32 {
        self.identity.first_step + step
    }
}
