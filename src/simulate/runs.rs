//! One plan, run again and again under the delays of a simulation.

use super::delay::{DelayModel, RunKey};
use super::events::{Clock, StepTimes, drive};
use super::{Simulation, TracedMove};
use crate::dispatch::{Dispatcher, Execution};
use crate::error::Error;
use crate::instance::Instance;
use crate::map::Stance;
use crate::tpg::{Move, Plan, Schedule, Step, with_lanes_cut};

/// What one run came to, in the map's unit.
pub(super) struct RunTotals {
    pub finish_times: f64,
    /// The part of those in which agents did not wait.
    pub busy: f64,
    pub makespan: f64,
}

pub(super) struct Simulator {
    seed: u64,
    delays: DelayModel,
    /// With its lanes cut, if robots follow each other along them.
    plan: Plan,
    schedule: Schedule,
    /// As it is before the first report. Without one, each step's time is known beforehand.
    dispatcher: Option<Dispatcher>,
    /// That of the last run.
    clock: Clock,
    /// Those of the last run.
    times: StepTimes,
}

impl Simulator {
    pub fn new(
        plan: &Plan,
        Simulation { delays, seed, execution, .. }: &Simulation,
    ) -> Result<Simulator, Error> {
        let plan = refined(plan)?;
        let (map, schedule) = (plan.map(), plan.schedule());

        let needs_dispatcher =
            execution.reorder || map.rules().has_inertia() || !map.is_same(map.whole());
        let horizon = if execution.reorder { execution.horizon } else { u32::MAX };
        let execution = Execution { horizon, ..*execution };
        Ok(Simulator {
            seed: *seed,
            times: StepTimes::new(&schedule, needs_dispatcher),
            dispatcher: needs_dispatcher.then(|| Dispatcher::new(&plan, &execution)).transpose()?,
            delays: *delays,
            clock: Clock::new(&plan, *delays, RunKey::for_simulation(*seed, 0)),
            schedule,
            plan,
        })
    }

    pub fn run(&mut self, run: u32) -> Result<RunTotals, Error> {
        self.clock = Clock::new(&self.plan, self.delays, RunKey::for_simulation(self.seed, run));
        let busy = match &self.dispatcher {
            None => {
                let duration =
                    |step: &Move| self.clock.duration(step.visit.agent, step.drive, step.length);
                self.schedule.run(&mut self.times.arrivals, duration)
            }
            Some(dispatcher) => {
                drive(dispatcher.clone(), &self.clock, &self.schedule, &mut self.times)?;
                let timed = self.schedule.moves().iter().filter(|step| step.is_timed);
                timed
                    .map(|step| self.span(step))
                    .map(|[departure, arrival]| arrival - departure)
                    .sum()
            }
        };
        let finishes = || self.schedule.finish_times(&self.times.arrivals);
        Ok(RunTotals {
            finish_times: finishes().map(|time| time as f64).sum::<f64>() / self.clock.per_unit(),
            busy: busy as f64 / self.clock.per_unit(),
            makespan: finishes().max().unwrap_or(0) as f64 / self.clock.per_unit(),
        })
    }

    /// When a step of the last run began and ended.
    fn span(&self, step: &Move) -> [u64; 2] {
        let serial = self.schedule.serial(step.visit) as usize;
        let arrival = self.times.arrivals[serial];
        let planned = || arrival - self.clock.duration(step.visit.agent, step.drive, step.length);
        [self.times.departures.get(serial).copied().unwrap_or_else(planned), arrival]
    }

    /// Each drive of the last run.
    pub fn drives(&self) -> impl Iterator<Item = TracedMove> + '_ {
        let map = self.plan.map();
        self.schedule.moves().iter().filter(|step| step.drive > 0).map(move |step| {
            let track = &self.plan.tracks()[step.visit.agent.index()];
            let poses = [step.visit.step - 1, step.visit.step]
                .map(|index| track[index as usize].position.pose);

            let times = self.span(step).map(|time| time as f64 / self.clock.per_unit());
            let mut drive = TracedMove::of_step(map, step.visit.agent, poses, times);
            drive.speeds =
                self.times.speeds.get(self.schedule.serial(step.visit) as usize).copied().flatten();
            drive
        })
    }
}

/// The same routes and orders with the lanes cut. A robot then waits only for the part of a lane that
/// it needs, so each wait is one that the plan has, but shorter.
fn refined(plan: &Plan) -> Result<Plan, Error> {
    let (map, tracks) = (plan.map(), plan.tracks());
    // An executor's plan may begin in the middle of a passage, where no job can.
    let begins_at_rest =
        tracks.iter().all(|own| map.space().stance(own[0].position.pose) == Stance::Standing);
    if map.rules().cuts.is_none() || !begins_at_rest {
        return Ok(plan.clone());
    }
    let map = map.with_lanes_cut(map.rules())?;
    let cut = |steps: &Vec<Step>| with_lanes_cut(&map, steps);
    let itineraries = Vec::from_iter(plan.itineraries().iter().map(cut));
    let instance = Instance::with_jobs(&map, plan.instance().jobs().to_vec())?;
    Ok(Plan::from_itineraries(&instance, &itineraries)?)
}
