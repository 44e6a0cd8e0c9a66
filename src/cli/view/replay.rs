//! A shift, worked out again from its trace: when each stop was made, and where robots waited.

use std::path::Path;

use super::course;
use socbs::formats::{Names, trace};
use socbs::{AgentId, Job, LocationId, Map, ModelId, TracedMove};

use super::floor::Floor;
use crate::console;
use crate::failure::Failure;
use crate::work::Work;

/// A browser takes no more in one page.
const MOST_MOVES: usize = 5_000_000;
const LATEST: f64 = 1e9;
/// A trace has times to the microsecond.
const ROUNDING: f64 = 1e-5;

pub struct Replay {
    pub title: String,
    pub map: Map,
    pub names: Names,
    pub floor: Floor,
    /// A robot that neither moves nor has a start is left out.
    pub tracks: Vec<Track>,
    /// When the last move or stop ends.
    pub end: f64,
    /// When each stop was done, if the stops are known.
    pub stops_done: Option<Vec<f64>>,
}

pub struct Track {
    pub robot: AgentId,
    pub stays: Vec<Stay>,
}

/// A robot's time at one location: it makes its stops, then waits, then turns and sets off.
pub struct Stay {
    pub location: LocationId,
    pub arrival: f64,
    pub dwell: f64,
    pub wait: f64,
    /// What the robot is when it sets off.
    pub model: ModelId,
    /// The ways that it faces as it arrives and as it sets off, in degrees clockwise from the
    /// right, and the time of the turn between those.
    pub headings: [f64; 2],
    pub turn: f64,
    /// `None` at the last.
    pub departure: Option<f64>,
    /// Whether it then drives backward by choice.
    pub is_reversed: bool,
    /// Its moves along that lane, unless it drives it whole and at one speed.
    pub course: Vec<TracedMove>,
}

impl Replay {
    /// A floor with nobody on it.
    pub fn empty(title: String, map: &Map, names: &Names) -> Replay {
        let (floor, map, names) = (Floor::new(map, names), map.clone(), names.clone());
        Replay { title, map, names, floor, tracks: Vec::new(), end: 0.0, stops_done: None }
    }

    pub fn read(
        title: String,
        path: &Path,
        map: &Map,
        names: &Names,
        work: Option<&Work>,
    ) -> Result<Replay, Failure> {
        let jobs = work.map_or(&[][..], |work| work.instance.jobs());
        let mut named = names.clone();
        named.agents = (0..jobs.len() as u32).map(|id| names.agent(AgentId(id)).into()).collect();
        let file = trace::read_trace(path, map, &named)?;
        console::warn(&file.warnings);
        let refuse = |reason: String| Failure::BadInput(format!("{}: {reason}", path.display()));
        let end = file.moves.iter().map(|drive| drive.arrive).fold(0.0, f64::max);
        if file.moves.len() > MOST_MOVES || end > LATEST {
            return Err(refuse(format!("a page plays at most {MOST_MOVES} moves and {LATEST} s")));
        }
        let mut moves = vec![Vec::new(); file.names.agents.len()];
        for drive in &file.moves {
            moves[drive.agent.index()].push(*drive);
        }
        let stops_done = work.map(|_| Vec::new());
        let mut replay = Replay { end, stops_done, ..Replay::empty(title, map, &file.names) };
        for (robot, moves) in (0..).map(AgentId).zip(&moves) {
            let job = jobs.get(robot.index());
            let start = moves.first().map(|first| first.from).or(job.map(|job| job.start));
            let Some(start) = start else { continue };
            if job.is_some_and(|job| job.start != start) {
                let (name, place) = (replay.names.agent(robot), names.place(map, start));
                return Err(refuse(format!("robot {name:?} sets off from {place}, not its start")));
            }
            let mut track = Track { robot, stays: stays(start, moves, end) };
            if let (Some(work), Some(job)) = (work, job) {
                replay.make_stops(&mut track, work, job.model);
            }
            replay.discount_turns(&mut track, job);
            replay.tracks.push(track);
        }
        replay.end = replay.stops_done.iter().flatten().copied().fold(end, f64::max);
        Ok(replay)
    }

    /// A trace has no turns, but the way that each move goes tells how long they took.
    fn discount_turns(&self, track: &mut Track, job: Option<&Job>) {
        let heading = job.map_or(0.0, |job| job.heading);
        // A graph is drawn with y growing downward.
        let mut heading = if self.map.grid_size().is_some() { heading } else { -heading };
        for index in 0..track.stays.len() {
            let next = track.stays.get(index + 1).map(|next| next.location);
            let stay = &mut track.stays[index];
            let turned = if stay.is_reversed { 180.0 } else { 0.0 };
            let of_lane = |next| self.floor.headings(stay.location, next).map(|own| own + turned);
            let [leaving, arriving] = next.map_or([heading; 2], of_lane);
            let degrees = ((leaving - heading + 180.0).rem_euclid(360.0) - 180.0).abs();
            let turn_time = self.map.rules().models()[stay.model.index()].turn_time;
            let spare =
                stay.departure.map_or(0.0, |departure| departure - stay.arrival - stay.dwell);
            stay.headings = [heading, leaving];
            stay.turn = (turn_time * degrees / 90.0).min(spare.max(0.0));
            stay.wait = (stay.wait - stay.turn).max(0.0);
            heading = arriving;
        }
    }

    /// A stop is made at the first of its places where the robot stays long enough.
    fn make_stops(&mut self, track: &mut Track, work: &Work, mut model: ModelId) {
        let mut index = 0;
        let mut next = work.stop(track.robot, index);
        for stay in track.stays.iter_mut().filter(|stay| stay.arrival <= self.end) {
            if next.is_none() {
                stay.wait = 0.0;
            }
            let length = stay.departure.unwrap_or(self.end) - stay.arrival;
            while let Some(stop) = &next
                && stop.locations.contains(&stay.location)
            {
                index += 1;
                let following = work.stop(track.robot, index);
                // No move marks the end of a robot's very last stop.
                let is_last = stay.departure.is_none() && following.is_none();
                if stay.dwell + stop.dwell > length + ROUNDING && !is_last {
                    index -= 1;
                    break;
                }
                stay.dwell += stop.dwell;
                model = stop.model.unwrap_or(model);
                stay.wait =
                    if following.is_some() { (stay.wait - stop.dwell).max(0.0) } else { 0.0 };
                self.stops_done.get_or_insert_default().push(stay.arrival + stay.dwell);
                next = following;
            }
            stay.model = model;
            if next.is_some() && stay.departure.is_none() {
                stay.wait = (length - stay.dwell).max(0.0);
            }
        }
    }

    pub fn stays(&self) -> impl Iterator<Item = &Stay> {
        self.tracks.iter().flat_map(|track| &track.stays)
    }
}

/// A robot that is within a lane at the `end` arrives only after that.
fn stays(start: LocationId, moves: &[TracedMove], end: f64) -> Vec<Stay> {
    let mut stays = vec![Stay::new(start, 0.0)];
    for lane in course::by_lane(moves) {
        let (first, last) = (lane[0], lane[lane.len() - 1]);
        if let Some(stay) = stays.last_mut() {
            stay.wait = (first.depart - stay.arrival).max(0.0);
            stay.departure = Some(first.depart);
            stay.is_reversed = first.is_reversed;
            stay.course.extend(lane.iter().filter(|_| !course::is_steady(lane)));
        }
        stays.push(Stay::new(last.to, if last.until == 1.0 { last.arrive } else { end + LATEST }));
    }
    stays
}

impl Stay {
    fn new(location: LocationId, arrival: f64) -> Stay {
        let (model, headings, turn, is_reversed, course) = Default::default();
        Stay {
            location,
            arrival,
            dwell: 0.0,
            wait: 0.0,
            model,
            headings,
            turn,
            departure: None,
            is_reversed,
            course,
        }
    }
}
