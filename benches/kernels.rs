//! The inner loops: `cargo bench --features bench-kernels --bench kernels`.

mod support;

use std::cell::LazyCell;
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
    measure_reduction(&mut criterion);
    criterion.final_summary();
}

/// First plans are the hardest to reduce, and every plan file pays for it.
fn measure_reduction(criterion: &mut Criterion) {
    for agents in [1000, 5000] {
        // Planned only if this benchmark is chosen.
        let plan = LazyCell::new(|| {
            let mut options = support::options(Algorithm::Anytime, 1, Duration::MAX);
            options.first = true;
            let outcome = solve(&CITY.instance(agents, 1), &options).expect("valid options");
            outcome.plan.expect("a plan")
        });
        criterion.bench_function(&format!("{}x{agents}/reduction", CITY.name()), |bencher| {
            let plan = &*plan;
            bencher.iter(|| kernels::reduce_afresh(plan))
        });
    }
}
