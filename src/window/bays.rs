//! Dead ends that a robot with nothing to do must leave, since another has a stop there.
//!
//! Elsewhere it is pushed aside when the other comes. Here that is too late: the other is then in
//! the only way out, and on a one-way aisle it cannot back off.

use std::collections::HashMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::brief::Errand;
use super::roads::Roads;
use crate::ids::{LocationId, ModelId, PoseId};
use crate::map::{DistanceTable, Map};

pub(super) struct Bays {
    /// By location in a dead end, the next one toward its junction. Empty if there are none.
    outward: HashMap<LocationId, LocationId>,
}

/// One robot's next stops, and where it is if it has none.
pub(super) struct Intent<'a> {
    pub errands: &'a [Arc<Errand>],
    pub location: LocationId,
}

impl Bays {
    pub fn new(map: &Map) -> Bays {
        let graph = map.graph_space();
        let neighbours = |at: PoseId| {
            let mut all =
                [graph.outgoing().neighbours(at), graph.incoming().neighbours(at)].concat();
            all.sort_unstable();
            all.dedup();
            all
        };
        let mut outward = HashMap::new();
        let locations = (0..graph.pose_count()).map(PoseId::from_index);
        for end in locations.filter(|&at| graph.outgoing().neighbours(at).len() == 1) {
            let [mut next] = neighbours(end)[..] else { continue };
            let mut way = vec![end, next];
            while let [one, other] = neighbours(next)[..] {
                next = if one == way[way.len() - 2] { other } else { one };
                way.push(next);
            }
            // A floor that is one corridor has nowhere better to wait.
            if neighbours(next).len() > 2 {
                outward.extend(
                    way.windows(2).map(|step| (LocationId(step[0].0), LocationId(step[1].0))),
                );
            }
        }
        Bays { outward }
    }

    /// The way to a place of rest that is in nobody's bay, if some robot would otherwise rest in one.
    pub fn ways_out(&self, roads: &Roads, intents: &[Intent]) -> Option<DistanceTable> {
        let is_in_bays = |errand: &&Arc<Errand>| {
            errand.stop.locations.iter().all(|at| self.outward.contains_key(at))
        };
        let mut callers = (intents.iter().enumerate())
            .filter_map(|(robot, intent)| Some((robot, intent.errands.first().filter(is_in_bays)?)))
            .peekable();
        callers.peek()?;
        let mut resting: HashMap<LocationId, Vec<usize>> = HashMap::new();
        for (robot, Intent { errands, location }) in intents.iter().enumerate() {
            let places = match errands {
                [] => std::slice::from_ref(location),
                [last] => &last.stop.locations[..],
                _ => continue,
            };
            places.iter().for_each(|&place| resting.entry(place).or_default().push(robot));
        }
        let space = roads.map.space();
        let mut wanted = FixedBitSet::with_capacity(space.patch_count());
        for (robot, errand) in callers {
            let is_taken = |place| resting.get(&place).is_some_and(|all| all[..] != [robot]);
            let is_blocked = |&stop: &LocationId| self.way_out(stop).any(is_taken);
            let stops = &errand.stop.locations;
            if !stops.iter().all(is_blocked) {
                continue;
            }
            for place in stops.iter().flat_map(|&stop| self.way_out(stop)) {
                let models = (0..roads.map.rules().models().len()).map(ModelId::from_index);
                for pose in models.filter_map(|model| space.standing(model, place).next()) {
                    wanted.extend(space.patches(pose).iter().map(|patch| patch.index()));
                }
            }
        }
        (!wanted.is_clear()).then(|| roads.ways_to_rest(|patch| wanted[patch.index()]))
    }

    /// From a place in a dead end up to its junction, both included.
    fn way_out(&self, place: LocationId) -> impl Iterator<Item = LocationId> + '_ {
        std::iter::successors(Some(place), |place| self.outward.get(place).copied())
    }
}
