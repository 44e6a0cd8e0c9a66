//! How long a plan takes when some agents are delayed.

use super::delay::{DelayModel, RunKey};
use crate::error::Error;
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
}

impl Default for Simulation {
    fn default() -> Simulation {
        Simulation { delays: DelayModel::default(), runs: 100, seed: 0 }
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
#[derive(Default)]
pub(super) struct RunTotals {
    pub finish_times: f64,
    /// The time spent moving or delayed.
    pub busy: f64,
    pub makespan: f64,
}

/// Runs a plan under random delays. Every agent sets off as soon as the plan lets it.
pub fn simulate(plan: &Plan, settings: &Simulation) -> Result<SimulationReport, Error> {
    settings.validate()?;
    let (schedule, agents) = (Schedule::new(plan), plan.paths().len());
    let mut times = vec![0; schedule.visit_count()];
    let mut report = SimulationReport::default();
    let mut squares = 0.0;
    for run in 0..settings.runs {
        let key = RunKey::for_simulation(settings.seed, run);
        let mut is_slow = vec![false; agents];
        for agent in key.choose_slow(agents, settings.delays.slow_count(agents)) {
            is_slow[agent.index()] = true;
        }
        let hold = |visit: Visit| {
            if is_slow[visit.agent.index()] { settings.delays.hold(key, visit) } else { 0 }
        };
        let mut totals =
            RunTotals { busy: schedule.run(&mut times, hold) as f64, ..RunTotals::default() };
        for finish in schedule.finish_times(&times) {
            totals.finish_times += finish as f64;
            totals.makespan = totals.makespan.max(finish as f64);
        }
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
