//! ECBS-POST and SL-CBS against exhaustive search.

mod support;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::time::Duration;

use socbs::{Algorithm, Error, Options, Outcome, Plan, Source, Status, solve};
use support::generate::{for_all, puzzles};
use support::moves::fewest_moves;
use support::outcome::checked_solve;
use support::puzzle::Puzzle;

const BASELINES: [Algorithm; 2] = [Algorithm::EcbsPost, Algorithm::SlCbs];

/// Bounded by work, so that a loaded machine changes no result.
fn options(algorithm: Algorithm, suboptimality: f64) -> Options {
    let mut options = Options::default();
    (options.algorithm, options.suboptimality, options.threads) = (algorithm, suboptimality, 1);
    (options.deadline, options.work_limit) = (Duration::MAX, Some(100_000_000));
    options
}

fn solved(puzzle: &Puzzle, options: &Options) -> Outcome {
    let outcome = checked_solve(puzzle, options);
    assert_eq!(outcome.status, Status::FirstPlan, "{puzzle:?} with {options:?}");
    assert_eq!(outcome.stats.history[0].source, Source::Baseline);
    outcome
}

fn with_unit_lengths(puzzle: &Puzzle) -> Puzzle {
    let edges = puzzle.edges.iter().map(|&(from, to, _)| (from, to, 1)).collect();
    Puzzle { edges, ..puzzle.clone() }
}

/// The sum of the finish times when agents keep the plan's orders and may follow each other.
fn sum_of_costs(plan: &Plan) -> usize {
    let paths = plan.paths();
    let mut times: Vec<Vec<usize>> = paths.iter().map(|path| vec![0; path.orders.len()]).collect();
    loop {
        let old = times.clone();
        for (agent, path) in paths.iter().enumerate() {
            for step in 1..path.orders.len() {
                let departures = paths.iter().zip(&old).flat_map(|(other, times)| {
                    let is_earlier = |&visit: &usize| {
                        other.locations[visit] == path.locations[step]
                            && other.orders[visit] < path.orders[step]
                    };
                    (0..times.len()).filter(is_earlier).map(|visit| times[visit + 1])
                });
                times[agent][step] = departures.fold(times[agent][step - 1] + 1, usize::max);
            }
        }
        if times == old {
            return times.iter().map(|times| times.last().unwrap()).sum();
        }
    }
}

/// Every joint step without a meeting, a swap or a rotation: those that can be made one agent at
/// a time. `done` has a bit for each agent that may not move.
fn joint_steps(puzzle: &Puzzle, positions: &[u32], done: u32, steps: &mut HashSet<Vec<u32>>) {
    steps.insert(positions.to_vec());
    for agent in (0..positions.len()).filter(|agent| done >> agent & 1 == 0) {
        for to in puzzle.neighbours(positions[agent]).filter(|to| !positions.contains(to)) {
            let mut next = positions.to_vec();
            next[agent] = to;
            joint_steps(puzzle, &next, done | 1 << agent, steps);
        }
    }
}

/// Dijkstra's algorithm over where the agents stand and which of them have finished.
fn least_sum_of_costs(puzzle: &Puzzle) -> usize {
    let mut open = BinaryHeap::from([Reverse((0, 0u32, puzzle.starts.clone()))]);
    let mut closed = HashSet::new();
    loop {
        let Reverse((cost, done, positions)) = open.pop().unwrap();
        let active = positions.len() - done.count_ones() as usize;
        if active == 0 {
            return cost;
        }
        if closed.insert((done, positions.clone())) {
            let home =
                (0..positions.len()).filter(|&agent| positions[agent] == puzzle.goals[agent]);
            open.extend(home.map(|agent| Reverse((cost, done | 1 << agent, positions.clone()))));
            let mut steps = HashSet::new();
            joint_steps(puzzle, &positions, done, &mut steps);
            open.extend(steps.into_iter().map(|next| Reverse((cost + active, done, next))));
        }
    }
}

#[test]
fn short_puzzles_are_solved_and_ecbs_keeps_its_bound() {
    let (mut branched, mut directed) = (0, 0);
    for_all(400, puzzles(), |puzzle, random| {
        let puzzle = &with_unit_lengths(puzzle);
        if fewest_moves(puzzle).is_none_or(|moves| moves > 8) {
            return;
        }
        directed += usize::from(puzzle.edges.iter().any(|e| puzzle.length(e.1, e.0).is_none()));
        let least = least_sum_of_costs(puzzle);
        for suboptimality in [1.0, 1.5] {
            let mut options = options(Algorithm::EcbsPost, suboptimality);
            (options.seed, options.bypass) = (random.u64(..), random.bool());
            let outcome = solved(puzzle, &options);
            branched += usize::from(outcome.stats.nodes_expanded > 0);
            let allowed = least..=(least as f64 * suboptimality) as usize;
            assert!(allowed.contains(&sum_of_costs(&outcome.plan.unwrap())), "{options:?}");
            options.algorithm = Algorithm::SlCbs;
            solved(puzzle, &options);
        }
    });
    assert!(branched >= 50 && directed >= 20, "{branched} {directed}");
}

#[test]
fn ecbs_solves_short_puzzles_with_uneven_lengths() {
    let mut branched = 0;
    for_all(400, puzzles(), |puzzle, random| {
        let is_uneven = puzzle.edges.iter().any(|edge| edge.2 != puzzle.edges[0].2);
        if is_uneven && fewest_moves(puzzle).is_some_and(|moves| moves <= 8) {
            let mut options = options(Algorithm::EcbsPost, random.choice([1.0, 1.5]).unwrap());
            options.seed = random.u64(..);
            branched += usize::from(solved(puzzle, &options).stats.nodes_expanded > 0);
        }
    });
    assert!(branched >= 30, "{branched}");
}

#[test]
fn a_search_that_gives_up_has_no_plan_and_claims_nothing_false() {
    for_all(200, puzzles(), |puzzle, random| {
        let puzzle = &with_unit_lengths(puzzle);
        let is_solvable = fewest_moves(puzzle).is_some();
        for algorithm in BASELINES {
            let mut options = options(algorithm, random.choice([1.0, 1.2, 1000.0]).unwrap());
            options.level_weight = random.choice([0.0, 0.4, 1.0]).unwrap();
            (options.work_limit, options.threads) = (Some(100_000), 2);
            let outcome = checked_solve(puzzle, &options);
            let sees_no_way = matches!(outcome.status, Status::Unsolvable | Status::Exhausted);
            assert!(if is_solvable { !sees_no_way } else { outcome.plan.is_none() });
        }
    });
}

#[test]
fn a_rotation_is_resolved_by_stepping_aside() {
    let puzzle = Puzzle::drawn(&["ab.", "dc."], "ab bc cd da");
    for algorithm in BASELINES {
        let outcome = solved(&puzzle, &options(algorithm, 1.0));
        assert!(outcome.stats.nodes_expanded > 0);
        assert_eq!(outcome.plan.unwrap().measures().path_length, 6);
    }
}

#[test]
fn target_reasoning_clears_a_long_corridor_without_a_node_for_each_step() {
    let corridor = format!("a{}cb", ".".repeat(40));
    let bay = format!("{}d#", "#".repeat(41));
    let puzzle = Puzzle::drawn(&[corridor, bay], "dc ab");
    for algorithm in BASELINES {
        let outcome = solved(&puzzle, &options(algorithm, 1.0));
        assert_eq!(outcome.stats.nodes_expanded, 1);
        assert_eq!(sum_of_costs(&outcome.plan.unwrap()), 42 + 42);
    }
}

#[test]
fn the_level_weight_trades_a_detour_against_a_level() {
    let puzzle = Puzzle::drawn(&[".....", "..c..", ".a.b.", "..d..", "....."], "ab cd");
    let type2_edges = [0.1, 0.95].map(|level_weight| {
        let mut options = options(Algorithm::SlCbs, 1.0);
        options.level_weight = level_weight;
        solved(&puzzle, &options).plan.unwrap().measures().type2_edges
    });
    assert_eq!(type2_edges, [1, 0]);
}

#[test]
fn an_edge_longer_than_one_is_refused_by_name_in_sl_cbs_alone() {
    let edges = vec![(0, 1, 1), (1, 2, 3)];
    let puzzle = Puzzle { location_count: 3, edges, starts: vec![0], goals: vec![2], rows: vec![] };
    let error = solve(&puzzle.instance(), &options(Algorithm::SlCbs, 1.2)).unwrap_err();
    assert!(matches!(error, Error::Option { name: "algorithm", .. }));
    assert!(error.to_string().ends_with("from location 1 to location 2 has length 3"));
    solved(&puzzle, &options(Algorithm::EcbsPost, 1.2));
}

#[test]
fn an_endless_search_ends_at_each_limit() {
    let even = Puzzle::drawn(&["a..b"], "ab ba");
    let edges = even.edges.iter().map(|&(from, to, _)| (from, to, 1 + from)).collect();
    let uneven = Puzzle { edges, rows: Vec::new(), ..even.clone() };
    let [ecbs, sl_cbs] = BASELINES;
    for (puzzle, algorithm) in [(&even, ecbs), (&even, sl_cbs), (&uneven, ecbs)] {
        let [mut hurried, mut cramped] = [(); 2].map(|()| options(algorithm, 1.2));
        (hurried.deadline, hurried.work_limit) = (Duration::from_millis(20), None);
        cramped.memory_limit = 1 << 20;
        assert_eq!(checked_solve(puzzle, &hurried).status, Status::Deadline);
        assert_eq!(checked_solve(puzzle, &cramped).status, Status::MemoryLimit);
    }
}
