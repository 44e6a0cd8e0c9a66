//! One plan, run again and again under the delays of a simulation.
//!
//! Times here are in the ticks that the caller gave, since a delay is a whole number of those but
//! perhaps not of the map's own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Simulation;
use super::delay::{DelayModel, RunKey};
use crate::dispatch::{Arrival, Dispatcher, Slot};
use crate::error::Error;
use crate::ids::AgentId;
use crate::map::Tick;
use crate::tpg::{Action, Move, Plan, Schedule, Visit};

/// What one run came to, in the map's unit.
pub(super) struct RunTotals {
    pub finish_times: f64,
    /// The part of those in which agents did not wait.
    pub busy: f64,
    pub makespan: f64,
}

/// The delays of one run.
struct RunDelays {
    model: DelayModel,
    tick: Tick,
    key: RunKey,
    is_slow: Vec<bool>,
}

impl RunDelays {
    /// Of a step. `drive` is its step of the path, or 0 if it is no drive and so is never delayed.
    #[inline]
    fn duration(&self, agent: AgentId, drive: u32, length: u32) -> u64 {
        let is_slow = drive > 0 && self.is_slow[agent.index()];
        let hold =
            if is_slow { self.model.hold(self.key, Visit { agent, step: drive }) } else { 0 };
        u64::from(length) * u64::from(self.tick.grain)
            + u64::from(hold) * u64::from(self.tick.per_unit)
    }
}

pub(super) struct Simulator {
    seed: u64,
    schedule: Schedule,
    /// With reordering, as it is before the first report.
    dispatcher: Option<Dispatcher>,
    delays: RunDelays,
    /// The arrivals of the last run, by the schedule's serial numbers.
    times: Vec<u64>,
}

impl Simulator {
    pub fn new(
        plan: &Plan,
        Simulation { delays, seed, execution, .. }: &Simulation,
    ) -> Result<Simulator, Error> {
        let schedule = plan.schedule();
        let (key, is_slow) = (RunKey::for_simulation(*seed, 0), vec![false; plan.agent_count()]);
        Ok(Simulator {
            seed: *seed,
            times: vec![0; schedule.visit_count()],
            schedule,
            dispatcher: execution.reorder.then(|| Dispatcher::new(plan, execution)).transpose()?,
            delays: RunDelays { model: *delays, tick: plan.map().tick(), key, is_slow },
        })
    }

    pub fn run(&mut self, run: u32) -> Result<RunTotals, Error> {
        let delays = &mut self.delays;
        delays.key = RunKey::for_simulation(self.seed, run);
        delays.is_slow.fill(false);
        for agent in delays
            .key
            .choose_slow(delays.is_slow.len(), delays.model.slow_count(delays.is_slow.len()))
        {
            delays.is_slow[agent.index()] = true;
        }
        let duration =
            |step: &Move| self.delays.duration(step.visit.agent, step.drive, step.length);
        let busy = match &self.dispatcher {
            None => self.schedule.run(&mut self.times, duration),
            Some(dispatcher) => {
                drive(dispatcher.clone(), &self.delays, &self.schedule, &mut self.times)?;
                self.schedule.moves().iter().filter(|step| step.is_timed).map(duration).sum()
            }
        };
        let finishes = || self.schedule.finish_times(&self.times).map(|time| time as f64);
        let per_unit = f64::from(self.delays.tick.per_unit);
        Ok(RunTotals {
            finish_times: finishes().sum::<f64>() / per_unit,
            busy: busy as f64 / per_unit,
            makespan: finishes().fold(0.0, f64::max) / per_unit,
        })
    }

    /// Each drive of the last run: its agent, its step of the path, and when it began and ended.
    pub fn drives(&self) -> impl Iterator<Item = (AgentId, u32, [f64; 2])> + '_ {
        self.schedule.moves().iter().filter(|step| step.drive > 0).map(|step| {
            let arrival = self.times[self.schedule.serial(step.visit) as usize];
            let departure =
                arrival - self.delays.duration(step.visit.agent, step.drive, step.length);
            let times =
                [departure, arrival].map(|time| time as f64 / f64::from(self.delays.tick.per_unit));
            (step.visit.agent, step.drive, times)
        })
    }
}

/// One run in which each agent reports every step as it reaches it.
fn drive(
    mut dispatcher: Dispatcher,
    delays: &RunDelays,
    schedule: &Schedule,
    times: &mut [u64],
) -> Result<(), Error> {
    let mut is_moving = vec![false; delays.is_slow.len()];
    let mut arrivals = BinaryHeap::new();
    let mut ready: Vec<AgentId> = dispatcher.agents().collect();
    let mut now = 0;
    loop {
        for agent in ready.drain(..) {
            let robot = dispatcher.graph().robot(Slot(agent.0));
            if robot.reached() < robot.permitted()
                && !std::mem::replace(&mut is_moving[agent.index()], true)
            {
                let (step, next) = (robot.reached() + 1, robot.at(robot.reached() + 1));
                let drive = if next.action == Action::Drive { next.drives } else { 0 };
                arrivals.push(Reverse((
                    now + delays.duration(agent, drive, next.length),
                    Visit { agent, step },
                )));
            }
        }
        let Some(Reverse((time, visit))) = arrivals.pop() else { break };
        now = time;
        times[schedule.serial(visit) as usize] = time;
        is_moving[visit.agent.index()] = false;
        ready.push(visit.agent);
        let releases = dispatcher.reach(Arrival { slot: Slot(visit.agent.0), step: visit.step });
        ready.extend(releases.iter().map(|release| release.agent));
    }
    if !dispatcher.is_finished() {
        return Err(Error::Internal(
            "the executor stopped with agents short of their goals".into(),
        ));
    }
    Ok(())
}
