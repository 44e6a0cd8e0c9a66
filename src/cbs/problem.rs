//! What every search of one solve shares: the instance, its prices and its distance tables.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::weights::Weights;
use crate::instance::{Instance, PoseSet};
use crate::map::{Direction, DistanceTable, Sweep};
use crate::simulate::{DelayModel, DelaySamples};
use crate::tpg::CostModel;
use crate::work::{Halt, Lease, Meter};

const FEW_TABLES: usize = 8;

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
    pub weights: Weights,
    /// What judges a plan under the `delay` objective.
    pub sampling: Option<Sampling>,
    /// By set of poses.
    distances_from: Vec<OnceLock<Arc<DistanceTable>>>,
    tables_asked: AtomicUsize,
    table_memory: OnceLock<Lease>,
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance, model: CostModel) -> Problem<'a> {
        Problem {
            instance,
            model,
            weights: Weights::new(&model, instance.space().stride()),
            sampling: None,
            distances_from: (0..instance.set_count()).map(|_| OnceLock::new()).collect(),
            tables_asked: AtomicUsize::new(0),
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
        let (space, lease) = (
            self.instance.space().whole(),
            self.table_memory.get_or_init(|| Lease::new(meter.budget())),
        );
        let is_wanted = |set: &&PoseSet| self.distances_from[set.id.index()].get().is_none();
        let others = self.instance.legs().map(|leg| &leg.origins).filter(|set| set.id > origins.id);
        let count = if self.wants_every_table() { space.batch_size() } else { 1 };
        let sets: Vec<&PoseSet> =
            std::iter::once(origins).chain(others.filter(is_wanted)).take(count).collect();
        let scratch = Lease::new(meter.budget());
        scratch.grow(if sets.len() > 1 { space.batch_bytes() } else { 0 })?;
        let poses: Vec<_> = sets.iter().map(|set| &set.poses).collect();
        let tables =
            space.distances_of_each(&poses, Direction::From, &mut Sweep::default(), meter)?;
        for (set, table) in sets.iter().zip(&tables) {
            if self.distances_from[set.id.index()].set(Arc::clone(table)).is_ok() {
                lease.grow(table.bytes())?;
            }
        }
        let table = Arc::clone(&tables[0]);
        Ok(slot.get_or_init(|| table))
    }

    /// A repair of a few agents needs only their tables, but past that a batch is the cheaper.
    fn wants_every_table(&self) -> bool {
        self.tables_asked.fetch_add(1, Ordering::Relaxed) >= FEW_TABLES
    }
}
