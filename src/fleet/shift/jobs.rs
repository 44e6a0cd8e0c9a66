//! The manager's side of a shift: it tells each robot its stops, and keeps the score.

use std::collections::VecDeque;

use super::vehicle::{Time, to_seconds};
use super::{ShiftReport, UnservedStop};
use crate::error::Error;
use crate::fleet::{Fleet, StopId, StopState};
use crate::ids::AgentId;
use crate::instance::{Ending, Instance, Stop};

pub(super) struct Jobs<'a> {
    instance: &'a Instance,
    more: &'a mut dyn FnMut(AgentId, u64) -> Option<Stop>,
    lookahead: usize,
    /// By robot.
    queues: Vec<Queue>,
    /// Whether a robot has been told a stop that no plan can have led it toward.
    pub wants_plan: bool,
}

#[derive(Clone, Default)]
struct Queue {
    /// The stops that the fleet has been told. Their ids count up from `done`.
    stops: VecDeque<Stop>,
    done: u64,
    /// Whether the fleet has been told all the robot's stops.
    has_all: bool,
    last_done: Time,
}

impl<'a> Jobs<'a> {
    pub fn new(
        fleet: &Fleet,
        instance: &'a Instance,
        more: &'a mut dyn FnMut(AgentId, u64) -> Option<Stop>,
        lookahead: usize,
    ) -> Result<Jobs<'a>, Error> {
        let queues = vec![Queue::default(); instance.abridged_jobs().len()];
        let mut jobs = Jobs { instance, more, lookahead, queues, wants_plan: false };
        for (robot, job) in instance.agents().zip(instance.abridged_jobs()) {
            fleet.set_priority(robot, job.priority)?;
            jobs.tell_stops(fleet, robot)?;
            jobs.end_if_done(fleet, robot)?;
        }
        Ok(jobs)
    }

    pub fn has_work(&self, robot: AgentId) -> bool {
        !self.queues[robot.index()].stops.is_empty()
    }

    /// To be called before the fleet is told, or the robot could be released to make way.
    pub fn finish_stop(
        &mut self,
        fleet: &Fleet,
        robot: AgentId,
        now: Time,
        report: &mut ShiftReport,
    ) -> Result<(), Error> {
        let queue = &mut self.queues[robot.index()];
        report.stops_done += 1;
        report.longest_stop = report.longest_stop.max(to_seconds(now - queue.last_done));
        queue.stops.pop_front();
        queue.done += 1;
        queue.last_done = now;
        let is_without_stops = queue.stops.is_empty();
        self.tell_stops(fleet, robot)?;
        self.wants_plan |= is_without_stops && self.has_work(robot);
        self.end_if_done(fleet, robot)
    }

    /// Adds to a report the stop that a robot is still on its way to at the end.
    pub fn note_unfinished(
        &self,
        fleet: &Fleet,
        robot: AgentId,
        now: Time,
        report: &mut ShiftReport,
    ) -> Result<(), Error> {
        let queue = &self.queues[robot.index()];
        let Some(stop) = queue.stops.front() else { return Ok(()) };
        report.longest_stop = report.longest_stop.max(to_seconds(now - queue.last_done));
        let state = fleet.stop_state(robot, StopId(queue.done))?;
        if matches!(state, StopState::Blocked(_) | StopState::Unreachable) {
            report.unserved.push(UnservedStop {
                robot,
                index: queue.done,
                stop: stop.clone(),
                state,
            });
        }
        Ok(())
    }

    fn tell_stops(&mut self, fleet: &Fleet, robot: AgentId) -> Result<(), Error> {
        let (job, queue) =
            (&self.instance.abridged_jobs()[robot.index()], &mut self.queues[robot.index()]);
        while queue.stops.len() < self.lookahead && !queue.has_all {
            let index = queue.done + queue.stops.len() as u64;
            let stop =
                self.instance.stop(robot, index as usize).or_else(|| (self.more)(robot, index));
            queue.has_all = stop.is_none();
            if let (None, Ending::Park(places)) = (&stop, &job.ending) {
                fleet.park_at(robot, places)?;
            }
            if let Some(stop) = stop {
                fleet.add_stop(robot, StopId(index), stop.clone())?;
                queue.stops.push_back(stop);
            }
        }
        Ok(())
    }

    fn end_if_done(&self, fleet: &Fleet, robot: AgentId) -> Result<(), Error> {
        match self.instance.abridged_jobs()[robot.index()].ending {
            _ if self.has_work(robot) => {}
            Ending::Rest | Ending::Park(_) => {}
            Ending::Leave => fleet.remove_robot(robot)?,
            Ending::Stay | Ending::Pinned => fleet.hold(robot)?,
        }
        Ok(())
    }
}
