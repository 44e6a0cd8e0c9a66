//! Every branching keeps each valid plan in some child, and the conflicting paths in none.

use std::collections::{BTreeMap, BTreeSet};

use super::engine::with_engine;
use super::paths::{labelled, random_path};
use crate::cbs::conflict::Conflict;
use crate::cbs::constraint::{Branch, Constraint};
use crate::map::Space;
use crate::support::checker::Route;
use crate::support::generate::{for_all, puzzles};
use crate::support::moves::{random_history, routes_of, wandering_history};
use crate::support::puzzle::Puzzle;
use crate::tpg::SharedPath;
use crate::{AgentId, Options};

/// Random paths have labels below this.
const LABELS: i64 = 12;

fn breaks(paths: &[SharedPath], branch: &Branch, space: &Space) -> bool {
    let mut agents = (0..).map(AgentId).zip(paths);
    agents.any(|(agent, path)| branch.binds(agent) && branch.constraint.is_broken_by(path, space))
}

/// Solutions, and walks that end elsewhere: no branching may rely on the other agents' goals.
fn valid_plans(puzzle: &Puzzle, random: &mut fastrand::Rng) -> Vec<Vec<Route>> {
    let ends = (&puzzle.starts[..], &puzzle.goals[..]);
    let mut histories = Vec::from_iter(
        [0, 4, 12].iter().filter_map(|&moves| wandering_history(puzzle, ends, moves, random)),
    );
    histories.extend((4..44).map(|moves| random_history(puzzle, ends.0, moves, random)));
    histories.iter().map(|history| routes_of(history)).collect()
}

/// The same plan, its labels packed tightly round a threshold of the conflict at each location.
fn relabel(plan: &[Route], conflict: &Conflict, random: &mut fastrand::Rng) -> Vec<SharedPath> {
    let spans = || conflict.branches.iter().flat_map(|branch| branch.constraint.spans());
    let mut relabelled = plan.to_vec();
    for location in BTreeSet::from_iter(spans().map(|span| span.patch)) {
        let thresholds = spans().filter(|span| span.patch == location);
        let thresholds = thresholds.flat_map(Constraint::thresholds).map(|label| label.0);
        let thresholds = Vec::from_iter(thresholds.filter(|label| (0..=LABELS).contains(label)));
        let visits = relabelled.iter_mut().flat_map(|route| &mut route[1..]);
        let mut visits = Vec::from_iter(visits.filter(|visit| visit.0 == location.0));
        visits.sort();
        let mut label =
            random.choice(thresholds).unwrap_or(0) - random.i64(0..=visits.len() as i64 + 1);
        for visit in visits {
            visit.1 = label;
            label += random.choice([1, 1, 1, 4]).unwrap();
        }
    }
    relabelled.iter().map(|route| labelled(route, 1)).collect()
}

#[test]
fn a_branching_loses_no_valid_plan_and_rules_out_its_conflict() {
    // By kind, the plans that only one child keeps: those that a wrong constraint would lose.
    let mut close_calls = BTreeMap::new();
    for_all(400, puzzles(), |puzzle, random| {
        let agents = 0..puzzle.starts.len();
        let paths = agents.clone().map(|agent| random_path(puzzle, agent, LABELS, random));
        let Some(paths) = paths.collect::<Option<Vec<_>>>() else { return };
        let plans = valid_plans(puzzle, random);
        with_engine(puzzle, &Options::default(), |engine| {
            agents.for_each(|agent| engine.set_path(agent, Some(&paths[agent])));
            let workspace = &engine.worker.workspace;
            for fault in workspace.faults() {
                let fixed = random.u8(..);
                let conflict = Conflict::of(fault, workspace, |agent| fixed >> agent.0 & 1 == 1);
                let conflict = conflict.unwrap();
                let children = |paths: &[SharedPath]| {
                    conflict
                        .branches
                        .iter()
                        .filter(|branch| !breaks(paths, branch, workspace.space()))
                        .count()
                };
                assert_eq!(children(&paths), 0, "{conflict:?} keeps {paths:?}");
                for plan in plans.iter().cycle().take(3 * plans.len()) {
                    let plan = relabel(plan, &conflict, random);
                    let keeping = children(&plan);
                    assert!(keeping > 0, "{conflict:?} loses {plan:?}");
                    *close_calls.entry(conflict.kind).or_insert(0) +=
                        usize::from(keeping == 1 && conflict.branches.len() > 1);
                }
            }
        });
    });
    assert_eq!(close_calls.values().filter(|&&count| count >= 500).count(), 4, "{close_calls:?}");
}
