//! Orders and instant actions as JSON, in the spelling of a vehicle's version.

use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use super::actions::OrderAction;
use super::incoming::INSTANT;
use super::order::Order;
use super::waypoint::{Edge, Waypoint};
use super::{Vehicle, Version};
use crate::site::geometry::distance;
use crate::site::{Blocking, Point};

/// The end of the year 9999, past which no timestamp can be written.
const LATEST: Duration = Duration::from_secs(253_402_300_799);

/// One message to publish, with QoS 0 and not retained.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// With all its levels, such as `uagv/v2/acme/0001/order`.
    pub topic: String,
    /// JSON on one line.
    pub payload: String,
}

/// Writes to one vehicle, and counts the messages on each of its topics.
pub(super) struct Sender {
    pub vehicle: Vehicle,
    orders: u32,
    instant_actions: u32,
}

impl Sender {
    pub fn new(vehicle: Vehicle) -> Sender {
        Sender { vehicle, orders: 0, instant_actions: 0 }
    }

    /// The last update of an order. `map_id` is for nodes that have none of their own.
    pub fn order(&mut self, order: &Order, map_id: &str, time: SystemTime) -> Message {
        let (update, released) = (&order.update, order.update.base.len());
        let waypoints = Vec::from_iter(update.base.iter().chain(&update.horizon));
        let mut nodes = Vec::from_iter(
            waypoints
                .iter()
                .enumerate()
                .map(|(index, own)| self.node(own, index < released, map_id)),
        );
        if self.vehicle.has_older_spellings {
            nodes[0]["actions"] = json!([]);
        }
        let edges = Vec::from_iter(
            (1..)
                .zip(waypoints.windows(2))
                .map(|(index, ends)| self.edge([ends[0], ends[1]], index < released)),
        );
        let body = json!({"orderId": order.id, "orderUpdateId": update.id, "nodes": nodes, "edges": edges});
        message(&self.vehicle, "order", &mut self.orders, time, body)
    }

    /// Returns the action's id too. `tag` tells it from those of an earlier master control.
    pub fn instant_action(&mut self, kind: &str, tag: &str, time: SystemTime) -> (String, Message) {
        let id = format!("{INSTANT}{tag}-{}", self.instant_actions);
        let action = OrderAction {
            id: id.clone(),
            kind: kind.to_owned(),
            blocking: Blocking::None,
            parameters: serde_json::Map::new(),
        };
        let mut body = json!({"actions": self.actions(&[action])});
        if self.vehicle.has_older_spellings {
            body["actions"][0]["actionName"] = kind.into();
            body["instantActions"] = body["actions"].clone();
        }
        (id, message(&self.vehicle, "instantActions", &mut self.instant_actions, time, body))
    }

    fn node(&self, waypoint: &Waypoint, is_released: bool, map_id: &str) -> Value {
        let [x, y] = waypoint.position;
        let mut position =
            json!({"x": x, "y": y, "mapId": waypoint.map_id.as_deref().unwrap_or(map_id)});
        if let Some(theta) = waypoint.theta {
            position["theta"] = radians(theta).into();
        }
        if let Some(metres) = waypoint.deviation {
            position["allowedDeviationXY"] = match self.vehicle.version {
                Version::V3_0 => json!({"a": metres, "b": metres, "theta": 0}),
                _ => metres.into(),
            };
            if self.vehicle.has_older_spellings {
                position["allowedDeviationXy"] = metres.into();
            }
        }
        json!({
            "nodeId": waypoint.id,
            "sequenceId": waypoint.sequence_id,
            "released": is_released,
            "nodePosition": position,
            "actions": self.actions(&waypoint.actions),
        })
    }

    fn edge(&self, [from, to]: [&Waypoint; 2], is_released: bool) -> Value {
        let mut json = match &to.edge {
            Some(edge) => self.lane(edge),
            None => json!({"edgeId": format!("{0}--{0}", to.id), "length": 0, "actions": []}),
        };
        json["sequenceId"] = (to.sequence_id - 1).into();
        json["released"] = is_released.into();
        if self.vehicle.version != Version::V3_0 {
            json["startNodeId"] = from.id.as_str().into();
            json["endNodeId"] = to.id.as_str().into();
        }
        json
    }

    fn lane(&self, edge: &Edge) -> Value {
        let version = self.vehicle.version;
        let mut json = json!({"edgeId": edge.id, "length": edge.length, "actions": self.actions(&edge.actions)});
        json[version.says("maxSpeed", "maximumSpeed")] = edge.speed.into();
        if let Some(orientation) = edge.orientation {
            json["orientation"] = radians(orientation).into();
            json["orientationType"] =
                if edge.is_orientation_global { "GLOBAL" } else { "TANGENTIAL" }.into();
            // The one says the opposite of the other.
            json[version.says("rotationAllowed", "reachOrientationBeforeEntering")] =
                (edge.may_rotate != (version == Version::V3_0)).into();
        }
        if edge.track.len() > 2 {
            json["trajectory"] = trajectory(&edge.track);
        }
        json
    }

    fn actions(&self, actions: &[OrderAction]) -> Value {
        let action = |action: &OrderAction| {
            let blocking = match action.blocking {
                Blocking::None => "NONE",
                Blocking::Soft => "SOFT",
                Blocking::Single => self.vehicle.version.says("HARD", "SINGLE"),
                Blocking::Hard => "HARD",
            };
            let given = action.parameters.iter().filter(|(_, value)| !value.is_null());
            let parameters =
                Vec::from_iter(given.map(|(key, value)| json!({"key": key, "value": value})));
            json!({"actionId": action.id, "actionType": action.kind, "blockingType": blocking, "actionParameters": parameters})
        };
        actions.iter().map(action).collect()
    }
}

/// Adds the header to a body. `count` is that of the messages on the topic so far.
pub(super) fn message(
    vehicle: &Vehicle,
    topic: &str,
    count: &mut u32,
    time: SystemTime,
    mut body: Value,
) -> Message {
    let time = time.clamp(SystemTime::UNIX_EPOCH, SystemTime::UNIX_EPOCH + LATEST);
    body["headerId"] = std::mem::replace(count, count.wrapping_add(1)).into();
    body["timestamp"] = humantime::format_rfc3339_millis(time).to_string().into();
    body["version"] = vehicle.version.number().into();
    body["manufacturer"] = vehicle.manufacturer.as_str().into();
    body["serialNumber"] = vehicle.serial_number.as_str().into();
    Message { topic: format!("{}/{topic}", vehicle.prefix()), payload: body.to_string() }
}

/// Above -π, and up to π.
pub(super) fn radians(degrees: f64) -> f64 {
    (180.0 - (180.0 - degrees).rem_euclid(360.0)).to_radians()
}

/// A NURBS of degree 1 through the points for which room has been kept.
fn trajectory(track: &[Point]) -> Value {
    let mut covered = vec![0.0; 2];
    for step in track.windows(2) {
        covered.push(covered[covered.len() - 1] + distance(step[0], step[1]));
    }
    let length = covered[covered.len() - 1];
    let knots = Vec::from_iter(covered.into_iter().map(|own| own / length).chain([1.0]));
    let points = Vec::from_iter(track.iter().map(|[x, y]| json!({"x": x, "y": y, "weight": 1})));
    json!({"degree": 1, "knotVector": knots, "controlPoints": points})
}
