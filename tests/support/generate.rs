//! Random puzzles, small enough for exhaustive search and crowded enough to be hard.

use std::cell::RefCell;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::puzzle::Puzzle;

/// Runs a property on the same cases every time. It gets a generator for its further choices.
pub fn for_all(
    cases: u32,
    puzzles: impl Strategy<Value = Puzzle>,
    property: impl FnMut(&Puzzle, &mut fastrand::Rng),
) {
    let config = ProptestConfig {
        cases,
        failure_persistence: None,
        max_shrink_iters: 64,
        ..ProptestConfig::default()
    };
    let property = RefCell::new(property);
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&(puzzles, any::<u64>().no_shrink()), |(puzzle, seed)| {
            property.borrow_mut()(&puzzle, &mut fastrand::Rng::with_seed(seed));
            Ok(())
        })
        .unwrap_or_else(|failure| panic!("{failure}"));
}

/// Grids and directed graphs, each with two to four agents.
pub fn puzzles() -> impl Strategy<Value = Puzzle> {
    prop_oneof![grids(), graphs()].prop_flat_map(with_tasks)
}

fn grids() -> impl Strategy<Value = Puzzle> {
    let cell = || prop::bool::weighted(0.8).prop_map(|free| if free { '.' } else { '#' });
    (2..=4usize, 2..=3usize)
        .prop_flat_map(move |(width, height)| {
            vec(vec(cell(), width).prop_map(String::from_iter), height)
        })
        .prop_map(|rows| Puzzle::drawn(&rows, ""))
        .prop_filter("too few free cells", |puzzle| puzzle.location_count >= 4)
}

/// Most edges have a twin, whose length may differ.
fn graphs() -> impl Strategy<Value = Puzzle> {
    (4..=7u32).prop_flat_map(|count| {
        let lengths = (1..=5u32, prop::option::weighted(0.7, 1..=5u32));
        let links = btree_map((0..count, 1..count), lengths, count as usize..=count as usize + 3);
        links.prop_map(move |links| {
            let mut edges = Vec::new();
            for ((from, offset), (length, back)) in links {
                let to = (from + offset) % count;
                edges.push((from, to, length));
                edges.extend(back.map(|length| (to, from, length)));
            }
            edges.sort_unstable();
            edges.dedup_by_key(|edge| (edge.0, edge.1));
            Puzzle { location_count: count as usize, edges, ..Puzzle::default() }
        })
    })
}

fn with_tasks(floor: Puzzle) -> impl Strategy<Value = Puzzle> {
    let locations = || Just(Vec::from_iter(0..floor.location_count as u32)).prop_shuffle();
    (2..floor.location_count.min(5), locations(), locations()).prop_map(
        move |(agents, starts, goals)| Puzzle {
            starts: starts[..agents].to_vec(),
            goals: goals[..agents].to_vec(),
            ..floor.clone()
        },
    )
}
