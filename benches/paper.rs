//! The experiments of Wu et al. (2024), run again: `cargo bench --bench paper -- [STUDY]`.

mod support;

use std::time::Duration;

use socbs::{
    Algorithm, DelayModel, Objective, Options, Orders, Outcome, Plan, Simulation, simulate, solve,
};
use support::{CITY, Floor, NARROW_AISLES, OPEN, SCATTERED, print_header};

const SCENARIOS: u64 = 10;

fn options(algorithm: Algorithm, seconds: u64, change: impl FnOnce(&mut Options)) -> Options {
    let mut options = support::options(algorithm, 2, Duration::from_secs(seconds));
    change(&mut options);
    options
}

fn so_cbs(objective: Objective, weight: f64) -> Options {
    options(Algorithm::SoCbs, 120, |options| {
        (options.objective, options.weight) = (objective, weight)
    })
}

fn outcomes(floor: Floor, agents: usize, options: &Options) -> Vec<Outcome> {
    (1..=SCENARIOS)
        .map(|scenario| solve(&floor.instance(agents, scenario), options).expect("valid options"))
        .collect()
}

/// NaN if any run has no plan, so that a failure cannot hide in a mean.
fn mean_per_agent(outcomes: &[Outcome], figure: impl Fn(&Plan) -> f64) -> f64 {
    let per_agent = |outcome: &Outcome| {
        outcome.plan.as_ref().map_or(f64::NAN, |plan| figure(plan) / plan.paths().len() as f64)
    };
    outcomes.iter().map(per_agent).sum::<f64>() / outcomes.len() as f64
}

fn mean_seconds(outcomes: &[Outcome]) -> f64 {
    outcomes.iter().map(|outcome| outcome.stats.search_time.as_secs_f64()).sum::<f64>()
        / outcomes.len() as f64
}

fn execution_time(outcomes: &[Outcome], delays: DelayModel) -> f64 {
    let mut simulation = Simulation::default();
    (simulation.delays, simulation.runs) = (delays, 500);
    mean_per_agent(outcomes, |plan| {
        simulate(plan, &simulation).expect("valid settings").execution_time
    })
}

fn table_1() {
    let ecbs = |factor| options(Algorithm::EcbsPost, 120, |options| options.suboptimality = factor);
    let mut rows = vec![
        ("ECBS-POST 1.05".to_owned(), ecbs(1.05)),
        ("ECBS-POST 1.2".to_owned(), ecbs(1.2)),
        ("SL-CBS 0.4".to_owned(), options(Algorithm::SlCbs, 120, |_| ())),
    ];
    for objective in [Objective::Total, Objective::Unique] {
        rows.extend(
            [0.1, 0.3, 0.5].map(|weight| {
                (format!("SO-CBS {objective:?} {weight}"), so_cbs(objective, weight))
            }),
        );
    }
    for objective in [Objective::Total, Objective::Delay] {
        rows.push((
            format!("Anytime {objective:?}"),
            options(Algorithm::Anytime, 1, |options| options.objective = objective),
        ));
    }
    print_header(
        "Method (50 / 100 / 150 agents) | Execution time | Type-2 edges | Seconds | Path length",
    );
    for (name, options) in rows {
        let fleets = [50, 100, 150].map(|agents| outcomes(CITY, agents, &options));
        let column = |digits: usize, figure: &dyn Fn(&[Outcome]) -> f64| {
            fleets.each_ref().map(|runs| format!("{:.digits$}", figure(runs))).join(" / ")
        };
        let columns = [
            column(0, &|runs| execution_time(runs, DelayModel::default())),
            column(1, &|runs| mean_per_agent(runs, |plan| plan.measures().type2_edges as f64)),
            column(2, &mean_seconds),
            column(0, &|runs| mean_per_agent(runs, |plan| plan.measures().path_length as f64)),
        ];
        println!("| {name} | {} |", columns.join(" | "));
    }
}

/// The fall in execution time against ECBS-POST: SO-CBS as in the paper, then the `delay` objective.
fn delays() {
    let baseline = outcomes(OPEN, 50, &options(Algorithm::EcbsPost, 120, |_| ()));
    let unique = outcomes(OPEN, 50, &so_cbs(Objective::Unique, 0.5));
    print_header("Slow share | Delay 1 | Delay 10 | Delay 50 | Delay 100");
    for share in [0.05, 0.1, 0.2, 0.5] {
        let cell = |duration| {
            let mut delays = DelayModel::default();
            (delays.slow_share, delays.duration) = (share, duration);
            let mut fitted = support::options(Algorithm::Anytime, 2, Duration::from_millis(200));
            (fitted.objective, fitted.delays) = (Objective::Delay, delays);
            let fall = |runs: &[Outcome]| {
                100.0 * (1.0 - execution_time(runs, delays) / execution_time(&baseline, delays))
            };
            format!("{:.0}% / {:.0}%", fall(&unique), fall(&outcomes(OPEN, 50, &fitted)))
        };
        println!("| {:.0}% | {} |", 100.0 * share, [1, 10, 50, 100].map(cell).join(" | "));
    }
}

/// SO-CBS with one technique taken away. A run that fails counts with its whole second.
fn techniques() {
    let variants = [
        ("Everything", options(Algorithm::SoCbs, 1, |_| ())),
        ("No bypass", options(Algorithm::SoCbs, 1, |options| options.bypass = false)),
        (
            "No inversion penalty",
            options(Algorithm::SoCbs, 1, |options| options.inversion_penalty = 0),
        ),
        (
            "Absolute orders",
            options(Algorithm::SoCbs, 1, |options| options.orders = Orders::Absolute),
        ),
    ];
    print_header(
        "Instance | Variant | Solved | Seconds | Tree nodes | Nominal time of those solved",
    );
    for (floor, agents) in [(SCATTERED, 120), (NARROW_AISLES, 150)] {
        for (name, options) in &variants {
            let mut runs = outcomes(floor, agents, options);
            let (seconds, nodes) = (
                mean_seconds(&runs),
                runs.iter().map(|run| run.stats.nodes_expanded).sum::<u64>() / SCENARIOS,
            );
            runs.retain(|run| run.plan.is_some());
            let nominal = mean_per_agent(&runs, |plan| plan.measures().nominal_time as f64);
            println!(
                "| {} x{agents} | {name} | {} of {SCENARIOS} | {seconds:.3} | {nodes} | {nominal:.1} |",
                floor.name(),
                runs.len()
            );
        }
    }
}

fn main() {
    support::run_studies(&[("table-1", table_1), ("delays", delays), ("techniques", techniques)]);
}
