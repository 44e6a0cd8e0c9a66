//! The jobs that a site has to do, for any robot to take.

use crate::error::{Error, quote};
use crate::ids::{LocationId, ModelId, PoseId};
use crate::map::Map;
use crate::names::Names;
use crate::site::Station;

/// In jobs an hour.
const HIGHEST_RATE: f64 = 1e7;

/// Jobs of several kinds, each of which takes something from one station to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JobPool {
    /// Each job is of one of these, drawn by their shares.
    pub kinds: Vec<JobKind>,
    /// So many jobs arrive in an hour, at random times. With `None` there is always a further job.
    pub rate: Option<f64>,
}

/// A job of this kind is a stop at one of the sources, and then one at another of the targets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JobKind {
    /// One is drawn for each job. Any of its nodes will do.
    pub sources: Vec<Station>,
    /// Likewise.
    pub targets: Vec<Station>,
    /// The seconds at the source, and those at the target.
    pub dwells: [f64; 2],
    /// What a robot is between the two. Default `None`, which is what it was before.
    pub load: Option<ModelId>,
    /// How often it is drawn, against the other kinds. Default 1.
    pub share: f64,
}

impl JobKind {
    /// One with no load.
    pub fn new(sources: Vec<Station>, targets: Vec<Station>, dwells: [f64; 2]) -> JobKind {
        JobKind { sources, targets, dwells, load: None, share: 1.0 }
    }
}

impl JobPool {
    /// One that never runs out.
    pub fn new(kinds: Vec<JobKind>) -> JobPool {
        JobPool { kinds, rate: None }
    }

    /// Those of some stations that robots of all these models can get to and leave again. Each keeps
    /// only the nodes at which they can.
    pub fn served(map: &Map, stations: &[Station], models: &[ModelId]) -> Vec<Station> {
        let served = |station: &Station| {
            let nodes = station.nodes.iter().copied().filter(|&node| {
                models.iter().all(|&model| serving_pose(map, model, node).is_some())
            });
            Some(Station::new(station.name.clone(), nodes.collect()))
                .filter(|own| !own.nodes.is_empty())
        };
        stations.iter().filter_map(served).collect()
    }

    /// A station for each location of a map, for a floor that has none of its own.
    pub fn station_at_each_node(map: &Map, names: &Names) -> Vec<Station> {
        let locations = (0..map.location_count()).map(LocationId::from_index);
        let plain = locations.filter(|location| !map.rules().parking.contains(location));
        plain.map(|location| Station::new(names.place(map, location), vec![location])).collect()
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let rate = self.rate.unwrap_or(1.0);
        Error::require(
            rate > 0.0 && rate <= HIGHEST_RATE,
            "demand",
            "above 0 and at most 1e7",
            rate,
        )?;
        let total: f64 = self.kinds.iter().map(|kind| kind.share).sum();
        Error::require(
            total > 0.0 && total.is_finite(),
            "pool",
            "of shares with a sum above 0",
            total,
        )?;
        for JobKind { sources, targets, share, .. } in &self.kinds {
            Error::require(*share >= 0.0, "pool", "of shares from 0", share)?;
            let has_both = !sources.is_empty() && !targets.is_empty();
            Error::require(has_both, "pool", "of jobs with sources and targets", "of one without")?;
        }
        Ok(())
    }

    /// Refuses a station that a model cannot serve, since its job would hold up all those behind it.
    pub(super) fn check_stations(&self, map: &Map, model: ModelId) -> Result<(), Error> {
        for kind in &self.kinds {
            let models = [model, kind.load.unwrap_or(model)];
            for station in kind.sources.iter().chain(&kind.targets) {
                let is_served =
                    !JobPool::served(map, std::slice::from_ref(station), &models).is_empty();
                Error::require(
                    is_served,
                    "pool",
                    "of stations that the robots can serve",
                    quote(&station.name),
                )?;
            }
        }
        Ok(())
    }
}

/// A pose in which a model can stand at a location, having come from the main part of the floor, and go back.
pub(super) fn serving_pose(map: &Map, model: ModelId, location: LocationId) -> Option<PoseId> {
    if !map.contains(location) || model.index() >= map.rules().models().len() {
        return None;
    }
    let main = map.topology().main_component();
    map.space().standing(model, location).find(|&pose| main.contains(pose))
}
