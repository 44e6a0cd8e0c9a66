//! The inner loops: `cargo bench --features bench-kernels --bench kernels`.

mod support;

use std::time::Duration;

use criterion::Criterion;
use socbs::{Algorithm, Simulation, kernels, simulate, solve};
use support::{CITY, NARROW_AISLES};

fn main() {
    let brief = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.sample_size(20).configure_from_args();
    for (floor, agents) in [(CITY, 150), (NARROW_AISLES, 100)] {
        let instance = floor.instance(agents, 1);
        // A work limit makes the plan the same in every run, so that runs can be compared.
        let mut options = support::options(Algorithm::Anytime, 1, Duration::MAX);
        options.work_limit = Some(20_000_000);
        let plan = solve(&instance, &options).expect("valid options").plan.expect("a plan");

        let mut group = criterion.benchmark_group(format!("{}x{agents}", floor.name()));
        let mut measure = |name: &str, kernel: &mut dyn FnMut()| {
            _ = group.bench_function(name, |bencher| bencher.iter(&mut *kernel))
        };
        kernels::measure_all(&instance, &plan, &mut measure).expect("no limit to reach");
        group.bench_function("simulate-100", |bencher| {
            bencher.iter(|| simulate(&plan, &Simulation::default()))
        });
        group.finish();
    }
    criterion.final_summary();
}
