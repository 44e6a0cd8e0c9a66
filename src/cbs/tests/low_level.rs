//! The low level keeps to its constraints, and finds a path whenever brute force does.

use super::engine::{variants, with_engine};
use super::paths::{random_path, routes, waypoint};
use crate::cbs::constraint::Constraint;
use crate::cbs::path::Span;
use crate::ids::{PatchId, PoseId};
use crate::map::Space;
use crate::support::generate::{for_all, puzzles};
use crate::support::puzzle::Puzzle;
use crate::tpg::{Label, Waypoint};

/// So few labels that gaps are often empty, and that brute force can try each.
const LABELS: i64 = 3;
const DEPTH: usize = 4;

/// A constraint, of a form that the tree makes, that this path breaks or nearly breaks.
fn constraint_against(path: &[Waypoint], random: &mut fastrand::Rng) -> Constraint {
    let step = random.usize(..path.len());
    let patch = |step: usize| PatchId(path[step].pose.0);
    let (here, before) = (patch(step), patch(step.saturating_sub(1)));
    let other = patch(random.usize(step.saturating_sub(1)..path.len()));
    let [one, two] = [(); 2].map(|()| match random.i64(0..=LABELS) {
        LABELS => Label::LOWEST,
        label => Label(label),
    });
    let (above, below) = (Span::at_or_above, Span::below);
    match random.u8(..7) {
        0 => Constraint::Visit(Span { patch: here, labels: one..=one }),
        1 => Constraint::Visit(above(here, one)),
        2 => Constraint::Finish(below(patch(path.len() - 1), one)),
        3 => Constraint::Move { from: above(before, one), to: below(here, two) },
        4 => Constraint::Move { from: below(before, one), to: above(here, two) },
        _ => Constraint::Cycle { waits: above(here, one), leads: below(other, two) },
    }
}

/// Whether some continuation of `path` takes agent 0 to its goal within the constraints.
fn can_finish(
    (puzzle, space): (&Puzzle, &Space),
    constraints: &[Constraint],
    path: &mut Vec<Waypoint>,
) -> bool {
    let broken = Vec::from_iter(constraints.iter().filter(|rule| rule.is_broken_by(path, space)));
    let PoseId(here) = path[path.len() - 1].pose;
    if broken.is_empty() && here == puzzle.goals[0] {
        return true;
    }
    path.len() <= DEPTH
        && broken.iter().all(|rule| matches!(rule, Constraint::Finish(_)))
        && puzzle.neighbours(here).any(|next| {
            (0..LABELS).any(|label| {
                path.push(waypoint(next, label));
                let finishes = can_finish((puzzle, space), constraints, path);
                path.pop();
                finishes
            })
        })
}

#[test]
fn paths_keep_their_constraints_and_none_is_missed() {
    let (mut diverted, mut impossible) = (0, 0);
    for_all(600, puzzles(), |puzzle, random| {
        with_engine(puzzle, &random.choice(variants()).unwrap(), |engine| {
            for agent in 1..puzzle.starts.len() {
                engine.set_path(agent, random_path(puzzle, agent, LABELS, random).as_ref());
            }
            let start = waypoint(puzzle.starts[0], Label::START.0);
            let space = engine.worker.workspace.space();
            let mut constraints = Vec::new();
            while constraints.len() < 12 {
                let Some(path) = engine.plan(0, &constraints) else {
                    assert!(
                        !can_finish((puzzle, space), &constraints, &mut vec![start]),
                        "{constraints:?}"
                    );
                    return impossible += usize::from(!constraints.is_empty());
                };
                let route = &routes(std::slice::from_ref(&path))[0];
                assert_eq!((path[0], route[route.len() - 1].0), (start, puzzle.goals[0]));
                assert!(route.windows(2).all(|pair| puzzle.length(pair[0].0, pair[1].0).is_some()));
                assert_eq!(constraints.iter().find(|rule| rule.is_broken_by(&path, space)), None);
                let constraint = constraint_against(&path, random);
                diverted += usize::from(constraint.is_broken_by(&path, space));
                constraints.push(constraint);
            }
        });
    });
    assert!(diverted >= 500 && impossible >= 100, "{diverted} {impossible}");
}
