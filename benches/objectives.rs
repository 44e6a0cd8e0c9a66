//! What each objective gains and gives up: `cargo bench --bench objectives -- [STUDY]`.

mod support;

use std::time::{Duration, Instant};

use socbs::{
    Algorithm, DelayModel, Instance, Objective, Options, Plan, Simulation, simulate, solve,
};
use support::{CITY, LARGE_NARROW_AISLES, LARGE_WAREHOUSE, NARROW_AISLES, WAREHOUSE, print_header};

const SEEDS: u64 = 5;

fn stalls() -> DelayModel {
    let mut delays = DelayModel::default();
    (delays.slow_share, delays.probability, delays.duration) = (1.0, 0.02, 10);
    delays
}

fn baseline() -> Options {
    support::options(Algorithm::EcbsPost, 2, Duration::from_secs(20))
}

fn anytime(objective: Objective, deadline: Duration) -> Options {
    let mut options = support::options(Algorithm::Anytime, 2, deadline);
    options.objective = objective;
    options
}

fn plan(instance: &Instance, options: &Options) -> Option<Plan> {
    solve(instance, options).expect("valid options").plan
}

fn execution_time(plan: &Plan, delays: DelayModel) -> f64 {
    let mut simulation = Simulation::default();
    (simulation.delays, simulation.runs) = (delays, 400);
    simulate(plan, &simulation).expect("valid settings").execution_time
}

fn choices() {
    let second = Duration::from_secs(1);
    let mut told_of_stalls = anytime(Objective::Delay, second);
    told_of_stalls.delays = stalls();
    let variants = [
        ("ECBS-POST", baseline()),
        ("`total`", anytime(Objective::Total, second)),
        ("`unique`", anytime(Objective::Unique, second)),
        ("`time`", anytime(Objective::Time, second)),
        ("`delay`, told of stalls", told_of_stalls),
        ("`delay`, told of slow robots", anytime(Objective::Delay, second)),
    ];
    print_header("Instance | Plan | Type-2 edges | Nominal time | With stalls | With slow robots");
    for (floor, agents) in [(NARROW_AISLES, 300), (CITY, 100)] {
        for (name, options) in &variants {
            let solved = |seed| {
                let mut options = options.clone();
                options.seed = seed;
                plan(&floor.instance(agents, 1), &options)
            };
            let plans: Vec<Plan> = (0..SEEDS).filter_map(solved).collect();
            let mean = |measure: &dyn Fn(&Plan) -> f64| {
                plans.iter().map(measure).sum::<f64>() / (plans.len() * agents) as f64
            };
            println!(
                "| {} x{agents} | {name} | {:.0} | {:.1} | {:.1} | {:.0} |",
                floor.name(),
                mean(&|plan| plan.measures().type2_edges as f64),
                mean(&|plan| plan.measures().nominal_time as f64),
                mean(&|plan| execution_time(plan, stalls())),
                mean(&|plan| execution_time(plan, DelayModel::default())),
            );
        }
    }
}

/// Nominal time per agent, when `time` has twice as long as ECBS-POST took.
fn against_the_baseline() {
    print_header("Map | 100 agents | 200 | 300 | 400");
    for floor in [NARROW_AISLES, WAREHOUSE, LARGE_NARROW_AISLES, LARGE_WAREHOUSE] {
        print!("| {} |", floor.name());
        for agents in [100, 200, 300, 400] {
            let (instance, began) = (floor.instance(agents, 1), Instant::now());
            let theirs = plan(&instance, &baseline());
            let took = began.elapsed();
            let options = anytime(Objective::Time, (2 * took).min(Duration::from_secs(5)));
            let ours = plan(&floor.instance(agents, 1), &options);
            let [ours, theirs] = [ours, theirs].map(|plan| match plan {
                Some(plan) => format!("{:.1}", plan.measures().nominal_time as f64 / agents as f64),
                None => "none".to_owned(),
            });
            print!(" {ours} / {theirs} ({:.2} s) |", took.as_secs_f64());
        }
        println!();
    }
}

fn main() {
    support::run_studies(&[("choices", choices), ("baseline", against_the_baseline)]);
}
