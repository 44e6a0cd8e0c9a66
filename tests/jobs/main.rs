//! Jobs and rules: random tiny depots against an oracle, and a case for each thing on a real floor.

mod baseline;
mod cases;
mod depot;
mod files;
mod foreman;
mod oracle;
#[path = "../support/mod.rs"]
mod support;

use std::time::Duration;

use depot::Depot;
use foreman::Foreman;
use oracle::Oracle;
use socbs::formats::PlanFile;
use socbs::{Algorithm, Instance, Objective, Options, Plan, Simulation, Status, simulate, solve};
use support::generate::{for_all, puzzles};

fn limited(work: u64) -> Options {
    let mut options = Options::default();
    options.deadline = Duration::MAX;
    options.work_limit = Some(work);
    options.threads = 1;
    options
}

fn for_all_depots(cases: u32, mut property: impl FnMut(&Depot, &Instance, &mut fastrand::Rng)) {
    for_all(cases, puzzles(), |floor, random| {
        if let Some((depot, instance)) = Depot::random(floor, random) {
            property(&depot, &instance, random);
        }
    });
}

fn some_plan(instance: &Instance, random: &mut fastrand::Rng) -> Option<Plan> {
    let mut options = limited(random.u64(5_000..60_000));
    options.algorithm =
        [Algorithm::Anytime, Algorithm::Anytime, Algorithm::SoCbs][random.usize(..3)];
    options.objective =
        [Objective::Total, Objective::Unique, Objective::Delay, Objective::Time][random.usize(..4)];
    options.seed = random.u64(..);
    solve(instance, &options).unwrap().plan
}

#[test]
fn a_plan_is_found_exactly_when_exhaustive_search_finds_one() {
    let mut counts = [0; 2];
    for_all_depots(1200, |depot, instance, _| {
        let mut options = limited(u64::MAX);
        options.first = true;
        let outcome = solve(instance, &options).unwrap();
        let has_plan = Oracle::new(depot).has_plan();
        assert_eq!(outcome.plan.is_some(), has_plan, "{:?}", outcome.status);
        assert_eq!(outcome.status == Status::Unsolvable, !has_plan);
        counts[usize::from(has_plan)] += 1;
    });
    assert!(counts.iter().all(|&count| count > 150), "{counts:?}");
}

#[test]
fn the_bound_never_passes_the_optimum_and_no_plan_is_below_it() {
    let (mut settled, mut tight) = (0, 0);
    for_all_depots(1500, |depot, instance, random| {
        if depot.turn_time > 0.0 || !depot.no_stopping.is_empty() {
            return;
        }
        let mut options = limited([20_000, 300_000][random.usize(..2)]);
        options.weight = [0.0, 0.2, 0.5][random.usize(..3)];
        options.wait_weight = 0.0;
        let stats = solve(instance, &options).unwrap().stats;
        let Some(cost) = stats.cost else { return };
        let oracle = Oracle::new(depot);
        assert!(stats.lower_bound <= cost + 1e-9);
        let Some(is_beaten) = oracle.has_plan_below(stats.lower_bound - 1e-6, options.weight)
        else {
            return;
        };
        assert!(!is_beaten, "a plan costs less than {}", stats.lower_bound);
        assert_ne!(oracle.has_plan_below(cost + 1e-6, options.weight), Some(false), "{cost}");
        settled += 1;
        tight += usize::from(cost > 0.0 && stats.gap() == Some(0.0));
    });
    assert!(settled > 150 && tight > 80, "{settled} {tight}");
}

#[test]
fn every_execution_keeps_the_rules_and_makes_every_stop() {
    let mut runs = 0;
    for_all_depots(2000, |depot, instance, random| {
        let Some(plan) = some_plan(instance, random) else { return };
        for _ in 0..4 {
            Foreman::new(depot, &plan, random).finish(random);
        }
        runs += 1;
    });
    assert!(runs > 400, "{runs}");
}

#[test]
fn new_jobs_are_taken_on_safely_while_the_others_move() {
    let mut adopted = 0;
    for_all_depots(1500, |depot, instance, random| {
        let Some(plan) = some_plan(instance, random) else { return };
        let mut foreman = Foreman::new(depot, &plan, random);
        for _ in 0..5 {
            (0..random.usize(..5)).for_each(|_| _ = foreman.advance(random));
            adopted += usize::from(foreman.replan(&limited(20_000), random));
        }
        foreman.finish(random);
    });
    assert!(adopted > 500, "{adopted}");
}

#[test]
fn files_messages_and_simulations_agree_with_the_itineraries() {
    let mut with_messages = 0;
    for_all_depots(1500, |_, instance, random| {
        let Some(plan) = some_plan(instance, random) else { return };
        let mut text = Vec::new();
        PlanFile::new(plan.clone()).write_to(&mut text).unwrap();
        let read = PlanFile::parse(str::from_utf8(&text).unwrap()).unwrap().plan;
        assert_eq!(read.instance().jobs(), instance.jobs());
        assert_eq!(read.map().rules(), instance.map().rules());
        assert_eq!((read.paths(), read.measures()), (plan.paths(), plan.measures()));
        assert_eq!(plan.type2_edges().count() as u64, plan.type2_edge_count());

        // A step begins as soon as the one before it and its messages allow.
        let steps = plan.itineraries();
        for (agent, own) in (0..).map(socbs::AgentId).zip(steps) {
            for (step, pair) in (1..).zip(own.windows(2)) {
                let awaited = plan.messages_to(agent).iter().filter(|edge| edge.to.step == step);
                let sent = awaited
                    .map(|edge| steps[edge.from.agent.index()][edge.from.step as usize].ends);
                assert_eq!(pair[1].begins, sent.fold(pair[0].ends, f64::max));
            }
        }
        let mut settings = Simulation::default();
        settings.delays.slow_share = 0.0;
        settings.runs = 1;
        let time = simulate(&plan, &settings).unwrap().execution_time;
        assert!((time - plan.nominal_time() as f64).abs() <= 0.5, "{time}");
        settings.delays.slow_share = 0.5;
        settings.execution.reorder = true;
        assert!(simulate(&plan, &settings).is_ok());
        with_messages += usize::from(!plan.messages().is_empty());
    });
    assert!(with_messages > 150, "{with_messages}");
}
