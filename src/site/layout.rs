//! A floor as its owner describes it: nodes and lanes in metres.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::LayoutAction;
use super::geometry::{Point, degrees_apart, direction, distance, length_of};
use crate::ids::{LaneId, LevelId, LocationId};
use crate::map::Sharing;

/// Points of a curve that are closer than this say nothing about its direction.
pub(super) const LEAST_STEP: f64 = 0.01;

/// Nodes and lanes in metres, with y a quarter turn anticlockwise from x.
///
/// Node `i` becomes location `i`. [`Site::new`](super::Site::new) checks all of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// The places where robots stand.
    pub nodes: Vec<Node>,
    /// The ways between them.
    pub lanes: Vec<Lane>,
    /// The areas for one robot at a time.
    pub zones: Vec<Zone>,
    /// The places of work.
    pub stations: Vec<Station>,
    /// The names of the levels, as far as they have any.
    pub levels: Vec<String>,
    /// Whether its file has something from which the first readers made other nodes or lanes.
    pub(crate) was_read_otherwise: bool,
}

/// A place where a robot's centre may be.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Its id, which no other node has.
    pub name: String,
    /// Its x and y.
    pub position: Point,
    /// Robots on different levels cannot touch. Default 0.
    pub level: LevelId,
    /// Whether a robot may halt here. Default on.
    pub may_stop: bool,
    /// Whether a robot may turn on the spot here. Default on.
    pub may_turn: bool,
    /// Whether it belongs to the station `parking`. Default off.
    pub is_parking: bool,
    /// A way that robots face here besides those of its lanes, in degrees.
    pub heading: Option<f64>,
    /// Who may use it.
    pub access: Access,
    /// What a robot here takes up besides its own shape.
    pub envelopes: Vec<Envelope>,
    /// For [orders](crate::vda5050). Default none.
    pub actions: Vec<LayoutAction>,
    /// The `mapId` that vehicles know it by, if the layout says.
    pub map_id: Option<Arc<str>>,
}

/// A one-way drive from one node to another. A lift is a lane between two levels.
///
/// Of several lanes from one node to another, each model takes the quickest that it may use. If one
/// of them is a gate, all are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lane {
    /// Its id, if it has one.
    pub name: String,
    /// Where it begins.
    pub from: LocationId,
    /// Where it ends.
    pub to: LocationId,
    /// The points that it passes between those. Give a smooth curve to within 5 mm and 5 degrees.
    pub curve: Vec<Point>,
    /// It is at least this long, whatever its geometry. Default 0.
    pub length: f64,
    /// It takes at least this many seconds, as a lift does. Default 0.
    pub duration: f64,
    /// In metres a second. Default infinite.
    pub speed_limit: f64,
    /// The share of its top speed at which a robot drives. Default 1.
    pub speed_share: f64,
    /// The degrees from the direction of travel to the way that a robot faces: 180 is backwards.
    pub orientation: f64,
    /// Whether `orientation` is from the x axis instead. Default off.
    pub is_orientation_fixed: bool,
    /// Whether a [reversible](super::Robot::is_reversible) robot may drive it backward, if its
    /// `orientation` is 0. Default on.
    pub may_reverse: bool,
    /// Whether a robot may spin anywhere along it. Default off.
    pub may_spin: bool,
    /// Whether a robot may turn on the spot just before it. Default on.
    pub may_turn_before: bool,
    /// Likewise just after it.
    pub may_turn_after: bool,
    /// With `may_spin`, whether plans count on it to turn a robot that may not turn at the lane's
    /// nodes. Default off.
    pub may_turn_on_the_way: bool,
    /// The way that a robot must face at its end, in degrees. To turn there is part of the drive.
    pub heading_after: Option<f64>,
    /// Whether it is a [gate](crate::Rules::gate), such as a door or a lift. Default off.
    pub is_gate: bool,
    /// What in its file makes it a gate, for messages. Default empty.
    pub gate_reason: String,
    /// Who may use it.
    pub access: Access,
    /// What a robot on it takes up besides its own shape.
    pub envelopes: Vec<Envelope>,
    /// For [orders](crate::vda5050). Default none.
    pub actions: Vec<LayoutAction>,
}

/// Which robots may use a node or a lane. The default admits all.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Access {
    /// The vehicle types that may, or none for all.
    pub vehicle_types: Vec<String>,
    /// Whether a robot without a load may.
    pub unloaded: bool,
    /// Whether one with a load may.
    pub loaded: bool,
    /// The loads that it may carry, or none for all.
    pub loads: Vec<String>,
    /// The greatest length, width and height that fit.
    pub largest: [f64; 3],
}

/// An area that a robot takes up. Its convex hull is what counts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// In the layout's coordinates.
    pub outline: Vec<Point>,
    /// If it is given, the envelope is for robots of this vehicle type, and for those whose type
    /// has no envelopes.
    pub vehicle_type: Option<String>,
    /// Whether the outline bounds only the robot's centre.
    pub is_of_centre: bool,
}

/// Nodes and lanes that hold one robot between them, such as a lift car. Nobody rests there.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// For messages.
    pub name: String,
    /// Its nodes.
    pub nodes: Vec<LocationId>,
    /// Its lanes.
    pub lanes: Vec<LaneId>,
    /// Whether a fleet may let several robots in. By default it may not.
    pub sharing: Sharing,
}

/// A place of work, which a robot can serve from any one of some nodes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Its id.
    pub name: String,
    /// Those nodes.
    pub nodes: Vec<LocationId>,
}

impl Layout {
    /// Adds a node, and returns its location.
    pub fn add_node(&mut self, node: Node) -> LocationId {
        self.nodes.push(node);
        LocationId::from_index(self.nodes.len() - 1)
    }

    /// Adds a lane, and returns its id.
    pub fn add_lane(&mut self, lane: Lane) -> LaneId {
        self.lanes.push(lane);
        LaneId::from_index(self.lanes.len() - 1)
    }

    /// How many ordered pairs of nodes have a lane.
    pub fn edge_count(&self) -> usize {
        BTreeSet::from_iter(self.lanes.iter().map(|lane| (lane.from, lane.to))).len()
    }

    /// The vehicle types that its nodes and lanes admit by name, in alphabetical order.
    pub fn vehicle_types(&self) -> Vec<&str> {
        let of_nodes = self.nodes.iter().map(|node| &node.access);
        let all = of_nodes.chain(self.lanes.iter().map(|lane| &lane.access));
        let types = all.flat_map(|access| &access.vehicle_types).map(String::as_str);
        BTreeSet::from_iter(types).into_iter().collect()
    }

    /// By their ends, the first lane from one node to another that is a gate.
    pub(super) fn gates(&self) -> BTreeMap<[LocationId; 2], &Lane> {
        let mut gates = BTreeMap::new();
        for lane in self.lanes.iter().filter(|lane| lane.is_gate) {
            gates.entry([lane.from, lane.to]).or_insert(lane);
        }
        gates
    }

    pub(super) fn node(&self, location: LocationId) -> &Node {
        &self.nodes[location.index()]
    }

    /// A lane's points from end to end.
    pub(crate) fn track(&self, lane: &Lane) -> Vec<Point> {
        let [start, end] = [lane.from, lane.to].map(|end| self.node(end).position);
        let mut track = vec![start];
        for &point in &lane.curve {
            if distance(track[track.len() - 1], point) >= LEAST_STEP {
                track.push(point);
            }
        }
        if track.len() > 1 && distance(track[track.len() - 1], end) < LEAST_STEP {
            track.pop();
        }
        track.push(end);
        track
    }

    /// The longest of a lane's chord, its curve and its stated length.
    pub(super) fn length(&self, lane: &Lane) -> f64 {
        self.track_length(lane).max(lane.length)
    }

    pub(super) fn track_length(&self, lane: &Lane) -> f64 {
        length_of(&self.track(lane))
    }
}

impl Node {
    /// A node on level 0 that is open to all.
    pub fn new(name: impl Into<String>, position: Point) -> Node {
        Node {
            name: name.into(),
            position,
            level: LevelId(0),
            may_stop: true,
            may_turn: true,
            is_parking: false,
            heading: None,
            access: Access::default(),
            envelopes: Vec::new(),
            actions: Vec::new(),
            map_id: None,
        }
    }
}

impl Lane {
    /// A straight lane that is open to all, and driven forwards.
    pub fn new(from: LocationId, to: LocationId) -> Lane {
        Lane {
            name: String::new(),
            from,
            to,
            curve: Vec::new(),
            length: 0.0,
            duration: 0.0,
            speed_limit: f64::INFINITY,
            speed_share: 1.0,
            orientation: 0.0,
            is_orientation_fixed: false,
            may_reverse: true,
            may_spin: false,
            may_turn_before: true,
            may_turn_after: true,
            may_turn_on_the_way: false,
            heading_after: None,
            is_gate: false,
            gate_reason: String::new(),
            access: Access::default(),
            envelopes: Vec::new(),
            actions: Vec::new(),
        }
    }

    /// Makes it a gate. Of several reasons the first is kept.
    pub(crate) fn make_gate(&mut self, reason: impl std::fmt::Display) {
        if !std::mem::replace(&mut self.is_gate, true) {
            self.gate_reason = reason.to_string();
        }
    }

    /// Whether it has every robot drive with its back to the direction of travel.
    pub(super) fn is_backward(&self) -> bool {
        !self.is_orientation_fixed && degrees_apart(self.orientation, 0.0) > 90.0
    }

    /// The way that a robot faces between two of its points, unless they are too close to tell.
    pub(super) fn heading(&self, from: Point, to: Point) -> Option<f64> {
        if self.is_orientation_fixed {
            return Some(self.orientation);
        }
        (distance(from, to) >= LEAST_STEP / 2.0).then(|| direction(from, to) + self.orientation)
    }
}

impl Default for Access {
    fn default() -> Access {
        Access {
            vehicle_types: Vec::new(),
            unloaded: true,
            loaded: true,
            loads: Vec::new(),
            largest: [f64::INFINITY; 3],
        }
    }
}

impl Zone {
    /// A zone of these nodes and lanes.
    pub fn new(name: impl Into<String>, nodes: Vec<LocationId>, lanes: Vec<LaneId>) -> Zone {
        Zone { name: name.into(), nodes, lanes, sharing: Sharing::default() }
    }
}

impl Station {
    /// A station that is served from any of these nodes.
    pub fn new(name: impl Into<String>, nodes: Vec<LocationId>) -> Station {
        Station { name: name.into(), nodes }
    }
}
