//! Reading a recording, and repeating its calls on a new fleet.

use std::collections::HashMap;
use std::path::Path;

use super::header::{FORMAT, Header, VERSION};
use crate::fleet::{Fleet, Record, Recovery, Replayer};
use crate::formats::snapshot::parse_snapshot;
use crate::formats::trace::TraceFile;
use crate::formats::{Cause, FormatError, Names, label, text};
use crate::ids::AgentId;
use crate::map::Map;
use crate::simulate::TracedMove;

/// What came of repeating a recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The calls that were recorded, planning calls included.
    pub calls: u64,
    /// The planning calls among them.
    pub planning_calls: u64,
    /// Whether the fleet had one thread and a work limit, and was of this release. Only then are
    /// the same releases to be expected.
    pub is_repeatable: bool,
    /// `None` if every release was the same. No call is repeated after a difference.
    pub difference: Option<Difference>,
    /// All the drives that robots reported, from the time at which the file begins. A robot is named
    /// by its id. After it is found somewhere else, it goes on under a new name such as `3 (2)`.
    pub trace: TraceFile,
}

/// Where a replay first parted from its recording.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Of the file, from 1.
    pub line: usize,
    /// In words.
    pub what: String,
}

/// Gives each stretch of a robot's moves that join up an agent of its own.
#[derive(Default)]
struct Tracer {
    start: Option<f64>,
    /// By robot, its last move and how many stretches it has had.
    latest: HashMap<AgentId, (TracedMove, u32)>,
    agents: Vec<String>,
    moves: Vec<TracedMove>,
}

/// Repeats a recording. The map must be built as it was for the fleet, with the same rules.
pub fn replay(path: impl AsRef<Path>, map: &Map, names: &Names) -> Result<Replay, FormatError> {
    text::read_with(path.as_ref(), |text| repeat(&text::normalise(text), map, names))
}

fn repeat(text: &str, map: &Map, names: &Names) -> Result<Replay, FormatError> {
    let mut lines = (1..).zip(text.split_inclusive('\n'));
    let [header, snapshot] = [(); 2].map(|()| lines.next().map_or("", |(_, line)| line));
    let malformed = |line, error| Cause::malformed("recording", error).at_line(line);
    label::check(
        serde_json::from_str(header).map_err(|error| malformed(1, error.to_string()))?,
        FORMAT,
        VERSION,
    )?;
    let Header { release, settings, .. } =
        serde_json::from_str(header).map_err(|error| malformed(1, error.to_string()))?;
    let fleet = Fleet::restore(&parse_snapshot(snapshot, map, names)?, Recovery::Exact, &settings);
    let mut replayer = Replayer::new(fleet.map_err(|error| malformed(2, error.to_string()))?);

    let (mut calls, mut planning_calls, mut difference, mut tracer) =
        (0, 0, None, Tracer::default());
    for (line, text) in lines.filter(|(_, text)| !text.trim().is_empty()) {
        let record = match serde_json::from_str(text) {
            Ok(record) => record,
            // The fleet's process was ended in the middle of this line.
            Err(_) if !text.ends_with('\n') => break,
            Err(error) => return Err(malformed(line, error.to_string())),
        };
        calls += u64::from(!matches!(record, Record::Move(_) | Record::EndPlan(..)));
        planning_calls += u64::from(matches!(record, Record::BeginPlan));
        tracer.note(&record, map).map_err(|fault| malformed(line, fault.to_owned()))?;
        if difference.is_none() {
            difference = match replayer.repeat(&record) {
                Ok(true) => None,
                Ok(false) => Some(Difference { line, what: "the releases are others".to_owned() }),
                Err(error) => {
                    Some(Difference { line, what: format!("the call is refused: {error}") })
                }
            };
        }
    }
    let is_repeatable = settings.is_repeatable() && release == env!("CARGO_PKG_VERSION");
    let names = Names { agents: tracer.agents, ..names.clone() };
    tracer.moves.sort_by(|one, other| one.depart.total_cmp(&other.depart));
    let trace = TraceFile { moves: tracer.moves, names, warnings: Vec::new() };
    Ok(Replay { calls, planning_calls, is_repeatable, difference, trace })
}

impl Tracer {
    fn note(&mut self, record: &Record, map: &Map) -> Result<(), &'static str> {
        self.start = self.start.or(record.time_set());
        let &Record::Move(mut drive) = record else { return Ok(()) };
        map.edge_length(drive.from, drive.to).ok_or("a move is along no edge of the map")?;
        let (robot, start) = (drive.agent, self.start.unwrap_or(0.0));
        let (before, mut stretches) =
            self.latest.get(&robot).map_or((None, 0), |&(own, count)| (Some(own), count));
        let before = before.filter(|before| drive.follows(before));
        drive.agent = before.map_or(AgentId::from_index(self.agents.len()), |before| before.agent);
        if before.is_none() {
            stretches += 1;
            self.agents.push(if stretches == 1 {
                robot.to_string()
            } else {
                format!("{robot} ({stretches})")
            });
        }
        drive.depart = (drive.depart - start).max(before.map_or(0.0, |before| before.arrive));
        drive.arrive = (drive.arrive - start).max(drive.depart);
        self.latest.insert(robot, (drive, stretches));
        self.moves.push(drive);
        Ok(())
    }
}
