//! Whole solves, distance tables included.

mod support;

use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode};
use socbs::{Algorithm, Cell, Instance, Map, Task, solve};
use support::{CITY, SCATTERED, WAREHOUSE, memory, options};

/// Each solve has a new map, so none profits from the tables of another.
fn first_plans(criterion: &mut Criterion) {
    let algorithms = [
        ("so-cbs", Algorithm::SoCbs),
        ("anytime", Algorithm::Anytime),
        ("ecbs-post", Algorithm::EcbsPost),
    ];
    for (floor, agents) in [(CITY, 150), (WAREHOUSE, 100), (SCATTERED, 50)] {
        let mut group = criterion.benchmark_group(format!("first-plan/{}x{agents}", floor.name()));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
        for (name, algorithm) in algorithms {
            let mut options = options(algorithm, 2, Duration::from_secs(120));
            options.first = true;
            let plan =
                |instance| solve(&instance, &options).expect("valid options").plan.expect("a plan");
            group.bench_function(name, |bencher| {
                bencher.iter_batched(|| floor.instance(agents, 1), plan, BatchSize::PerIteration)
            });
        }
        group.finish();
    }
    println!("peak memory of the process so far: {:.0} MB", memory::peak_megabytes());
}

/// Five robots must reverse their order in a dead end, which takes tens of thousands of nodes.
/// Nodes cost much the same throughout, so their rate measures the workers and not their luck.
fn time_per_node(criterion: &mut Criterion) {
    let map = Map::grid(7, 8, |Cell { x, y }| x == 0 || y == 1).expect("a valid size");
    let at = |y| map.location_at(Cell { x: 0, y }).expect("a free cell");
    let tasks = (3..8).map(|y| Task { start: at(y), goal: at(10 - y) }).collect();
    let instance = Instance::new(&map, tasks).expect("valid tasks");

    let mut group = criterion.benchmark_group("tree-node");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_secs(1));
    for threads in support::thread_counts() {
        let mut options = options(Algorithm::SoCbs, threads, Duration::from_millis(250));
        group.bench_function(BenchmarkId::new("threads", threads), |bencher| {
            bencher.iter_custom(|iterations| {
                let (mut time, mut nodes) = (Duration::ZERO, 0);
                while nodes < iterations.max(2000) {
                    options.seed += 1;
                    let stats = solve(&instance, &options).expect("valid options").stats;
                    (time, nodes) = (time + stats.search_time, nodes + stats.nodes_expanded);
                }
                time.mul_f64(iterations as f64 / nodes as f64)
            });
        });
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    first_plans(&mut criterion);
    time_per_node(&mut criterion);
    criterion.final_summary();
}
