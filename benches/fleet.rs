//! A fleet's throughput, and the times of its calls: `cargo bench --bench fleet -- [STUDY]`.

mod support;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use socbs::fleet::{
    Fleet, Method, Placement, Recovery, Settings, Shift, ShiftEvent, ShiftReport, StopId,
};
use socbs::{AgentId, Ending, Instance, Job, LocationId, Map, Stop};
use support::{
    Floor, NARROW_AISLES, SORTING_HALL, SPARSE, WAREHOUSE, floors, memory, milliseconds,
    print_header, quantile,
};

/// Robots with endless random stops, which are the same whatever the order in which they are asked.
struct Errands {
    instance: Instance,
    places: Vec<LocationId>,
}

impl Errands {
    fn new(map: &Map, robots: usize) -> Errands {
        let mut places = floors::largest_part(map);
        fastrand::Rng::with_seed(1).shuffle(&mut places);
        let jobs = places[..robots].iter().map(|&start| Job::new(start, [], Ending::Rest));
        let instance = Instance::with_jobs(map, jobs.collect()).expect("distinct starts");
        Errands { instance, places }
    }

    fn stop(&self, robot: AgentId, index: u64) -> Stop {
        let mut random = fastrand::Rng::with_seed(index << 20 | u64::from(robot.0));
        Stop::at(self.places[random.usize(..self.places.len())])
    }

    fn run(
        &self,
        shift: &Shift,
        mut each_second: impl FnMut(&ShiftReport) -> ControlFlow<()>,
    ) -> ShiftReport {
        let observe = |event: ShiftEvent| match event {
            ShiftEvent::Second(report) => each_second(report),
            _ => ControlFlow::Continue(()),
        };
        let more = |robot, index| Some(self.stop(robot, index));
        shift.run(&self.instance, more, observe).expect("a valid shift")
    }
}

fn shift(duration: f64, budget: Duration, method: Method) -> Shift {
    let mut shift = Shift::default();
    shift.duration = duration;
    shift.budget = budget;
    shift.fleet.method = method;
    shift.fleet.threads = 2;
    shift
}

/// Each case is a floor, its robots, and the milliseconds of planning in a second.
fn compare(cases: &[(Floor, usize, u64)]) {
    println!("Stops done in 500 s (ms of planning used in a second)\n");
    print_header(
        "Floor | Robots | Budget, ms | socbs | With a tenth of the budget | PIBT baseline",
    );
    for &(floor, robots, budget) in cases {
        let errands = Errands::new(&floor.map(), robots);
        let whole = Duration::from_millis(budget);
        let ways = [(whole, Method::Window), (whole / 10, Method::Window), (whole, Method::Pibt)];
        let cells = ways.map(|(budget, method)| {
            let report = errands.run(&shift(500.0, budget, method), |_| ControlFlow::Continue(()));
            let used = milliseconds(report.planning_time) / report.duration;
            format!("{} ({used:.1})", report.stops_done)
        });
        println!("| {} | {robots} | {budget} | {} |", floor.name(), cells.join(" | "));
    }
}

fn throughput() {
    compare(&[
        (SPARSE, 100, 10),
        (SPARSE, 200, 10),
        (NARROW_AISLES, 200, 10),
        (NARROW_AISLES, 600, 10),
        (WAREHOUSE, 1000, 20),
    ]);
}

fn threads() {
    let counts = support::thread_counts();
    let titles = Vec::from_iter(counts.iter().map(usize::to_string));
    println!("Stops done in 500 s, by the number of threads\n");
    print_header(&format!("Floor | Robots | Budget, ms | {}", titles.join(" | ")));
    for (floor, robots, budget) in [(WAREHOUSE, 1000, 10), (SORTING_HALL, 4000, 30)] {
        let errands = Errands::new(&floor.map(), robots);
        let stops_done = |&threads| {
            let mut shift = shift(500.0, Duration::from_millis(budget), Method::Window);
            shift.fleet.threads = threads;
            errands.run(&shift, |_| ControlFlow::Continue(())).stops_done.to_string()
        };
        let cells = Vec::from_iter(counts.iter().map(stops_done));
        println!("| {} | {robots} | {budget} | {} |", floor.name(), cells.join(" | "));
    }
}

fn large() {
    compare(&[(SORTING_HALL, 4000, 100)]);
}

fn half_filled() {
    print_header("Floor | Robots | Budget, ms | Stops done in each 200 s | Longest stop, s");
    for (floor, budget) in [(SPARSE, 10), (WAREHOUSE, 50)] {
        let map = floor.map();
        let robots = map.location_count() / 2;
        let (mut counts, mut before) = (Vec::new(), 0);
        let shift = shift(1001.0, Duration::from_millis(budget), Method::Window);
        let report = Errands::new(&map, robots).run(&shift, |report| {
            if report.duration > 0.0 && report.duration % 200.0 == 0.0 {
                counts.push((report.stops_done - before).to_string());
                before = report.stops_done;
            }
            ControlFlow::Continue(())
        });
        let (name, counts) = (floor.name(), counts.join(", "));
        println!("| {name} | {robots} | {budget} | {counts} | {:.0} |", report.longest_stop);
    }
}

fn million() {
    const STRETCH: u64 = 200_000;
    print_header("Stops done | Resident MB | Mean call, ms");
    let mut shift = shift(1e9, Duration::ZERO, Method::Window);
    shift.fleet.threads = 1;
    shift.fleet.work_limit = Some(10_000);
    let mut before = ShiftReport::default();
    Errands::new(&floors::scattered(24, 0), 100).run(&shift, |report| {
        if report.stops_done / STRETCH > before.stops_done / STRETCH {
            let calls = (report.planning_calls - before.planning_calls) as f64;
            let call = milliseconds(report.planning_time - before.planning_time) / calls;
            println!("| {} | {:.1} | {call:.3} |", report.stops_done, memory::resident_megabytes());
            before = report.clone();
        }
        if report.stops_done < 5 * STRETCH {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
}

/// A thousand robots in a warehouse, which do at once whatever they are released for.
struct Hall {
    errands: Errands,
    fleet: Fleet,
}

impl Hall {
    /// All but the first `idle` robots have two stops at all times.
    fn new(threads: usize, idle: u32) -> Hall {
        let errands = Errands::new(&WAREHOUSE.map(), 1000);
        let robots: Vec<Placement> = errands.instance.jobs().iter().map(Placement::from).collect();
        let mut settings = Settings::default();
        settings.threads = threads;
        let fleet = Fleet::new(errands.instance.map(), &robots, &settings).expect("a valid fleet");
        let hall = Hall { errands, fleet };
        for robot in (idle..1000).map(AgentId) {
            hall.add_stop(robot, 0);
            hall.add_stop(robot, 1);
        }
        hall
    }

    fn add_stop(&self, robot: AgentId, index: u64) {
        let stop = self.errands.stop(robot, index);
        self.fleet.add_stop(robot, StopId(index), stop).expect("a new stop");
    }

    fn plan(&self, deadline: Duration) {
        self.fleet.plan(deadline).expect("a planning call");
    }

    /// Has each robot do what it is released for, and pass its arrival to `report`.
    fn drive_with(&self, mut report: impl FnMut(AgentId, u64)) {
        for release in self.fleet.take_releases() {
            report(release.robot, release.last_released().sequence);
            if let Some(stop) = release.stop {
                self.fleet.report_done(release.robot, stop).expect("released");
                self.add_stop(release.robot, stop.0 + 2);
            }
        }
    }

    fn drive(&self) {
        self.drive_with(|robot, sequence| self.fleet.report(robot, sequence).expect("released"));
    }
}

/// From giving an idle robot a stop, to its release toward that.
fn first_release() {
    const IDLE: u32 = 100;
    print_header(
        "Deadline of a call, ms | Released by one call | Planning until then, median ms | 90%",
    );
    for deadline in [0, 4].map(Duration::from_millis) {
        let hall = Hall::new(2, IDLE);
        for _ in 0..50 {
            hall.plan(Duration::from_millis(20));
            hall.drive();
        }
        let (mut times, mut at_once) = (Vec::new(), 0);
        for robot in (0..IDLE).map(AgentId) {
            hall.add_stop(robot, 0);
            let mut planning = Duration::ZERO;
            for calls in 1..100 {
                let began = Instant::now();
                hall.plan(deadline);
                planning += began.elapsed();
                let release = hall.fleet.release(robot).expect("a robot of the fleet");
                hall.drive();
                if release.released.len() > 1 || release.stop.is_some() {
                    at_once += u32::from(calls == 1);
                    break;
                }
            }
            times.push(milliseconds(planning));
        }
        let [median, most] = [0.5, 0.9].map(|share| quantile(&times, share));
        println!("| {} | {at_once} of {IDLE} | {median:.1} | {most:.1} |", deadline.as_millis());
    }
}

/// One thread plans without rest, while each robot reports about once in the time of a call.
fn reports() {
    const PAUSE: Duration = Duration::from_micros(20);
    print_header("Calls | Median, µs | 99% | 99.9% | Worst");
    for (name, asks) in [("`report`", false), ("`report`, then `release`", true)] {
        let hall = Hall::new(1, 0);
        let is_over = AtomicBool::new(false);
        let mut times = Vec::new();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while !is_over.load(Ordering::Relaxed) {
                    hall.plan(Duration::from_millis(20));
                }
            });
            while times.len() < 300_000 {
                hall.drive_with(|robot, sequence| {
                    let paused = Instant::now();
                    while paused.elapsed() < PAUSE {
                        std::hint::spin_loop();
                    }
                    let began = Instant::now();
                    hall.fleet.report(robot, sequence).expect("released");
                    if asks {
                        hall.fleet.release(robot).expect("a robot of the fleet");
                    }
                    times.push(1000.0 * milliseconds(began.elapsed()));
                });
            }
            is_over.store(true, Ordering::Relaxed);
        });
        let cells = [0.5, 0.99, 0.999, 1.0].map(|share| format!("{:.1}", quantile(&times, share)));
        println!("| {name} | {} |", cells.join(" | "));
    }
}

/// Robots are added one by one, and then each is found after a restart.
fn recovery() {
    print_header("Robots | `add_robot` for all, ms | `found` for all, ms");
    let map = SORTING_HALL.instance(1, 1).map().clone();
    for robots in [1000, 10_000] {
        let placements =
            Vec::from_iter(Errands::new(&map, robots).instance.jobs().iter().map(Placement::from));
        let fleet = Fleet::new(&map, &[], &Settings::default()).expect("valid settings");
        let began = Instant::now();
        for &placement in &placements {
            fleet.add_robot(placement).expect("a free place");
        }
        let adding = milliseconds(began.elapsed());
        let fleet = Fleet::restore(&fleet.snapshot(), Recovery::Confirm, &Settings::default())
            .expect("the same map");
        let began = Instant::now();
        for (robot, &placement) in fleet.robots().into_iter().zip(&placements) {
            fleet.found(robot, placement).expect("a known robot");
        }
        println!("| {robots} | {adding:.1} | {:.1} |", milliseconds(began.elapsed()));
    }
}

fn main() {
    support::run_studies(&[
        // First, so that its memory is its own.
        ("million", million),
        ("throughput", throughput),
        ("large", large),
        ("threads", threads),
        ("half-filled", half_filled),
        ("first-release", first_release),
        ("reports", reports),
        ("recovery", recovery),
    ]);
}
