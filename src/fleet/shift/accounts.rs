//! What each robot does with its time, worked out from its moves and its stops.
//!
//! A running shift and the trace of one both go through this, so their figures agree. It is told
//! no more than a trace holds. So it counts the least turn between two moves, whatever the robot did.

use std::collections::VecDeque;

use super::report::ShiftReport;
use super::vehicle::{Time, from_seconds, to_seconds};
use crate::fleet::Placement;
use crate::fleet::lane_fit::first_drives;
use crate::ids::{AgentId, LocationId, ModelId};
use crate::instance::Stop;
use crate::map::{Heading, Map};
use crate::simulate::TracedMove;

/// What a robot is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occupation {
    /// It is on a move, which includes any delay of that.
    Driving,
    /// It turns on the spot, for its next move or its stop.
    Turning,
    /// It makes a stop.
    Dwelling,
    /// It stands, and has a stop to make.
    Waiting,
    /// It stands, and has none.
    Idle,
}

/// A stretch of time in which a robot does one thing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// What it does.
    pub occupation: Occupation,
    /// In seconds.
    pub begins: f64,
    /// Likewise.
    pub ends: f64,
}

pub(super) struct Accounts {
    map: Map,
    robots: Vec<Account>,
    warm_up: Time,
    pub report: ShiftReport,
    /// By robot, if they are to be kept.
    pub spans: Option<Vec<Vec<Span>>>,
}

struct Account {
    /// Where it stands. On a lane, that is the node ahead.
    location: LocationId,
    is_on_a_lane: bool,
    heading: f64,
    model: ModelId,
    /// Its time is accounted for up to this.
    booked: Time,
    /// When its last move ends, which may be after the end of the shift.
    arrival: Time,
    /// Its unfinished stops, each with whether it carries a load there.
    stops: VecDeque<(Stop, bool)>,
    /// Since when it has been on its way to the first of those.
    working_since: Time,
}

impl Accounts {
    pub fn new(map: &Map, starts: &[Placement], warm_up: Time) -> Accounts {
        let account = |&Placement { location, heading, model, .. }: &Placement| Account {
            location,
            heading,
            model,
            is_on_a_lane: false,
            booked: 0,
            arrival: 0,
            stops: VecDeque::new(),
            working_since: 0,
        };
        let robots = starts.iter().map(account).collect();
        Accounts { map: map.clone(), robots, warm_up, report: ShiftReport::default(), spans: None }
    }

    pub fn stop_count(&self, robot: AgentId) -> usize {
        self.robots[robot.index()].stops.len()
    }

    pub fn next_stop(&self, robot: AgentId) -> Option<&Stop> {
        self.robots[robot.index()].stops.front().map(|(stop, _)| stop)
    }

    pub fn is_counted(&self, time: Time) -> bool {
        self.warm_up == 0 || time > self.warm_up
    }

    pub fn give_stop(&mut self, robot: AgentId, stop: Stop, is_loaded: bool, now: Time) {
        let account = &mut self.robots[robot.index()];
        if account.stops.is_empty() {
            account.working_since = now;
        }
        account.stops.push_back((stop, is_loaded));
    }

    /// When a robot will have done its next stop, if it is there and begins at once.
    pub fn earliest_finish(&self, robot: AgentId) -> Option<Time> {
        let account = &self.robots[robot.index()];
        let stop =
            self.next_stop(robot).filter(|stop| stop.locations.contains(&account.location))?;
        let begins = account.booked.max(account.arrival).max(account.working_since);
        let time = self.turn_time(robot, stop.heading).saturating_add(from_seconds(stop.dwell));
        (!account.is_on_a_lane).then_some(begins.saturating_add(time))
    }

    /// A trace does not show when in a stay a stop was made, so it is booked at the beginning of that.
    pub fn finish_stop(&mut self, robot: AgentId, now: Time) {
        let Some(&Stop { dwell, heading, model, .. }) = self.next_stop(robot) else { return };
        let finish = self.earliest_finish(robot).map_or(now, |time| time.min(now));
        self.stand_and_turn(robot, heading, finish.saturating_sub(from_seconds(dwell)));
        self.book(robot, Occupation::Dwelling, finish);
        self.report.stops_done += u64::from(self.is_counted(now));
        self.note_time_to_stop(robot, finish);
        let account = &mut self.robots[robot.index()];
        account.stops.pop_front();
        account.model = model.unwrap_or(account.model);
        account.working_since = finish;
    }

    /// Each robot's moves must come in order.
    pub fn drive(&mut self, drive: &TracedMove) {
        let (robot, departure) = (drive.agent, from_seconds(drive.depart));
        let [leaving, arriving] = self.headings(drive);
        self.stand_and_turn(robot, leaving.filter(|_| drive.since == 0.0), departure);
        self.report.moves += u64::from(drive.since == 0.0 && departure >= self.warm_up);
        let account = &mut self.robots[robot.index()];
        (account.location, account.is_on_a_lane) = (drive.to, drive.until < 1.0);
        account.heading = arriving.unwrap_or(account.heading);
        account.arrival = from_seconds(drive.arrive);
    }

    /// Accounts for the rest of a robot's time. At its next stop, it is taken to be making that.
    pub fn close(&mut self, robot: AgentId, end: Time) {
        self.book(robot, Occupation::Driving, self.robots[robot.index()].arrival.min(end));
        if let Some((finish, stop)) = self.earliest_finish(robot).zip(self.next_stop(robot)) {
            let begins = finish - from_seconds(stop.dwell);
            self.book(robot, Occupation::Turning, begins.min(end));
            self.book(robot, Occupation::Dwelling, finish.min(end));
        }
        self.book(robot, Occupation::Waiting, end);
        if self.stop_count(robot) > 0 {
            self.note_time_to_stop(robot, end);
        }
    }

    fn note_time_to_stop(&mut self, robot: AgentId, now: Time) {
        let time = to_seconds(now.saturating_sub(self.robots[robot.index()].working_since));
        if self.is_counted(now) {
            self.report.longest_stop = self.report.longest_stop.max(time);
        }
    }

    /// The ways that a robot faces at the two ends of a move's lane, if its turns take time.
    fn headings(&self, drive: &TracedMove) -> [Option<f64>; 2] {
        let (map, model) = (&self.map, self.robots[drive.agent.index()].model);
        if map.rules().models()[model.index()].turn_time == 0.0 {
            return [None; 2];
        }
        let mut steps = first_drives(map, model, [drive.from, drive.to]).into_iter();
        let step = steps.find(|&step| map.is_reversed(step) == drive.is_reversed);
        let heading = |pose| map.space().pose(pose).heading.map(Heading::degrees);
        step.map_or([None; 2], |step| step.map(heading))
    }

    fn turn_time(&self, robot: AgentId, heading: Option<f64>) -> Time {
        let Account { heading: present, model, .. } = self.robots[robot.index()];
        let [from, to] = [present, heading.unwrap_or(present)].map(Heading::from_degrees);
        from_seconds(
            self.map.rules().models()[model.index()].turn_time * from.degrees_to(to) / 90.0,
        )
    }

    /// The robot ends its last move, waits, and faces the new way just in time.
    fn stand_and_turn(&mut self, robot: AgentId, heading: Option<f64>, until: Time) {
        self.book(robot, Occupation::Driving, self.robots[robot.index()].arrival.min(until));
        self.book(robot, Occupation::Waiting, until.saturating_sub(self.turn_time(robot, heading)));
        self.book(robot, Occupation::Turning, until);
        let account = &mut self.robots[robot.index()];
        account.heading = heading.unwrap_or(account.heading);
    }

    /// Counts a robot's time up to `until`. As long as it had no stop, that is idle time.
    fn book(&mut self, robot: AgentId, occupation: Occupation, until: Time) {
        let account = &mut self.robots[robot.index()];
        let since = account.booked;
        if until <= since {
            return;
        }
        account.booked = until;
        let next = account.stops.front();
        let works_from = next.map_or(until, |_| account.working_since.clamp(since, until));
        if let Some(spans) = &mut self.spans {
            let at_first =
                if occupation == Occupation::Waiting { Occupation::Idle } else { occupation };
            let parts = [(at_first, since, works_from), (occupation, works_from, until)];
            let span = |(occupation, begins, ends)| Span {
                occupation,
                begins: to_seconds(begins),
                ends: to_seconds(ends),
            };
            spans[robot.index()].extend(parts.into_iter().filter(|part| part.1 < part.2).map(span));
        }

        let counted = |from: Time, to: Time| to_seconds(to.saturating_sub(from.max(self.warm_up)));
        let ShiftReport { times, places, wait_time, .. } = &mut self.report;
        times.idle += counted(since, works_from);
        let time = counted(works_from, until);
        let Some((stop, is_loaded)) = next.filter(|_| time > 0.0) else { return };
        match occupation {
            Occupation::Driving | Occupation::Turning if *is_loaded => times.loaded += time,
            Occupation::Driving | Occupation::Turning => times.empty += time,
            Occupation::Dwelling => {
                times.dwelling += time;
                places.entry(account.location).or_default().dwelling += time;
            }
            Occupation::Waiting | Occupation::Idle => {
                *wait_time += time;
                places.entry(account.location).or_default().waiting += time;
                if let Some(&first) = stop.locations.first() {
                    places.entry(first).or_default().awaited += time;
                }
            }
        }
    }
}
