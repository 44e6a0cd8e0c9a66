//! One run of a plan, event by event: agents drive what a dispatcher releases, and report back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::delay::{DelayModel, Delays, RunKey};
use super::driver::{Driver, Outlook};
use crate::dispatch::{Arrival, Dispatcher, Slot, TrackState};
use crate::error::Error;
use crate::ids::AgentId;
use crate::map::{Heading, Tick};
use crate::tpg::{Action, Plan, Schedule, Visit};

/// With braking, times are kept to about so many parts of the map's unit.
const FINEST: u64 = 1_000_000;

/// The delays of one run, and the unit of its times.
///
/// That is the tick that the caller gave or a part of it, since a delay is a whole number of those
/// but perhaps not of the map's own.
pub(super) struct Clock {
    delays: Delays,
    tick: Tick,
    per_tick: u64,
}

/// By the schedule's serial numbers. Only a run by events has the last two.
pub(super) struct StepTimes {
    pub arrivals: Vec<u64>,
    pub departures: Vec<u64>,
    pub speeds: Vec<Option<[f64; 2]>>,
}

#[derive(Clone, Default)]
struct Runner {
    /// The last step that it has completed, which it need not have reported.
    step: u32,
    /// When the next will be, if it is under way.
    arrival: Option<u64>,
    driver: Driver,
}

impl Clock {
    pub fn new(plan: &Plan, model: DelayModel, key: RunKey) -> Clock {
        let (tick, has_inertia) = (plan.map().tick(), plan.map().rules().has_inertia());
        let per_tick = if has_inertia { FINEST.div_ceil(tick.per_unit.into()) } else { 1 };
        Clock { delays: Delays::new(model, key, plan.agent_count()), tick, per_tick }
    }

    pub fn per_unit(&self) -> f64 {
        f64::from(self.tick.per_unit) * self.per_tick as f64
    }

    /// Of a step. `drive` is its step of the path, or 0 if it is no drive and so is never delayed.
    #[inline]
    pub fn duration(&self, agent: AgentId, drive: u32, length: u32) -> u64 {
        let ticks = u64::from(length) * u64::from(self.tick.grain)
            + u64::from(self.delays.hold(agent, drive)) * u64::from(self.tick.per_unit);
        ticks.saturating_mul(self.per_tick)
    }
}

impl StepTimes {
    pub fn new(schedule: &Schedule, is_by_events: bool) -> StepTimes {
        let count = if is_by_events { schedule.visit_count() } else { 0 };
        StepTimes {
            arrivals: vec![0; schedule.visit_count()],
            departures: vec![0; count],
            speeds: vec![None; count],
        }
    }
}

/// Runs the dispatcher's plan to its end.
pub(super) fn drive(
    mut dispatcher: Dispatcher,
    clock: &Clock,
    schedule: &Schedule,
    times: &mut StepTimes,
) -> Result<(), Error> {
    let mut runners = vec![Runner::default(); dispatcher.graph().robots().len()];
    let mut arrivals = BinaryHeap::new();
    let mut ready: Vec<AgentId> = dispatcher.agents().collect();
    let mut now = 0;
    loop {
        for agent in ready.drain(..) {
            let runner = &mut runners[agent.index()];
            let (visit, before) = (Visit { agent, step: runner.step + 1 }, runner.arrival);
            let Some(arrival) = runner.go_on(&dispatcher, clock, agent, now) else { continue };
            if before.is_none() {
                times.departures[schedule.serial(visit) as usize] = now;
            }
            arrivals.push(Reverse((arrival, visit)));
        }
        let Some(Reverse((time, Visit { agent, step }))) = arrivals.pop() else { break };
        let (runner, track) =
            (&mut runners[agent.index()], dispatcher.graph().robot(Slot(agent.0)));
        // A release that came on the way has changed the time.
        if (runner.step + 1, runner.arrival) != (step, Some(time)) {
            continue;
        }
        now = time;
        let serial = schedule.serial(Visit { agent, step }) as usize;
        times.arrivals[serial] = time;
        times.speeds[serial] =
            track.model(dispatcher.map()).has_inertia().then(|| runner.driver.speeds());
        runner.driver.arrive();
        (runner.step, runner.arrival) = (step, None);
        ready.push(agent);
        if track.at(step).is_reported || step == track.permitted() {
            let releases = dispatcher.reach(Arrival { slot: Slot(agent.0), step });
            ready.extend(releases.iter().map(|release| release.agent));
        }
    }
    if !dispatcher.is_finished() {
        return Err(Error::Internal(
            "the executor stopped with agents short of their goals".into(),
        ));
    }
    Ok(())
}

impl Runner {
    /// Begins the next step if it may, or takes up a release on the way. Returns any new arrival.
    fn go_on(
        &mut self,
        dispatcher: &Dispatcher,
        clock: &Clock,
        agent: AgentId,
        now: u64,
    ) -> Option<u64> {
        let (track, step) = (dispatcher.graph().robot(Slot(agent.0)), self.step + 1);
        if step > track.permitted() {
            return None;
        }
        let (map, next) = (dispatcher.map(), track.at(step));
        let model = *track.model(map);
        let hold = |step: u32| clock.delays.hold(agent, lane_begun(track, step));
        let after = |time: f64| (time * clock.per_unit()).ceil() as u64;
        let arrival = if model.has_inertia() && next.action == Action::Drive {
            let later = (step + 1..=track.permitted()).filter(|&step| !track.is_hidden(step));
            let steps = std::iter::once(step)
                .chain(later.take_while(|&step| hold(step) == 0 && !track.turns_back(step)));
            let segments = steps.map_while(|step| track.segment(map, step));
            let delay = if self.arrival.is_none() { f64::from(hold(step)) } else { 0.0 };
            let begins = now as f64 / clock.per_unit() + delay;
            after(self.driver.drive(begins, Outlook { model, segments, advice: None })).max(now)
        } else if self.arrival.is_some() {
            return None;
        } else if model.has_inertia() {
            now.saturating_add(after(time_on_the_spot(dispatcher, track, step)))
        } else {
            now.saturating_add(clock.duration(agent, lane_begun(track, step), next.length))
        };
        (self.arrival.replace(arrival) != Some(arrival)).then_some(arrival)
    }
}

/// Which of its lanes an agent begins with a step, counted from 1, or else 0. Delays go by that.
fn lane_begun(track: &TrackState, step: u32) -> u32 {
    let begins = track.at(step).action == Action::Drive && track.at(step - 1).is_node;
    if begins { track.at(step - 1).nodes + 1 } else { 0 }
}

/// Of a turn or a stop, without the halt that a plan adds to it.
fn time_on_the_spot(dispatcher: &Dispatcher, track: &TrackState, step: u32) -> f64 {
    let map = dispatcher.map();
    match track.at(step).action {
        Action::Stop(index) => {
            track.identity().job.stops.get(index as usize).map_or(0.0, |stop| stop.dwell)
        }
        Action::Turn => {
            let [from, to] = track.poses_to(step).map(|pose| map.space().pose(pose).heading);
            let degrees = from.zip(to).map_or(0.0, |(from, to)| Heading::degrees_to(from, to));
            track.model(map).turn_time * degrees / 90.0
        }
        _ => 0.0,
    }
}
