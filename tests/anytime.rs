//! The anytime solver against exhaustive search, and each way of stopping it. No test has a clock.

mod support;

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;
use std::time::Duration;

use socbs::formats::PlanFile;
use socbs::{Algorithm, CancelToken, Instance, Objective, Options, Outcome, Solver, Status, solve};
use support::generate::{for_all, puzzles};
use support::moves::fewest_moves;
use support::optimum::least_cost;
use support::outcome::{ROUNDING, assert_sound, checked_solve};
use support::puzzle::Puzzle;

const OBJECTIVES: [Objective; 3] = [Objective::Total, Objective::Unique, Objective::Time];

/// One thread and no deadline.
fn with_work(work_limit: Option<u64>) -> Options {
    let mut options = Options::default();
    (options.deadline, options.work_limit, options.threads) = (Duration::MAX, work_limit, 1);
    options
}

/// A floor with pillars, on which no plan meets the lower bound.
fn crowd(agents: usize) -> Puzzle {
    let rows = ["............", "..#..#..#...", "............"].repeat(3);
    let mut puzzle = Puzzle::drawn(&rows, "");
    let (mut random, locations) = (fastrand::Rng::with_seed(1), 0..puzzle.location_count as u32);
    for ends in [&mut puzzle.starts, &mut puzzle.goals] {
        ends.extend(locations.clone());
        random.shuffle(ends);
        ends.truncate(agents);
    }
    puzzle
}

fn many_threads() -> usize {
    (16 * thread::available_parallelism().map_or(1, usize::from)).min(256)
}

fn ending(outcome: &Outcome) -> (Status, bool) {
    (outcome.status, outcome.plan.is_some())
}

#[test]
fn a_stop_at_any_poll_gives_a_valid_plan_or_a_clean_lack_of_one() {
    // Polls are at least 4096 units apart, so the first stride stops at every one.
    for (puzzle, stride) in [(Puzzle::drawn(&["abc", "#d#"], "ac ca"), 4096), (crowd(16), 12_000)] {
        for algorithm in [Algorithm::Anytime, Algorithm::SoCbs] {
            for objective in OBJECTIVES {
                let mut costs = Vec::new();
                for step in 0..60 {
                    let mut options = with_work(Some(step * stride));
                    (options.algorithm, options.objective) = (algorithm, objective);
                    let outcome = checked_solve(&puzzle, &options);
                    costs.push(outcome.stats.cost.unwrap_or(f64::INFINITY));
                    if outcome.status != Status::WorkLimit {
                        assert!(matches!(outcome.status, Status::FirstPlan | Status::Optimal));
                        break;
                    }
                }
                let context = format!("{algorithm:?} {objective:?} {costs:?}");
                assert!(costs[0].is_infinite() && costs[costs.len() - 1].is_finite(), "{context}");
                assert!(costs.is_sorted_by(|less, more| more <= less), "{context}");
            }
        }
    }
}

#[test]
fn a_first_plan_is_found_exactly_when_one_exists() {
    for_all(600, puzzles(), |puzzle, random| {
        let mut options = with_work(None);
        (options.first, options.seed, options.threads) = (true, random.u64(..), random.usize(1..3));
        let expected = match fewest_moves(puzzle) {
            Some(_) => (Status::FirstPlan, true),
            None => (Status::Unsolvable, false),
        };
        assert_eq!(ending(&checked_solve(puzzle, &options)), expected);
    });
}

#[test]
fn the_lower_bound_rises_and_never_passes_the_optimum() {
    let (mut cases, mut risen) = (0, 0);
    for_all(300, puzzles(), |puzzle, random| {
        if puzzle.location_count > 8 || puzzle.starts.len() > 3 || fewest_moves(puzzle).is_none() {
            return;
        }
        let total = [0.0, 0.1, 0.5, 0.9, 1.0].map(|weight| (Objective::Total, weight));
        for (objective, weight) in total.into_iter().chain([(Objective::Unique, 0.5)]) {
            let mut options = with_work(Some(150_000));
            (options.objective, options.seed) = (objective, random.u64(..));
            (options.weight, options.wait_weight) = (weight, 0.0);
            let stats = checked_solve(puzzle, &options).stats;
            let optimum = least_cost(puzzle, objective, weight).unwrap();
            assert!(stats.lower_bound <= optimum * (1.0 + ROUNDING), "{optimum} {options:?}");
            assert!(stats.cost.unwrap() >= optimum * (1.0 - ROUNDING), "the oracle missed a plan");
            let is_proved = stats.gap() == Some(0.0);
            assert!(!is_proved || stats.cost.unwrap() <= optimum * (1.0 + ROUNDING));
            if objective == Objective::Total && weight > 0.0 {
                cases += 1;
                let plain = (1.0 - weight) * shortest_lengths(puzzle);
                risen += usize::from(stats.lower_bound > plain + 0.01);
            }
        }
    });
    println!("the bound rose in {risen} of {cases} cases");
    assert!(cases >= 200 && 2 * risen >= cases);
}

fn shortest_lengths(puzzle: &Puzzle) -> f64 {
    let alone =
        |(&start, &goal)| Puzzle { starts: vec![start], goals: vec![goal], ..puzzle.clone() };
    let tasks = puzzle.starts.iter().zip(&puzzle.goals);
    tasks.map(|task| least_cost(&alone(task), Objective::Total, 0.0).unwrap()).sum()
}

#[test]
fn known_cases_reach_their_fewest_moves_or_are_proved_unsolvable() {
    let cases: [(&[&str], &str, Option<u64>); 6] = [
        (&["abcde", "##f##"], "ae ea", Some(10)),
        (&["abc", "#d#"], "ac bb", Some(4)),
        (&["abc", "#d#", "#e#"], "ed de", Some(10)),
        (&["ab", "cd"], "ab bd dc", Some(3)),
        (&["ab", "cd"], "ab bd dc ca", None),
        (&["abcd"], "ad da", None),
    ];
    for (rows, tasks, moves) in cases {
        let puzzle = Puzzle::drawn(rows, tasks);
        assert_eq!(fewest_moves(&puzzle).map(|moves| moves as u64), moves, "{rows:?}");
        let mut options = with_work(Some(2_000_000));
        (options.weight, options.wait_weight) = (0.0, 0.0);
        let outcome = checked_solve(&puzzle, &options);
        assert_eq!(outcome.status == Status::Unsolvable, moves.is_none(), "{rows:?}");
        assert_eq!(outcome.plan.map(|plan| plan.measures().path_length), moves, "{rows:?}");
    }
}

#[test]
fn the_callback_hears_the_history_on_the_calling_thread_with_any_number_of_workers() {
    let puzzle = crowd(24);
    let many = many_threads();
    for (seed, threads) in (0..).zip([1, 2, many, many, many, many]) {
        // A work limit could be spent before the worker with the first plan had had a core.
        let mut options = with_work(None);
        (options.seed, options.threads) = (seed, threads);
        options.objective = OBJECTIVES[seed as usize % 2];
        let (token, caller, mut heard) = (CancelToken::new(), thread::current().id(), Vec::new());
        let outcome = Solver::new(&options)
            .cancel_with(&token)
            .on_improvement(|&better| {
                assert_eq!(thread::current().id(), caller);
                heard.push(better);
                if heard.len() == 2 {
                    token.cancel();
                }
                ControlFlow::Continue(())
            })
            .solve(&puzzle.instance())
            .unwrap();
        assert_sound(&puzzle, &options, &outcome);
        assert_eq!((ending(&outcome), heard), ((Status::Cancelled, true), outcome.stats.history));
    }
}

#[test]
fn many_more_threads_than_cores_keep_the_plan_valid_and_never_hang() {
    let threads = many_threads();
    let mut improved = 0;
    for seed in 0..8 {
        let mut options = with_work(Some(5_000_000));
        (options.seed, options.threads) = (seed, threads);
        options.objective = OBJECTIVES[seed as usize % 2];
        let outcome = checked_solve(&crowd(20), &options);
        assert_eq!(outcome.status, Status::WorkLimit);
        improved += usize::from(outcome.stats.history.len() > 1);
    }
    assert!(improved > 0);
    for_all(40, puzzles(), |puzzle, _| {
        let mut options = with_work(None);
        (options.first, options.threads) = (true, threads);
        assert_eq!(checked_solve(puzzle, &options).plan.is_some(), fewest_moves(puzzle).is_some());
    });
}

#[test]
fn a_break_ends_the_solve_and_the_calls() {
    let (puzzle, options, mut calls) = (crowd(24), with_work(None), 0);
    let count = |_: &_| {
        calls += 1;
        ControlFlow::Break(())
    };
    let outcome = Solver::new(&options).on_improvement(count).solve(&puzzle.instance()).unwrap();
    assert_sound(&puzzle, &options, &outcome);
    assert_eq!((ending(&outcome), calls), ((Status::Cancelled, true), 1));
}

#[test]
fn a_token_cancelled_beforehand_gives_no_plan() {
    let token = CancelToken::new();
    token.cancel();
    let outcome = Solver::new(&with_work(None)).cancel_with(&token).solve(&crowd(24).instance());
    assert_eq!(ending(&outcome.unwrap()), (Status::Cancelled, false));
}

#[test]
fn any_memory_limit_gives_a_valid_plan_or_a_clean_lack_of_one() {
    let solve_within = |power: u32| {
        let mut options = with_work(Some(500_000));
        options.memory_limit = 1 << power;
        ending(&checked_solve(&crowd(24), &options))
    };
    let mut endings: Vec<_> = (0..28).map(solve_within).collect();
    endings.dedup();
    endings.retain(|&ending| ending != (Status::MemoryLimit, true));
    assert_eq!(endings, [(Status::MemoryLimit, false), (Status::WorkLimit, true)]);
}

#[test]
fn a_panic_in_the_callback_unwinds_into_the_caller() {
    let mut options = with_work(None);
    options.threads = 4;
    let mut solver = Solver::new(&options).on_improvement(|_| panic!("the caller's own"));
    let payload = catch_unwind(AssertUnwindSafe(|| solver.solve(&crowd(24).instance())));
    assert_eq!(payload.unwrap_err().downcast_ref(), Some(&"the caller's own"));
}

#[test]
fn a_seed_and_a_work_limit_give_the_same_bytes_whatever_the_cache_holds() {
    for objective in OBJECTIVES {
        let bytes = |instance: &Instance, seed: u64| {
            let mut options = with_work(Some(2_000_000));
            (options.objective, options.seed) = (objective, seed);
            let outcome = solve(instance, &options).unwrap();
            let mut file = PlanFile::new(outcome.plan.clone().unwrap()).with_outcome(&outcome);
            file.stats.clear_times();
            let mut bytes = Vec::new();
            file.write_to(&mut bytes).unwrap();
            String::from_utf8(bytes).unwrap()
        };
        let instance = crowd(24).instance();
        let cold = bytes(&instance, 7);
        assert!(instance.map().cache_bytes() > 0);
        assert_eq!(bytes(&instance, 7), cold);
        instance.map().set_cache_limit(0);
        assert_eq!(bytes(&instance, 7), cold);
        assert_ne!(bytes(&instance, 8), cold);
    }
}

#[test]
fn the_delay_objective_reports_an_execution_time_and_wins_on_runs_it_never_saw() {
    let map = socbs::Map::grid(12, 12, |_| true).unwrap();
    let task = |agent: u32| support::puzzle::task((agent * 7, (agent * 61 + 40) % 144));
    let instance = socbs::Instance::new(&map, (0..20).map(task).collect()).unwrap();
    let run = |objective, delays| {
        let mut options = Options::default();
        (options.objective, options.delays, options.threads) = (objective, delays, 1);
        (options.deadline, options.work_limit) = (Duration::MAX, Some(2_000_000));
        let outcome = solve(&instance, &options).unwrap();
        let mut simulation = socbs::Simulation::default();
        (simulation.delays, simulation.runs) = (delays, 2000);
        let report = socbs::simulate(&outcome.plan.unwrap(), &simulation).unwrap();
        (outcome.stats.cost.unwrap(), report.execution_time)
    };
    let random = socbs::DelayModel::default();
    let (cost, fresh) = run(Objective::Delay, random);
    assert!((cost - fresh).abs() < 0.15 * fresh, "{cost} against {fresh}");
    assert!(fresh < 0.95 * run(Objective::Total, random).1);

    // With nothing left to chance, the lanes and the simulator must agree exactly.
    let mut certain = random;
    (certain.slow_share, certain.probability, certain.duration) = (1.0, 1.0, 3);
    let (cost, fresh) = run(Objective::Delay, certain);
    assert_eq!(cost, fresh);
}

#[test]
fn no_limit_loses_the_plan_that_was_given_to_improve() {
    let instance = crowd(40).instance();
    let given = solve(&instance, &with_work(Some(300_000))).unwrap();
    let plan = given.plan.unwrap();
    let (mut cramped, mut late, mut crowded) = (with_work(None), with_work(None), with_work(None));
    cramped.memory_limit = 1;
    late.deadline = Duration::ZERO;
    crowded.threads = 32;
    for (options, status) in [
        (with_work(Some(0)), Status::WorkLimit),
        (cramped, Status::MemoryLimit),
        (late, Status::Deadline),
        (crowded, Status::Cancelled),
    ] {
        let token = CancelToken::new();
        if status == Status::Cancelled {
            token.cancel();
        }
        let outcome = Solver::new(&options).cancel_with(&token).improve(&instance, &plan).unwrap();
        assert_eq!((outcome.status, outcome.stats.cost), (status, given.stats.cost));
        assert_eq!(outcome.plan.unwrap().paths(), plan.paths());
        assert_eq!(outcome.stats.work, 0, "a worker began although the call was over");
    }
}

#[test]
fn workers_for_which_there_is_no_memory_leave_and_the_rest_go_on() {
    let puzzle = crowd(40);
    for objective in OBJECTIVES {
        // A few workers fit, but not thirty-two.
        let mut options = with_work(None);
        (options.objective, options.threads, options.memory_limit) = (objective, 32, 2 << 20);
        let mut improvements = 0;
        let count = |_: &_| {
            improvements += 1;
            if improvements < 40 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome =
            Solver::new(&options).on_improvement(count).solve(&puzzle.instance()).unwrap();
        assert_sound(&puzzle, &options, &outcome);
        assert_eq!(outcome.status, Status::Cancelled);
    }
}

#[test]
fn the_unit_of_length_changes_neither_the_plan_nor_the_gap() {
    let mut puzzle = crowd(30);
    puzzle.rows.clear();
    // `jitter` leaves the lengths with no common divisor.
    let mut solve_in = |unit: u32, jitter: u32| {
        for (index, edge) in (0..).zip(&mut puzzle.edges) {
            edge.2 = unit + jitter * u32::from(index == 0);
        }
        let mut options = with_work(Some(3_000_000));
        let total = 0.5 + 0.5 / f64::from(unit);
        (options.weight, options.wait_weight) = (0.5 / total, 0.1 / f64::from(unit) / total);
        // One seed's luck is as large as the differences that matter.
        let (mut cost, mut gap) = (0.0, 0.0);
        for seed in 0..4 {
            options.seed = seed;
            let stats = checked_solve(&puzzle, &options).stats;
            cost += stats.cost.unwrap() * total / 4.0;
            gap += stats.gap().unwrap() / 4.0;
        }
        (cost, gap)
    };
    let (cost, gap) = solve_in(1, 0);
    for (unit, jitter) in [(100, 0), (1000, 0), (100, 1), (1000, 1)] {
        let (scaled_cost, scaled_gap) = solve_in(unit, jitter);
        assert!((scaled_cost / cost - 1.0).abs() < 0.015, "{scaled_cost} for {cost} at {unit}");
        assert!((scaled_gap - gap).abs() < 0.02, "a gap of {scaled_gap} for {gap} at {unit}");
    }
}

#[test]
fn a_packed_floor_gets_its_optimum_and_says_so() {
    let puzzle = Puzzle::drawn(&["ab", "cd", "ef"], "aa bc cb ed ff");
    for weight in [0.0, 0.5] {
        let mut options = with_work(Some(20_000_000));
        (options.weight, options.wait_weight) = (weight, 0.0);
        let outcome = checked_solve(&puzzle, &options);
        assert_eq!(outcome.status, Status::Optimal);
        assert_eq!(outcome.stats.cost, least_cost(&puzzle, Objective::Total, weight));
    }
    let outcome = checked_solve(&puzzle, &with_work(Some(20_000_000)));
    assert_eq!((outcome.status, outcome.plan.unwrap().path_length()), (Status::Optimal, 16));
}

#[test]
fn a_cancel_of_a_large_solve_gives_a_valid_plan_and_the_last_cost_announced() {
    // Large enough that plans are validated ahead, and a cancel is answered from the last of them.
    let map = socbs::Map::grid(160, 160, |_| true).unwrap();
    let task = |agent: u32| support::puzzle::task((agent * 21, (agent * 7919 + 12_000) % 25_600));
    let instance = Instance::new(&map, (0..1200).map(task).collect()).unwrap();
    let (token, mut heard) = (CancelToken::new(), Vec::new());
    let mut options = with_work(None);
    options.threads = 2;
    let outcome = Solver::new(&options)
        .cancel_with(&token)
        .on_improvement(|&better| {
            heard.push(better);
            if heard.len() == 2 {
                token.cancel();
            }
            ControlFlow::Continue(())
        })
        .solve(&instance)
        .unwrap();
    let plan = outcome.plan.unwrap();
    socbs::Plan::new(&map, plan.paths().to_vec()).unwrap().check_against(&instance).unwrap();
    let waiting = plan.nominal_time() - plan.path_length();
    let cost = (plan.type2_edge_count() + plan.path_length()) as f64 / 2.0 + waiting as f64 / 10.0;
    assert!((outcome.stats.cost.unwrap() - cost).abs() <= ROUNDING * cost);
    assert_eq!((outcome.status, heard), (Status::Cancelled, outcome.stats.history));
}

#[test]
fn a_convoy_in_a_long_corridor_takes_work_in_proportion_to_its_moves() {
    let map = socbs::Map::grid(2000, 1, |_| true).unwrap();
    let tasks = (0..10).map(|agent| support::puzzle::task((agent, 1990 + agent)));
    let mut options = with_work(Some(50 * 10 * 2000));
    options.first = true;
    let outcome = solve(&Instance::new(&map, tasks.collect()).unwrap(), &options).unwrap();
    assert_eq!(outcome.status, Status::FirstPlan);
}

#[test]
fn the_time_objective_finishes_sooner_and_breaks_ties_by_coordination() {
    let measures = |puzzle: &Puzzle, objective| {
        let mut options = with_work(Some(3_000_000));
        options.objective = objective;
        checked_solve(puzzle, &options).plan.unwrap().measures()
    };
    let [timed, total] = [Objective::Time, Objective::Total].map(|goal| measures(&crowd(40), goal));
    assert!(timed.nominal_time < total.nominal_time, "{timed:?} {total:?}");
    assert!(timed.type2_edges > total.type2_edges, "{timed:?} {total:?}");

    // Many shortest paths lose no time, but few of them keep off the other's.
    let apart = measures(
        &Puzzle::drawn(&["a.....", "..b...", "......", "...c..", ".....d"], "ad cb"),
        Objective::Time,
    );
    assert_eq!((apart.nominal_time, apart.type2_edges), (12, 0));
}
