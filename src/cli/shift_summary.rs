//! What a shift came to, for a person or a program.

use socbs::Instance;
use socbs::fleet::{Blocker, ShiftReport, Shortage, Stall, StopState, UnservedStop};
use socbs::formats::Names;

use crate::explain;
use crate::size_figures::SizeFigures;
use crate::summary::{percent, row};

/// A person gets the number of the rest.
const MOST_LISTED: usize = 20;

pub struct Summary<'a> {
    pub report: &'a ShiftReport,
    pub warm_up: f64,
    /// If the robots took jobs from a pool.
    pub jobs: Option<SizeFigures>,
    pub instance: &'a Instance,
    pub names: &'a Names,
}

impl Summary<'_> {
    pub fn describe(&self) -> String {
        let &Summary { report, instance, names, .. } = self;
        let robots = instance.tasks().len();
        let per_stop = |time: f64| time / report.stops_done.max(1) as f64;
        let wait_share =
            100.0 * report.wait_time / (robots as f64 * self.counted_time()).max(f64::MIN_POSITIVE);
        let calls = report.planning_calls;
        let mean_call = 1e3 * report.planning_time.as_secs_f64() / calls.max(1) as f64;
        let longest_call = 1e3 * report.longest_call.as_secs_f64();
        let warm_up = if self.warm_up > 0.0 {
            format!(", and left out the first {} s", self.warm_up)
        } else {
            String::new()
        };
        let mut text = [
            format!("Ran {robots} robot(s) for {} s{warm_up}.\n", report.duration),
            self.jobs.as_ref().map(describe_jobs).unwrap_or_default(),
            row(
                "stops done",
                &report.stops_done.to_string(),
                &format!("{:.0} an hour", 3600.0 * self.throughput()),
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
            text += &format!(
                "And {} more; --json lists them all.\n",
                report.unserved.len() - MOST_LISTED
            );
        }
        text
    }

    pub fn to_json(&self) -> String {
        let &Summary { report, instance, names, .. } = self;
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
        let mut object = serde_json::json!({
            "robots": instance.tasks().len(),
            "duration": report.duration,
            "stops_done": report.stops_done,
            "throughput": self.throughput(),
            "moves": report.moves,
            "wait_time": report.wait_time,
            "longest_stop": report.longest_stop,
            "planning_calls": report.planning_calls,
            "planning_seconds": report.planning_time.as_secs_f64(),
            "longest_call_seconds": report.longest_call.as_secs_f64(),
            "unserved": report.unserved.iter().map(unserved).collect::<Vec<_>>(),
            "out_of_stops": report.shortage.map(|own| serde_json::json!({"robots": own.robots, "time": own.time})),
            "stall": report.stall.as_ref().map(stall),
        });
        if let Some(jobs) = &self.jobs {
            object["jobs_done"] = jobs.jobs_done.into();
            object["warm_up"] = self.warm_up.into();
            object["jobs"] = serde_json::json!(jobs);
        }
        format!("{object:#}\n")
    }

    fn counted_time(&self) -> f64 {
        (self.report.duration - self.warm_up).max(0.0)
    }

    /// In stops a second.
    fn throughput(&self) -> f64 {
        let time = self.counted_time();
        if time > 0.0 { self.report.stops_done as f64 / time } else { 0.0 }
    }
}

fn describe_jobs(jobs: &SizeFigures) -> String {
    let verdict = match jobs.meets_demand {
        Some(true) => ", which meets the demand",
        Some(false) => ", which is short of the demand",
        None => "",
    };
    let rate = format!("{:.0} ± {:.0} an hour{verdict}", jobs.jobs_per_hour, jobs.spread);
    let mut text = row("jobs done", &jobs.jobs_done.to_string(), &rate);
    if let Some(lead) = &jobs.lead_time {
        let remark = format!("at the median, and {:.0} s at the 95th percentile", lead.p95);
        text += &row("lead time", &format!("{:.0} s", lead.median), &remark);
    }
    let times = jobs.robot_time.parts().map(|(name, share)| format!("{} {name}", percent(share)));
    let stations =
        jobs.stations.iter().take(4).map(|own| format!("{} {}", own.name, percent(own.share)));
    let places =
        jobs.places.iter().take(4).map(|own| format!("{} {:.0} s", own.name, own.wait_per_hour));
    text + &row("robots' time", "", &times.join(", "))
        + &row("stations' use", "", &Vec::from_iter(stations).join(", "))
        + &row("waits in an hour", "", &Vec::from_iter(places).join(", "))
        + &row("limited by", "", &jobs.limit)
}

/// Of what makes a shift's figures mislead.
pub fn warnings(report: &ShiftReport, instance: &Instance, names: &Names) -> Vec<String> {
    let shortage = report.shortage.map(|Shortage { robots, time, stops_done, .. }| {
        let until_then = 3600.0 * stops_done as f64 / time.max(1.0);
        format!(
            "{robots} of {} robot(s) ran out of stops, the first after {time:.0} s, so the stops an hour are too low; \
             until then they were {until_then:.0}. Give more stops, a shorter --duration, or --jobs",
            instance.tasks().len()
        )
    });
    stall_warning(report, instance, names).into_iter().chain(shortage).collect()
}

/// The warning for a shift in which the alarm went off.
fn stall_warning(report: &ShiftReport, instance: &Instance, names: &Names) -> Option<String> {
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
