//! What every search of one solve shares: the instance, its prices and its distance tables.

use std::sync::{Arc, OnceLock};

use super::rates::Rates;
use crate::budget::{Lease, Meter, Stop};
use crate::execute::{DelayModel, DelaySamples};
use crate::ids::AgentId;
use crate::instance::Instance;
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
        let agents = instance.tasks().len();
        DelaySamples::new(self.delays, instance.map().tick(), agents, self.runs, self.seed)
    }
}

pub(crate) struct Problem<'a> {
    pub instance: &'a Instance,
    pub model: CostModel,
    pub rates: Rates,
    /// What judges a plan under the `delay` objective.
    pub sampling: Option<Sampling>,
    /// Routes are searched from the goal backwards, so their guide is the distance from the start.
    from_starts: Vec<OnceLock<Arc<DistanceTable>>>,
    table_memory: OnceLock<Lease>,
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance, model: CostModel) -> Problem<'a> {
        let from_starts = instance.agents().map(|_| OnceLock::new()).collect();
        let rates = Rates::new(&model, instance.map().outgoing().stride());
        Problem {
            instance,
            model,
            rates,
            sampling: None,
            from_starts,
            table_memory: OnceLock::new(),
        }
    }

    /// For a caller that has the tables already, and accounts for their memory.
    pub fn take_distances_from_starts(&self, tables: &[Arc<DistanceTable>]) {
        for (slot, table) in self.from_starts.iter().zip(tables) {
            slot.get_or_init(|| Arc::clone(table));
        }
    }

    /// Built by whichever worker first needs it, which spreads the tables over the workers.
    pub fn distances_from_start(
        &self,
        agent: AgentId,
        meter: &mut Meter,
    ) -> Result<&DistanceTable, Stop> {
        let slot = &self.from_starts[agent.index()];
        if let Some(table) = slot.get() {
            return Ok(table);
        }
        let start = self.instance.task(agent).start;
        let table = self.instance.map().guide().distances(start, Direction::From, meter)?;
        self.table_memory.get_or_init(|| Lease::new(meter.budget())).grow(table.bytes())?;
        Ok(slot.get_or_init(|| table))
    }
}
