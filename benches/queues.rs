//! What more robots do for a site whose stations are dead ends: `cargo bench --bench queues`.

mod support;

use std::ops::ControlFlow;

use socbs::fleet::Shift;
use socbs::{AgentId, Cell, Ending, Instance, Job, LocationId, Map, Stop};
use support::{layouts, print_header};

const WIDTH: u32 = 34;
/// The rows of the racks, and those of the hall in front of them.
const RACK_ROWS: u32 = 13;
const HALL_ROWS: u32 = 4;
const SPUR_DEPTH: u32 = 3;
const STATION_COLUMNS: [u32; 4] = [4, 12, 21, 29];
const SEEDS: u64 = 3;

/// Single-file aisles between racks, a hall, and four spurs off that.
fn floor() -> Map {
    let is_free = |Cell { x, y }| match y {
        ..RACK_ROWS => x % 3 == 0 || y % 4 == 0,
        _ => y < RACK_ROWS + HALL_ROWS || STATION_COLUMNS.contains(&x),
    };
    Map::grid(WIDTH, RACK_ROWS + HALL_ROWS + SPUR_DEPTH, is_free).expect("a valid size")
}

/// Each robot takes loads from random racks to random stations for an hour.
fn stops_done(grid: &Map, layout: &Map, robots: usize, seed: u64) -> u64 {
    let mut starts = Vec::from_iter((0..grid.location_count() as u32).map(LocationId));
    let is_at_rack = |&location: &LocationId| {
        grid.cell_of(location).is_some_and(|cell| cell.y < RACK_ROWS && cell.y % 4 != 0)
    };
    let racks = Vec::from_iter(starts.iter().copied().filter(is_at_rack));
    let y = RACK_ROWS + HALL_ROWS + SPUR_DEPTH - 1;
    let stations = STATION_COLUMNS.map(|x| grid.location_at(Cell { x, y }).expect("a spur"));
    fastrand::Rng::with_seed(seed).shuffle(&mut starts);
    let jobs = starts[..robots].iter().map(|&start| Job::new(start, [], Ending::Rest));
    let instance = Instance::with_jobs(layout, jobs.collect()).expect("distinct starts");
    let stop = |robot: AgentId, index: u64| {
        let mut random = fastrand::Rng::with_seed(seed << 40 | index << 20 | u64::from(robot.0));
        Some(match index % 2 {
            0 => Stop::at(racks[random.usize(..racks.len())]).lasting(10.0),
            _ => Stop::at(stations[random.usize(..stations.len())]).lasting(15.0),
        })
    };
    let mut shift = Shift::default();
    shift.duration = 3600.0;
    shift.fleet.threads = 1;
    shift.fleet.seed = seed;
    shift.fleet.work_limit = Some(100_000);
    shift.run(&instance, stop, |_| ControlFlow::Continue(())).expect("a valid shift").stops_done
}

fn sizes() {
    let grid = floor();
    let layout = layouts::uneven(&grid);
    println!("{} nodes, means of {SEEDS} seeds\n", grid.location_count());
    print_header("Robots | Stops in an hour | Against the best smaller fleet");
    let mut best = 0.0;
    for robots in [10, 20, 30, 40, 60, grid.location_count() / 5] {
        let total: u64 = (0..SEEDS).map(|seed| stops_done(&grid, &layout, robots, seed)).sum();
        let mean = total as f64 / SEEDS as f64;
        let change = if best > 0.0 {
            format!("{:+.1}%", 100.0 * (mean / best - 1.0))
        } else {
            String::new()
        };
        println!("| {robots} | {mean:.0} | {change} |");
        best = mean.max(best);
    }
}

fn main() {
    support::run_studies(&[("sizes", sizes)]);
}
