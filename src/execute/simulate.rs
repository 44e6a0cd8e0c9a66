//! How long a plan takes when some agents are delayed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::delay::{DelayModel, RunKey};
use super::{Execution, Executor};
use crate::error::Error;
use crate::ids::AgentId;
use crate::map::Tick;
use crate::tpg::{Plan, Schedule, Visit};

/// The settings of a simulation. Start from [`Simulation::default`] and change fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// Who is delayed, how often and for how long.
    pub delays: DelayModel,
    /// How many times the plan is run, from 1 to 1,000,000. Default 100.
    pub runs: u32,
    /// With one seed, two plans for one fleet meet the same delays: the same agents are slow, on
    /// the same steps of their paths. Default 0.
    pub seed: u64,
    /// How the plan is executed. With reordering, each run drives an [`Executor`]. Without, the
    /// horizon makes no difference.
    pub execution: Execution,
}

impl Default for Simulation {
    fn default() -> Simulation {
        Simulation {
            delays: DelayModel::default(),
            runs: 100,
            seed: 0,
            execution: Execution::default(),
        }
    }
}

impl Simulation {
    /// Checks every range, as [`simulate`] does first. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        Error::require(
            (1..=1_000_000).contains(&self.runs),
            "runs",
            "from 1 to 1000000",
            self.runs,
        )?;
        self.execution.validate()?;
        self.delays.validate()
    }
}

/// Means over the runs of a simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SimulationReport {
    /// The sum of the agents' finish times.
    pub execution_time: f64,
    /// The part of that spent waiting for others: neither moving nor delayed.
    pub wait_time: f64,
    /// The latest finish time.
    pub makespan: f64,
    /// The standard error of `execution_time`, or 0 after a single run.
    pub standard_error: f64,
}

/// What one run came to.
struct RunTotals {
    finish_times: f64,
    /// The time spent moving or delayed.
    busy: f64,
    makespan: f64,
}

impl RunTotals {
    fn new(busy: u64, finish_times: impl Iterator<Item = u64>) -> RunTotals {
        let (sum, latest) = finish_times
            .fold((0.0, 0), |(sum, latest), time| (sum + time as f64, time.max(latest)));
        RunTotals { finish_times: sum, busy: busy as f64, makespan: latest as f64 }
    }

    fn divided_by(self, divisor: f64) -> RunTotals {
        RunTotals {
            finish_times: self.finish_times / divisor,
            busy: self.busy / divisor,
            makespan: self.makespan / divisor,
        }
    }
}

/// Runs a plan under random delays. Every agent sets off as soon as the plan lets it.
pub fn simulate(plan: &Plan, settings: &Simulation) -> Result<SimulationReport, Error> {
    settings.validate()?;
    let (schedule, agents) = (Schedule::new(plan), plan.paths().len());
    let mut times = vec![0; schedule.visit_count()];
    let executor =
        settings.execution.reorder.then(|| Executor::new(plan, &settings.execution)).transpose()?;
    let mut report = SimulationReport::default();
    let mut squares = 0.0;
    // A delay is a whole number of the ticks that the caller gave, but perhaps not of the map's.
    let Tick { grain, per_unit } = plan.map().tick();
    for run in 0..settings.runs {
        let key = RunKey::for_simulation(settings.seed, run);
        let mut is_slow = vec![false; agents];
        for agent in key.choose_slow(agents, settings.delays.slow_count(agents)) {
            is_slow[agent.index()] = true;
        }
        let duration = |visit: Visit, length: u32| {
            let is_slow = is_slow[visit.agent.index()];
            let hold = if is_slow { settings.delays.hold(key, visit) } else { 0 };
            u64::from(length) * u64::from(grain) + u64::from(hold) * u64::from(per_unit)
        };
        let totals = match &executor {
            Some(executor) => drive(executor.clone(), plan, duration)?,
            None => {
                let busy = schedule.run(&mut times, duration);
                RunTotals::new(busy, schedule.finish_times(&times))
            }
        };
        let totals = totals.divided_by(per_unit.into());
        // Running means and Welford's sum of squares, which stay exact when all runs agree.
        let share = 1.0 / f64::from(run + 1);
        let surprise = totals.finish_times - report.execution_time;
        report.execution_time += surprise * share;
        squares += surprise * (totals.finish_times - report.execution_time);
        report.wait_time += (totals.finish_times - totals.busy - report.wait_time) * share;
        report.makespan += (totals.makespan - report.makespan) * share;
    }
    let runs = f64::from(settings.runs);
    report.standard_error = (squares / (runs * (runs - 1.0).max(1.0))).sqrt();
    Ok(report)
}

/// One run in which each agent reports every step as it reaches it.
fn drive(
    mut executor: Executor,
    plan: &Plan,
    duration: impl Fn(Visit, u32) -> u64,
) -> Result<RunTotals, Error> {
    let mut times = vec![0; plan.paths().len()];
    let mut is_moving = vec![false; times.len()];
    let mut arrivals = BinaryHeap::new();
    let mut ready: Vec<AgentId> = executor.agents().collect();
    let (mut now, mut busy) = (0, 0);
    loop {
        for agent in ready.drain(..) {
            let progress = executor.progress(agent)?;
            if progress.reached < progress.permitted
                && !std::mem::replace(&mut is_moving[agent.index()], true)
            {
                let (route, visit) =
                    (executor.route(agent)?, Visit { agent, step: progress.reached + 1 });
                let length = plan.map().outgoing().length(route[0], route[1]).unwrap_or(1);
                let duration = duration(visit, length);
                busy += duration;
                arrivals.push(Reverse((now + duration, visit)));
            }
        }
        let Some(Reverse((time, Visit { agent, step }))) = arrivals.pop() else { break };
        (now, times[agent.index()], is_moving[agent.index()]) = (time, time, false);
        ready.push(agent);
        ready.extend(executor.report(agent, step)?.iter().map(|release| release.agent));
    }
    if !executor.is_finished() {
        return Err(Error::Internal(
            "the executor stopped with agents short of their goals".into(),
        ));
    }
    Ok(RunTotals::new(busy, times.into_iter()))
}
