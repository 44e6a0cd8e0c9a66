//! `solve` against exhaustive search, on known cases and at the ends of every range.

mod support;

use std::time::Duration;

use socbs::{AgentId, Algorithm, Objective, Options, Orders, Outcome, Status};
use support::generate::{for_all, puzzles};
use support::moves::{fewest_moves, routes_of, shortest_history};
use support::outcome::checked_solve;
use support::puzzle::Puzzle;

/// For a search that is to succeed. Only a failing test waits this long.
const AMPLE: Duration = Duration::from_secs(120);
/// The work limit of a search that may go on for ever.
const BRIEF: u64 = 200_000;

/// Both objectives, on one thread and on several.
fn variants(deadline: Duration) -> [Options; 4] {
    [(Objective::Total, 1), (Objective::Unique, 1), (Objective::Total, 3), (Objective::Unique, 3)]
        .map(|(objective, threads)| {
            let mut options = Options::default();
            (options.algorithm, options.deadline) = (Algorithm::SoCbs, deadline);
            (options.objective, options.threads) = (objective, threads);
            options
        })
}

fn brief_variants() -> [Options; 4] {
    variants(AMPLE).map(|mut options| {
        options.work_limit = Some(BRIEF);
        options
    })
}

fn assert_solved(puzzle: &Puzzle, options: &Options) {
    let status = checked_solve(puzzle, options).status;
    assert_eq!(status, Status::FirstPlan, "{puzzle:?} with {options:?}");
}

#[test]
fn the_generator_makes_unsolvable_puzzles_and_ones_that_need_detours() {
    let (mut jammed, mut detours, mut revisits) = (0, 0, 0);
    for_all(300, puzzles(), |puzzle, _| {
        let ends = puzzle.starts.iter().zip(&puzzle.goals);
        let alone = ends.map(|(&start, &goal)| shortest_history(puzzle, &[start], &[goal]));
        let Some(direct) = alone.map(|history| Some(history?.len() - 1)).sum::<Option<usize>>()
        else {
            return;
        };
        let Some(history) = shortest_history(puzzle, &puzzle.starts, &puzzle.goals) else {
            return jammed += 1;
        };
        detours += usize::from(history.len() - 1 > direct);
        revisits += usize::from(routes_of(&history).iter().any(|route| {
            (1..route.len()).any(|step| route[..step].iter().any(|old| old.0 == route[step].0))
        }));
    });
    assert!(jammed >= 10 && detours >= 40 && revisits >= 20, "{jammed} {detours} {revisits}");
}

#[test]
fn every_outcome_agrees_with_exhaustive_search() {
    let (mut solvable, mut solved, mut searched_in_vain) = (0, 0, 0);
    for_all(300, puzzles(), |puzzle, random| {
        let is_solvable = fewest_moves(puzzle).is_some();
        for mut options in brief_variants() {
            options.seed = random.u64(..);
            options.weight = random.choice([0.0, 0.3, 0.5, 1.0]).unwrap();
            options.wait_weight = random.choice([0.0, 0.1, 1000.0]).unwrap();
            options.orders = random.choice([Orders::Relative, Orders::Absolute]).unwrap();
            let outcome = checked_solve(puzzle, &options);
            if is_solvable {
                assert!(!matches!(outcome.status, Status::Unsolvable | Status::Exhausted));
                solvable += 1;
                solved += usize::from(outcome.plan.is_some());
            } else {
                assert!(outcome.plan.is_none());
                searched_in_vain += usize::from(outcome.stats.nodes_expanded > 0);
            }
        }
    });
    assert!(solvable >= 400 && 10 * solved >= 8 * solvable, "{solved} of {solvable}");
    assert!(searched_in_vain >= 40, "{searched_in_vain}");
}

#[test]
fn every_puzzle_with_a_short_solution_is_solved() {
    let mut branched = 0;
    for_all(300, puzzles(), |puzzle, _| {
        if fewest_moves(puzzle).is_some_and(|moves| moves <= 6) {
            for options in variants(AMPLE) {
                let outcome = checked_solve(puzzle, &options);
                assert!(outcome.plan.is_some(), "{options:?}");
                branched += usize::from(options.threads == 1 && outcome.stats.nodes_expanded > 0);
            }
        }
    });
    assert!(branched >= 20, "only {branched} searches needed the tree");
}

#[test]
fn known_cases_are_solved() {
    let cases: [(&[&str], &str, usize); 7] = [
        (&["#a#", "bcd", "#e#"], "ae bd", 4),
        (&["abc", "#d#"], "ac ca", 6),
        (&["abc", "#d#"], "ac bb", 4),
        (&["abcd", "##e#"], "ad ec", 4),
        (&["ab", "cd"], "ab bd dc", 3),
        (&["ab"], "aa bb", 0),
        (&["a"], "", 0),
    ];
    for (rows, tasks, moves) in cases {
        let puzzle = Puzzle::drawn(rows, tasks);
        assert_eq!(fewest_moves(&puzzle), Some(moves), "{rows:?}");
        variants(AMPLE).iter().for_each(|options| assert_solved(&puzzle, options));
    }
}

#[test]
fn a_corridor_swap_and_a_full_rotation_get_no_plan() {
    for puzzle in [Puzzle::drawn(&["abc"], "ac ca"), Puzzle::drawn(&["ab", "cd"], "ab bd dc ca")] {
        assert_eq!(fewest_moves(&puzzle), None);
        for options in brief_variants() {
            let Outcome { plan, stats, .. } = checked_solve(&puzzle, &options);
            assert!(plan.is_none());
            assert!(stats.nodes_expanded > 0, "{options:?}");
        }
    }
}

#[test]
fn an_unreachable_goal_names_its_agent() {
    let walled = Puzzle::drawn(&["ab#c"], "aa bc");
    let edges = vec![(0, 1, 1), (1, 2, 1)];
    let one_way = Puzzle { edges, rows: vec![], starts: vec![0, 2], goals: vec![0, 1], ..walled };
    for puzzle in [Puzzle::drawn(&["ab#c"], "aa bc"), one_way] {
        for options in variants(AMPLE) {
            let Outcome { status, stranded_agent, .. } = checked_solve(&puzzle, &options);
            assert_eq!((status, stranded_agent), (Status::Unsolvable, Some(AgentId(1))));
        }
    }
}

#[test]
fn a_grid_without_a_free_cell_has_the_empty_plan() {
    assert_solved(&Puzzle::drawn(&["##"], ""), &variants(AMPLE)[0]);
}

#[test]
fn the_longest_edges_and_the_extreme_weights_overflow_nothing() {
    let mut puzzle = Puzzle::drawn(&["abc", "#d#"], "ac ca");
    puzzle.rows.clear();
    for length in [1, u32::MAX / 4] {
        puzzle.edges.iter_mut().for_each(|edge| edge.2 = length);
        for (weight, wait_weight) in [(0.0, 0.0), (0.01, 1000.0), (1.0, 0.0), (1.0, 1000.0)] {
            for suboptimality in [1.0, 1000.0] {
                for mut options in brief_variants() {
                    (options.weight, options.wait_weight) = (weight, wait_weight);
                    (options.suboptimality, options.inversion_penalty) = (suboptimality, 1_000_000);
                    let Outcome { status, stats, .. } = checked_solve(&puzzle, &options);
                    assert!(matches!(status, Status::FirstPlan | Status::WorkLimit), "{options:?}");
                    assert!(status == Status::FirstPlan || stats.nodes_expanded > 0, "{options:?}");
                }
            }
        }
    }
}
