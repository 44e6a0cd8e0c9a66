//! The flags that describe a pool of jobs, for `run --jobs` and `size`.

use std::path::Path;

use clap::Args;
use socbs::fleet::{JobKind, JobPool, Shift};
use socbs::formats::{Names, jobs};
use socbs::site::{Site, Station};
use socbs::{Instance, Map, ModelId};

use crate::console;
use crate::failure::Failure;
use crate::motion_flags::parse_seconds;

/// In seconds. They are only typical, and each has a flag.
const DWELL: f64 = 10.0;
const DOOR_TIME: f64 = 5.0;
const LIFT_TIME: f64 = 15.0;

/// The warm-up is this part of the duration, but no longer than so many seconds.
const WARM_UP_SHARE: f64 = 1.0 / 6.0;
const LONGEST_WARM_UP: f64 = 600.0;

/// No job is drawn to a station with one of these in its name.
const NOT_FOR_JOBS: [&str; 2] = ["parking", "charg"];

#[derive(Args)]
#[command(next_help_heading = "Jobs")]
pub struct PoolFlags {
    /// So many jobs arrive in an hour [default: the sum of the jobs file's rates, or else no limit]
    #[arg(long, value_name = "JOBS", allow_hyphen_values = true)]
    demand: Option<f64>,

    /// The model of the robots, by its name in the robots file [default: the first]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,

    /// Without a jobs file, the time at each end of a job [default: 10]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    dwell: Option<f64>,

    /// Leave the first so many seconds out of the figures [default: a sixth, and at most 600]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    warm_up: Option<f64>,
}

impl PoolFlags {
    /// The first that is given.
    pub fn given(&self) -> Option<&'static str> {
        let flags = [
            ("--demand", self.demand.is_some()),
            ("--model", self.model.is_some()),
            ("--dwell", self.dwell.is_some()),
            ("--warm-up", self.warm_up.is_some()),
        ];
        flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }

    pub fn model(&self, names: &Names, default: ModelId) -> Result<ModelId, Failure> {
        let Some(name) = &self.model else { return Ok(default) };
        let refusal = || format!("--model must be one of {:?}, not {name:?}", names.models);
        names.model(name).ok_or_else(|| Failure::BadInput(refusal()))
    }

    /// A shift with the jobs of a file, or with random ones. It prints what it has to assume.
    pub fn to_shift(
        &self,
        file: Option<&Path>,
        map: &Map,
        names: &Names,
        model: ModelId,
        duration: f64,
    ) -> Result<Shift, Failure> {
        let mut pool = match file {
            Some(_) if self.dwell.is_some() => {
                return Err(Failure::BadInput(
                    "a jobs file has its own dwells; leave out --dwell".into(),
                ));
            }
            Some(path) => {
                let file = jobs::read_jobs(path, map, names, model)?;
                console::warn(&file.warnings);
                file.pool
            }
            None => random_jobs(map, names, model, self.dwell.unwrap_or(DWELL))?,
        };
        pool.rate = self.demand.or(pool.rate);
        let mut shift = Shift::default();
        shift.duration = duration;
        shift.warm_up =
            self.warm_up.unwrap_or((WARM_UP_SHARE * duration).min(LONGEST_WARM_UP).floor());
        (shift.door_time, shift.lift_time) = (DOOR_TIME, LIFT_TIME);
        shift.fleet.parks_idle = names.station("parking").is_some();
        shift.pool = Some(pool);
        Ok(shift)
    }
}

/// Robots for a shift's pool.
pub fn place_robots(
    shift: &Shift,
    map: &Map,
    model: ModelId,
    count: usize,
    seed: u64,
) -> Result<Instance, Failure> {
    let empty = JobPool::new(Vec::new());
    Ok(shift.pool.as_ref().unwrap_or(&empty).place_robots(map, model, count, seed)?)
}

/// From any station to any other.
fn random_jobs(map: &Map, names: &Names, model: ModelId, dwell: f64) -> Result<JobPool, Failure> {
    let load = loaded_model(map, model);
    let models = [model, load.unwrap_or(model)];
    let is_for_jobs =
        |own: &&Station| !NOT_FOR_JOBS.iter().any(|word| own.name.to_lowercase().contains(word));
    let listed = Vec::from_iter(names.stations.iter().filter(is_for_jobs).cloned());
    let mut stations = JobPool::served(map, &listed, &models);
    if stations.len() < 2 {
        console::warn(&[
            "the floor has fewer than two stations that these robots can serve, so jobs go between random nodes; give the real ones with --jobs FILE",
        ]);
        stations = JobPool::served(map, &JobPool::station_at_each_node(map, names), &models);
    } else if stations.len() < listed.len() {
        let count = listed.len() - stations.len();
        console::warn(&[format!(
            "{count} station(s) get no jobs, since these robots cannot serve them; `socbs check` names them"
        )]);
    }
    if stations.len() < 2 {
        let message =
            "these robots cannot drive to and fro between any two nodes; `socbs check` says why";
        return Err(Failure::BadInput(message.into()));
    }
    let mut kind = JobKind::new(stations.clone(), stations, [dwell; 2]);
    kind.load = load;
    Ok(JobPool::new(vec![kind]))
}

/// The next model of the robots file, if it is the same type of vehicle with a load.
fn loaded_model(map: &Map, model: ModelId) -> Option<ModelId> {
    let site = Site::of_map(map)?;
    let [own, next, ..] = site.robots().get(model.index()..)? else { return None };
    let is_loaded =
        own.load.is_none() && next.load.is_some() && own.vehicle_type == next.vehicle_type;
    is_loaded.then_some(ModelId(model.0 + 1))
}
