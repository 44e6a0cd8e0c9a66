//! The software on a simulated vehicle. It checks each order as the protocol says, and takes from it
//! alone how far it may drive, in which gear, and where it turns and dwells.

use std::collections::VecDeque;
use std::time::SystemTime;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::fleet::{Deed, Fleet, Node, Release, StopId};
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::site::Point;
use crate::site::geometry::{degrees_apart, distance};
use crate::vda5050::floor::Floor;
use crate::vda5050::outgoing::{message, radians};
use crate::vda5050::waypoint::Mark;
use crate::vda5050::{Message, Vehicle};

/// The only type of action that takes time.
pub(super) const DWELL: &str = "dwell";

pub(super) struct Onboard {
    robot: AgentId,
    vehicle: Vehicle,
    model: ModelId,
    state_count: u32,
    order: (String, u64),
    /// The last node of the map that it has reached, and those that it has been told of after that.
    lanes: VecDeque<Node>,
    share: f64,
    heading: f64,
    /// The last node of the order that it has traversed, and the released ones after that.
    base: VecDeque<Waypoint>,
    horizon: Vec<OrderNode>,
    /// The order's actions, and whether each is finished.
    actions: Vec<(String, bool)>,
    dwell: Option<f64>,
}

struct Waypoint {
    node: OrderNode,
    mark: Mark,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Order {
    order_id: String,
    order_update_id: u64,
    nodes: Vec<OrderNode>,
    edges: Vec<OrderEdge>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct OrderNode {
    node_id: String,
    sequence_id: u64,
    released: bool,
    node_position: NodePosition,
    actions: Vec<Value>,
}

#[derive(Default, Deserialize)]
struct NodePosition {
    x: f64,
    y: f64,
    theta: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct OrderEdge {
    sequence_id: u64,
    released: bool,
    orientation: Option<f64>,
    actions: Vec<Value>,
}

impl Onboard {
    /// Where its first release begins.
    pub fn new(vehicle: Vehicle, release: Release) -> Onboard {
        let here = release.released[0];
        let start = Waypoint {
            node: OrderNode::default(),
            mark: Mark { sequence: here.sequence, share: 0.0 },
        };
        Onboard {
            robot: release.robot,
            vehicle,
            model: release.model,
            state_count: 0,
            order: (String::new(), 0),
            lanes: [here].into(),
            share: 0.0,
            heading: here.heading.unwrap_or(0.0),
            base: [start].into(),
            horizon: Vec::new(),
            actions: Vec::new(),
            dwell: None,
        }
    }

    /// The error says why it rejects an order. Any instant action only makes it send its state.
    pub fn hear(&mut self, message: &Message, fleet: &Fleet, floor: &Floor) -> Result<(), String> {
        if !message.topic.ends_with("/order") {
            return Ok(());
        }
        let Order { order_id, order_update_id, mut nodes, edges } =
            serde_json::from_str(&message.payload).map_err(|error| error.to_string())?;
        let joins = |(pair, edge): (&[OrderNode], &OrderEdge)| {
            [edge.sequence_id, pair[1].sequence_id] == [1, 2].map(|more| pair[0].sequence_id + more)
                && edge.released == pair[1].released
                && pair[0].released >= pair[1].released
        };
        if nodes.len() != edges.len() + 1
            || !nodes[0].released
            || !nodes.windows(2).zip(&edges).all(joins)
        {
            return Err("its nodes and edges do not form a base and a horizon".to_owned());
        }
        let first = nodes.remove(0);
        if order_id == self.order.0 {
            let last = &self.base[self.base.len() - 1].node;
            if order_update_id <= self.order.1
                || (&first.node_id, first.sequence_id) != (&last.node_id, last.sequence_id)
            {
                return Err("it does not go on from the last update".to_owned());
            }
        } else {
            let is_idle = self.base.len() == 1 && self.horizon.is_empty() && self.dwell.is_none();
            if !is_idle
                || order_update_id != 0
                || distance(first.point(), self.position(floor)) > 0.1
            {
                return Err("it is busy, or is not at the first node".to_owned());
            }
            self.base[0].node = first;
            self.actions.clear();
            // Only the vehicle's load tells its model, and the fleet knows that as well.
            self.model = fleet.placement(self.robot).map_or(self.model, |own| own.model);
        }
        self.order = (order_id, order_update_id);
        self.horizon = nodes.split_off(nodes.partition_point(|own| own.released));
        for (node, edge) in nodes.into_iter().zip(&edges) {
            let mark = self
                .mark_of(&node, edge, fleet, floor)
                .ok_or_else(|| format!("it has no way to {}", node.node_id))?;
            for action in edge.actions.iter().chain(&node.actions) {
                let is_dwell = action["actionType"] == DWELL;
                self.dwell = self
                    .dwell
                    .or(action["actionParameters"][0]["value"].as_f64().filter(|_| is_dwell));
                self.actions
                    .push((action["actionId"].as_str().unwrap_or_default().to_owned(), !is_dwell));
            }
            self.base.push_back(Waypoint { node, mark });
        }
        self.traverse();
        Ok(())
    }

    /// Its base, for the simulated robot.
    pub fn release(&self) -> Release {
        let end = &self.base[self.base.len() - 1];
        let (released, intended) =
            self.lanes.iter().partition(|node| node.sequence <= end.mark.sequence);
        Release {
            robot: self.robot,
            released,
            intended,
            stop: self.dwell.map(|_| StopId(0)),
            heading: end.node.node_position.theta.map(f64::to_degrees),
            model: self.model,
            progress: 0.0,
            until: (end.mark.share > 0.0).then_some(end.mark.share),
            speed: None,
        }
    }

    pub fn dwell(&self) -> Option<f64> {
        self.dwell
    }

    pub fn note(&mut self, deed: Deed) {
        match deed {
            Deed::Drove(sequence, share) => {
                self.lanes.retain(|node| node.sequence >= sequence);
                self.share = share;
                self.heading =
                    self.lanes[0].heading.filter(|_| share == 0.0).unwrap_or(self.heading);
            }
            Deed::Turned(heading) => self.heading = heading,
            Deed::MadeStop(_) => {
                self.dwell = None;
                self.actions.iter_mut().for_each(|(_, is_finished)| *is_finished = true);
            }
        }
        self.traverse();
    }

    pub fn state(&mut self, floor: &Floor, time: SystemTime) -> Message {
        let (version, [x, y]) = (self.vehicle.version, self.position(floor));
        let ahead = || self.base.iter().skip(1).map(|own| &own.node).chain(&self.horizon);
        let node = |own: &OrderNode| json!({"nodeId": own.node_id, "sequenceId": own.sequence_id, "released": own.released});
        let edge = |own: &OrderNode| json!({"edgeId": "", "sequenceId": own.sequence_id - 1, "released": own.released});
        let action = |(id, is_finished): &(String, bool)| json!({"actionId": id, "actionStatus": if *is_finished { "FINISHED" } else { "WAITING" }});
        let map_id = floor.map_id(self.lanes[0].location).unwrap_or_else(|| "map".into());
        let body = json!({
            "orderId": self.order.0,
            "orderUpdateId": self.order.1,
            "lastNodeId": self.base[0].node.node_id,
            "lastNodeSequenceId": self.base[0].node.sequence_id,
            "nodeStates": Vec::from_iter(ahead().map(node)),
            "edgeStates": Vec::from_iter(ahead().map(edge)),
            "actionStates": Vec::from_iter(self.actions.iter().map(action)),
            "driving": self.base.len() > 1,
            "operatingMode": "AUTOMATIC",
            "errors": [],
            "safetyState": {version.says("eStop", "activeEmergencyStop"): "NONE", "fieldViolation": false},
            version.says("agvPosition", "mobileRobotPosition"): {
                "x": x, "y": y, "theta": radians(self.heading), "mapId": *map_id, version.says("positionInitialized", "localized"): true,
            },
        });
        message(&self.vehicle, "state", &mut self.state_count, time, body)
    }

    fn position(&self, floor: &Floor) -> Point {
        let (from, next) = (self.lanes[0].location, self.lanes.get(1).filter(|_| self.share > 0.0));
        let track =
            next.and_then(|next| floor.track(self.model, [from, next.location], [self.share; 2]));
        track.map_or(floor.node(from).position, |track| track[0])
    }

    /// The place of a further node of the base. Any lane that leads there is added to its own.
    fn mark_of(
        &mut self,
        node: &OrderNode,
        edge: &OrderEdge,
        fleet: &Fleet,
        floor: &Floor,
    ) -> Option<Mark> {
        let last = self.base.back()?;
        if node.node_id == last.node.node_id {
            return Some(last.mark);
        }
        let (sequence, from) = (
            last.mark.sequence,
            self.lanes.iter().find(|own| own.sequence == last.mark.sequence)?.location,
        );
        let mut onward = fleet
            .map()
            .graph_space()
            .outgoing()
            .neighbours(PoseId(from.0))
            .iter()
            .map(|next| LocationId(next.0));
        let (to, share) = match onward.find(|&next| floor.node_id(next) == node.node_id) {
            Some(to) => (to, 1.0),
            None => floor
                .site
                .nearest_lane(self.model, floor.node(from).level, node.point(), self.heading)?
                .along
                .map(|own| (own.to, own.share))?,
        };
        if self.lanes.back()?.sequence == sequence {
            let is_backward =
                edge.orientation.is_some_and(|own| degrees_apart(own.to_degrees(), 180.0) < 1.0);
            let in_gear = |is_backward| fleet.node_of_lane(self.model, [from, to], is_backward);
            let mut lane = in_gear(is_backward).or_else(|| in_gear(!is_backward))?;
            lane.sequence = sequence + 1;
            self.lanes.push_back(lane);
        }
        let parts = f64::from(self.lanes.back()?.parts);
        Some(if share == 1.0 {
            Mark { sequence: sequence + 1, share: 0.0 }
        } else {
            Mark { sequence, share: (share * parts).round() / parts }
        })
    }

    /// The last node of the base counts as traversed only once the vehicle faces its way.
    fn traverse(&mut self) {
        let here = Mark { sequence: self.lanes[0].sequence, share: self.share };
        while let Some(next) = self.base.get(1)
            && next.mark <= here
            && (self.base.len() > 2
                || next
                    .node
                    .node_position
                    .theta
                    .is_none_or(|own| degrees_apart(own.to_degrees(), self.heading) < 1.0))
        {
            self.base.pop_front();
        }
    }
}

impl OrderNode {
    fn point(&self) -> Point {
        [self.node_position.x, self.node_position.y]
    }
}
