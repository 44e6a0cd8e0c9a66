//! Each kind of conflict, planted as a root so that the tree has to resolve it.

use std::sync::Arc;

use super::engine::{variants, with_engine};
use super::paths::{labelled, routes};
use crate::cbs::conflict::{Conflict, ConflictKind};
use crate::support::checker::{assert_solves, check};
use crate::support::generate::{for_all, puzzles};
use crate::support::moves::{random_history, routes_of};
use crate::support::puzzle::Puzzle;
use crate::tpg::Label;
use crate::{Options, Orders};

const CORRIDOR: [&str; 3] = ["a##b", "cdef", "g##h"];
const STEP_LIMIT: usize = 20_000;

fn spacing(options: &Options) -> i64 {
    if options.orders == Orders::Absolute { 1 } else { Label::SPACING }
}

fn assert_resolved(rows: &[&str], root: &[&str], kind: ConflictKind, branch_count: usize) {
    let mut puzzle = Puzzle::drawn(rows, "");
    let root = Vec::from_iter(root.iter().map(|text| puzzle.route(text, -1)));
    (puzzle.starts, puzzle.goals) =
        root.iter().map(|route| (route[0].0, route[route.len() - 1].0)).unzip();
    assert!(check(&puzzle, &root).is_err());
    for options in variants() {
        with_engine(&puzzle, &options, |engine| {
            let paths = root.iter().map(|route| labelled(route, spacing(&options)));
            let tree = engine.plant(&Vec::from_iter(paths));
            let conflict = Conflict::choose(&engine.worker.workspace, |_| false).unwrap();
            assert_eq!((conflict.kind, conflict.branches.len()), (kind, branch_count));

            let solved_at_once = engine.run(&tree, 1);
            let expanded = engine.worker.counters.expanded;
            assert_eq!((expanded[kind as usize], expanded.iter().sum()), (1, 1));
            assert!(solved_at_once || engine.run(&tree, STEP_LIMIT), "{options:?}");
            assert_solves(&puzzle, &routes(&engine.held().1));
            assert!(options.bypass || engine.worker.counters.bypasses == 0);
        });
    }
}

#[test]
fn two_agents_with_one_order() {
    assert_resolved(&["#a#", "bcd", "#e#"], &["a c0 e0", "b c0 d0"], ConflictKind::Vertex, 2);
}

#[test]
fn passing_an_agent_that_has_finished() {
    assert_resolved(&["abc", "#d#"], &["d b0", "a b1 c0"], ConflictKind::Target, 2);
}

#[test]
fn passing_an_agent_that_never_left() {
    assert_resolved(&["abc", "#d#"], &["b", "a b0 c0"], ConflictKind::Target, 2);
}

#[test]
fn the_papers_overtaking_in_a_corridor() {
    let root = ["a c0 d0 e1 f1 b0", "g c1 d1 e0 f0 h0"];
    assert_resolved(&CORRIDOR, &root, ConflictKind::Edge, 2);
}

#[test]
fn swapping_in_a_corridor() {
    let root = ["a c0 d0 e1 f1 h0", "b f0 e0 d1 c1 g0"];
    assert_resolved(&CORRIDOR, &root, ConflictKind::Edge, 2);
}

#[test]
fn the_papers_deadlock_of_two_agents() {
    let rows = ["abcde", "fghij", "klmno", "pqrst", "uvwxy"];
    let root = ["d i1 n0 s0 r0 q0 p0", "v q1 l0 g0 h0 i0 j0"];
    assert_resolved(&rows, &root, ConflictKind::Cycle, 2);
}

#[test]
fn the_papers_rotation_of_four_agents() {
    assert_resolved(&["abc", "def"], &["a b0", "b e0", "e d0", "d a0"], ConflictKind::Cycle, 4);
}

#[test]
fn a_revisit_out_of_order() {
    assert_resolved(&["abc"], &["a b1 c0 b0 c1"], ConflictKind::Cycle, 1);
}

#[test]
fn a_last_visit_ordered_before_an_earlier_one() {
    assert_resolved(&["abc"], &["a b1 c0 b0"], ConflictKind::Target, 2);
}

#[test]
fn a_bypass_takes_the_place_of_a_branching() {
    let puzzle = Puzzle::drawn(&["#a#b#", "cdefg", "#h#i#"], "ah bi cg");
    let root = ["a d0 h0", "b f0 i0", "c d0 e0 f0 g0"];
    let root = root.map(|text| labelled(&puzzle.route(text, 0), 1));
    with_engine(&puzzle, &Options { wait_weight: 0.0, ..Options::default() }, |engine| {
        let tree = engine.plant(&root);
        assert!(engine.run(&tree, STEP_LIMIT));
        assert_eq!(engine.worker.counters.bypasses, 1);
        assert_solves(&puzzle, &routes(&engine.held().1));
    });
}

#[test]
fn a_group_is_planned_around_a_rest_that_keeps_its_paths() {
    let (mut solved, mut branched) = (0, 0);
    for_all(400, puzzles(), |puzzle, random| {
        let history = random_history(puzzle, &puzzle.starts, 24, random);
        let puzzle = Puzzle { goals: history[history.len() - 1].clone(), ..puzzle.clone() };
        let options = random.choice(variants()).unwrap();
        let old = routes_of(&history);
        let old = Vec::from_iter(old.iter().map(|route| labelled(route, spacing(&options))));
        let group_size = random.usize(1..old.len());
        with_engine(&puzzle, &options, |engine| {
            (0..old.len()).for_each(|agent| engine.set_path(agent, Some(&old[agent])));
            let tree = engine.tree(0..group_size);
            if engine.run(&tree, 300) {
                let new = engine.held().1;
                assert_solves(&puzzle, &routes(&new));
                assert!((group_size..old.len()).all(|agent| Arc::ptr_eq(&old[agent], &new[agent])));
                solved += 1;
                branched += usize::from(engine.worker.counters.expanded != [0; 4]);
            }
        });
    });
    // Not all: the low level offers only some gaps, and a fixed agent may rule those out.
    assert!(solved >= 360 && branched >= 20, "{solved} {branched}");
}
