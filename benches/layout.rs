//! Solves on layouts with uneven lanes, turning and dwells: `cargo bench --bench layout -- [STUDY]`.

mod support;

use std::time::Duration;

use socbs::{Algorithm, Ending, Instance, Objective, Outcome, solve};
use support::{LARGE_WAREHOUSE, NARROW_AISLES, SORTING_HALL, layouts, memory, print_header};

fn anytime(instance: &Instance, objective: Objective, seconds: f64) -> Outcome {
    let mut options = support::options(Algorithm::Anytime, 2, Duration::from_secs_f64(seconds));
    options.objective = objective;
    solve(instance, &options).expect("valid options")
}

fn ecbs_post(instance: &Instance) -> Outcome {
    let options = support::options(Algorithm::EcbsPost, 2, Duration::from_secs(10));
    solve(instance, &options).expect("valid options")
}

/// Type-2 edges and finish time per robot, and the seconds that the call took.
fn figures(outcome: &Outcome) -> String {
    let Some(plan) = &outcome.plan else { return "no plan".into() };
    let robots = plan.agent_count() as f64;
    let (edges, finish) = (plan.type2_edge_count() as f64, plan.nominal_time() as f64);
    let seconds = outcome.stats.search_time.as_secs_f64();
    format!("{:.0} / {:.1} ({seconds:.2} s)", edges / robots, finish / robots)
}

fn objectives() {
    print_header("Instance | Ending | ECBS-POST | `total` | `time` | Gap of `total`");
    for (floor, robots, ending, seconds) in [
        (NARROW_AISLES, 100, Ending::Stay, 1.0),
        (NARROW_AISLES, 400, Ending::Stay, 1.0),
        (NARROW_AISLES, 400, Ending::Rest, 1.0),
        (LARGE_WAREHOUSE, 1000, Ending::Stay, 3.0),
    ] {
        // Each solve has a map of its own, and so no tables at hand.
        let instance = || layouts::twin(&floor.instance(robots, 1), &ending);
        let total = anytime(&instance(), Objective::Total, seconds);
        let time = anytime(&instance(), Objective::Time, seconds);
        let gap = 100.0 * total.stats.gap().unwrap_or(1.0);
        let [baseline, total, time] = [&ecbs_post(&instance()), &total, &time].map(figures);
        let name = floor.name();
        println!("| {name} x{robots} | {ending:?} | {baseline} | {total} | {time} | {gap:.0}% |");
    }
}

fn first_plan() {
    let seconds = |instance: &Instance| {
        let mut options = support::options(Algorithm::Anytime, 2, Duration::from_secs(300));
        options.first = true;
        let stats = solve(instance, &options).expect("valid options").stats;
        stats.first_plan_time.map_or(f64::NAN, |time| time.as_secs_f64())
    };
    print_header("Instance | Grid, s | Layout, s | Ratio | Peak MB so far");
    for (floor, robots) in [(NARROW_AISLES, 400), (LARGE_WAREHOUSE, 1000), (SORTING_HALL, 10_000)] {
        let trips = floor.instance(robots, 1);
        let (grid, layout) = (seconds(&trips), seconds(&layouts::twin(&trips, &Ending::Stay)));
        let (name, ratio, peak) = (floor.name(), layout / grid, memory::peak_megabytes());
        println!("| {name} x{robots} | {grid:.3} | {layout:.3} | {ratio:.1} | {peak:.0} |");
    }
}

fn main() {
    support::run_studies(&[("objectives", objectives), ("first-plan", first_plan)]);
}
