//! What a map that was compiled from a layout still knows of metres.
//!
//! Patches keep robots apart while all are on their lanes. Whatever else takes up floor has no pose,
//! so it is asked here which motions would bring a robot's body into it.

use std::any::Any;

use super::{Area, LaneRule, Space};
use crate::ids::{LevelId, LocationId, ModelId, PoseId};

/// A place between two nodes, as seen from the first.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Along {
    /// The node that the lane leads to.
    pub to: LocationId,
    /// How much of the lane's length is behind the robot, from 0 to 1.
    pub share: f64,
}

/// A robot that stands at a node or on a lane out of it, in line with its lanes or not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Body {
    pub location: LocationId,
    pub along: Option<Along>,
    pub model: ModelId,
    /// In degrees.
    pub heading: f64,
}

/// Something that takes up floor.
#[derive(Clone, Copy)]
pub(crate) enum Occupant<'a> {
    /// The point of a closed node.
    Node(LocationId),
    Area(&'a Area),
    Robot(Body),
}

/// A step by which a robot's body comes to cover other floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Motion {
    Drive {
        model: ModelId,
        from: LocationId,
        to: LocationId,
    },
    Turn {
        model: ModelId,
        at: LocationId,
    },
    /// To be this model here, as a robot may become at a stop.
    Stand {
        model: ModelId,
        at: LocationId,
    },
}

/// A motion in which a robot may touch an occupant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Contact {
    pub motion: Motion,
    /// True if the robot touches it already, and only gets further from it.
    pub is_retreat: bool,
}

/// What tells a model from every other, whatever its number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ModelKey {
    pub name: String,
    /// A word for its outline, and the lengths that give its size.
    pub shape: String,
    pub size: Vec<f64>,
}

/// The shapes of a layout and of its robots.
pub(crate) trait Geometry: Any + Send + Sync {
    /// `None` if there is no such node, or it has no name.
    fn name_of(&self, location: LocationId) -> Option<&str>;

    /// By model.
    fn models(&self) -> Vec<ModelKey>;

    /// Whether the release that wrote version 1 of the snapshot may have found other nodes or edges in its file.
    fn was_read_otherwise(&self) -> bool;

    /// Whether a model takes up the same floor whichever way it faces.
    fn is_round(&self, model: ModelId) -> bool;

    /// How a model drives from one node to another in its usual gear, if it may.
    fn lane(&self, model: ModelId, ends: [LocationId; 2]) -> Option<LaneRule>;

    /// The way that a body on a lane faces if it is in line and in its usual gear, in degrees.
    fn heading_in_line(&self, body: Body) -> Option<f64>;

    fn level_of(&self, location: LocationId) -> LevelId;

    /// The first node on a level, if it has any.
    fn node_on(&self, level: LevelId) -> Option<LocationId>;

    fn contact(&self, occupant: Occupant, motion: Motion) -> Option<Contact>;

    /// All of them, ascending.
    fn contacts(&self, occupant: Occupant) -> Vec<Contact>;
}

impl Along {
    /// So far along the lane to a node.
    pub fn new(to: LocationId, share: f64) -> Along {
        Along { to, share }
    }
}

impl Body {
    /// A motion that takes up all that it does.
    pub fn standing(self) -> Motion {
        let Body { location, model, .. } = self;
        match self.along {
            Some(Along { to, .. }) => Motion::Drive { model, from: location, to },
            None => Motion::Stand { model, at: location },
        }
    }
}

impl Motion {
    /// `None` if the step leaves the body as it is.
    #[inline]
    pub fn between(space: &Space, from: PoseId, to: PoseId) -> Option<Motion> {
        if to == PoseId::OFF_FLOOR {
            return None;
        }
        let (from, to) = (space.pose(from), space.pose(to));
        let (model, at) = (to.model, to.location);
        if from.location != at {
            Some(Motion::Drive { model, from: from.location, to: at })
        } else if from.model != model {
            Some(Motion::Stand { model, at })
        } else {
            (from.heading != to.heading).then_some(Motion::Turn { model, at })
        }
    }

    pub fn standing(space: &Space, pose: PoseId) -> Motion {
        let pose = space.pose(pose);
        Motion::Stand { model: pose.model, at: pose.location }
    }

    pub fn model(self) -> ModelId {
        let (Motion::Drive { model, .. }
        | Motion::Turn { model, .. }
        | Motion::Stand { model, .. }) = self;
        model
    }

    /// Where it begins and ends.
    pub fn ends(self) -> [LocationId; 2] {
        match self {
            Motion::Drive { from, to, .. } => [from, to],
            Motion::Turn { at, .. } | Motion::Stand { at, .. } => [at; 2],
        }
    }
}

/// Whether a motion is among some contacts, which ascend.
pub(crate) fn touches(contacts: &[Contact], motion: Motion) -> bool {
    contacts.binary_search_by_key(&motion, |contact| contact.motion).is_ok()
}
