//! A master control, its vehicles, and the network between them. It fails if two vehicles touch.

use std::collections::VecDeque;
use std::io::Write;
use std::time::{Duration, SystemTime};

use serde_json::Value;
use socbs::fleet::{Fleet, Placement, Recovery, Settings, StopId};
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::vda5050::{self, Action, Event, EventKind, Master, Vehicle, Version};
use socbs::{AgentId, LocationId, Stop};

use crate::agv::{Agv, distance, items};

pub const VERSIONS: [Version; 3] = [Version::V2_0, Version::V2_1, Version::V3_0];
pub const FIRST: AgentId = AgentId(0);
const RADIUS: f64 = 0.4;
const TICK: f64 = 0.125;

pub struct Hall {
    pub site: Site,
    pub fleet: Fleet,
    pub master: Master,
    pub agvs: Vec<Agv>,
    pub now: f64,
    pub random: fastrand::Rng,
    /// The share of messages that are lost, and the most ticks that the others take.
    pub loss: f64,
    pub delay: u32,
    /// The vehicles that no message reaches or leaves.
    pub cut_off: Vec<usize>,
    /// The vehicle whose messages the broker keeps back for now.
    pub held_up: Option<usize>,
    pub sent: Vec<Value>,
    pub events: Vec<Event>,
    version: Version,
    /// In the order of sending, each with its time of arrival and its vehicle.
    outbound: VecDeque<(f64, usize, Value)>,
    inbound: VecDeque<(f64, usize, Value)>,
}

pub fn disc() -> Robot {
    let mut robot = Robot::new(Shape::Disc { radius: RADIUS });
    robot.margin = 0.1;
    robot
}

/// Nodes `n0`, `n1` and so on, 4 m apart along the x axis and joined both ways.
pub fn line(count: u32) -> Layout {
    let mut layout = Layout::default();
    for index in 0..count {
        layout.add_node(Node::new(format!("n{index}"), [4.0 * f64::from(index), 0.0]));
    }
    let pairs = (1..count).flat_map(|index| [[index - 1, index], [index, index - 1]]);
    layout.lanes.extend(pairs.map(|[from, to]| Lane::new(LocationId(from), LocationId(to))));
    layout
}

pub fn at(location: u32) -> Stop {
    Stop::at(LocationId(location))
}

/// The one action of a stop names that stop.
pub fn work(stop: u64) -> [Action; 1] {
    [Action::new("work", format!(r#"{{"stop": {stop}}}"#))]
}

fn fleet_settings() -> Settings {
    let mut settings = Settings::default();
    (settings.threads, settings.work_limit, settings.horizon) = (1, Some(3000), 2);
    settings
}

fn new_master(fleet: &Fleet, version: Version) -> Master {
    let mut settings = vda5050::Settings::default();
    settings.epoch = Some(SystemTime::UNIX_EPOCH);
    let mut master = Master::new(fleet, &settings).unwrap();
    for robot in fleet.robots() {
        master.add_vehicle(fleet, robot, Vehicle::new("acme", robot.to_string(), version)).unwrap();
    }
    master
}

impl Hall {
    /// Vehicles on a line of six nodes, which have said where they are.
    pub fn on_a_line(version: Version, starts: &[u32]) -> Hall {
        Hall::new(line(6), disc(), version, starts)
    }

    pub fn new(layout: Layout, robot: Robot, version: Version, starts: &[u32]) -> Hall {
        let agv = |(serial, &start): (usize, &u32)| {
            Agv::new(version, serial, layout.nodes[start as usize].position)
        };
        let agvs = starts.iter().enumerate().map(agv).collect();
        let site = Site::new(layout, vec![robot]).unwrap();
        let placements =
            Vec::from_iter(starts.iter().map(|&start| Placement::at(LocationId(start))));
        let fleet = Fleet::new(site.map(), &placements, &fleet_settings()).unwrap();
        fleet.set_time(0.0).unwrap();
        let mut hall = Hall {
            master: new_master(&fleet, version),
            site,
            fleet,
            agvs,
            version,
            now: 0.0,
            random: fastrand::Rng::with_seed(0),
            loss: 0.0,
            delay: 0,
            cut_off: Vec::new(),
            held_up: None,
            sent: Vec::new(),
            events: Vec::new(),
            outbound: VecDeque::new(),
            inbound: VecDeque::new(),
        };
        hall.run(1.0);
        hall
    }

    pub fn add_stop(&mut self, robot: u32, id: u64, stop: Stop) {
        self.master.add_stop(&self.fleet, AgentId(robot), StopId(id), stop, &work(id)).unwrap();
    }

    /// Where vehicles have done the work of a stop, each time that one has.
    pub fn places_of(&self, stop: u64) -> Vec<[f64; 2]> {
        let finished = self.agvs.iter().flat_map(|agv| &agv.finished);
        finished
            .filter(|(action, _)| action["actionParameters"][0]["value"] == stop)
            .map(|own| own.1)
            .collect()
    }

    pub fn orders(&self) -> Vec<&Value> {
        self.sent.iter().filter(|message| message["orderId"].is_string()).collect()
    }

    pub fn count_instant(&self, kind: &str) -> usize {
        self.sent
            .iter()
            .flat_map(|message| items(&message["actions"]))
            .filter(|own| own["actionType"] == kind)
            .count()
    }

    pub fn event(&self, kind: EventKind) -> Option<&Event> {
        self.events.iter().rfind(|event| event.kind == kind)
    }

    /// Runs until no robot has a stop, and checks that no order was rejected.
    pub fn finish(&mut self) {
        self.run_until(|hall| hall.fleet.figures().oldest_stop.is_none());
        assert!(
            self.agvs.iter().all(|agv| agv.rejections.is_empty()),
            "{:?}",
            self.event(EventKind::Rejected)
        );
    }

    pub fn run_until(&mut self, holds: impl Fn(&Hall) -> bool) {
        let limit = self.now + 900.0;
        while !holds(self) {
            let robots = || {
                self.fleet
                    .robots()
                    .into_iter()
                    .map(|robot| (self.fleet.reason(robot), self.agvs[robot.0 as usize].position))
            };
            assert!(
                self.now < limit,
                "{:?} after {:?}",
                Vec::from_iter(robots()),
                self.event(EventKind::Unavailable)
            );
            self.run(TICK);
        }
    }

    pub fn run(&mut self, seconds: f64) {
        for _ in 0..(seconds / TICK) as usize {
            self.move_vehicles();
            self.fleet.set_time(self.now).unwrap();
            while let Some((_, index, state)) = self.inbound.pop_front_if(|own| own.0 <= self.now) {
                self.receive(index, "state", &state).unwrap();
            }
            if self.now % 0.5 == 0.0 {
                self.fleet.plan(Duration::MAX).unwrap();
            }
            self.send_messages();
            self.events.extend(self.master.take_events());
        }
    }

    /// The vehicles go on by themselves while it is down. The stops get their actions again.
    pub fn restart_master(&mut self, seconds: f64) {
        let snapshot = self.fleet.snapshot();
        (0..(seconds / TICK) as usize).for_each(|_| self.move_vehicles());
        self.inbound.clear();
        self.fleet = Fleet::restore(&snapshot, Recovery::Confirm, &fleet_settings()).unwrap();
        self.fleet.set_time(self.now).unwrap();
        self.master = new_master(&self.fleet, self.version);
        for robot in self.fleet.robots() {
            for (id, _) in self.fleet.stops(robot).unwrap() {
                self.master.set_actions(&self.fleet, robot, id, &work(id.0)).unwrap();
            }
        }
    }

    pub fn receive(
        &mut self,
        index: usize,
        topic: &str,
        message: &Value,
    ) -> Result<(), socbs::Error> {
        self.master.receive(
            &self.fleet,
            &self.agvs[index].topic(topic),
            message.to_string().as_bytes(),
        )
    }

    pub fn set_online(&mut self, index: usize, is_online: bool) {
        self.cut_off.retain(|&own| own != index);
        self.cut_off.extend((!is_online).then_some(index));
        self.inbound.retain(|own| own.1 != index);
        let message = self.agvs[index].connection(self.now, is_online);
        self.receive(index, "connection", &message).unwrap();
    }

    pub fn lose_instant_actions(&mut self) {
        self.outbound.retain(|own| own.2["orderId"].is_string());
    }

    fn publish_state(&mut self, index: usize) {
        let state = self.agvs[index].state(self.now);
        let arrival = self.arrival(index);
        self.inbound.extend(arrival.map(|time| (time, index, state)));
    }

    fn arrival(&mut self, index: usize) -> Option<f64> {
        let arrives = self.random.f64() >= self.loss && !self.cut_off.contains(&index);
        arrives.then(|| self.now + TICK * f64::from(self.random.u32(..=self.delay)))
    }

    fn send_messages(&mut self) {
        for message in self.master.take_messages(&self.fleet).unwrap() {
            if let Some(path) = std::env::var_os("SOCBS_TEST_MESSAGES") {
                let mut file =
                    std::fs::File::options().create(true).append(true).open(path).unwrap();
                file.write_all(format!("{}\n", message.payload).as_bytes()).unwrap();
            }
            let json: Value = serde_json::from_str(&message.payload).unwrap();
            let topic = if json["orderId"].is_string() { "order" } else { "instantActions" };
            let index = self.agvs.iter().position(|agv| agv.topic(topic) == message.topic).unwrap();
            let arrival = self.arrival(index);
            self.outbound.extend(arrival.map(|time| (time, index, json.clone())));
            self.sent.push(json);
        }
    }

    fn move_vehicles(&mut self) {
        self.now += TICK;
        while let Some(place) = self.outbound.iter().position(|own| Some(own.1) != self.held_up)
            && self.outbound[place].0 <= self.now
        {
            let (_, index, message) = self.outbound.remove(place).unwrap();
            self.agvs[index].hear(&message);
            self.publish_state(index);
        }
        for index in 0..self.agvs.len() {
            if self.agvs[index].go_on(TICK) || self.now % 1.0 == 0.0 {
                self.publish_state(index);
            }
            let own = self.agvs[index].position;
            let gaps = self.agvs[..index].iter().map(|other| distance(own, other.position));
            assert!(
                gaps.fold(f64::MAX, f64::min) > 2.0 * RADIUS,
                "vehicle {index} touches another at {own:?}"
            );
        }
    }
}
