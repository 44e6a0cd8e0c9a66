//! What every search of one solve shares: the instance, its prices and its distance tables.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::weights::Weights;
use crate::instance::{Course, Instance, Leg, PoseSet};
use crate::map::{DistanceTable, LANES, Sweep, TableKind};
use crate::routing::Tables;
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
    /// By kind, and then by set of poses.
    tables: [Vec<OnceLock<Arc<DistanceTable>>>; TableKind::COUNT],
    /// Likewise, whether some worker has begun on the table.
    is_begun: [Vec<AtomicBool>; TableKind::COUNT],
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
            tables: [(); TableKind::COUNT]
                .map(|()| (0..instance.set_count()).map(|_| OnceLock::new()).collect()),
            is_begun: [(); TableKind::COUNT]
                .map(|()| (0..instance.set_count()).map(|_| AtomicBool::new(false)).collect()),
            tables_asked: AtomicUsize::new(0),
            table_memory: OnceLock::new(),
        }
    }

    /// For a caller that has the tables already, and accounts for their memory.
    pub fn adopt(&self, tables: &Tables) {
        for leg in self.instance.legs() {
            let set = leg.end(tables.kind());
            self.slot(set, tables.kind()).get_or_init(|| Arc::clone(tables.of(set)));
        }
    }

    fn slot(&self, set: &PoseSet, kind: TableKind) -> &OnceLock<Arc<DistanceTable>> {
        &self.tables[self.instance.space().canonical(kind) as usize][set.id.index()]
    }

    /// The distances to a leg's end or from its beginning. They are built by whichever worker first
    /// needs them, which spreads the tables over the workers.
    pub fn distances(
        &self,
        leg: &Leg,
        kind: TableKind,
        meter: &mut Meter,
    ) -> Result<&DistanceTable, Halt> {
        let own = leg.end(kind);
        if let Some(table) = self.slot(own, kind).get() {
            return Ok(table);
        }
        let space = self.instance.space().whole();
        let lease = self.table_memory.get_or_init(|| Lease::new(meter.budget()));
        let is_begun = &self.is_begun[self.instance.space().canonical(kind) as usize];
        let begins = |set: &&PoseSet| {
            self.slot(set, kind).get().is_none()
                && !is_begun[set.id.index()].swap(true, Ordering::Relaxed)
        };
        is_begun[own.id.index()].store(true, Ordering::Relaxed);
        let legs = self.instance.courses().iter().flat_map(Course::routed_legs);
        let others = legs.map(|leg| leg.end(kind)).filter(begins);
        let count = if self.wants_every_table() { LANES } else { 1 };
        let sets: Vec<&PoseSet> = std::iter::once(own).chain(others).take(count).collect();
        let scratch = Lease::new(meter.budget());
        scratch.grow(if sets.len() > 1 { space.batch_bytes(kind) } else { 0 })?;
        let poses: Vec<_> = sets.iter().map(|set| &set.poses).collect();
        let tables = space.distances_of_each(&poses, kind, &mut Sweep::default(), meter)?;
        for (set, table) in sets.iter().zip(&tables) {
            if self.slot(set, kind).set(Arc::clone(table)).is_ok() {
                lease.grow(table.bytes())?;
            }
        }
        Ok(self.slot(own, kind).get_or_init(|| Arc::clone(&tables[0])))
    }

    /// A repair of a few agents needs only their tables, but past that a batch is the cheaper.
    fn wants_every_table(&self) -> bool {
        self.tables_asked.fetch_add(1, Ordering::Relaxed) >= FEW_TABLES
    }
}
