//! Where the robots of a study begin.

use std::collections::BTreeSet;

use super::pool::{JobPool, serving_pose};
use crate::error::Error;
use crate::fleet::{Fleet, Placement, Settings};
use crate::ids::{LocationId, ModelId};
use crate::instance::{Ending, Instance};
use crate::map::Map;

impl JobPool {
    /// So many robots of one model with no stops of their own, on the main part of the floor.
    ///
    /// They fill the parking places first, then random places, and zones and this pool's stations last.
    pub fn place_robots(
        &self,
        map: &Map,
        model: ModelId,
        count: usize,
        seed: u64,
    ) -> Result<Instance, Error> {
        let rules = map.rules();
        Error::require(model.index() < rules.models().len(), "model", "one of the map's", model)?;
        let stations = self.kinds.iter().flat_map(|kind| kind.sources.iter().chain(&kind.targets));
        let zones = rules.groups.iter().filter(|group| group.is_zone).chain(&rules.shared_zones);
        let mut busy = BTreeSet::from_iter(stations.flat_map(|own| own.nodes.iter().copied()));
        busy.extend(zones.flat_map(|zone| &zone.parts).flat_map(|part| part.ends()));
        let parking = BTreeSet::from_iter(&rules.parking);
        let mut places = Vec::from_iter((0..map.location_count()).map(LocationId::from_index));
        fastrand::Rng::with_seed(seed).shuffle(&mut places);
        places.sort_by_key(|place| (!parking.contains(place), busy.contains(place)));

        // A fleet refuses a robot that would touch another.
        let fleet = Fleet::new(map, &[], &Settings::default())?;
        let placement = |place| Some(Placement::of(map, serving_pose(map, model, place)?));
        let free =
            places.into_iter().filter_map(placement).filter(|&own| fleet.add_robot(own).is_ok());
        let jobs = Vec::from_iter(free.take(count).map(|own| own.job(Ending::Rest)));
        let requirement = "no more than the floor has room for";
        Error::require(
            jobs.len() == count,
            "agents",
            requirement,
            format!("{count}; it took {}", jobs.len()),
        )?;
        Ok(Instance::with_jobs(map, jobs)?)
    }
}
