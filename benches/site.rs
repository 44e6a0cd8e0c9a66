//! Compiling layouts, and fleets on them: `cargo bench --bench site`.

mod support;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use socbs::fleet::Shift;
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::{AgentId, Ending, Instance, Job, LocationId, Stop};
use support::{milliseconds, print_header, quantile};

/// Rows and columns of nodes so far apart, each a little out of line. Rows are one-way by turns,
/// and every fourth column is a two-way aisle. Every tenth of the squares has crossing diagonals.
fn hall(side: u32, [along, across]: [f64; 2]) -> Layout {
    let (mut layout, mut random) = (Layout::default(), fastrand::Rng::with_seed(1));
    let at = |x: u32, y: u32| LocationId(y * side + x);
    for (x, y) in (0..side).flat_map(|y| (0..side).map(move |x| (x, y))) {
        let position = [f64::from(x) * along, f64::from(y) * across];
        layout
            .add_node(Node::new(format!("{x}:{y}"), position.map(|own| own + 0.02 * random.f64())));
        let mut lanes = Vec::new();
        if x > 0 {
            lanes.push(if y % 2 == 0 {
                [at(x - 1, y), at(x, y)]
            } else {
                [at(x, y), at(x - 1, y)]
            });
        }
        if y > 0 && (x % 4 == 0 || x == side - 1) {
            lanes.extend([[at(x, y - 1), at(x, y)], [at(x, y), at(x, y - 1)]]);
        }
        if x > 0 && y > 0 && random.u8(..10) == 0 {
            lanes.extend([[at(x - 1, y - 1), at(x, y)], [at(x - 1, y), at(x, y - 1)]]);
        }
        layout.lanes.extend(lanes.into_iter().map(|[from, to]| Lane::new(from, to)));
    }
    layout
}

fn fleets() -> [(&'static str, Vec<Robot>); 3] {
    let disc = Robot::new(Shape::Disc { radius: 0.4 });
    let mut rectangle = Robot::new(Shape::Rectangle { length: 1.1, width: 0.7 });
    rectangle.turn_rate = 90.0;
    let both = vec![disc.clone(), rectangle.clone()];
    [("Discs", vec![disc]), ("Rectangles that turn", vec![rectangle]), ("Both", both)]
}

fn compiling() {
    print_header("Robots | 10,000 nodes, ms | 99,856 nodes, ms | Ratio");
    for (name, robots) in fleets() {
        let [small, large] = [100, 316].map(|side| {
            let layout = hall(side, [0.7, 1.5]);
            let time = |_| {
                let (layout, began) = (layout.clone(), Instant::now());
                let _site = Site::new(layout, robots.clone()).expect("a sound layout");
                milliseconds(began.elapsed())
            };
            quantile(&[0; 3].map(time), 0.5)
        });
        println!("| {name} | {small:.0} | {large:.0} | {:.1} |", large / small);
    }
}

/// Stops at random nodes of a hall of 900.
fn shifts() {
    print_header("Robots | 20 | 60 | 120");
    for (name, robots) in &fleets()[..2] {
        let site = Site::new(hall(30, [1.5, 1.5]), robots.clone()).expect("a sound layout");
        let cells = [20, 60, 120].map(|count| {
            let job = |robot: u32| Job::new(LocationId(robot * 7), [], Ending::Rest);
            let mut jobs = Vec::from_iter((0..count).map(job));
            jobs.iter_mut().for_each(|job| job.heading = f64::from(job.start.0 / 30 % 2) * 180.0);
            let instance = Instance::with_jobs(site.map(), jobs).expect("starts apart");
            let mut shift = Shift::default();
            shift.duration = 300.0;
            shift.budget = Duration::from_millis(10);
            shift.fleet.threads = 2;
            let stop = |robot: AgentId, index: u64| {
                let mut random = fastrand::Rng::with_seed(u64::from(robot.0) << 32 | index);
                Some(Stop::at(LocationId(random.u32(..900))))
            };
            let report = shift.run(&instance, stop, |_| ControlFlow::Continue(()));
            let report = report.expect("valid settings");
            format!("{} ({:.0} s)", report.stops_done, report.longest_stop)
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}

fn main() {
    support::run_studies(&[("compiling", compiling), ("shifts", shifts)]);
}
