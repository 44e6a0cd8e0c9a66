//! What a shift came to, for a person or a program.

use socbs::Instance;
use socbs::fleet::{Blocker, ShiftReport, Stall, StopState, UnservedStop};
use socbs::formats::Names;

use crate::explain;
use crate::summary::row;

/// A person gets the number of the rest.
const MOST_LISTED: usize = 20;

pub fn describe(report: &ShiftReport, instance: &Instance, names: &Names) -> String {
    let robots = instance.tasks().len();
    let per_stop = |time: f64| time / report.stops_done.max(1) as f64;
    let wait_share =
        100.0 * report.wait_time / (robots as f64 * report.duration).max(f64::MIN_POSITIVE);
    let calls = report.planning_calls;
    let mean_call = 1e3 * report.planning_time.as_secs_f64() / calls.max(1) as f64;
    let longest_call = 1e3 * report.longest_call.as_secs_f64();
    let mut text = [
        format!("Ran {robots} robot(s) for {} s.\n", report.duration),
        row(
            "stops done",
            &report.stops_done.to_string(),
            &format!("{:.0} an hour", 3600.0 * throughput(report)),
        ),
        row(
            "moves",
            &report.moves.to_string(),
            &format!("{:.1} per stop", per_stop(report.moves as f64)),
        ),
        row(
            "waiting",
            &format!("{:.0} s", report.wait_time),
            &format!(
                "{:.1} s per stop, {wait_share:.1}% of the robots' time",
                per_stop(report.wait_time)
            ),
        ),
        row(
            "longest stop",
            &format!("{:.0} s", report.longest_stop),
            "from one stop of a robot to its next",
        ),
        row(
            "planning",
            &format!("{:.3} s", report.planning_time.as_secs_f64()),
            &format!("{calls} call(s) of {mean_call:.2} ms, the longest {longest_call:.2} ms"),
        ),
    ]
    .concat();
    for unserved in report.unserved.iter().take(MOST_LISTED) {
        let place = explain::location(instance, names, unserved.stop.locations[0]);
        let (robot, why) = (names.agent(unserved.robot), why_not(unserved, instance, names));
        text += &format!(
            "Not served: stop {} of robot {robot:?}, at {place}, {why}.\n",
            unserved.index + 1
        );
    }
    if report.unserved.len() > MOST_LISTED {
        text +=
            &format!("And {} more; --json lists them all.\n", report.unserved.len() - MOST_LISTED);
    }
    text
}

/// The warning for a shift in which the alarm went off.
pub fn stall_warning(report: &ShiftReport, instance: &Instance, names: &Names) -> Option<String> {
    let (time, stall) = report.stall.as_ref()?;
    let listed =
        stall.robots.iter().take(MOST_LISTED).map(|&robot| format!("{:?}", names.agent(robot)));
    let mut robots = Vec::from_iter(listed).join(", ");
    if stall.robots.len() > MOST_LISTED {
        robots += &format!(" and {} more", stall.robots.len() - MOST_LISTED);
    }
    let place = explain::location(instance, names, stall.location);
    Some(format!(
        "by {time} s, a stop had made no progress for {:.0} s at {place}; stalled: {robots}",
        stall.duration
    ))
}

pub fn to_json(report: &ShiftReport, instance: &Instance, names: &Names) -> String {
    let unserved = |unserved: &UnservedStop| {
        serde_json::json!({
            "robot": names.agent(unserved.robot),
            "stop": unserved.index + 1,
            "place": names.place(instance.map(), unserved.stop.locations[0]),
            "reason": why_not(unserved, instance, names),
        })
    };
    let stall = |(time, stall): &(f64, Stall)| {
        serde_json::json!({
            "time": time,
            "duration": stall.duration,
            "place": names.place(instance.map(), stall.location),
            "robots": stall.robots.iter().map(|&robot| names.agent(robot)).collect::<Vec<_>>(),
        })
    };
    let object = serde_json::json!({
        "robots": instance.tasks().len(),
        "duration": report.duration,
        "stops_done": report.stops_done,
        "throughput": throughput(report),
        "moves": report.moves,
        "wait_time": report.wait_time,
        "longest_stop": report.longest_stop,
        "planning_calls": report.planning_calls,
        "planning_seconds": report.planning_time.as_secs_f64(),
        "longest_call_seconds": report.longest_call.as_secs_f64(),
        "unserved": report.unserved.iter().map(unserved).collect::<Vec<_>>(),
        "stall": report.stall.as_ref().map(stall),
    });
    format!("{object:#}\n")
}

/// In stops a second.
fn throughput(report: &ShiftReport) -> f64 {
    if report.duration > 0.0 { report.stops_done as f64 / report.duration } else { 0.0 }
}

fn why_not(unserved: &UnservedStop, instance: &Instance, names: &Names) -> String {
    match unserved.state {
        StopState::Blocked(Blocker::Robot(other)) => {
            format!("is blocked by robot {:?}", names.agent(other))
        }
        StopState::Blocked(Blocker::Location(location)) => {
            format!("is blocked at {}", explain::location(instance, names, location))
        }
        StopState::Blocked(blocker) => format!("is blocked by {blocker}"),
        _ => "cannot be reached on this map".to_owned(),
    }
}
