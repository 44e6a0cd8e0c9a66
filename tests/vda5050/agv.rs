//! A round vehicle that knows nothing but its orders, and rejects all that the protocol forbids.

use std::collections::VecDeque;

use serde_json::{Value, json};
use socbs::site::Point;
use socbs::vda5050::Version;

/// Every action at a node takes so many seconds.
const ACTION_TIME: f64 = 1.0;

pub struct Agv {
    version: Version,
    serial: usize,
    pub position: Point,
    pub theta: f64,
    pub mode: &'static str,
    pub errors: Vec<Value>,
    /// The type of action that it fails at.
    pub fails: &'static str,
    /// Each action that it has finished, and where.
    pub finished: Vec<(Value, Point)>,
    pub rejections: Vec<&'static str>,
    header_id: u64,
    order: (Value, u64),
    /// The last node of its base, and the last that it has traversed.
    decision_point: Value,
    last_node: Value,
    /// Each node ahead, the edge to it, and what is left of that.
    ahead: VecDeque<(Value, Value, VecDeque<Point>)>,
    statuses: Vec<(Value, &'static str)>,
    instant_statuses: Vec<(Value, &'static str)>,
    due: VecDeque<Value>,
    busy_for: f64,
    is_driving: bool,
}

pub fn distance(one: Point, other: Point) -> f64 {
    (one[0] - other[0]).hypot(one[1] - other[1])
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn point(position: &Value) -> Point {
    ["x", "y"].map(|axis| position[axis].as_f64().unwrap())
}

impl Agv {
    pub fn new(version: Version, serial: usize, position: Point) -> Agv {
        Agv {
            version,
            serial,
            position,
            theta: 0.0,
            mode: "AUTOMATIC",
            errors: Vec::new(),
            fails: "",
            finished: Vec::new(),
            rejections: Vec::new(),
            header_id: 0,
            order: (json!(""), 0),
            decision_point: Value::Null,
            last_node: json!({"nodeId": "", "sequenceId": 0}),
            ahead: VecDeque::new(),
            statuses: Vec::new(),
            instant_statuses: Vec::new(),
            due: VecDeque::new(),
            busy_for: 0.0,
            is_driving: false,
        }
    }

    /// It stays where it is, and forgets its order and its count of messages.
    pub fn restart(&mut self) {
        let (finished, rejections) = (self.finished.clone(), self.rejections.clone());
        *self = Agv {
            theta: self.theta,
            finished,
            rejections,
            ..Agv::new(self.version, self.serial, self.position)
        };
    }

    pub fn drop_order(&mut self) {
        (self.is_driving, self.busy_for, self.decision_point) = (false, 0.0, Value::Null);
        self.ahead.clear();
        self.due.clear();
        self.statuses.iter_mut().filter(|own| own.1 != "FINISHED").for_each(|own| own.1 = "FAILED");
    }

    pub fn hear(&mut self, message: &Value) {
        for action in items(&message["actions"]) {
            let is_cancel = action["actionType"] == "cancelOrder";
            let status = if is_cancel && self.is_idle() { "FAILED" } else { "FINISHED" };
            if is_cancel {
                self.drop_order();
            } else if action["actionType"] == "clearInstantActions" {
                self.instant_statuses.clear();
            }
            self.instant_statuses.push((action["actionId"].clone(), status));
        }
        if message["orderId"].is_string()
            && let Err(why) = self.take_order(message)
        {
            self.rejections.push(why);
            let reference =
                json!({"referenceKey": "orderId", "referenceValue": message["orderId"]});
            let kind = self.says("orderError", "INVALID_ORDER_ACTION");
            self.errors.push(json!({"errorType": kind, "errorLevel": "WARNING", "errorDescription": why, "errorReferences": [reference]}));
        }
    }

    /// Returns whether anything has happened that a vehicle must report.
    pub fn go_on(&mut self, seconds: f64) -> bool {
        if let Some(action) = self.due.front().cloned() {
            self.busy_for += seconds;
            if self.busy_for < ACTION_TIME {
                return self.set_status(&action, "RUNNING");
            }
            (self.busy_for, _) = (0.0, self.due.pop_front());
            return self.end_action(action);
        }
        let speed = self.says("maxSpeed", "maximumSpeed");
        let next = self.ahead.front_mut().filter(|(node, ..)| node["released"] == true);
        let Some((_, edge, track)) = next else { return std::mem::take(&mut self.is_driving) };
        let mut metres = seconds * edge[speed].as_f64().unwrap_or(1.0);
        while let Some(&[x, y]) = track.front() {
            let (gap, [own_x, own_y]) = (distance(self.position, [x, y]), self.position);
            if gap > 1e-9 {
                self.theta =
                    (y - own_y).atan2(x - own_x) + edge["orientation"].as_f64().unwrap_or(0.0);
            }
            if gap > metres {
                self.position =
                    [own_x + (x - own_x) * metres / gap, own_y + (y - own_y) * metres / gap];
                return !std::mem::replace(&mut self.is_driving, true);
            }
            (self.position, metres, _) = ([x, y], metres - gap, track.pop_front());
        }
        let (node, edge, _) = self.ahead.pop_front().unwrap();
        items(&edge["actions"]).iter().for_each(|action| _ = self.end_action(action.clone()));
        self.theta = node["nodePosition"]["theta"].as_f64().unwrap_or(self.theta);
        self.due.extend(items(&node["actions"]).iter().cloned());
        self.is_driving &= self.due.is_empty();
        self.last_node = node;
        true
    }

    pub fn state(&mut self, now: f64) -> Value {
        let listed =
            |own: &Value| json!({"sequenceId": own["sequenceId"], "released": own["released"]});
        let status = |(id, status): &(Value, &str)| json!({"actionId": id, "actionStatus": status});
        let mut state = self.header(now);
        let body = json!({
            "orderId": self.order.0,
            "orderUpdateId": self.order.1,
            "lastNodeId": self.last_node["nodeId"],
            "lastNodeSequenceId": self.last_node["sequenceId"],
            "nodeStates": Vec::from_iter(self.ahead.iter().map(|own| listed(&own.0))),
            "edgeStates": Vec::from_iter(self.ahead.iter().map(|own| listed(&own.1))),
            "actionStates": Vec::from_iter(self.statuses.iter().map(status)),
            "driving": self.is_driving,
            "operatingMode": self.mode,
            "errors": self.errors,
            "safetyState": {self.says("eStop", "activeEmergencyStop"): "NONE", "fieldViolation": false},
            self.says("agvPosition", "mobileRobotPosition"): {
                "x": self.position[0], "y": self.position[1], "theta": self.theta, "mapId": "hall",
                self.says("positionInitialized", "localized"): true,
            },
        });
        state.as_object_mut().unwrap().extend(body.as_object().unwrap().clone());
        let list = &mut state[self.says("actionStates", "instantActionStates")];
        *list =
            items(list).iter().cloned().chain(self.instant_statuses.iter().map(status)).collect();
        state
    }

    pub fn connection(&mut self, now: f64, is_online: bool) -> Value {
        let mut message = self.header(now);
        message["connectionState"] =
            if is_online { "ONLINE" } else { self.says("CONNECTIONBROKEN", "CONNECTION_BROKEN") }
                .into();
        message
    }

    pub fn topic(&self, name: &str) -> String {
        format!("{}/acme/{}/{name}", self.says("uagv/v2", "vda5050/v3"), self.serial)
    }

    fn header(&mut self, now: f64) -> Value {
        self.header_id += 1;
        let timestamp = format!(
            "2027-01-01T{:02}:{:02}:{:06.3}Z",
            now as u32 / 3600,
            now as u32 / 60 % 60,
            now % 60.0
        );
        json!({"headerId": self.header_id, "timestamp": timestamp, "version": self.version.number(), "manufacturer": "acme", "serialNumber": self.serial.to_string()})
    }

    fn says(&self, in_2: &'static str, in_3: &'static str) -> &'static str {
        if self.version == Version::V3_0 { in_3 } else { in_2 }
    }

    fn is_idle(&self) -> bool {
        self.ahead.is_empty() && self.due.is_empty()
    }

    fn end_action(&mut self, action: Value) -> bool {
        if action["actionType"] == self.fails {
            return self.set_status(&action, "FAILED");
        }
        self.finished.push((action.clone(), self.position));
        self.set_status(&action, "FINISHED")
    }

    fn set_status(&mut self, action: &Value, status: &'static str) -> bool {
        let own = self.statuses.iter_mut().find(|own| own.0 == action["actionId"]).unwrap();
        std::mem::replace(&mut own.1, status) != status
    }

    fn take_order(&mut self, order: &Value) -> Result<(), &'static str> {
        let (nodes, edges) = (items(&order["nodes"]), items(&order["edges"]));
        let id = (order["orderId"].clone(), order["orderUpdateId"].as_u64().unwrap());
        if id == self.order {
            return Ok(());
        }
        check_shape(nodes, edges)?;
        let require = |holds: bool, why| holds.then_some(()).ok_or(why);
        require(self.mode == "AUTOMATIC", "it is not automatic")?;
        let actions = nodes[1..].iter().chain(edges).flat_map(|own| items(&own["actions"]));
        require(actions.clone().all(|own| own["actionType"] != "fly"), "it cannot fly")?;
        if id.0 == self.order.0 {
            require(id.1 > self.order.1, "the update is outdated")?;
            require(
                nodes[0] == self.decision_point,
                "the update does not begin at the decision point",
            )?;
            self.ahead.retain(|(node, ..)| node["released"] == true);
        } else {
            let deviation = &nodes[0]["nodePosition"]["allowedDeviationXY"];
            let allowed = deviation.as_f64().or(deviation["a"].as_f64()).unwrap_or(0.0);
            require(id.1 == 0 && nodes[0]["sequenceId"] == 0, "it has no such order to update")?;
            require(self.is_idle(), "it has an order")?;
            require(
                distance(self.position, point(&nodes[0]["nodePosition"])) <= allowed,
                "the first node is too far",
            )?;
            self.last_node = nodes[0].clone();
            self.statuses.clear();
        }
        for action in actions {
            assert!(
                self.statuses.iter().all(|own| own.0 != action["actionId"]),
                "{action} is sent twice"
            );
            self.statuses.push((action["actionId"].clone(), "WAITING"));
        }
        for (node, edge) in nodes[1..].iter().zip(edges) {
            let corners = items(&edge["trajectory"]["controlPoints"]).iter().skip(1);
            self.ahead.push_back((
                node.clone(),
                edge.clone(),
                corners.chain([&node["nodePosition"]]).map(point).collect(),
            ));
        }
        self.decision_point = nodes.iter().rfind(|own| own["released"] == true).unwrap().clone();
        self.order = id;
        self.errors.retain(|error| error["errorLevel"] == "FATAL");
        Ok(())
    }
}

fn check_shape(nodes: &[Value], edges: &[Value]) -> Result<(), &'static str> {
    let sequence = |own: &Value| own["sequenceId"].as_u64().unwrap();
    let joins = |(ends, edge): (&[Value], &Value)| {
        [sequence(edge), sequence(&ends[1])] == [1, 2].map(|more| sequence(&ends[0]) + more)
            && edge["released"] == ends[1]["released"]
            && (ends[0]["released"] == true || ends[1]["released"] == false)
            && edge
                .get("startNodeId")
                .is_none_or(|id| *id == ends[0]["nodeId"] && edge["endNodeId"] == ends[1]["nodeId"])
    };
    let is_sound = nodes.len() == edges.len() + 1
        && nodes[0]["released"] == true
        && nodes.windows(2).zip(edges).all(joins);
    is_sound.then_some(()).ok_or("its nodes and edges form no base and horizon")
}
