//! What following gains on long lanes, and how good expected times are for robots that brake:
//! `cargo bench --bench vehicles`.

mod support;

use std::time::Duration;

use socbs::fleet::{Fleet, Placement, Shift, SimulatedRobots, StopId, StopState};
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::{AgentId, LocationId, Stop};
use support::print_header;

/// The crossings along each side, and the metres between them.
const SIDE: u32 = 6;
const PITCH: f64 = 8.0;
const DWELL: f64 = 5.0;
const SECONDS: u32 = 1200;
const SEEDS: u64 = 3;

/// Streets that run alternately one way and the other, or else all both ways.
fn streets(is_two_way: bool) -> Layout {
    let mut layout = Layout::default();
    for index in 0..SIDE * SIDE {
        let position = [index % SIDE, index / SIDE].map(|own| PITCH * f64::from(own));
        layout.add_node(Node::new(index.to_string(), position));
    }
    for (street, block) in (0..SIDE).flat_map(|street| (1..SIDE).map(move |block| (street, block)))
    {
        let row = [block - 1, block].map(|own| LocationId(street * SIDE + own));
        let column = [block, block - 1].map(|own| LocationId(own * SIDE + street));
        for [from, to] in [row, column] {
            layout.lanes.extend((is_two_way || street % 2 == 0).then(|| Lane::new(from, to)));
            layout.lanes.extend((is_two_way || street % 2 == 1).then(|| Lane::new(to, from)));
        }
    }
    layout
}

fn robot(reports_progress: bool, halts_in_lanes: bool) -> Robot {
    let mut robot = Robot::new(Shape::Disc { radius: 0.45 });
    (robot.speed, robot.acceleration, robot.turn_rate) = (1.5, 0.5, 90.0);
    (robot.reports_progress, robot.halts_in_lanes) = (reports_progress, halts_in_lanes);
    robot
}

/// For each stop that is reached, by what share of the true time its first expected time was off.
fn errors_of_a_shift(site: &Site, robots: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    let starts =
        random.choose_multiple((0..SIDE * SIDE).map(LocationId).map(Placement::at), robots);
    let Shift { fleet: mut settings, delays, .. } = Shift::default();
    (settings.threads, settings.seed, settings.work_limit) = (1, seed, Some(30_000));
    let fleet = Fleet::new(site.map(), &starts, &settings).expect("distinct starts");
    let mut simulated = SimulatedRobots::new(&fleet, delays, seed).expect("valid delays");
    // By robot, when the first expected time of its next stop was given, and what that was.
    let mut estimates: Vec<Option<(StopId, f64, f64)>> = vec![None; robots];
    let (mut errors, mut next_id) = (Vec::new(), 0);
    for tick in 0..4 * SECONDS {
        let now = f64::from(tick) / 4.0;
        simulated.run_until(&fleet, now).expect("a later time");
        for (robot, estimate) in (0..).map(AgentId).zip(&mut estimates) {
            let stops = fleet.stops(robot).expect("a robot");
            match (stops.first(), *estimate) {
                (Some(&(id, StopState::UnderWay { remaining })), None) => {
                    *estimate = Some((id, now, remaining))
                }
                (Some(&(next, state)), Some((id, given, expected)))
                    if next != id || state == StopState::Reached =>
                {
                    errors.push((expected - (now - given)).abs() / (now - given));
                    *estimate = None;
                }
                _ => {}
            }
            if stops.len() < 2 {
                next_id += 1;
                let stop = Stop::at(LocationId(random.u32(..SIDE * SIDE))).lasting(DWELL);
                fleet.add_stop(robot, StopId(next_id), stop).expect("a new id");
            }
        }
        if tick % 4 == 0 {
            fleet.plan(Duration::MAX).expect("a plan");
        }
    }
    errors
}

fn following() {
    println!("Means of {SEEDS} shifts of {SECONDS} s\n");
    print_header(
        "Lanes | Robots | Model | Stops | Error of expected times, median | 90th percentile",
    );
    let models = [
        ("plain", robot(false, false)),
        ("reports progress", robot(true, false)),
        ("and halts in lanes", robot(true, true)),
    ];
    for (lanes, robots) in [("one-way", 6), ("one-way", 16), ("two-way", 16)] {
        for (name, model) in &models {
            let site =
                Site::new(streets(lanes == "two-way"), vec![model.clone()]).expect("a layout");
            let mut errors =
                Vec::from_iter((0..SEEDS).flat_map(|seed| errors_of_a_shift(&site, robots, seed)));
            errors.sort_by(f64::total_cmp);
            let [median, high] = [5, 9].map(|tenths| 100.0 * errors[errors.len() * tenths / 10]);
            let stops = errors.len() as u64 / SEEDS;
            println!("| {lanes} | {robots} | {name} | {stops} | {median:.0}% | {high:.0}% |");
        }
    }
}

fn main() {
    support::run_studies(&[("following", following)]);
}
