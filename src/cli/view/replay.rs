//! A shift as its trace tells it: each robot's stays at locations, and its stops.

use std::path::Path;

use socbs::fleet::{Occupation, Placement, Retraced, ShiftReport, Span, retrace};
use socbs::formats::{Names, trace};
use socbs::{AgentId, LocationId, Map, ModelId, Stop, TracedMove};

use super::course;
use crate::console;
use crate::failure::Failure;
use crate::work::Work;

/// A browser takes no more in one page.
const MOST_MOVES: usize = 5_000_000;
const LATEST: f64 = 1e9;

pub struct Replay {
    pub title: String,
    pub names: Names,
    pub tracks: Vec<Track>,
    /// The figures that `socbs run` gave.
    pub report: ShiftReport,
    pub knows_stops: bool,
    /// Why the figures may be wrong.
    pub doubts: Vec<String>,
}

pub struct Track {
    pub start: Placement,
    pub stays: Vec<Stay>,
    /// Each stop that it has made with the time, and then any next one with none.
    pub stops: Vec<(Stop, Option<f64>)>,
}

/// A robot's time at one location: it makes its stops, then waits, then turns and sets off.
#[derive(Default)]
pub struct Stay {
    pub location: LocationId,
    pub arrival: f64,
    /// With any turn for a stop.
    pub dwell: f64,
    pub wait: f64,
    pub turn: f64,
    /// What the robot is when it sets off.
    pub model: ModelId,
    /// `None` at the last.
    pub departure: Option<f64>,
    /// Whether it then drives backward by choice.
    pub is_reversed: bool,
    /// Its moves along that lane, unless it drives it whole and at one speed.
    pub course: Vec<TracedMove>,
}

/// What a trace is read against.
pub struct Setting<'a> {
    pub map: &'a Map,
    pub names: &'a Names,
    pub work: Option<&'a Work>,
    pub duration: Option<f64>,
}

impl Replay {
    /// A floor with nobody on it.
    pub fn empty(title: String, names: &Names) -> Replay {
        let (tracks, report, doubts) = Default::default();
        Replay { title, names: names.clone(), tracks, report, knows_stops: false, doubts }
    }

    pub fn read(title: String, path: &Path, setting: &Setting) -> Result<Replay, Failure> {
        let &Setting { map, names, work, duration } = setting;
        let refuse = |reason: String| Failure::BadInput(format!("{}: {reason}", path.display()));
        let jobs = work.map_or(&[][..], |work| work.instance.jobs());
        let mut named = names.clone();
        named.agents = (0..jobs.len() as u32).map(|id| names.agent(AgentId(id)).into()).collect();
        let file = trace::read_trace(path, map, &named)?;
        console::warn(&file.warnings);
        let last_arrival = file.moves.iter().map(|drive| drive.arrive).fold(0.0, f64::max);
        if file.moves.len() > MOST_MOVES || last_arrival > LATEST {
            return Err(refuse(format!("a page plays at most {MOST_MOVES} moves and {LATEST} s")));
        }
        let mut replay =
            Replay { knows_stops: work.is_some(), ..Replay::empty(title, &file.names) };
        let last_departure = file.moves.last().map_or(0.0, |last| last.depart);
        if let Some(duration) = duration.filter(|&own| own < last_departure) {
            replay.doubts.push(format!("the trace goes on until {last_departure:.0} s, and all after {duration} s is left out"));
        }
        let mut moves = vec![Vec::new(); file.names.agents.len()];
        file.moves.iter().for_each(|drive| moves[drive.agent.index()].push(*drive));
        let starts = replay.starts(&moves, setting).map_err(refuse)?;

        let stops = work.map(|work| |robot, index| work.stop(robot, index));
        let until =
            |end| retrace(map, &starts, stops.as_ref().map(|own| own as _), &file.moves, end);
        let end = match (duration, work) {
            (Some(duration), _) => duration,
            (None, None) => last_arrival,
            (None, Some(work)) => match finishing_time(&until(LATEST)?, work) {
                Some(time) => time.max(last_arrival),
                None => {
                    let end = last_departure.floor() + 1.0;
                    replay.doubts.push(format!("a trace does not say when its shift ended, so that is taken to be at {end} s; give the --duration of the run"));
                    end
                }
            },
        };
        let Retraced { report, spans, mut stops_done, .. } = until(end)?;
        stops_done.resize(starts.len(), Vec::new());
        for (index, times) in stops_done.into_iter().enumerate() {
            let stop = |(count, time)| Some((work?.stop(AgentId(index as u32), count)?, time));
            let stops =
                (0..).zip(times.into_iter().map(Some).chain([None])).filter_map(stop).collect();
            let mut track = Track {
                start: starts[index],
                stays: stays(starts[index].location, &moves[index], end),
                stops,
            };
            track.share_out(&spans[index]);
            replay.tracks.push(track);
        }
        Ok(Replay { report, ..replay })
    }

    /// The error says how the trace and the stops differ.
    fn starts(
        &self,
        moves: &[Vec<TracedMove>],
        setting: &Setting,
    ) -> Result<Vec<Placement>, String> {
        let start = |(robot, moves): (AgentId, &Vec<TracedMove>)| {
            let (name, from) = (self.names.agent(robot), moves.first().map(|first| first.from));
            let Some(work) = setting.work else {
                return Ok(Placement::at(from.unwrap_or_default()));
            };
            let job = work.instance.jobs().get(robot.index());
            let job = job.ok_or_else(|| {
                format!(
                    "robot {name:?} is not among those of the stops, so they are not this trace's"
                )
            })?;
            match from.filter(|&from| from != job.start) {
                Some(from) => Err(format!(
                    "robot {name:?} sets off from {}, not its start, so the stops are not this trace's",
                    self.names.place(setting.map, from)
                )),
                None => Ok(Placement::from(job)),
            }
        };
        (0..).map(AgentId).zip(moves).map(start).collect()
    }
}

/// When the last stop of all is done, if every one is.
fn finishing_time(retraced: &Retraced, work: &Work) -> Option<f64> {
    let mut robots = (0..).map(AgentId).zip(&retraced.stops_done);
    let has_finished = robots.all(|(robot, done)| work.stop(robot, done.len() as u64).is_none());
    has_finished.then(|| retraced.stops_done.iter().flatten().copied().fold(0.0, f64::max))
}

impl Track {
    /// Gives each stay its part of the robot's time, and the model that the robot leaves as.
    fn share_out(&mut self, spans: &[Span]) {
        let (mut spans, mut stops) = (spans.iter().peekable(), self.stops.iter().peekable());
        let mut model = self.start.model;
        for stay in &mut self.stays {
            let departure = stay.departure.unwrap_or(f64::INFINITY) + 1e-6;
            while let Some(span) = spans.next_if(|span| span.ends <= departure) {
                match span.occupation {
                    _ if span.ends <= stay.arrival + 1e-6 => {}
                    Occupation::Dwelling => {
                        (stay.dwell, stay.turn) = (span.ends - stay.arrival, 0.0)
                    }
                    Occupation::Waiting => stay.wait += span.ends - span.begins,
                    Occupation::Turning => stay.turn += span.ends - span.begins,
                    _ => {}
                }
            }
            while let Some((stop, _)) =
                stops.next_if(|(_, done)| done.is_some_and(|time| time <= departure))
            {
                model = stop.model.unwrap_or(model);
            }
            stay.model = model;
        }
    }
}

/// A robot that is within a lane at the `end` arrives only after that.
fn stays(start: LocationId, moves: &[TracedMove], end: f64) -> Vec<Stay> {
    let mut stays = vec![Stay { location: start, ..Stay::default() }];
    for lane in course::by_lane(&moves[..moves.partition_point(|drive| drive.depart <= end)]) {
        let (first, last) = (lane[0], lane[lane.len() - 1]);
        if let Some(stay) = stays.last_mut() {
            stay.departure = Some(first.depart);
            stay.is_reversed = first.is_reversed;
            stay.course.extend(lane.iter().filter(|_| !course::is_steady(lane)));
        }
        let arrival = if last.until == 1.0 { last.arrive } else { end + LATEST };
        stays.push(Stay { location: last.to, arrival, ..Stay::default() });
    }
    stays
}
