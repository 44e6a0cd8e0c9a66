//! Labelled paths for the tests, to and from the oracle's routes.

use crate::ids::PoseId;
use crate::support::checker::Route;
use crate::support::moves::wandering_history;
use crate::support::puzzle::Puzzle;
use crate::tpg::{Label, SharedPath, Waypoint};

pub fn waypoint(location: u32, label: i64) -> Waypoint {
    Waypoint { pose: PoseId(location), stage: 0, label: Label(label) }
}

/// Labels each visit but the start with its order times `spacing`.
pub fn labelled(route: &Route, spacing: i64) -> SharedPath {
    let visits = route[1..].iter().map(|&(location, order)| waypoint(location, order * spacing));
    std::iter::once(waypoint(route[0].0, Label::START.0)).chain(visits).collect()
}

pub fn routes(paths: &[SharedPath]) -> Vec<Route> {
    let visit = |waypoint: &Waypoint| (waypoint.pose.0, waypoint.label.0);
    paths.iter().map(|path| path.iter().map(visit).collect()).collect()
}

/// A roundabout path to the agent's goal that heeds nobody, with labels below `labels`.
pub fn random_path(
    puzzle: &Puzzle,
    agent: usize,
    labels: i64,
    random: &mut fastrand::Rng,
) -> Option<SharedPath> {
    let ends = (&puzzle.starts[agent..=agent], &puzzle.goals[agent..=agent]);
    let history = wandering_history(puzzle, ends, random.usize(..5), random)?;
    Some(labelled(&history.iter().map(|at| (at[0], random.i64(0..labels))).collect(), 1))
}
