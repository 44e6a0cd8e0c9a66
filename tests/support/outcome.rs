//! What must hold of every outcome, however the solve ended.

use socbs::{Objective, Options, Outcome, Status, solve};

use super::checker::assert_plan_solves;
use super::puzzle::Puzzle;

/// The share by which two ways of adding up a cost may differ.
pub const ROUNDING: f64 = 1e-9;

pub fn checked_solve(puzzle: &Puzzle, options: &Options) -> Outcome {
    let outcome = solve(&puzzle.instance(), options).unwrap();
    assert_sound(puzzle, options, &outcome);
    outcome
}

/// Holds any plan, its cost, its history and the lower bound to the checker's figures.
pub fn assert_sound(puzzle: &Puzzle, options: &Options, outcome: &Outcome) {
    let stats = &outcome.stats;
    let Some(plan) = &outcome.plan else {
        assert!(!matches!(outcome.status, Status::FirstPlan | Status::Optimal));
        assert_eq!((stats.cost, stats.gap(), stats.first_plan_time), (None, None, None));
        return assert_eq!(stats.history, []);
    };
    let figures = assert_plan_solves(puzzle, plan);
    let is_total = options.objective == Objective::Total;
    let coordination = if is_total { figures.type2_edges } else { figures.unique_pairs };
    let waiting = plan.measures().nominal_time - figures.path_length;
    let weighted = options.weight * coordination as f64
        + (1.0 - options.weight) * figures.path_length as f64
        + options.wait_weight * waiting as f64;
    let is_timed = options.objective == Objective::Time;
    let cost = if is_timed { plan.measures().nominal_time as f64 } else { weighted };
    assert_ne!(outcome.status, Status::Unsolvable);
    assert!((stats.cost.unwrap() - cost).abs() <= ROUNDING * cost, "{cost} {stats:?}");
    assert!(stats.lower_bound <= cost * (1.0 + ROUNDING));
    assert_eq!(stats.history.last().map(|last| last.cost), stats.cost);
    assert_eq!(Some(stats.history[0].time), stats.first_plan_time);
    for pair in stats.history.windows(2) {
        assert!(pair[1].cost < pair[0].cost && pair[1].time >= pair[0].time, "{pair:?}");
    }
}
