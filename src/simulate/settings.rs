//! What to simulate: the delays, the number of runs, and how the plan is executed.

use super::delay::DelayModel;
use crate::dispatch::Execution;
use crate::error::Error;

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
    /// How the plan is executed. With reordering, each run drives an [`Executor`](crate::Executor).
    /// Without, the horizon makes no difference.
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
    /// Checks every range, as [`simulate`](crate::simulate()) does first. The error names the
    /// field.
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
