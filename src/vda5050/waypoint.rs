//! A node of an order, with the edge that leads to it and its place in the fleet's release.

use std::sync::Arc;

use super::actions::OrderAction;
use crate::ids::LocationId;
use crate::site::Point;

/// A place on a robot's route: a node, and a share of the lane after it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Mark {
    pub sequence: u64,
    pub share: f64,
}

#[derive(Clone)]
pub(super) struct Waypoint {
    pub id: String,
    /// The edge before it has one less.
    pub sequence_id: u64,
    pub position: Point,
    /// `None` where the layout has none, and the vehicle's own is sent.
    pub map_id: Option<Arc<str>>,
    /// The heading that the vehicle must take up here, in degrees.
    pub theta: Option<f64>,
    /// Only the first node of a new order has one, in metres.
    pub deviation: Option<f64>,
    pub actions: Vec<OrderAction>,
    /// `None` if it is where the node before it is.
    pub edge: Option<Edge>,
    pub mark: Mark,
    /// The node of the mark.
    pub location: LocationId,
    /// The way that the vehicle faces here, whether or not it is told.
    pub heading: Option<f64>,
}

/// A lane, or a stretch of one.
#[derive(Clone)]
pub(super) struct Edge {
    pub id: String,
    pub ends: [LocationId; 2],
    /// Those of the lane at which it begins and ends.
    pub shares: [f64; 2],
    pub track: Vec<Point>,
    pub length: f64,
    pub speed: f64,
    /// In degrees from the track, or if it is global from the x axis.
    pub orientation: Option<f64>,
    pub is_orientation_global: bool,
    pub may_rotate: bool,
    pub actions: Vec<OrderAction>,
}

impl Waypoint {
    /// A further node in the same place, for a turn or actions that this one was sent without.
    pub fn again(&self) -> Waypoint {
        Waypoint { deviation: None, actions: Vec::new(), edge: None, ..self.clone() }
    }
}
