//! A caller of a fleet: robots that take time to drive and to dwell, and doors that it opens.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use socbs::fleet::{Fleet, GateState, Placement, Settings, StopId};
use socbs::{AgentId, Instance, LocationId, Stop};

const TICK: f64 = 0.25;

#[derive(Clone, Copy)]
enum Activity {
    Drive { sequence: u64 },
    Dwell(StopId),
}

#[derive(Default)]
struct Robot {
    /// What it is doing, and until when.
    activity: Option<(Activity, f64)>,
    /// The fleet knows the first two.
    stops: VecDeque<(StopId, Stop)>,
}

pub struct Operator {
    pub fleet: Fleet,
    robots: BTreeMap<AgentId, Robot>,
    pub now: f64,
    /// If true, each gate is granted to the robot whose turn it is.
    pub opens_gates: bool,
    /// The robot and the time of each stop that has been done.
    pub done: Vec<(AgentId, f64)>,
}

impl Operator {
    pub fn of(fleet: Fleet) -> Operator {
        let robots = fleet.robots().into_iter().map(|id| (id, Robot::default())).collect();
        Operator { fleet, robots, now: 0.0, opens_gates: true, done: Vec::new() }
    }

    pub fn new(jobs: &Instance, settings: &Settings) -> Operator {
        let placements = Vec::from_iter(jobs.jobs().iter().map(Placement::from));
        let mut operator = Operator::of(Fleet::new(jobs.map(), &placements, settings).unwrap());
        for ((&id, robot), job) in operator.robots.iter_mut().zip(jobs.jobs()) {
            robot.stops = (0..).map(StopId).zip(job.stops.iter().cloned()).collect();
            for (stop_id, stop) in robot.stops.iter().take(2) {
                operator.fleet.add_stop(id, *stop_id, stop.clone()).unwrap();
            }
        }
        operator
    }

    /// Where each robot last reported.
    pub fn places(&self) -> Vec<LocationId> {
        let place = |&id: &AgentId| self.fleet.release(id).unwrap().released[0].location;
        self.robots.keys().map(place).collect()
    }

    pub fn run(&mut self, seconds: f64) {
        self.run_watched(seconds, |_| {});
    }

    /// `watch` is called whenever robots may have been released.
    pub fn run_watched(&mut self, seconds: f64, mut watch: impl FnMut(&Operator)) {
        let end = self.now + seconds;
        while self.now < end {
            self.fleet.set_time(self.now).unwrap();
            if self.now.fract() == 0.0 {
                self.fleet.plan(Duration::MAX).unwrap();
            }
            for request in self.fleet.gate_requests() {
                if self.opens_gates && request.turn == 0 && request.state == GateState::Asked {
                    self.fleet.grant(request.robot, request.from, request.to).unwrap();
                }
            }
            watch(self);
            self.fleet.robots().into_iter().for_each(|id| self.act(id));
            self.now += TICK;
        }
    }

    fn act(&mut self, id: AgentId) {
        let robot = self.robots.get_mut(&id).unwrap();
        match robot.activity.take_if(|&mut (_, until)| until <= self.now) {
            Some((Activity::Drive { sequence }, _)) => self.fleet.report(id, sequence).unwrap(),
            Some((Activity::Dwell(stop), _)) => {
                self.fleet.report_done(id, stop).unwrap();
                self.done.push((id, self.now));
                robot.stops.pop_front();
                if let Some((next, stop)) = robot.stops.get(1) {
                    self.fleet.add_stop(id, *next, stop.clone()).unwrap();
                }
            }
            None => {}
        }
        if robot.activity.is_none() {
            let release = self.fleet.release(id).unwrap();
            let dwell = robot.stops.front().map_or(0.0, |(_, stop)| stop.dwell);
            robot.activity = match release.released.get(1) {
                Some(next) => {
                    Some((Activity::Drive { sequence: next.sequence }, self.now + next.drive_time))
                }
                None => release.stop.map(|stop| (Activity::Dwell(stop), self.now + dwell)),
            };
        }
    }
}
