//! How long a plan takes when some agents are delayed.

use super::delay::DelayModel;
use super::runs::Simulator;
use crate::dispatch::Execution;
use crate::error::Error;
use crate::ids::{AgentId, LocationId};
use crate::tpg::Plan;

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
    /// How the plan is executed. With reordering, each run drives an [`Executor`](crate::Executor). Without, the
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
    /// The part of that spent waiting for others: neither moving, dwelling nor delayed.
    pub wait_time: f64,
    /// The latest finish time.
    pub makespan: f64,
    /// The standard error of `execution_time`, or 0 after a single run.
    pub standard_error: f64,
}

/// One drive of a simulated run, in the map's unit of time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TracedMove {
    /// Who drives.
    pub agent: AgentId,
    /// Where the edge begins.
    pub from: LocationId,
    /// Where it ends.
    pub to: LocationId,
    /// When the agent sets off.
    pub depart: f64,
    /// When it arrives, with any delay.
    pub arrive: f64,
}

/// The drives of the first run that [`simulate`] makes, in the order in which they begin.
pub fn trace(plan: &Plan, settings: &Simulation) -> Result<Vec<TracedMove>, Error> {
    settings.validate()?;
    let mut simulator = Simulator::new(plan, settings)?;
    simulator.run(0)?;
    let mut moves = Vec::new();
    for (agent, drive, [depart, arrive]) in simulator.drives() {
        let ends = &plan.paths()[agent.index()].locations[drive as usize - 1..];
        moves.push(TracedMove { agent, from: ends[0], to: ends[1], depart, arrive });
    }
    moves.sort_by(|one, other| {
        one.depart.total_cmp(&other.depart).then(one.agent.cmp(&other.agent))
    });
    Ok(moves)
}

/// Runs a plan under random delays. Every agent sets off as soon as the plan lets it, and each stop
/// takes its dwell.
pub fn simulate(plan: &Plan, settings: &Simulation) -> Result<SimulationReport, Error> {
    settings.validate()?;
    let mut simulator = Simulator::new(plan, settings)?;
    let mut report = SimulationReport::default();
    let mut squares = 0.0;
    for run in 0..settings.runs {
        let totals = simulator.run(run)?;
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
