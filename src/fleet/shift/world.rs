//! The events of a shift, one instant after another: robots report, the fleet plans, robots set off.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::jobs::Jobs;
use super::link::Link;
use super::robots::{Event, SimulatedRobots, Surroundings};
use super::vehicle::{SECOND, Time, from_seconds, to_seconds};
use super::{Shift, ShiftEvent, ShiftReport};
use crate::error::Error;
use crate::fleet::{Fleet, Placement, PlanOptions};
use crate::ids::AgentId;
use crate::instance::{Instance, Stop};

pub(super) struct World<'a> {
    shift: &'a Shift,
    fleet: &'a Fleet,
    jobs: Jobs<'a>,
    observe: &'a mut dyn FnMut(ShiftEvent) -> ControlFlow<()>,
    now: Time,
    end: Time,
    /// Planning time that has been used before its second.
    debt: Duration,
}

pub(super) fn run(
    shift: &Shift,
    instance: &Instance,
    link: &mut dyn Link,
    more: &mut dyn FnMut(AgentId, u64) -> Option<Stop>,
    observe: &mut dyn FnMut(ShiftEvent) -> ControlFlow<()>,
) -> Result<ShiftReport, Error> {
    let placements = Vec::from_iter(instance.abridged_jobs().iter().map(Placement::from));
    let fleet = &Fleet::new(instance.map(), &placements, &shift.fleet)?;
    let mut robots = SimulatedRobots::new(fleet, shift.delays, shift.fleet.seed)?;
    robots.gates.door_time = from_seconds(shift.door_time);
    robots.gates.lift_time = from_seconds(shift.lift_time);
    let mut world = World {
        shift,
        fleet,
        jobs: Jobs::new(fleet, instance, more, shift)?,
        observe,
        now: 0,
        end: from_seconds(shift.duration),
        debt: Duration::ZERO,
    };
    link.begin(fleet)?;
    world.run(&mut robots, link)?;
    world.finish(&robots)
}

impl World<'_> {
    fn run(&mut self, robots: &mut SimulatedRobots, link: &mut dyn Link) -> Result<(), Error> {
        let (fleet, mut next_second) = (self.fleet, 0);
        loop {
            robots.end_activities(&mut Surroundings {
                fleet,
                link,
                observe: &mut |event| self.note(event),
            })?;
            if self.now == self.end {
                return Ok(());
            }
            self.jobs.assign(self.now)?;
            if self.now == next_second {
                next_second += SECOND;
                let report = &mut self.jobs.accounts.report;
                report.duration = to_seconds(self.now);
                let flow = (self.observe)(ShiftEvent::Second(report));
                self.end_on(flow);
                self.plan(self.shift.budget, true)?;
                self.note_stall();
            } else if self.jobs.wants_plan {
                self.plan(Duration::ZERO, false)?;
            }
            robots.begin_activities(&mut Surroundings {
                fleet,
                link,
                observe: &mut |event| self.note(event),
            })?;
            self.now = robots.next_ending().min(next_second).min(self.end);
            robots.now = self.now;
        }
    }

    fn note(&mut self, event: Event) -> Result<(), Error> {
        match event {
            Event::Move(drive) => {
                self.jobs.accounts.drive(&drive);
                let flow = (self.observe)(ShiftEvent::Move(drive));
                self.end_on(flow);
            }
            Event::StopDone(robot) => self.jobs.finish_stop(robot, self.now)?,
        }
        Ok(())
    }

    fn end_on(&mut self, flow: ControlFlow<()>) {
        if flow.is_break() {
            self.end = self.now;
        }
    }

    fn note_stall(&mut self) {
        let report = &mut self.jobs.accounts.report;
        let longest = report.stall.as_ref().map_or(0.0, |(_, stall)| stall.duration);
        if let Some(stall) = self.fleet.stall().filter(|stall| stall.duration > longest) {
            report.stall = Some((to_seconds(self.now), stall));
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
            let report = &mut self.jobs.accounts.report;
            report.planning_calls += 1;
            report.planning_time += took;
            report.longest_call = report.longest_call.max(took);
        }
        self.debt = self.debt.saturating_sub(allowance);
        self.jobs.wants_plan = false;
        Ok(())
    }

    fn finish(mut self, robots: &SimulatedRobots) -> Result<ShiftReport, Error> {
        robots.untold_moves().try_for_each(|drive| self.note(Event::Move(drive)))?;
        self.jobs.close(self.now)?;
        Ok(ShiftReport { duration: to_seconds(self.now), ..self.jobs.accounts.report })
    }
}
