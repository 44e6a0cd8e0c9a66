//! Shifts as the page takes them. `page/types.d.ts` has the schema.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;
use socbs::formats::Names;
use socbs::{AgentId, LocationId, Map, Stop};

use super::course::{self, Phase};
use super::floor::Floor;
use super::geometry::rounded;
use super::heat::{Band, HeatScale};
use super::html::compact;
use super::replay::{Replay, Stay, Track};
use super::waits::{self, WaitMap, Waits};
use super::ways::Ways;

/// Narrower bars would show more noise than trend.
const MOST_BARS: f64 = 60.0;

#[derive(Serialize)]
pub struct Page<'a> {
    shifts: Vec<Panel<'a>>,
    heat: Vec<Band>,
}

/// What the panels of a page share.
pub struct Ground<'a> {
    pub map: &'a Map,
    pub floor: &'a Floor,
    pub ways: &'a Ways,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Panel<'a> {
    title: &'a str,
    measures: Vec<(&'static str, String)>,
    doubts: &'a [String],
    floor: &'a Floor,
    #[serde(flatten)]
    waits: WaitMap<'a>,
    robots: Vec<Robot<'a>>,
    knows_stops: bool,
    end: f64,
    throughput: Throughput,
}

#[derive(Serialize)]
struct Robot<'a> {
    name: Cow<'a, str>,
    path: Vec<usize>,
    arrivals: Vec<Value>,
    dwells: Vec<Value>,
    waits: Vec<Value>,
    departures: Vec<Value>,
    stops: Vec<(Cow<'a, str>, Option<Value>)>,
    onward: Vec<usize>,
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
    pub fn new(replays: &'a [Replay], ground: &Ground<'a>) -> Page<'a> {
        let waits_of = |replay: &Replay| {
            Waits::from_iter(replay.report.places.iter().map(|(&at, place)| (at, place.waiting)))
        };
        let waits = Vec::from_iter(replays.iter().map(waits_of));
        let scale = waits::scale(waits.iter());
        let width =
            bar_width(replays.iter().map(|replay| replay.report.duration).fold(0.0, f64::max));
        let shifts = replays
            .iter()
            .zip(waits)
            .map(|(replay, waits)| panel(replay, waits, &scale, width, ground));
        Page { shifts: shifts.collect(), heat: scale.bands() }
    }
}

/// The least of 1, 2, 5, 10 and so on that makes few enough bars.
fn bar_width(end: f64) -> f64 {
    let mut widths = (0..10).flat_map(|power| [1.0, 2.0, 5.0].map(|base| base * 10f64.powi(power)));
    widths.find(|width| width * MOST_BARS >= end).unwrap_or(end)
}

fn panel<'a>(
    replay: &'a Replay,
    mut waits: Waits,
    scale: &HeatScale,
    width: f64,
    ground: &Ground<'a>,
) -> Panel<'a> {
    let (&Ground { map, floor, ways }, names) = (ground, &replay.names);
    let onward = Vec::from_iter(replay.tracks.iter().map(|track| way_on(track, ways)));
    let stays = replay.tracks.iter().flat_map(|track| &track.stays);
    for location in stays.map(|stay| stay.location).chain(onward.iter().flatten().copied()) {
        waits.entry(location).or_default();
    }
    let visited = Vec::from_iter(waits.keys().copied());
    let spot_of = |location: LocationId| visited.partition_point(|&other| other < location);
    let time = |time| compact(rounded(time));
    let course = |(index, stay): (usize, &Stay)| {
        let (first, model) = (stay.course.first()?, &map.rules().models()[stay.model.index()]);
        Some((index, course::phases(&stay.course, model, floor.length(map, first.from, first.to))))
    };
    let stop = |(stop, done): &(Stop, Option<f64>)| {
        (stop_name(&stop.locations, map, names), done.map(time))
    };
    let robot = |((robot, track), onward): ((AgentId, &Track), Vec<LocationId>)| {
        let stays = &track.stays;
        Robot {
            name: names.agent(robot),
            path: stays.iter().map(|stay| spot_of(stay.location)).collect(),
            arrivals: stays.iter().map(|stay| time(stay.arrival)).collect(),
            dwells: stays.iter().map(|stay| time(stay.dwell)).collect(),
            waits: stays.iter().map(|stay| time(stay.wait)).collect(),
            departures: stays.iter().filter_map(|stay| stay.departure).map(time).collect(),
            stops: track.stops.iter().map(stop).collect(),
            onward: onward.into_iter().map(spot_of).collect(),
            models: floor.site.as_ref().map(|_| stays.iter().map(|stay| stay.model.0).collect()),
            turns: floor
                .site
                .as_ref()
                .map(|_| turns(track, floor).map(|turn| turn.map(time)).collect()),
            reversed: (0..stays.len()).filter(|&index| stays[index].is_reversed).collect(),
            courses: stays.iter().enumerate().filter_map(course).collect(),
        }
    };
    Panel {
        title: &replay.title,
        measures: measures(replay, map),
        doubts: &replay.doubts,
        floor,
        robots: (0..).map(AgentId).zip(&replay.tracks).zip(onward).map(robot).collect(),
        waits: WaitMap::new(&waits, scale, floor, |location| names.place(map, location)),
        knows_stops: replay.knows_stops,
        end: replay.report.duration,
        throughput: throughput(replay, width),
    }
}

/// From the end of a robot's trace to a stop that it has yet to make.
fn way_on(track: &Track, ways: &Ways) -> Vec<LocationId> {
    match (track.stays.last(), track.stops.last()) {
        (Some(last), Some((stop, None))) => ways.between(last.location, &stop.locations),
        _ => Vec::new(),
    }
}

/// For each stay, the ways that the robot faces as it arrives and as it sets off, in degrees clockwise
/// from the right, and the time of the turn between those.
fn turns(track: &Track, floor: &Floor) -> impl Iterator<Item = [f64; 3]> {
    // A layout is drawn with y growing downward.
    let mut heading = -track.start.heading;
    track.stays.iter().enumerate().map(move |(index, stay)| {
        let gear = if stay.is_reversed { 180.0 } else { 0.0 };
        let of_lane =
            |next: &Stay| floor.headings(stay.location, next.location).map(|own| own + gear);
        let [leaving, arriving] = track.stays.get(index + 1).map_or([heading; 2], of_lane);
        let [from, to] = [std::mem::replace(&mut heading, arriving), leaving]
            .map(|own| own.rem_euclid(360.0).round());
        [from, to, stay.turn]
    })
}

/// A stop goes by its station if it is all of one, and otherwise by its first location.
fn stop_name<'a>(locations: &[LocationId], map: &Map, names: &'a Names) -> Cow<'a, str> {
    let station = names.stations.iter().find(|station| station.nodes == locations);
    station.map_or_else(|| names.place(map, locations[0]), |own| Cow::from(&own.name))
}

fn measures(
    Replay { tracks, report, knows_stops, .. }: &Replay,
    map: &Map,
) -> Vec<(&'static str, String)> {
    if tracks.is_empty() {
        return vec![
            ("nodes", map.location_count().to_string()),
            ("edges", map.edges().count().to_string()),
        ];
    }
    let mut measures = vec![("robots", tracks.len().to_string())];
    measures.extend(knows_stops.then(|| ("stops done", report.stops_done.to_string())));
    measures.push(("moves", report.moves.to_string()));
    measures.push((
        if *knows_stops { "waiting" } else { "standing" },
        format!("{:.0} s", report.wait_time),
    ));
    measures.extend(knows_stops.then(|| ("longest stop", format!("{:.0} s", report.longest_stop))));
    measures
}

/// Of stops if those are known, and else of moves.
fn throughput(Replay { tracks, report, knows_stops, .. }: &Replay, width: f64) -> Throughput {
    let mut counts = vec![0; ((report.duration / width).ceil() as usize).max(1)];
    let last = counts.len() - 1;
    let count = |time: f64| counts[(((time / width).ceil() - 1.0) as usize).min(last)] += 1;
    if *knows_stops {
        tracks.iter().flat_map(|track| &track.stops).filter_map(|&(_, done)| done).for_each(count);
    } else {
        tracks
            .iter()
            .flat_map(|track| &track.stays)
            .filter_map(|stay| stay.departure)
            .for_each(count);
    }
    Throughput { unit: if *knows_stops { "Stops" } else { "Moves" }, width, counts }
}
