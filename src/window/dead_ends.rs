//! Dead ends that an idle robot must leave, because another robot has a goal there.
//!
//! Elsewhere an idle robot is pushed aside when the other comes. In a dead end that is too late:
//! the other then blocks the only exit, and on a one-way aisle it cannot back off.

use std::collections::HashMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::goal::Goal;
use super::graph::MoveGraph;
use crate::ids::{LocationId, ModelId};
use crate::map::DistanceTable;

/// One robot's next goals, and where it stands.
pub(super) struct RobotGoals<'a> {
    pub goals: &'a [Arc<Goal>],
    pub location: LocationId,
}

/// Distances to the places of rest that keep nobody from a goal in a dead end. `None` if no
/// robot would rest in such a dead end anyway.
pub(super) fn rest_table(graph: &MoveGraph, robots: &[RobotGoals]) -> Option<DistanceTable> {
    let topology = graph.map.topology();
    let is_in_dead_end =
        |goal: &&Arc<Goal>| goal.stop.locations.iter().all(|&at| topology.is_in_dead_end(at));
    let mut visitors = (robots.iter().enumerate())
        .filter_map(|(robot, own)| Some((robot, own.goals.first().filter(is_in_dead_end)?)))
        .peekable();
    visitors.peek()?;
    let mut resting: HashMap<LocationId, Vec<usize>> = HashMap::new();
    for (robot, RobotGoals { goals, location }) in robots.iter().enumerate() {
        let places = match goals {
            [] => std::slice::from_ref(location),
            [last] => &last.stop.locations[..],
            _ => continue,
        };
        places.iter().for_each(|&place| resting.entry(place).or_default().push(robot));
    }
    let space = graph.map.space();
    let mut wanted = FixedBitSet::with_capacity(space.patch_count());
    for (robot, goal) in visitors {
        let is_taken = |place| resting.get(&place).is_some_and(|all| all[..] != [robot]);
        let is_blocked = |&stop: &LocationId| topology.path_to_junction(stop).any(is_taken);
        let stops = &goal.stop.locations;
        if !stops.iter().all(is_blocked) {
            continue;
        }
        for place in stops.iter().flat_map(|&stop| topology.path_to_junction(stop)) {
            let models = (0..graph.map.rules().models().len()).map(ModelId::from_index);
            for pose in models.filter_map(|model| space.standing(model, place).next()) {
                wanted.extend(space.patches(pose).iter().map(|patch| patch.index()));
            }
        }
    }
    (!wanted.is_clear()).then(|| graph.distances_to_rest(|patch| wanted[patch.index()]))
}
