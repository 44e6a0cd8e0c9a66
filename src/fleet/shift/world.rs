//! The events of a shift, one instant after another: robots report, the fleet plans, robots set off.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::vehicle::{Activity, Part, SECOND, Time, Vehicle, from_seconds, to_seconds};
use super::{Shift, ShiftEvent, ShiftReport, UnservedStop};
use crate::error::Error;
use crate::fleet::{Fleet, GateState, Placement, PlanOptions, StopId, StopState};
use crate::ids::AgentId;
use crate::instance::{Ending, Instance, Stop};
use crate::simulate::{Delays, RunKey, TracedMove};

pub(super) struct World<'a> {
    shift: &'a Shift,
    instance: &'a Instance,
    more: &'a mut dyn FnMut(AgentId, u64) -> Option<Stop>,
    observe: &'a mut dyn FnMut(ShiftEvent) -> ControlFlow<()>,
    fleet: Fleet,
    vehicles: Vec<Vehicle>,
    delays: Delays,
    now: Time,
    end: Time,
    /// When each activity under way ends.
    endings: BinaryHeap<Reverse<(Time, AgentId)>>,
    /// Those that may be able to begin something.
    ready: Vec<AgentId>,
    /// Planning time that has been used before its second.
    debt: Duration,
    /// Whether a robot has been told a stop that no plan can have led it toward.
    wants_plan: bool,
    report: ShiftReport,
}

impl<'a> World<'a> {
    pub fn new(
        shift: &'a Shift,
        instance: &'a Instance,
        more: &'a mut dyn FnMut(AgentId, u64) -> Option<Stop>,
        observe: &'a mut dyn FnMut(ShiftEvent) -> ControlFlow<()>,
    ) -> Result<World<'a>, Error> {
        let placements: Vec<Placement> =
            instance.abridged_jobs().iter().map(Placement::from).collect();
        Ok(World {
            shift,
            instance,
            more,
            observe,
            fleet: Fleet::new(instance.map(), &placements, &shift.fleet)?,
            vehicles: instance.abridged_jobs().iter().map(Vehicle::new).collect(),
            delays: Delays::new(
                shift.delays,
                RunKey::for_simulation(shift.fleet.seed, 0),
                placements.len(),
            ),
            now: 0,
            end: from_seconds(shift.duration),
            endings: BinaryHeap::new(),
            ready: Vec::new(),
            debt: Duration::ZERO,
            wants_plan: false,
            report: ShiftReport::default(),
        })
    }

    pub fn run(mut self) -> Result<ShiftReport, Error> {
        for (robot, job) in self.instance.agents().zip(self.instance.abridged_jobs()) {
            self.fleet.set_priority(robot, job.priority)?;
            self.tell_stops(robot)?;
            self.end_job_if_done(robot)?;
        }
        let mut next_second = 0;
        loop {
            self.fleet.set_time(to_seconds(self.now))?;
            self.end_activities()?;
            if self.now == self.end {
                return self.finish();
            }
            if self.now == next_second {
                next_second += SECOND;
                self.report.duration = to_seconds(self.now);
                self.tell(None);
                self.plan(self.shift.budget, true)?;
                self.note_stall();
            } else if self.wants_plan {
                self.plan(Duration::ZERO, false)?;
            }
            self.begin_activities()?;
            let next_ending = self.endings.peek().map_or(Time::MAX, |&Reverse((time, _))| time);
            self.now = next_ending.min(next_second).min(self.end);
        }
    }

    fn note_stall(&mut self) {
        let longest = self.report.stall.as_ref().map_or(0.0, |(_, stall)| stall.duration);
        if let Some(stall) = self.fleet.stall().filter(|stall| stall.duration > longest) {
            self.report.stall = Some((to_seconds(self.now), stall));
        }
    }

    /// Tells the observer of a move, or else of the shift so far.
    fn tell(&mut self, drive: Option<TracedMove>) {
        if (self.observe)(drive.map_or(ShiftEvent::Second(&self.report), ShiftEvent::Move))
            .is_break()
        {
            self.end = self.now;
        }
    }

    /// A call between whole seconds only gets robots going, and is paid for by the next.
    fn plan(&mut self, allowance: Duration, is_regular: bool) -> Result<(), Error> {
        let is_timed = self.shift.fleet.work_limit.is_none();
        let may_call = !is_timed || self.debt < self.shift.budget;
        if may_call {
            let began = Instant::now();
            let deadline = if is_timed || !is_regular {
                allowance.saturating_sub(self.debt)
            } else {
                Duration::MAX
            };
            let options = PlanOptions { deadline, cancel: self.shift.cancel.clone() };
            if self.fleet.plan_with(&options)?.is_cancelled {
                self.end = self.now;
            }
            let took = began.elapsed();
            self.debt += took;
            self.report.planning_calls += 1;
            self.report.planning_time += took;
            self.report.longest_call = self.report.longest_call.max(took);
        }
        self.debt = self.debt.saturating_sub(allowance);
        self.wants_plan = false;
        Ok(())
    }

    fn end_activities(&mut self) -> Result<(), Error> {
        while let Some(&Reverse((time, robot))) = self.endings.peek()
            && time == self.now
        {
            self.endings.pop();
            let vehicle = &mut self.vehicles[robot.index()];
            // A release that came on the way has changed the time.
            if vehicle.span[1] != time {
                continue;
            }
            self.ready.push(robot);
            vehicle.standing_since = time;
            match vehicle.activity.take() {
                Some(Activity::Turn(heading)) => vehicle.heading = heading,
                Some(Activity::Drive(part)) => self.finish_part(robot, part)?,
                Some(Activity::Dwell(id)) => self.finish_stop(robot, id)?,
                None => {}
            }
        }
        Ok(())
    }

    fn finish_part(&mut self, robot: AgentId, part: Part) -> Result<(), Error> {
        self.trace_if(robot, part, true);
        let vehicle = &mut self.vehicles[robot.index()];
        vehicle.driver.arrive();
        if part.is_last() {
            (vehicle.location, vehicle.sequence) = (part.node.location, part.node.sequence);
            vehicle.parts = 0;
            vehicle.drives = vehicle.drives.wrapping_add(1);
            vehicle.heading = part.node.heading.unwrap_or(vehicle.heading);
            return Ok(self.fleet.report(robot, vehicle.sequence)?);
        }
        vehicle.parts += 1;
        if vehicle.reports_point(self.instance.map(), part) {
            self.fleet.report_progress(robot, vehicle.sequence, part.share(1))?;
        }
        Ok(())
    }

    /// Tells the observer of a robot's move, if its model brakes or else if it does not. Only when a
    /// robot that brakes has arrived is the time of that known.
    fn trace_if(&mut self, robot: AgentId, part: Part, brakes: bool) {
        let (map, vehicle) = (self.instance.map(), &self.vehicles[robot.index()]);
        if vehicle.model(map).has_inertia() == brakes {
            self.tell(Some(vehicle.traced(map, robot, part)));
        }
    }

    fn finish_stop(&mut self, robot: AgentId, id: StopId) -> Result<(), Error> {
        let vehicle = &mut self.vehicles[robot.index()];
        self.report.stops_done += 1;
        self.report.longest_stop =
            self.report.longest_stop.max(to_seconds(self.now - vehicle.last_done));
        vehicle.stops.pop_front();
        vehicle.done += 1;
        vehicle.last_done = self.now;
        let is_without_stops = vehicle.stops.is_empty();
        self.tell_stops(robot)?;
        self.wants_plan |= is_without_stops && !self.vehicles[robot.index()].stops.is_empty();
        // In this order, or it could be released to make way.
        self.end_job_if_done(robot)?;
        Ok(self.fleet.report_done(robot, id)?)
    }

    fn tell_stops(&mut self, robot: AgentId) -> Result<(), Error> {
        let (job, vehicle) =
            (&self.instance.abridged_jobs()[robot.index()], &mut self.vehicles[robot.index()]);
        while vehicle.stops.len() < self.shift.lookahead && !vehicle.has_all {
            let index = vehicle.done + vehicle.stops.len() as u64;
            let stop =
                self.instance.stop(robot, index as usize).or_else(|| (self.more)(robot, index));
            vehicle.has_all = stop.is_none();
            if let (None, Ending::Park(places)) = (&stop, &job.ending) {
                self.fleet.park_at(robot, places)?;
            }
            if let Some(stop) = stop {
                self.fleet.add_stop(robot, StopId(index), stop.clone())?;
                vehicle.stops.push_back(stop);
            }
        }
        Ok(())
    }

    fn end_job_if_done(&mut self, robot: AgentId) -> Result<(), Error> {
        match self.instance.abridged_jobs()[robot.index()].ending {
            _ if !self.vehicles[robot.index()].stops.is_empty() => {}
            Ending::Rest | Ending::Park(_) => {}
            Ending::Leave => self.fleet.remove_robot(robot)?,
            Ending::Stay | Ending::Pinned => self.fleet.hold(robot)?,
        }
        Ok(())
    }

    fn begin_activities(&mut self) -> Result<(), Error> {
        while self.deliver_releases()? {}
        for robot in std::mem::take(&mut self.ready) {
            match self.vehicles[robot.index()].activity {
                None => self.begin_activity(robot),
                Some(Activity::Drive(_)) => self.time_drive(robot, self.now),
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn begin_activity(&mut self, robot: AgentId) {
        let vehicle = &mut self.vehicles[robot.index()];
        let Some((activity, time)) = vehicle.next_activity(self.instance.map()) else { return };
        vehicle.activity = Some(activity);
        if vehicle.has_work() {
            self.report.wait_time += to_seconds(self.now - vehicle.standing_since);
        }
        let begins_lane = matches!(activity, Activity::Drive(part) if part.index == 0);
        let hold =
            if begins_lane { self.delays.hold(robot, vehicle.drives.wrapping_add(1)) } else { 0 };
        let begins = self.now + Time::from(hold) * SECOND;
        vehicle.span = [self.now, begins + time];
        self.report.moves += u64::from(begins_lane);
        self.endings.push(Reverse((begins + time, robot)));
        if let Activity::Drive(part) = activity {
            self.time_drive(robot, begins);
            self.trace_if(robot, part, false);
        }
    }

    /// Works out when a robot that brakes will arrive, from its release as it is now.
    fn time_drive(&mut self, robot: AgentId, begins: Time) {
        let (map, vehicle) = (self.instance.map(), &mut self.vehicles[robot.index()]);
        if vehicle.model(map).has_inertia() {
            let arrival = vehicle.drive(map, begins, |lane| self.delays.hold(robot, lane) > 0);
            if std::mem::replace(&mut vehicle.span[1], arrival) != arrival {
                self.endings.push(Reverse((arrival, robot)));
            }
        }
    }

    /// Returns whether it has granted a gate, which may release somebody further.
    fn deliver_releases(&mut self) -> Result<bool, Error> {
        let mut has_granted = false;
        for release in self.fleet.take_releases() {
            let mut from = release.last_released().location;
            for node in &release.intended {
                if node.gate == Some(GateState::Asked) {
                    has_granted |= self.fleet.grant(release.robot, from, node.location)?;
                }
                from = node.location;
            }
            self.ready.push(release.robot);
            let vehicle = &mut self.vehicles[release.robot.index()];
            vehicle.release = Some(release);
        }
        Ok(has_granted)
    }

    fn finish(mut self) -> Result<ShiftReport, Error> {
        self.report.duration = to_seconds(self.now);
        for robot in self.instance.agents() {
            if let Some(Activity::Drive(part)) = self.vehicles[robot.index()].activity {
                self.trace_if(robot, part, true);
            }
        }
        for (robot, vehicle) in
            self.instance.agents().zip(&self.vehicles).filter(|(_, vehicle)| vehicle.has_work())
        {
            self.report.longest_stop =
                self.report.longest_stop.max(to_seconds(self.now - vehicle.last_done));
            if vehicle.activity.is_none() {
                self.report.wait_time += to_seconds(self.now - vehicle.standing_since);
            }
            let state = self.fleet.stop_state(robot, StopId(vehicle.done))?;
            if matches!(state, StopState::Blocked(_) | StopState::Unreachable) {
                let stop = vehicle.stops[0].clone();
                self.report.unserved.push(UnservedStop { robot, index: vehicle.done, stop, state });
            }
        }
        Ok(self.report)
    }
}
