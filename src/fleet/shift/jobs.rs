//! The manager's side of a shift: it tells each robot its stops, from its own job or from a pool.

use std::collections::{BTreeSet, VecDeque};

use super::Shift;
use super::accounts::Accounts;
use super::assignment::{Arrivals, Assignment};
use super::report::{DoneJob, Shortage, UnservedStop};
use super::vehicle::{Time, from_seconds, to_seconds};
use crate::error::Error;
use crate::fleet::{Fleet, Placement, StopId, StopState};
use crate::ids::AgentId;
use crate::instance::{Ending, Instance, Stop};

pub(super) struct Jobs<'a> {
    fleet: &'a Fleet,
    instance: &'a Instance,
    more: &'a mut dyn FnMut(AgentId, u64) -> Option<Stop>,
    lookahead: usize,
    arrivals: Option<Arrivals<'a>>,
    /// By robot.
    queues: Vec<Queue>,
    /// It has the stops that the fleet has been told. Their ids count up from `Queue::done`.
    pub accounts: Accounts,
    /// Whether a robot has been told a stop that no plan can have led it toward.
    pub wants_plan: bool,
}

#[derive(Clone, Default)]
struct Queue {
    done: u64,
    /// Whether the fleet has been told all the robot's own stops.
    has_all: bool,
    /// For each of its jobs from the pool, the id of the second stop and when the job arrived.
    pool_jobs: VecDeque<(u64, Option<Time>)>,
    /// When it was last free for a further job.
    free_since: Time,
}

impl<'a> Jobs<'a> {
    pub fn new(
        fleet: &'a Fleet,
        instance: &'a Instance,
        more: &'a mut dyn FnMut(AgentId, u64) -> Option<Stop>,
        shift: &'a Shift,
    ) -> Result<Jobs<'a>, Error> {
        let starts = Vec::from_iter(instance.abridged_jobs().iter().map(Placement::from));
        for model in BTreeSet::from_iter(starts.iter().map(|start| start.model)) {
            shift.pool.iter().try_for_each(|pool| pool.check_stations(fleet.map(), model))?;
        }
        let mut jobs = Jobs {
            fleet,
            instance,
            more,
            lookahead: shift.lookahead,
            arrivals: shift.pool.as_ref().map(|pool| Arrivals::new(pool, shift.fleet.seed)),
            queues: vec![Queue::default(); starts.len()],
            accounts: Accounts::new(fleet.map(), &starts, from_seconds(shift.warm_up)),
            wants_plan: false,
        };
        for (robot, job) in instance.agents().zip(instance.abridged_jobs()) {
            fleet.set_priority(robot, job.priority)?;
            jobs.tell_own_stops(robot, 0)?;
            jobs.end_if_done(robot)?;
        }
        Ok(jobs)
    }

    /// To be called before the fleet is told, or the robot could be released to make way.
    pub fn finish_stop(&mut self, robot: AgentId, now: Time) -> Result<(), Error> {
        self.accounts.finish_stop(robot, now);
        let queue = &mut self.queues[robot.index()];
        if let Some((_, arrival)) = queue.pool_jobs.pop_front_if(|(id, _)| *id == queue.done) {
            let job = DoneJob {
                arrival: to_seconds(arrival.unwrap_or(queue.free_since)),
                done: to_seconds(now),
            };
            let is_counted = self.accounts.is_counted(now);
            self.accounts.report.jobs.extend(is_counted.then_some(job));
            queue.free_since = now;
        }
        queue.done += 1;
        self.tell_own_stops(robot, now)?;
        if self.arrivals.is_none() && self.accounts.stop_count(robot) == 0 {
            let report = &mut self.accounts.report;
            let first =
                Shortage { robots: 0, time: to_seconds(now), stops_done: report.stops_done };
            report.shortage.get_or_insert(first).robots += 1;
        }
        self.end_if_done(robot)
    }

    /// Hands out the pool's jobs. A robot may take one once it has no more than one stop left.
    pub fn assign(&mut self, now: Time) -> Result<(), Error> {
        while let Some(arrivals) = &mut self.arrivals {
            let may_take = |robot: AgentId| {
                self.queues[robot.index()].has_all && self.accounts.stop_count(robot) <= 1
            };
            if !self.instance.agents().any(may_take) {
                break;
            }
            let Some(Assignment { robot, stops: [pick, drop], arrival }) =
                arrivals.assign(self.fleet, now, may_take)?
            else {
                break;
            };
            self.tell(robot, pick, false, now)?;
            let id = self.tell(robot, drop, true, now)?;
            self.queues[robot.index()].pool_jobs.push_back((id, arrival));
        }
        Ok(())
    }

    /// Accounts for the end of the shift, and notes each next stop that cannot be served.
    pub fn close(&mut self, now: Time) -> Result<(), Error> {
        for robot in self.instance.agents() {
            // A robot that arrives just now has made a stop that takes no time.
            if self.accounts.earliest_finish(robot).is_some_and(|time| time <= now) {
                self.finish_stop(robot, now)?;
            }
            self.accounts.close(robot, now);
            let Some(stop) = self.accounts.next_stop(robot).cloned() else { continue };
            let index = self.queues[robot.index()].done;
            let state = self.fleet.stop_state(robot, StopId(index))?;
            if matches!(state, StopState::Blocked(_) | StopState::Unreachable) {
                self.accounts.report.unserved.push(UnservedStop { robot, index, stop, state });
            }
        }
        self.accounts.report.shortage.take_if(|own| own.time >= to_seconds(now));
        Ok(())
    }

    fn next_id(&self, robot: AgentId) -> u64 {
        self.queues[robot.index()].done + self.accounts.stop_count(robot) as u64
    }

    /// Returns the stop's id.
    fn tell(
        &mut self,
        robot: AgentId,
        stop: Stop,
        is_loaded: bool,
        now: Time,
    ) -> Result<u64, Error> {
        let id = self.next_id(robot);
        self.wants_plan |= self.accounts.stop_count(robot) == 0;
        self.fleet.add_stop(robot, StopId(id), stop.clone())?;
        self.accounts.give_stop(robot, stop, is_loaded, now);
        Ok(id)
    }

    fn tell_own_stops(&mut self, robot: AgentId, now: Time) -> Result<(), Error> {
        while self.accounts.stop_count(robot) < self.lookahead
            && !self.queues[robot.index()].has_all
        {
            let index = self.next_id(robot);
            match self.instance.stop(robot, index as usize).or_else(|| (self.more)(robot, index)) {
                Some(stop) => _ = self.tell(robot, stop, false, now)?,
                None => {
                    self.queues[robot.index()].has_all = true;
                    if let Ending::Park(places) =
                        &self.instance.abridged_jobs()[robot.index()].ending
                    {
                        self.fleet.park_at(robot, places)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn end_if_done(&self, robot: AgentId) -> Result<(), Error> {
        match self.instance.abridged_jobs()[robot.index()].ending {
            _ if self.accounts.stop_count(robot) > 0 => {}
            Ending::Rest | Ending::Park(_) => {}
            Ending::Leave => self.fleet.remove_robot(robot)?,
            Ending::Stay | Ending::Pinned => self.fleet.hold(robot)?,
        }
        Ok(())
    }
}
