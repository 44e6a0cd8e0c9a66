//! Robots are found at any node and heading, and nodes and areas are closed beside lanes. No body
//! may then come to touch a body or a closure, nor get deeper into one that it touches already.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use fastrand::Rng;
use socbs::fleet::{Area, AreaId, Fleet, Placement, Recovery, Settings, StopId};
use socbs::formats::{Names, snapshot};
use socbs::site::Site;
use socbs::{AgentId, LocationId, ModelId, Stop};

use crate::bodies::{Motion, Pose};
use crate::safety::{IN_LINE, jobs, seeds, site};
use crate::shapes::Convex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Closed {
    Node(LocationId),
    Area(AreaId),
}

struct Body {
    location: LocationId,
    model: ModelId,
    pose: Pose,
    stops: BTreeMap<StopId, Stop>,
}

#[derive(Default)]
struct Counts {
    drives: u32,
    /// The moves that began in touch with something.
    retreats: u32,
    off_lanes: u32,
}

struct World<'a> {
    site: &'a Site,
    fleet: Fleet,
    settings: Settings,
    bodies: Vec<Body>,
    closed: BTreeMap<Closed, Convex>,
    random: Rng,
    stop_count: u64,
    counts: &'a mut Counts,
}

impl Body {
    fn placement(&self) -> Placement {
        let mut placement = Placement::at(self.location);
        placement.model = self.model;
        placement.heading = self.pose.heading.to_degrees();
        placement
    }
}

fn pose_at(site: &Site, location: LocationId, degrees: f64) -> Pose {
    let node = &site.layout().nodes[location.index()];
    Pose { at: node.position, heading: degrees.to_radians(), levels: [node.level.0; 2] }
}

impl World<'_> {
    fn any_location(&mut self) -> LocationId {
        LocationId(self.random.u32(..self.site.layout().nodes.len() as u32))
    }

    fn shape(&self, body: &Body) -> Convex {
        Convex::of_robot(&self.site.robots()[body.model.index()], body.pose)
    }

    /// From a robot to every other and to every closure, but for a closed node at `origin`: a robot
    /// may always leave the node that is closed under it.
    fn gaps(&self, robot: usize, origin: LocationId) -> Vec<f64> {
        let own = self.shape(&self.bodies[robot]);
        let others = self.bodies.iter().enumerate().filter(|&(other, _)| other != robot);
        let closed = self.closed.iter().filter(|&(&name, _)| name != Closed::Node(origin));
        let shapes =
            others.map(|(_, body)| self.shape(body)).chain(closed.map(|(_, shape)| shape.clone()));
        shapes.map(|shape| own.gap(&shape)).collect()
    }

    /// Changes a robot's body, which may get `allowance` metres deeper into something.
    fn change(&mut self, robot: usize, allowance: f64, change: impl FnOnce(&mut Body)) {
        let origin = self.bodies[robot].location;
        let before = self.gaps(robot, origin);
        change(&mut self.bodies[robot]);
        for (index, (before, after)) in before.into_iter().zip(self.gaps(robot, origin)).enumerate()
        {
            let least = before.min(0.0) - allowance - 1e-6;
            assert!(
                after >= least,
                "robot {robot} at {origin}: gap {index} falls from {before} to {after}"
            );
        }
    }

    fn follow(&mut self, robot: usize, motion: &mut Motion, is_lining_up: bool) {
        // A robot lines up with its lane wherever it stands, and swings a little in that.
        let reach = self.site.robots()[self.bodies[robot].model.index()].reach();
        for pose in motion.ahead.drain(..) {
            let swing = reach * (pose.heading - motion.pose.heading).sin().abs();
            self.change(robot, if is_lining_up { 1.01 * swing } else { 0.0 }, |body| {
                body.pose = pose
            });
            motion.pose = pose;
        }
    }

    fn turn(&mut self, robot: usize, degrees: Option<f64>) {
        let mut motion = Motion { pose: self.bodies[robot].pose, ahead: VecDeque::new() };
        let turned = degrees.map_or(0.0, |degrees| motion.turn_to(degrees.to_radians()));
        self.follow(robot, &mut motion, turned < IN_LINE);
    }

    /// Has a robot drive to its next released node at which it may stop, or else make its stop.
    fn act(&mut self, robot: usize) {
        let id = AgentId(robot as u32);
        for request in self.fleet.gate_requests() {
            self.fleet.grant(request.robot, request.from, request.to).unwrap();
        }
        let release = self.fleet.release(id).unwrap();
        for pair in release.released.windows(2) {
            self.turn(robot, pair[1].heading_before);
            self.drive(robot, pair[1].location);
            self.turn(robot, pair[1].heading);
            if self.site.layout().nodes[pair[1].location.index()].may_stop {
                return self.fleet.report(id, pair[1].sequence).unwrap();
            }
        }
        self.turn(robot, release.heading);
        self.fleet.report(id, release.released[0].sequence).unwrap();
        if let Some(stop) = release.stop {
            let model = self.bodies[robot].stops.remove(&stop).unwrap().model;
            self.change(robot, 0.0, |body| body.model = model.unwrap_or(body.model));
            self.fleet.report_done(id, stop).unwrap();
        }
    }

    fn drive(&mut self, robot: usize, to: LocationId) {
        let (site, Body { location, model, pose, .. }) = (self.site, &self.bodies[robot]);
        let (lane, own) =
            (site.lane(*model, *location, to).unwrap(), &site.robots()[model.index()]);
        self.counts.retreats += u32::from(self.gaps(robot, *location).iter().any(|&gap| gap < 0.0));
        self.counts.drives += 1;
        let (start, mut motion) = (pose.at, Motion { pose: *pose, ahead: VecDeque::new() });
        motion.drive(site.layout(), (lane, own), &mut self.random);
        let on_the_spot = motion.ahead.iter().take_while(|pose| pose.at == start).count();
        let rest = motion.ahead.split_off(on_the_spot);
        self.follow(robot, &mut motion, true);
        motion.ahead = rest;
        self.follow(robot, &mut motion, false);
        self.bodies[robot].location = to;
    }

    /// Does what the fleet asks: stops the robots that it names, and says where each is found.
    fn stop_named(&mut self, mut named: Vec<AgentId>) {
        let mut stopped = BTreeSet::new();
        while let Some(id) = named.pop() {
            if stopped.insert(id) {
                named.extend(self.fleet.found(id, self.bodies[id.index()].placement()).unwrap());
            }
        }
    }

    fn move_by_hand(&mut self, robot: usize) {
        let location = self.any_location();
        let lanes = self.site.layout().lanes.iter().filter(|lane| lane.from == location);
        let [from, to] = match self.random.choice(Vec::from_iter(lanes)) {
            Some(lane) => {
                [lane.from, lane.to].map(|end| self.site.layout().nodes[end.index()].position)
            }
            None => [[0.0; 2]; 2],
        };
        let in_line = (to[1] - from[1]).atan2(to[0] - from[0]).to_degrees();
        let degrees = if self.random.bool() { in_line } else { 360.0 * self.random.f64() };
        self.bodies[robot].location = location;
        self.bodies[robot].pose = pose_at(self.site, location, degrees);
        self.stop_named(vec![AgentId(robot as u32)]);
        self.counts.off_lanes += u32::from(self.fleet.is_off_lanes(AgentId(robot as u32)).unwrap());
    }

    fn close(&mut self) {
        let location = self.any_location();
        let node = &self.site.layout().nodes[location.index()];
        let mut area = Area::disc(node.position, 0.0);
        area.level = node.level;
        let (name, named) = if self.random.bool() {
            (Closed::Node(location), self.fleet.close_location(location).unwrap())
        } else {
            let (id, random) = (AreaId(self.random.u32(..3)), &mut self.random);
            let centre = node.position.map(|axis| axis + 3.0 * random.f64() - 1.5);
            area.outline =
                (0..random.u8(1..5)).map(|_| centre.map(|axis| axis + random.f64())).collect();
            area.radius = [0.0, 0.3][random.usize(..2)];
            (Closed::Area(id), self.fleet.close_area(id, &area).unwrap())
        };
        self.closed.insert(name, Convex::of_area(&area));
        self.stop_named(named);
    }

    fn reopen(&mut self) {
        let Some(name) = self.random.choice(self.closed.keys().copied()) else { return };
        self.closed.remove(&name);
        match name {
            Closed::Node(location) => self.fleet.reopen_location(location).unwrap(),
            Closed::Area(id) => self.fleet.reopen_area(id).unwrap(),
        }
    }

    fn give_new_stop(&mut self, robot: usize) {
        let mut stop = Stop::at(self.any_location());
        let models = self.site.robots().len() as u32;
        stop.model = (self.random.u8(..4) == 0).then(|| ModelId(self.random.u32(..models)));
        self.stop_count += 1;
        let id = StopId(self.stop_count);
        if self.fleet.replace_stops(AgentId(robot as u32), &[(id, stop.clone())]).is_ok() {
            self.bodies[robot].stops.insert(id, stop);
        }
    }

    fn restart(&mut self) {
        let (mut text, names) = (Vec::new(), Names::default());
        snapshot::write_snapshot_to(&mut text, &self.fleet.snapshot(), &names).unwrap();
        let saved =
            snapshot::parse_snapshot(str::from_utf8(&text).unwrap(), self.site.map(), &names);
        let recovery = if self.random.bool() { Recovery::Exact } else { Recovery::Confirm };
        self.fleet = Fleet::restore(&saved.unwrap(), recovery, &self.settings).unwrap();
        if recovery == Recovery::Confirm {
            self.stop_named(self.fleet.robots());
        }
    }

    fn step(&mut self) {
        let robot = self.random.usize(..self.bodies.len());
        match self.random.u8(..100) {
            0..25 => self.fleet.plan(Duration::MAX).unwrap(),
            25..33 => self.give_new_stop(robot),
            33..37 => self.move_by_hand(robot),
            37..40 => self.close(),
            40..44 => self.reopen(),
            44 => self.restart(),
            _ => self.act(robot),
        }
    }
}

#[test]
fn no_body_is_released_into_a_body_or_a_closure() {
    let mut counts = Counts::default();
    for seed in seeds(100) {
        let mut random = Rng::with_seed(seed);
        let site = site(&mut random);
        let placements = Vec::from_iter(jobs(&site, 0, &mut random).iter().map(Placement::from));
        let mut settings = Settings::default();
        settings.threads = 1;
        settings.work_limit = Some(2000);
        settings.horizon = random.u32(1..=3);
        let body = |&Placement { location, model, heading, .. }: &Placement| Body {
            location,
            model,
            pose: pose_at(&site, location, heading),
            stops: BTreeMap::new(),
        };
        let mut world = World {
            site: &site,
            fleet: Fleet::new(site.map(), &placements, &settings).unwrap(),
            settings,
            bodies: placements.iter().map(body).collect(),
            closed: BTreeMap::new(),
            random,
            stop_count: 0,
            counts: &mut counts,
        };
        println!("seed {seed}");
        (0..if placements.is_empty() { 0 } else { 500 }).for_each(|_| world.step());
    }
    let Counts { drives, retreats, off_lanes } = counts;
    assert!(
        drives > 2000 && retreats > 30 && off_lanes > 100,
        "{drives}, {retreats} and {off_lanes}"
    );
}
