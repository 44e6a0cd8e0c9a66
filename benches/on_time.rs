//! Whether a fleet's calls keep their deadline on a large layout: `cargo bench --bench on_time`.

mod support;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use socbs::fleet::{Fleet, Placement, Settings, StopId, StopState};
use socbs::{AgentId, Cell, LocationId, Map, Stop};
use support::{layouts, milliseconds, print_header, quantile};

const SIDE: u32 = 400;
const ROBOTS: u32 = 200;
const DEADLINE: Duration = Duration::from_millis(10);
const CALLS: u32 = 1000;

/// The calls between two bursts of stops, between two closures, and between two holds.
const BURST_PERIOD: u32 = 250;
const CLOSURE_PERIOD: u32 = 14;
const HOLD_PERIOD: u32 = 22;

/// Racks of 10 by 2 cells between aisles two cells wide, with an open strip on either side.
fn racks() -> Map {
    let is_rack = |x, y| (20..SIDE - 20).contains(&x) && x % 12 >= 2 && y % 4 >= 2 && y < SIDE - 2;
    Map::grid(SIDE, SIDE, |Cell { x, y }| !is_rack(x, y)).expect("a valid size")
}

struct Floor {
    fleet: Fleet,
    random: fastrand::Rng,
    last_stop: u64,
    /// The robots that have not been released since the last burst of stops.
    standing: BTreeSet<AgentId>,
    closed: Option<LocationId>,
    held: Option<AgentId>,
}

impl Floor {
    fn new(map: &Map, threads: usize) -> Floor {
        let mut random = fastrand::Rng::with_seed(1);
        let starts = random.choose_multiple(0..map.location_count() as u32, ROBOTS as usize);
        let robots = Vec::from_iter(starts.into_iter().map(LocationId).map(Placement::at));
        let mut settings = Settings::default();
        settings.threads = threads;
        let fleet = Fleet::new(map, &robots, &settings).expect("a valid fleet");
        Floor { fleet, random, last_stop: 0, standing: BTreeSet::new(), closed: None, held: None }
    }

    fn give_stop(&mut self, robot: AgentId) {
        let location = LocationId(self.random.u32(..self.fleet.map().location_count() as u32));
        self.last_stop += 1;
        let stops = [(StopId(self.last_stop), Stop::at(location))];
        self.fleet.replace_stops(robot, &stops).expect("a new stop");
    }

    /// Gives every robot a new stop, closes a node on a robot's way, or holds a robot, as is due.
    fn disturb(&mut self, call: u32) {
        let robot = AgentId(self.random.u32(..ROBOTS));
        if call.is_multiple_of(BURST_PERIOD) {
            (0..ROBOTS).map(AgentId).for_each(|robot| self.give_stop(robot));
            self.standing = (0..ROBOTS).map(AgentId).collect();
        }
        if call % CLOSURE_PERIOD == 1 {
            let ahead = self.fleet.release(robot).expect("a robot").intended.pop();
            let next = ahead.map(|node| node.location);
            if let Some(old) = std::mem::replace(&mut self.closed, next) {
                self.fleet.reopen_location(old).expect("a location");
            }
            if let Some(location) = next {
                self.fleet.close_location(location).expect("a location");
            }
        }
        if call % HOLD_PERIOD == 2 {
            if let Some(old) = self.held.replace(robot) {
                self.fleet.resume(old).expect("a robot");
            }
            self.fleet.hold(robot).expect("a robot");
        }
        self.standing.retain(|&robot| Some(robot) != self.held);
    }

    /// Each robot drives one lane, or makes its stop.
    fn drive(&mut self) {
        for robot in (0..ROBOTS).map(AgentId) {
            let release = self.fleet.release(robot).expect("a robot");
            if let Some(next) = release.released.get(1) {
                self.fleet.report(robot, next.sequence).expect("released");
            } else if let Some(stop) = release.stop {
                self.fleet.report_done(robot, stop).expect("released");
                self.give_stop(robot);
            }
            let has_new_way = matches!(
                self.fleet.stops(robot).expect("a robot")[..],
                [(_, StopState::UnderWay { .. }), ..]
            );
            if release.released.len() > 1 && has_new_way {
                self.standing.remove(&robot);
            }
        }
    }
}

fn on_time() {
    let map = layouts::uneven(&racks());
    println!("{} nodes, {ROBOTS} robots, {CALLS} calls of {DEADLINE:?}\n", map.location_count());
    print_header(
        "Threads | Within 12 ms | Median, ms | 99% | Worst | Calls until all move, after each burst",
    );
    for threads in [1, 2] {
        let (mut floor, mut times, mut waits) = (Floor::new(&map, threads), Vec::new(), Vec::new());
        for call in 0..CALLS {
            floor.fleet.set_time(call.into()).expect("a later time");
            floor.disturb(call);
            let began = Instant::now();
            floor.fleet.plan(DEADLINE).expect("a planning call");
            times.push(milliseconds(began.elapsed()));
            let was_standing = !floor.standing.is_empty();
            floor.drive();
            let calls = call % BURST_PERIOD + 1;
            if was_standing && (floor.standing.is_empty() || calls == BURST_PERIOD) {
                waits.push(calls.to_string());
            }
        }
        let on_time =
            times.iter().filter(|&&time| time <= 12.0).count() as f64 / times.len() as f64;
        let [median, high, worst] = [0.5, 0.99, 1.0].map(|share| quantile(&times, share));
        let (percent, waits) = (100.0 * on_time, waits.join(", "));
        println!("| {threads} | {percent:.1}% | {median:.1} | {high:.1} | {worst:.1} | {waits} |");
    }
}

fn main() {
    support::run_studies(&[("on-time", on_time)]);
}
