//! The zones in which a fleet may have several robots, as the drives that use them. They hold for
//! every model, or a robot could come into one by taking a load.

use std::collections::{BTreeSet, HashMap};

use super::Space;
use super::part::{Part, Spot};
use super::rules::{Group, Sharing};
use super::topology::neighbours;
use crate::ids::{LocationId, PoseId, typed_id};

typed_id! {
    pub(crate) ZoneId
}

pub(crate) struct SharedZones {
    sharings: Vec<Sharing>,
    zones_of: HashMap<Spot, Vec<ZoneId>>,
}

impl SharedZones {
    pub fn new(graph: &Space, zones: &[Group]) -> SharedZones {
        let mut zones_of: HashMap<Spot, Vec<ZoneId>> = HashMap::new();
        for (id, zone) in (0..).map(ZoneId).zip(zones) {
            for spot in with_enclosed_locations(graph, &zone.parts) {
                zones_of.entry(spot).or_default().push(id);
            }
        }
        SharedZones { sharings: zones.iter().map(|zone| zone.sharing).collect(), zones_of }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.sharings.is_empty()
    }

    pub fn sharing(&self, zone: ZoneId) -> Sharing {
        self.sharings[zone.index()]
    }

    /// The zones that a robot is in at a location.
    pub fn at(&self, location: LocationId) -> impl Iterator<Item = ZoneId> + '_ {
        self.of(Spot::At(location))
    }

    /// The zones that a step takes a robot into from outside. One may come twice.
    pub fn entered(&self, space: &Space, step: [PoseId; 2]) -> impl Iterator<Item = ZoneId> + '_ {
        let [from, to] = step.map(|pose| space.location(pose));
        let is_new = move |zone: &ZoneId| self.at(from).all(|own| own != *zone);
        self.of(Spot::Along(from, to)).chain(self.at(to)).filter(is_new)
    }

    fn of(&self, spot: Spot) -> impl Iterator<Item = ZoneId> + '_ {
        self.zones_of.get(&spot).into_iter().flatten().copied()
    }
}

/// Adds each location that only the zone's lanes lead to and from. A robot that stands there has
/// not left the zone.
fn with_enclosed_locations(graph: &Space, parts: &[Part]) -> BTreeSet<Spot> {
    let mut all = BTreeSet::from_iter(parts.iter().map(|part| part.spot));
    for part in parts {
        let Spot::Along(_, end) = part.spot else { continue };
        let has_lane = |from, to| all.contains(&Spot::Along(from, to));
        if neighbours(graph, end).all(|side| has_lane(side, end) || has_lane(end, side)) {
            all.insert(Spot::At(end));
        }
    }
    all
}
