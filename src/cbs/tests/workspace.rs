//! The incremental cycle detector, schedule and cost against those worked out from scratch.

use std::collections::BTreeMap;

use super::engine::{Engine, variants, with_engine};
use super::paths::{labelled, random_path, routes};
use crate::cbs::workspace::{FaultKind, Workspace};
use crate::support::checker::{Flaw, check};
use crate::support::generate::{for_all, puzzles};
use crate::support::moves::{random_history, routes_of};
use crate::support::puzzle::Puzzle;
use crate::{Instance, Plan, Type2Edge, Visit};

fn assert_is_cycle(workspace: &Workspace, cycle: &[Type2Edge]) {
    for (edge, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let leader = workspace.waypoint(Visit { step: edge.from.step - 1, ..edge.from }).unwrap();
        let follower = workspace.waypoint(edge.to).unwrap();
        assert!(leader.pose == follower.pose && leader.label <= follower.label);
        assert!(edge.to.agent == next.from.agent && edge.to.step <= next.from.step);
    }
}

/// Returns the checker's verdict. Times are settled only if `settle`, so that stale ones pile up.
fn assert_agrees(engine: &mut Engine, puzzle: &Puzzle, settle: bool) -> Option<Flaw> {
    let cost = settle.then(|| engine.cost());
    let ((agents, paths), workspace) = (engine.held(), &engine.worker.workspace);
    let verdict = check(puzzle, &routes(&paths));
    assert_eq!(workspace.faults().is_empty(), verdict.is_ok(), "{verdict:?} for {paths:?}");
    for fault in workspace.faults() {
        match &fault.kind {
            FaultKind::Cycle(cycle) => assert_is_cycle(workspace, &cycle[..]),
            _ => assert_ne!(verdict.as_ref().err(), Some(&Flaw::Cycle)),
        }
    }
    if let (Ok(figures), Some(cost)) = (&verdict, cost) {
        let (problem, graph) = (workspace.problem(), workspace.graph());
        let map = problem.instance.map();
        let tasks = agents.iter().map(|agent| problem.instance.tasks()[agent.index()]);
        let plan = Plan::from_waypoints(&Instance::new(map, tasks.collect()).unwrap(), &paths);
        let plan = plan.unwrap();
        assert_eq!(cost, problem.model.cost(plan.totals(problem.model.objective)));
        for (agent, times) in agents.into_iter().zip(&figures.times) {
            for (step, &time) in (0..).zip(times) {
                let ticks = graph.time(graph.vertex(Visit { agent, step }));
                assert_eq!(map.tick().to_whole_units(ticks), time);
            }
        }
    }
    verdict.err()
}

#[test]
fn random_insertions_and_removals_agree_with_a_check_from_scratch() {
    let mut verdicts = BTreeMap::new();
    for_all(500, puzzles(), |puzzle, random| {
        let history = random_history(puzzle, &puzzle.starts, 24, random);
        let puzzle = Puzzle { goals: history[history.len() - 1].clone(), ..puzzle.clone() };
        let valid = routes_of(&history);
        with_engine(&puzzle, &random.choice(variants()).unwrap(), |engine| {
            for round in 0..60 {
                if round % 30 == 10 {
                    // Rebuilding must clear away whatever faults have gathered, and carry on as before.
                    let paths: Vec<_> = valid.iter().map(|route| labelled(route, 1)).collect();
                    engine.worker.workspace.adopt_all(&paths, &mut engine.worker.meter).unwrap();
                    assert_eq!(assert_agrees(engine, &puzzle, true), None);
                }
                let agent = random.usize(..valid.len());
                let mut route = valid[agent].clone();
                let path = match random.u8(..8) {
                    0 => None,
                    1 => random_path(&puzzle, agent, 24, random),
                    2 | 3 => {
                        let step = random.usize(..route.len());
                        route[step].1 += random.i64(-8..=8);
                        Some(labelled(&route, 1))
                    }
                    _ => Some(labelled(&route, 1)),
                };
                engine.set_path(agent, path.as_ref());
                *verdicts.entry(assert_agrees(engine, &puzzle, random.bool())).or_insert(0) += 1;
            }
        });
    });
    for verdict in [None, Some(Flaw::SharedOrder), Some(Flaw::NotLastAtGoal), Some(Flaw::Cycle)] {
        assert!(verdicts[&verdict] >= 500, "{verdicts:?}");
    }
}
