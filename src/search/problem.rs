//! What every search of one solve shares: the instance, its prices and its distance tables.

use std::sync::{Arc, OnceLock};

use super::rates::Rates;
use crate::budget::{Halt, Lease, Meter};
use crate::execute::{DelayModel, DelaySamples};
use crate::instance::{Instance, PoseSet};
use crate::map::{Direction, DistanceTable};
use crate::tpg::CostModel;

/// The runs under random delays that every worker judges its plans by.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub delays: DelayModel,
    pub runs: usize,
    pub seed: u64,
}

impl Sampling {
    pub fn draw(self, instance: &Instance) -> DelaySamples {
        let agents = instance.agent_count();
        DelaySamples::new(self.delays, instance.map().tick(), agents, self.runs, self.seed)
    }
}

pub(crate) struct Problem<'a> {
    pub instance: &'a Instance,
    pub model: CostModel,
    pub rates: Rates,
    /// What judges a plan under the `delay` objective.
    pub sampling: Option<Sampling>,
    /// By set of poses.
    distances_from: Vec<OnceLock<Arc<DistanceTable>>>,
    table_memory: OnceLock<Lease>,
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance, model: CostModel) -> Problem<'a> {
        Problem {
            instance,
            model,
            rates: Rates::new(&model, instance.space().stride()),
            sampling: None,
            distances_from: (0..instance.set_count()).map(|_| OnceLock::new()).collect(),
            table_memory: OnceLock::new(),
        }
    }

    /// For a caller that has the table already, and accounts for its memory.
    pub fn take_distances_from(&self, origins: &PoseSet, table: &Arc<DistanceTable>) {
        self.distances_from[origins.id.index()].get_or_init(|| Arc::clone(table));
    }

    /// Built by whichever worker first needs it, which spreads the tables over the workers.
    pub fn distances_from(
        &self,
        origins: &PoseSet,
        meter: &mut Meter,
    ) -> Result<&DistanceTable, Halt> {
        let slot = &self.distances_from[origins.id.index()];
        if let Some(table) = slot.get() {
            return Ok(table);
        }
        let table =
            self.instance.space().whole().distances(&origins.poses, Direction::From, meter)?;
        self.table_memory.get_or_init(|| Lease::new(meter.budget())).grow(table.bytes())?;
        Ok(slot.get_or_init(|| table))
    }
}
