//! What stops and turning add to the time of a first plan: `cargo bench --bench jobs`.

mod support;

use std::time::{Duration, Instant};

use socbs::{Algorithm, Instance, Model, ModelId, Rules, solve};
use support::{WAREHOUSE, floors, milliseconds, options, print_header, quantile};

fn with_stops(seed: u64, turn_time: f64) -> Instance {
    let mut model = Model::default();
    model.turn_time = turn_time;
    let map = WAREHOUSE.map().with_rules(Rules::new().set_model(ModelId(0), model));
    let map = map.expect("a valid time");
    Instance::with_jobs(&map, floors::station_jobs(&map, 300, 3, seed)).expect("distinct starts")
}

fn first_plan(instance: &Instance) -> f64 {
    let mut options = options(Algorithm::Anytime, 2, Duration::from_secs(60));
    options.first = true;
    let began = Instant::now();
    solve(instance, &options).expect("valid options").plan.expect("a plan");
    milliseconds(began.elapsed())
}

fn stops() {
    let names = ["900 trips", "300 robots, 3 stops each, 16 stations", "The same, with turning"];
    let mut times = [Vec::new(), Vec::new(), Vec::new()];
    for seed in 1..=9 {
        let instances =
            [WAREHOUSE.instance(900, seed), with_stops(seed, 0.0), with_stops(seed, 1.0)];
        for (instance, times) in instances.iter().zip(&mut times) {
            times.push(first_plan(instance));
        }
    }
    println!("{}, two threads, no tables at hand\n", WAREHOUSE.name());
    print_header("Instance | First plan, median ms | Worst | Against trips");
    for (name, own) in names.iter().zip(&times) {
        let [median, worst] = [0.5, 1.0].map(|share| quantile(own, share));
        println!(
            "| {name} | {median:.1} | {worst:.1} | {:.2} |",
            median / quantile(&times[0], 0.5)
        );
    }
}

fn main() {
    support::run_studies(&[("stops", stops)]);
}
