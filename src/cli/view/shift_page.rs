//! Shifts as the page takes them. `page/types.d.ts` has the schema.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::course::{self, Phase};
use serde::Serialize;
use serde_json::Value;
use socbs::LocationId;

use super::floor::Floor;
use super::geometry::rounded;
use super::heat::{Band, HeatScale};
use super::html::{Spot, compact};
use super::replay::{Replay, Stay, Track};

/// Narrower bars would show more noise than trend.
const MOST_BARS: f64 = 60.0;
const WORST_PLACES: usize = 10;

/// The time waited at each location that is visited.
type Waits = BTreeMap<LocationId, f64>;

#[derive(Serialize)]
pub struct Page<'a> {
    shifts: Vec<Panel<'a>>,
    heat: Vec<Band>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Panel<'a> {
    title: &'a str,
    measures: Vec<(&'static str, String)>,
    floor: &'a Floor,
    spots: Vec<Spot<'a>>,
    robots: Vec<Robot<'a>>,
    end: f64,
    throughput: Throughput,
    worst_places: Vec<(Cow<'a, str>, f64)>,
}

#[derive(Serialize)]
struct Robot<'a> {
    name: Cow<'a, str>,
    path: Vec<usize>,
    arrivals: Vec<Value>,
    dwells: Vec<Value>,
    waits: Vec<Value>,
    departures: Vec<Value>,
    /// Only on a site.
    #[serde(skip_serializing_if = "Option::is_none")]
    models: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    turns: Option<Vec<[Value; 3]>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reversed: Vec<usize>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    courses: BTreeMap<usize, Vec<Phase>>,
}

#[derive(Serialize)]
struct Throughput {
    unit: &'static str,
    width: f64,
    counts: Vec<u32>,
}

impl<'a> Page<'a> {
    pub fn new(replays: &'a [Replay]) -> Page<'a> {
        let waits: Vec<Waits> = replays.iter().map(waits).collect();
        let most = waits.iter().flat_map(Waits::values).copied().fold(0.0, f64::max);
        let scale = HeatScale::up_to(most.round() as u64);
        let end = replays.iter().map(|replay| replay.end).fold(0.0, f64::max);
        let width = bar_width(end);
        let shifts =
            replays.iter().zip(&waits).map(|(replay, waits)| panel(replay, waits, &scale, width));
        Page { shifts: shifts.collect(), heat: scale.bands() }
    }
}

/// The least of 1, 2, 5, 10 and so on that makes few enough bars.
fn bar_width(end: f64) -> f64 {
    let mut widths = (0..10).flat_map(|power| [1.0, 2.0, 5.0].map(|base| base * 10f64.powi(power)));
    widths.find(|width| width * MOST_BARS >= end).unwrap_or(end)
}

fn waits(replay: &Replay) -> Waits {
    let mut waits = Waits::new();
    for stay in replay.stays() {
        *waits.entry(stay.location).or_default() += stay.wait;
        // Within a lane a robot queues for the node ahead.
        if let Some(first) = stay.course.first() {
            *waits.entry(first.to).or_default() += course::time_halted(&stay.course);
        }
    }
    waits
}

fn panel<'a>(replay: &'a Replay, waits: &Waits, scale: &HeatScale, width: f64) -> Panel<'a> {
    let Replay { map, names, floor, .. } = replay;
    let visited: Vec<LocationId> = waits.keys().copied().collect();
    let spots = waits.iter().map(|(&location, wait)| {
        Spot::new(floor, location, names.place(map, location), scale.band(wait.round() as u64))
    });
    let spot_of = |stay: &Stay| visited.partition_point(|&other| other < stay.location);
    let time = |time| compact(rounded(time));
    let turn = |stay: &Stay| {
        let [from, to] = stay.headings.map(|degrees| degrees.rem_euclid(360.0).round());
        [from, to, stay.turn].map(time)
    };
    let course = |(index, stay): (usize, &Stay)| {
        let (first, model) = (stay.course.first()?, &map.rules().models()[stay.model.index()]);
        Some((index, course::phases(&stay.course, model, floor.length(map, first.from, first.to))))
    };
    let robots = replay.tracks.iter().map(|Track { robot, stays }| Robot {
        name: names.agent(*robot),
        path: stays.iter().map(spot_of).collect(),
        arrivals: stays.iter().map(|stay| time(stay.arrival)).collect(),
        dwells: stays.iter().map(|stay| time(stay.dwell)).collect(),
        waits: stays.iter().map(|stay| time(stay.wait)).collect(),
        departures: stays.iter().filter_map(|stay| stay.departure).map(time).collect(),
        models: floor.site.as_ref().map(|_| stays.iter().map(|stay| stay.model.0).collect()),
        turns: floor.site.as_ref().map(|_| stays.iter().map(turn).collect()),
        reversed: (0..stays.len()).filter(|&index| stays[index].is_reversed).collect(),
        courses: stays.iter().enumerate().filter_map(course).collect(),
    });
    let mut worst: Vec<_> = waits.iter().filter(|&(_, &wait)| rounded(wait) > 0.0).collect();
    worst.sort_by(|one, other| other.1.total_cmp(one.1));
    let worst = worst.into_iter().take(WORST_PLACES);
    Panel {
        title: &replay.title,
        measures: measures(replay, waits.values().sum()),
        floor,
        spots: spots.collect(),
        robots: robots.collect(),
        end: replay.end,
        throughput: throughput(replay, width),
        worst_places: worst.map(|(&at, &wait)| (names.place(map, at), rounded(wait))).collect(),
    }
}

fn measures(replay: &Replay, wait_time: f64) -> Vec<(&'static str, String)> {
    let robots = replay.tracks.len();
    if robots == 0 {
        let (nodes, edges) = (replay.map.location_count(), replay.map.edges().count());
        return vec![("nodes", nodes.to_string()), ("edges", edges.to_string())];
    }
    let mut measures = vec![("robots", robots.to_string())];
    measures.extend(replay.stops_done.as_ref().map(|done| ("stops done", done.len().to_string())));
    measures.push(("moves", (replay.stays().count() - robots).to_string()));
    measures.push(("wait time", format!("{:.0}", wait_time.abs())));
    measures
}

/// Of stops if those are known, and else of moves.
fn throughput(replay: &Replay, width: f64) -> Throughput {
    let mut counts = vec![0; ((replay.end / width).ceil() as usize).max(1)];
    let last = counts.len() - 1;
    let count = |time: f64| counts[(((time / width).ceil() - 1.0) as usize).min(last)] += 1;
    match &replay.stops_done {
        Some(times) => times.iter().copied().for_each(count),
        None => replay.stays().filter_map(|stay| stay.departure).for_each(count),
    }
    let unit = if replay.stops_done.is_some() { "Stops" } else { "Moves" };
    Throughput { unit, width, counts }
}
