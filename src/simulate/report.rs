//! How long a plan takes when some agents are delayed.

use super::runs::Simulator;
use super::{Simulation, TracedMove};
use crate::error::Error;

use crate::tpg::Plan;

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

/// The drives of the first run that [`simulate`] makes, in the order in which they begin.
pub fn trace(plan: &Plan, settings: &Simulation) -> Result<Vec<TracedMove>, Error> {
    settings.validate()?;
    let mut simulator = Simulator::new(plan, settings)?;
    simulator.run(0)?;
    let mut moves = Vec::from_iter(simulator.drives());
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
