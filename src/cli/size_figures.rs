//! What a fleet of one size does with a pool of jobs, over one or more shifts.

use std::collections::BTreeMap;

use serde::Serialize;
use socbs::fleet::{PlaceTimes, Shift, ShiftReport};
use socbs::formats::Names;
use socbs::{LocationId, Map};

use crate::summary::percent;

const HOUR: f64 = 3600.0;
const WORST_PLACES: usize = 10;

/// Each shift is cut into so many stretches, whose differences give the spread.
const BATCHES: usize = 6;

/// Robots that are idle for this share of their time have capacity to spare.
const SPARE: f64 = 0.05;
/// Below this share of waiting, a further robot would add nearly as much as each of the others does.
const FREE_FLOW: f64 = 0.15;
/// Robots take time to change places at a station, so one that is used this much is nearly full.
const BUSY: f64 = 0.5;

/// `docs/sizing.md` describes the fields, which are those of `--json`.
#[derive(Serialize)]
pub struct SizeFigures {
    pub robots: usize,
    pub jobs_done: usize,
    pub stops_done: u64,
    pub jobs_per_hour: f64,
    pub spread: f64,
    pub meets_demand: Option<bool>,
    pub lead_time: Option<LeadTime>,
    pub robot_time: RobotTime,
    pub stations: Vec<StationUse>,
    pub places: Vec<PlaceWait>,
    pub limit: String,
    /// By location, the seconds that robots wait there in an hour.
    #[serde(skip)]
    pub waits: BTreeMap<LocationId, f64>,
}

#[derive(Serialize)]
pub struct LeadTime {
    pub median: f64,
    pub p95: f64,
}

/// Shares that add up to 1.
#[derive(Serialize)]
pub struct RobotTime {
    pub loaded: f64,
    pub empty: f64,
    pub dwelling: f64,
    pub waiting: f64,
    pub idle: f64,
}

#[derive(Serialize)]
pub struct StationUse {
    pub name: String,
    #[serde(rename = "use")]
    pub share: f64,
    /// The mean number of robots that wait on their way to it.
    pub queue: f64,
    #[serde(skip)]
    pub nodes: Vec<LocationId>,
}

#[derive(Serialize)]
pub struct PlaceWait {
    pub name: String,
    pub wait_per_hour: f64,
}

impl SizeFigures {
    pub fn new(
        robots: usize,
        reports: &[ShiftReport],
        shift: &Shift,
        map: &Map,
        names: &Names,
    ) -> SizeFigures {
        let sum = |figure: &dyn Fn(&ShiftReport) -> f64| reports.iter().map(figure).sum::<f64>();
        let seconds = sum(&|report| (report.duration - shift.warm_up).max(0.0)).max(1e-6);
        let share = |time: &dyn Fn(&ShiftReport) -> f64| sum(time) / (seconds * robots as f64);
        let robot_time = RobotTime {
            loaded: share(&|report| report.times.loaded),
            empty: share(&|report| report.times.empty),
            dwelling: share(&|report| report.times.dwelling),
            waiting: share(&|report| report.wait_time),
            idle: share(&|report| report.times.idle),
        };
        let mut waits = BTreeMap::new();
        for (&location, place) in reports.iter().flat_map(|report| &report.places) {
            *waits.entry(location).or_default() += place.waiting * HOUR / seconds;
        }
        let place = |(location, wait_per_hour)| PlaceWait {
            name: names.place(map, location).into(),
            wait_per_hour,
        };
        let jobs_done = reports.iter().map(|report| report.jobs.len()).sum();
        let demand = shift.pool.as_ref().and_then(|pool| pool.rate);
        let mut figures = SizeFigures {
            robots,
            jobs_done,
            stops_done: reports.iter().map(|report| report.stops_done).sum(),
            jobs_per_hour: jobs_done as f64 * HOUR / seconds,
            spread: spread(reports, shift.warm_up),
            meets_demand: demand
                .map(|rate| keeps_up(jobs_done as f64, rate * seconds / HOUR, robot_time.idle)),
            lead_time: lead_time(reports),
            robot_time,
            stations: station_uses(reports, shift, seconds),
            places: worst_places(&waits).into_iter().map(place).collect(),
            limit: String::new(),
            waits,
        };
        let stall = reports.iter().find_map(|report| report.stall.as_ref());
        figures.limit =
            figures.find_limit(stall.map(|(_, stall)| names.place(map, stall.location).into()));
        figures
    }

    fn find_limit(&self, stall: Option<String>) -> String {
        let busiest = self.stations.first().filter(|station| station.share >= BUSY);
        match (stall, busiest, self.places.first()) {
            (Some(place), ..) => format!("a stall at {place}"),
            _ if self.meets_demand == Some(true) => "the demand".to_owned(),
            (_, Some(StationUse { name, share, .. }), _)
                if self.robot_time.waiting >= FREE_FLOW =>
            {
                format!("the station {name}, which is in use {} of the time", percent(*share))
            }
            (.., Some(place)) if self.robot_time.waiting >= FREE_FLOW => {
                format!("traffic, most of all at {}", place.name)
            }
            _ => "the number of robots".to_owned(),
        }
    }
}

/// Those with the most waiting, from the longest.
pub fn worst_places(waits: &BTreeMap<LocationId, f64>) -> Vec<(LocationId, f64)> {
    let mut worst = Vec::from_iter(
        waits.iter().map(|(&location, &wait)| (location, wait)).filter(|&(_, wait)| wait >= 0.005),
    );
    worst.sort_by(|one, other| other.1.total_cmp(&one.1));
    worst.truncate(WORST_PLACES);
    worst
}

/// With robots to spare, a shortfall that chance explains is only the jobs that were under way at the end.
fn keeps_up(done: f64, arrived: f64, idle: f64) -> bool {
    done >= 0.98 * arrived || (idle >= SPARE && done >= arrived - 2.0 * arrived.sqrt())
}

fn lead_time(reports: &[ShiftReport]) -> Option<LeadTime> {
    let jobs = reports.iter().flat_map(|report| &report.jobs);
    let mut times = Vec::from_iter(jobs.map(|job| job.done - job.arrival));
    times.sort_by(f64::total_cmp);
    let percentile =
        |rank: usize| times.get((times.len() * rank).div_ceil(100).checked_sub(1)?).copied();
    Some(LeadTime { median: percentile(50)?, p95: percentile(95)? })
}

/// Half the width of a 95% interval for the jobs an hour, by the method of batch means.
fn spread(reports: &[ShiftReport], warm_up: f64) -> f64 {
    let mut rates = Vec::new();
    for report in reports {
        let (length, mut batches) =
            (((report.duration - warm_up) / BATCHES as f64).max(1e-6), [0.0; BATCHES]);
        for job in &report.jobs {
            batches[(((job.done - warm_up) / length) as usize).min(BATCHES - 1)] += HOUR / length;
        }
        rates.extend(batches);
    }
    let (count, freedom) = (rates.len() as f64, rates.len() as f64 - 1.0);
    let mean = rates.iter().sum::<f64>() / count;
    let variance = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / freedom;
    // This is within 1% of Student's t from five degrees of freedom on.
    let factor = 1.96 + 2.4 / freedom + 3.0 / freedom.powi(2);
    factor * (variance / count).sqrt()
}

/// From the busiest.
fn station_uses(reports: &[ShiftReport], shift: &Shift, seconds: f64) -> Vec<StationUse> {
    let kinds = shift.pool.iter().flat_map(|pool| &pool.kinds);
    let stations = kinds.flat_map(|kind| kind.sources.iter().chain(&kind.targets));
    let by_name = BTreeMap::from_iter(stations.map(|station| (&station.name, &station.nodes)));
    let total = |nodes: &[LocationId], time: fn(&PlaceTimes) -> f64| {
        let places = reports
            .iter()
            .flat_map(|report| nodes.iter().filter_map(|node| report.places.get(node)));
        places.map(time).fold(0.0, |sum, time| sum + time) / seconds
    };
    let station = |(name, nodes): (&String, &Vec<LocationId>)| StationUse {
        name: name.clone(),
        share: total(nodes, |place| place.dwelling) / nodes.len() as f64,
        queue: total(&nodes[..1], |place| place.awaited),
        nodes: nodes.clone(),
    };
    let mut uses = Vec::from_iter(by_name.into_iter().map(station));
    uses.sort_by(|one, other| other.share.total_cmp(&one.share));
    uses
}

impl RobotTime {
    /// Each with its name.
    pub fn parts(&self) -> [(&'static str, f64); 5] {
        let &RobotTime { loaded, empty, dwelling, waiting, idle } = self;
        [
            ("loaded", loaded),
            ("empty", empty),
            ("dwelling", dwelling),
            ("waiting", waiting),
            ("idle", idle),
        ]
    }
}
