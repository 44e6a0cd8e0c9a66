//! Random floors with deep spurs, rooms behind one door, one-way rings, lifts and turning.
//!
//! Every stop on them is possible. All robots fit on the main ring with room to spare, and can go
//! round it until any one of them is at the way to its stop.

use fastrand::Rng;
use socbs::site::{Lane, Layout, LevelId, Node, Robot, Shape, Site, Zone};
use socbs::{Ending, Instance, Job, LocationId, Stop};

use crate::fixture::{first_plan, run};
use crate::{for_each_seed, settings};

/// In metres, which robots drive in as many seconds.
const PITCH: f64 = 2.0;
const STOPS_EACH: usize = 4;

/// A column, a row and a level.
type Cell = (i32, i32, u32);

#[derive(Default)]
struct Drawing {
    layout: Layout,
    cells: Vec<Cell>,
    stations: Vec<LocationId>,
}

impl Drawing {
    fn node(&mut self, cell @ (x, y, level): Cell) -> LocationId {
        if let Some(index) = self.cells.iter().position(|&own| own == cell) {
            return LocationId(index as u32);
        }
        let mut node = Node::new(format!("{cell:?}"), [x, y].map(|own| PITCH * f64::from(own)));
        node.level = LevelId(level);
        self.cells.push(cell);
        self.layout.add_node(node)
    }

    fn path(&mut self, cells: impl IntoIterator<Item = Cell>, is_two_way: bool) {
        let nodes = Vec::from_iter(cells.into_iter().map(|cell| self.node(cell)));
        for pair in nodes.windows(2) {
            self.layout.add_lane(Lane::new(pair[0], pair[1]));
            if is_two_way {
                self.layout.add_lane(Lane::new(pair[1], pair[0]));
            }
        }
    }

    fn station(&mut self, cell: Cell) {
        let node = self.node(cell);
        self.stations.push(node);
    }

    /// From a corner, round a rectangle of this size.
    fn ring(&mut self, (x, y, level): Cell, (wide, high): (i32, i32), is_two_way: bool) {
        let out = (0..wide).map(|step| (step, 0)).chain((0..high).map(|step| (wide, step)));
        let back = out.clone().map(|(across, up)| (wide - across, high - up));
        let round = out.chain(back).chain([(0, 0)]);
        self.path(round.map(|(across, up)| (x + across, y + up, level)), is_two_way);
    }

    fn lift(&mut self, random: &mut Rng) {
        self.ring((0, 0, 1), (2, random.i32(1..=2)), random.bool());
        self.station((2, 1, 1));
        let cars = [0, 1].map(|level| {
            self.path([(0, 0, level), (-1, 0, level)], true);
            self.node((-1, 0, level))
        });
        for (from, to) in [(cars[0], cars[1]), (cars[1], cars[0])] {
            let mut ride = Lane::new(from, to);
            (ride.is_gate, ride.duration) = (true, 5.0);
            self.layout.add_lane(ride);
        }
        self.layout.zones.push(Zone::new("lift", cars.into(), Vec::new()));
    }
}

fn random_jobs(seed: u64, are_vehicles: bool) -> Instance {
    let (random, mut drawing) = (&mut Rng::with_seed(seed), Drawing::default());
    let (wide, high) = (random.i32(4..=7), random.i32(2..=3));
    drawing.ring((0, 0, 0), (wide, high), random.u8(..3) == 0);
    for x in random.choose_multiple(1..=wide, 1 + seed as usize % 3) {
        let depth = random.i32(2..=5);
        drawing.path((0..=depth).map(|step| (x, -step, 0)), true);
        drawing.station((x, -depth, 0));
    }
    if random.bool() {
        let door = random.i32(1..=3);
        drawing.path((0..=door).map(|step| (wide + step, high, 0)), true);
        drawing.ring((wide + door, high, 0), (2, random.i32(1..=2)), random.bool());
        drawing.station((wide + door + 2, high + 1, 0));
    }
    if random.bool() {
        drawing.lift(random);
    }

    let outside_lift = (0..).map(LocationId).zip(&drawing.cells).filter(|(_, cell)| cell.0 >= 0);
    let places = Vec::from_iter(outside_lift.map(|(location, _)| location));
    let count = random.usize(3..=(wide + high) as usize);
    let workers = if random.bool() { count } else { random.usize(1..=count) };
    let starts = random.choose_multiple(places.iter().copied(), count);
    let job = |(robot, start)| {
        let stop = |index| {
            let choices = if index % 2 == 0 { &drawing.stations } else { &places };
            Stop::at(choices[random.usize(..choices.len())]).lasting(2.0)
        };
        Job::new(start, (0..if robot < workers { STOPS_EACH } else { 0 }).map(stop), Ending::Rest)
    };
    let jobs = starts.into_iter().enumerate().map(job).collect();
    let mut robot = Robot::new(Shape::Disc { radius: 0.4 });
    if random.bool() {
        robot.turn_rate = 90.0;
    }
    if are_vehicles {
        robot.shape = Shape::Disc { radius: [0.15, 0.4][random.usize(..2)] };
        robot.is_reversible = random.bool();
        robot.acceleration = [f64::INFINITY, 1.0][random.usize(..2)];
        robot.reports_progress = random.u8(..4) > 0;
        robot.halts_in_lanes = random.u8(..4) > 0;
        robot.spacing = [0.4, 0.7, 1.0][random.usize(..3)];
    }
    Instance::with_jobs(Site::new(drawing.layout, vec![robot]).unwrap().map(), jobs).unwrap()
}

fn assert_each_stop_is_done_in_bounded_time(jobs: &Instance, seed: u64) {
    let stops = jobs.jobs().iter().map(|job| job.stops.len() as u64).sum::<u64>();
    // In this time the robots, one after another, could each drive to every node.
    let bound = PITCH * (jobs.jobs().len() * jobs.map().location_count()) as f64;
    let work = [2_000, 30_000][seed as usize % 2];
    let (report, _) = run(jobs, (STOPS_EACH + 2) as f64 * bound, settings(seed, work));
    assert!(report.stops_done == stops && report.longest_stop < 3.0 * bound, "{bound}: {report:?}");
}

#[test]
fn every_robot_does_each_stop_in_bounded_time_on_any_budget() {
    for_each_seed(120, |seed| {
        assert_each_stop_is_done_in_bounded_time(&random_jobs(seed, false), seed)
    });
}

#[test]
fn so_do_robots_that_reverse_brake_and_follow_each_other() {
    for_each_seed(80, |seed| {
        assert_each_stop_is_done_in_bounded_time(&random_jobs(seed, true), seed)
    });
}

#[test]
fn a_solve_finds_a_plan() {
    for_each_seed(90, |seed| {
        assert!(first_plan(&random_jobs(seed, seed >= 60), seed).plan.is_some())
    });
}
