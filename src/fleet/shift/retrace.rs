//! A shift, worked out again from its trace and its stops.

use super::LONGEST;
use super::accounts::{Accounts, Span};
use super::report::ShiftReport;
use super::vehicle::{Time, from_seconds, to_seconds};
use crate::error::Error;
use crate::fleet::Placement;
use crate::ids::AgentId;
use crate::instance::Stop;
use crate::limits::MAX_STOPS;
use crate::map::Map;
use crate::simulate::TracedMove;

/// Times that have been rounded may differ by so many microseconds.
const ROUNDING: Time = 10;

/// What [`retrace`] has worked out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Retraced {
    /// It has the figures of the robots, and none of planning.
    pub report: ShiftReport,
    /// By robot, all its time in order.
    pub spans: Vec<Vec<Span>>,
    /// By robot, when each of its stops was done. It is empty if the stops are not known.
    pub stops_done: Vec<Vec<f64>>,
}

/// Works out the figures that [`Shift::run`](super::Shift::run) gave, from the moves of that shift.
///
/// Robot `i` begins at `starts[i]`, and `stops` gives its stops by index. A stop is made at the first
/// of its places where the robot stands for long enough. Without `stops`, all standing before a
/// robot's last move counts as waiting. Moves that begin after the `duration` are left out.
pub fn retrace(
    map: &Map,
    starts: &[Placement],
    stops: Option<&dyn Fn(AgentId, u64) -> Option<Stop>>,
    moves: &[TracedMove],
    duration: f64,
) -> Result<Retraced, Error> {
    Error::require((0.0..=LONGEST).contains(&duration), "duration", "from 0 to 1e9", duration)?;
    let mut by_robot = vec![Vec::new(); starts.len()];
    for drive in moves.iter().filter(|drive| drive.depart <= duration) {
        let fits =
            drive.agent.index() < starts.len() && map.edge_length(drive.from, drive.to).is_some();
        Error::require(
            fits,
            "moves",
            "of these robots, along edges of the map",
            format_args!("{drive:?}"),
        )?;
        by_robot[drive.agent.index()].push(drive);
    }
    let mut accounts = Accounts::new(map, starts, 0);
    accounts.spans = Some(vec![Vec::new(); starts.len()]);
    let (end, mut stops_done) = (from_seconds(duration), Vec::new());
    for ((robot, start), moves) in (0..).map(AgentId).zip(starts).zip(&by_robot) {
        start.fit(map, robot)?;
        match stops {
            Some(stops) => stops_done.push(follow(&mut accounts, map, robot, stops, moves, end)?),
            None => {
                // A stop that is nowhere keeps the robot at work.
                accounts.give_stop(robot, Stop::at_any([]), false, 0);
                moves.iter().for_each(|drive| accounts.drive(drive));
                accounts.close(
                    robot,
                    moves.last().map_or(0, |last| from_seconds(last.arrive)).min(end),
                );
            }
        }
    }
    let report = ShiftReport { duration, ..accounts.report };
    Ok(Retraced { report, spans: accounts.spans.unwrap_or_default(), stops_done })
}

/// Returns when each of a robot's stops was done.
fn follow(
    accounts: &mut Accounts,
    map: &Map,
    robot: AgentId,
    stops: &dyn Fn(AgentId, u64) -> Option<Stop>,
    moves: &[&TracedMove],
    end: Time,
) -> Result<Vec<f64>, Error> {
    let give = |accounts: &mut Accounts, index: usize, now| {
        let Some(stop) = stops(robot, index as u64) else { return Ok(()) };
        let is_known = stop.model.is_none_or(|model| model.index() < map.rules().models().len());
        Error::require(is_known, "stops", "for models of the map", "for another")?;
        accounts.give_stop(robot, stop, false, now);
        Ok::<(), Error>(())
    };
    let mut done = Vec::new();
    give(accounts, 0, 0)?;
    for next in moves.iter().map(Some).chain([None]) {
        let leaves = next.map_or(end, |drive| from_seconds(drive.depart));
        // Endless stops at one place would otherwise never let it leave.
        for _ in 0..MAX_STOPS {
            let finish = accounts.earliest_finish(robot).filter(|&time| time <= leaves + ROUNDING);
            let Some(now) = finish.map(|time| time.min(leaves)) else { break };
            accounts.finish_stop(robot, now);
            done.push(to_seconds(now));
            give(accounts, done.len(), now)?;
        }
        next.into_iter().for_each(|drive| accounts.drive(drive));
    }
    accounts.close(robot, end);
    Ok(done)
}
