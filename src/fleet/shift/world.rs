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
    report: ShiftReport,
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
    let mut world = World {
        shift,
        fleet,
        jobs: Jobs::new(fleet, instance, more, shift.lookahead)?,
        observe,
        now: 0,
        end: from_seconds(shift.duration),
        debt: Duration::ZERO,
        report: ShiftReport::default(),
    };
    link.begin(fleet)?;
    world.run(&mut robots, link)?;
    world.finish(&robots, instance)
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
            if self.now == next_second {
                next_second += SECOND;
                self.report.duration = to_seconds(self.now);
                let flow = (self.observe)(ShiftEvent::Second(&self.report));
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
            Event::Begins { robot, stood, is_new_lane } => {
                self.report.moves += u64::from(is_new_lane);
                if self.jobs.has_work(robot) {
                    self.report.wait_time += to_seconds(stood);
                }
            }
            Event::Move(drive) => {
                let flow = (self.observe)(ShiftEvent::Move(drive));
                self.end_on(flow);
            }
            Event::StopDone(robot) => {
                self.jobs.finish_stop(self.fleet, robot, self.now, &mut self.report)?
            }
        }
        Ok(())
    }

    fn end_on(&mut self, flow: ControlFlow<()>) {
        if flow.is_break() {
            self.end = self.now;
        }
    }

    fn note_stall(&mut self) {
        let longest = self.report.stall.as_ref().map_or(0.0, |(_, stall)| stall.duration);
        if let Some(stall) = self.fleet.stall().filter(|stall| stall.duration > longest) {
            self.report.stall = Some((to_seconds(self.now), stall));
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
        self.jobs.wants_plan = false;
        Ok(())
    }

    fn finish(
        mut self,
        robots: &SimulatedRobots,
        instance: &Instance,
    ) -> Result<ShiftReport, Error> {
        self.report.duration = to_seconds(self.now);
        robots.untold_moves().try_for_each(|drive| self.note(Event::Move(drive)))?;
        for robot in instance.agents() {
            if let Some(since) = robots.standing_since(robot).filter(|_| self.jobs.has_work(robot))
            {
                self.report.wait_time += to_seconds(self.now - since);
            }
            self.jobs.note_unfinished(self.fleet, robot, self.now, &mut self.report)?;
        }
        Ok(self.report)
    }
}
