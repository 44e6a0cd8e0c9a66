//! Random discs and rectangles, centred or not, on random layouts, at random speeds, never touch.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;
use socbs::fleet::{Fleet, GateState, Placement, Settings, StopId};
use socbs::site::{Lane, Layout, LevelId, Node, Robot, Shape, Site};
use socbs::{Action, AgentId, Ending, Instance, Job, LocationId, ModelId, Options, Stop};

use crate::bodies::{Motion, Pose, touch};

/// Lanes this nearly in line are driven without a turn.
pub const IN_LINE: f64 = 6.2;

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// Rings of lanes through random points, which cross and pass close at every angle. Some of their
/// nodes are on straight stretches, where a rectangle does not turn.
pub fn layout(random: &mut Rng, scale: f64) -> Layout {
    let mut layout = Layout::default();
    let (side, levels) = (scale * between(random, 7.0, 13.0), random.u32(1..=6) / 6 + 1);
    let point = |random: &mut Rng| [side * random.f64(), side * random.f64()];
    let add = |layout: &mut Layout, position, random: &mut Rng| {
        let mut node = Node::new(layout.nodes.len().to_string(), position);
        node.level = LevelId(random.u32(..levels));
        node.may_stop = random.u8(..15) > 0;
        layout.add_node(node)
    };
    for ring in 0..random.usize(2..=3) {
        let mut corners = Vec::from_iter((ring > 0).then_some(LocationId(random.u32(..3))));
        for _ in 0..random.usize(3..=4) {
            corners.push(add(&mut layout, point(random), random));
        }
        for (index, &from) in corners.iter().enumerate() {
            let to = corners[(index + 1) % corners.len()];
            let [start, end] = [from, to].map(|end| layout.nodes[end.index()].position);
            let parts = random.u32(1..=4);
            let mut stretch = vec![from];
            for part in 1..parts {
                let share = f64::from(part) / f64::from(parts);
                let along = |axis: usize| start[axis] + share * (end[axis] - start[axis]);
                stretch.push(add(&mut layout, [along(0) + 0.1 * random.f64(), along(1)], random));
            }
            stretch.push(to);
            let is_two_way = random.u8(..4) == 0;
            for ends in stretch.windows(2) {
                layout.add_lane(lane(&layout, [ends[0], ends[1]], random));
                if is_two_way {
                    layout.add_lane(lane(&layout, [ends[1], ends[0]], random));
                }
            }
        }
    }
    layout
}

fn lane(layout: &Layout, [from, to]: [LocationId; 2], random: &mut Rng) -> Lane {
    let mut lane = Lane::new(from, to);
    let [start, end] = [from, to].map(|end| layout.nodes[end.index()].position);
    let [x, y] = [end[0] - start[0], end[1] - start[1]];
    match random.u8(..24) {
        0..4 if x.hypot(y) > 1.0 => {
            let (bulge, count) = (between(random, -0.4, 0.4), [2, 3, 12][random.usize(..3)]);
            let point = |step: u32| {
                let share = f64::from(step) / f64::from(count);
                let aside = bulge * (share * std::f64::consts::PI).sin();
                [start[0] + share * x - aside * y, start[1] + share * y + aside * x]
            };
            lane.curve = (1..count).map(point).collect();
        }
        4 => lane.orientation = [90.0, 180.0, 37.0][random.usize(..3)],
        5 => {
            lane.orientation = 360.0 * random.f64();
            lane.is_orientation_fixed = true;
        }
        6 => lane.may_spin = true,
        7 => lane.is_gate = true,
        8 if random.bool() => lane.may_turn_after = false,
        _ => {}
    }
    lane
}

pub fn robot(random: &mut Rng) -> Robot {
    let size = between(random, 0.3, 1.0);
    let mut robot = Robot::new(match random.u8(..3) {
        0 => Shape::Disc { radius: size / 2.0 },
        _ => Shape::Rectangle { length: size * between(random, 0.5, 2.0), width: size },
    });
    if random.bool() {
        let [length, width] = robot.shape.size();
        let left = [0.0, width * between(random, -0.5, 0.5)][random.usize(..2)];
        robot.reference_offset = [length * between(random, -0.5, 0.5), left];
    }
    robot.margin = [0.0, 0.1][random.usize(..2)];
    robot.speed = between(random, 0.5, 2.0);
    robot.turn_rate = [f64::INFINITY, 90.0][random.usize(..2)];
    robot
}

pub fn site(random: &mut Rng) -> Site {
    let robots = (0..random.usize(1..=3)).map(|_| robot(random)).collect();
    Site::new(layout(random, 1.0), robots).unwrap()
}

/// With long lanes, and models that may reverse, brake and follow each other.
pub fn site_with_vehicles(random: &mut Rng) -> Site {
    let vehicle = |random: &mut Rng| {
        let mut robot = robot(random);
        robot.is_reversible = random.bool();
        robot.reverse_speed = random.bool().then_some(0.5);
        robot.turns_on_the_spot = !robot.is_reversible || random.u8(..5) > 0;
        robot.acceleration = [f64::INFINITY, 0.3, 1.0][random.usize(..3)];
        robot.reports_progress = random.u8(..4) > 0;
        robot.halts_in_lanes = random.u8(..4) > 0;
        robot.spacing = between(random, 0.4, 2.0);
        robot
    };
    let robots = (0..random.usize(1..=3)).map(|_| vehicle(random)).collect();
    let scale = between(random, 1.0, 2.5);
    Site::new(layout(random, scale), robots).unwrap()
}

/// A lane as a robot drives it. One that cannot turn on the spot does not spin either.
pub fn as_driven(lane: &Lane, robot: &Robot, is_reversed: bool) -> Lane {
    assert!(!is_reversed || robot.is_reversible);
    let mut lane = lane.clone();
    lane.orientation += if is_reversed { 180.0 } else { 0.0 };
    lane.may_spin &= robot.turns_on_the_spot;
    lane
}

/// As many jobs as find room, each facing along a lane from its start.
pub fn jobs(site: &Site, stops: usize, random: &mut Rng) -> Vec<Job> {
    let (layout, models) = (site.layout(), site.robots().len() as u32);
    let mut jobs = Vec::new();
    for _ in 0..random.usize(3..=6) {
        let lane = &layout.lanes[random.usize(..layout.lanes.len())];
        let [start, end] = [lane.from, lane.to].map(|end| layout.nodes[end.index()].position);
        let stop = |random: &mut Rng| {
            let places = (0..).map(LocationId).zip(&layout.nodes).filter(|(_, node)| node.may_stop);
            let mut stop = Stop::at(random.choice(Vec::from_iter(places)).unwrap().0);
            stop.model = (random.u8(..4) == 0).then(|| ModelId(random.u32(..models)));
            stop
        };
        let stops = Vec::from_iter((0..stops).map(|_| stop(random)));
        let mut job = Job::new(lane.from, stops, Ending::Rest);
        job.model = ModelId(random.u32(..models));
        job.heading = (end[1] - start[1]).atan2(end[0] - start[0]).to_degrees();
        jobs.push(job);
        if Instance::with_jobs(site.map(), jobs.clone()).is_err() {
            jobs.pop();
        }
    }
    jobs
}

/// The robots' bodies. Each moves at a pace of its own, and now and then stands still.
struct Floor<'a> {
    site: &'a Site,
    seed: u64,
    models: Vec<ModelId>,
    motions: Vec<Motion>,
    /// The degrees that each has turned at its node, and the lane by which it came.
    turned: Vec<(f64, Option<&'a Lane>)>,
    paces: Vec<f64>,
    drives: usize,
}

impl<'a> Floor<'a> {
    fn new(site: &'a Site, jobs: &[Job], seed: u64) -> Floor<'a> {
        let motion = |job: &Job| {
            let node = &site.layout().nodes[job.start.index()];
            let (heading, levels) = (job.heading.to_radians(), [node.level.0; 2]);
            Motion { pose: Pose { at: node.position, heading, levels }, ahead: VecDeque::new() }
        };
        Floor {
            site,
            seed,
            models: jobs.iter().map(|job| job.model).collect(),
            motions: jobs.iter().map(motion).collect(),
            turned: vec![(0.0, None); jobs.len()],
            paces: vec![1.0; jobs.len()],
            drives: 0,
        }
    }

    fn turn(&mut self, robot: usize, degrees: Option<f64>) {
        let turned = degrees.map(|degrees| self.motions[robot].turn_to(degrees.to_radians()));
        self.turned[robot].0 += turned.unwrap_or(0.0);
    }

    fn drive(
        &mut self,
        robot: usize,
        [from, to]: [LocationId; 2],
        is_reversed: bool,
        random: &mut Rng,
    ) {
        let (site, model) = (self.site, self.models[robot]);
        let lane = site.lane(model, from, to).expect("a lane that the model may take");
        let own = &site.robots()[model.index()];
        let (turned, came_by) = std::mem::replace(&mut self.turned[robot], (0.0, Some(lane)));
        let driven = as_driven(lane, own, is_reversed);
        let turned = turned + self.motions[robot].drive(site.layout(), (&driven, own), random);
        // A disc that has cut a corner does not arrive at the heading of its lane.
        let is_locked = came_by.is_some_and(|lane| !lane.may_turn_after || !own.turns_on_the_spot);
        let is_round = site.robots().iter().any(|robot| matches!(robot.shape, Shape::Disc { .. }));
        assert!(!is_locked || is_round || turned < IN_LINE, "seed {}: turned {turned}", self.seed);
        self.drives += 1;
    }

    /// Moves each robot on by at most one sample.
    fn advance(&mut self, random: &mut Rng) {
        for robot in 0..self.motions.len() {
            if random.u8(..60) == 0 {
                self.paces[robot] = [0.0, 0.2, 1.0, 1.0, 1.0][random.usize(..5)];
            }
            let motion = &mut self.motions[robot];
            if random.f64() < self.paces[robot] {
                motion.pose = motion.ahead.pop_front().unwrap_or(motion.pose);
                let body = |own: usize| {
                    (&self.site.robots()[self.models[own].index()], self.motions[own].pose)
                };
                for other in (0..self.motions.len()).filter(|&other| other != robot) {
                    let (one, other) = (body(robot), body(other));
                    assert!(!touch(one, other), "seed {}: {one:?} touches {other:?}", self.seed);
                }
            }
        }
    }

    fn is_still(&self, robot: usize) -> bool {
        self.motions[robot].ahead.is_empty()
    }
}

pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROPTEST_CASES").map_or(count, |cases| cases.parse().unwrap())
}

#[test]
fn the_robots_of_a_fleet_never_touch() {
    let (mut drives, mut stops) = (0, 0);
    for seed in seeds(120) {
        let random = &mut Rng::with_seed(seed);
        let site = site(random);
        let jobs = jobs(&site, 6, random);
        let mut settings = Settings::default();
        settings.threads = 1;
        settings.work_limit = Some(3000);
        settings.horizon = random.u32(1..=3);
        let placements = Vec::from_iter(jobs.iter().map(Placement::from));
        let fleet = Fleet::new(site.map(), &placements, &settings).unwrap();
        for (robot, job) in (0..).map(AgentId).zip(&jobs) {
            for (id, stop) in (0..).map(StopId).zip(&job.stops) {
                fleet.add_stop(robot, id, stop.clone()).unwrap();
            }
        }
        let mut floor = Floor::new(&site, &jobs, seed);
        let mut underway = vec![None; jobs.len()];
        for moment in 0..4000 {
            if moment % 40 == 0 {
                fleet.set_time(f64::from(moment) / 40.0).unwrap();
                fleet.plan(Duration::MAX).unwrap();
            }
            for robot in Vec::from_iter((0..jobs.len()).filter(|&robot| floor.is_still(robot))) {
                let id = AgentId(robot as u32);
                if let Some(sequence) = underway[robot].take() {
                    fleet.report(id, sequence).unwrap();
                }
                let release = fleet.release(id).unwrap();
                let nodes = [&release.released[..], &release.intended].concat();
                if let Some(gate) =
                    nodes.windows(2).find(|own| own[1].gate == Some(GateState::Asked))
                {
                    fleet.grant(id, gate[0].location, gate[1].location).unwrap();
                }
                if let [here, next, ..] = release.released[..] {
                    floor.turn(robot, next.heading_before);
                    floor.drive(robot, [here.location, next.location], false, random);
                    underway[robot] = Some(next.sequence);
                    continue;
                }
                floor.turn(robot, release.heading);
                if let Some(stop) = release.stop.filter(|_| floor.is_still(robot)) {
                    let model = jobs[robot].stops[stop.0 as usize].model;
                    floor.models[robot] = model.unwrap_or(floor.models[robot]);
                    fleet.report_done(id, stop).unwrap();
                    stops += 1;
                }
            }
            floor.advance(random);
        }
        drives += floor.drives;
    }
    assert!(drives > 3000 && stops > 300, "only {drives} drives and {stops} stops");
}

#[test]
fn robots_that_keep_to_the_messages_of_a_plan_never_touch_and_all_finish() {
    let mut drives = 0;
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let site = if seed % 3 == 0 { site_with_vehicles(random) } else { site(random) };
        let jobs = jobs(&site, 1, random);
        let mut options = Options::default();
        options.threads = 1;
        options.deadline = Duration::MAX;
        options.work_limit = Some(100_000);
        let instance = Instance::with_jobs(site.map(), jobs.clone()).unwrap();
        let Some(plan) = socbs::solve(&instance, &options).unwrap().plan else { continue };
        let mut floor = Floor::new(&site, &jobs, seed);
        let (mut begun, mut done) = (vec![0; jobs.len()], vec![0; jobs.len()]);
        let steps = plan.itineraries();
        for moment in 0.. {
            for robot in Vec::from_iter((0..jobs.len()).filter(|&robot| floor.is_still(robot))) {
                done[robot] = begun[robot];
                let Some(step) = steps[robot].get(done[robot] as usize + 1) else { continue };
                let waits = plan.messages_to(AgentId(robot as u32)).iter();
                let mut waits = waits.filter(|edge| edge.to.step == done[robot] + 1);
                if waits.any(|edge| done[edge.from.agent.index()] < edge.from.step) {
                    continue;
                }
                let from = steps[robot][done[robot] as usize].location;
                match step.action {
                    Action::Drive => {
                        floor.drive(robot, [from, step.location], step.is_reversed, random)
                    }
                    Action::Turn => floor.turn(robot, step.heading),
                    _ => floor.models[robot] = step.model,
                }
                begun[robot] += 1;
            }
            floor.advance(random);
            if done.iter().zip(steps).all(|(&done, own)| done as usize + 1 == own.len()) {
                break;
            }
            assert!(moment < 1_000_000, "seed {seed}: some robot never finishes");
        }
        drives += floor.drives;
    }
    assert!(drives > 1500, "only {drives} drives");
}
