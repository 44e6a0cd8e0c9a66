//! A distance table for every leg, built by all workers at once.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::error::Error;
use crate::instance::{Aim, Instance, Leg, PoseSet};
use crate::map::{DistanceTable, LANES, Sweep, TableKind};
use crate::status::Status;
use crate::work::{Budget, Halt, Lease};
use crate::work::{WorkerContext, run_workers};

pub(crate) struct Tables {
    kind: TableKind,
    /// By set of poses. Those that no leg needs in this kind share one with no entries.
    tables: Vec<Arc<DistanceTable>>,
    _memory: Lease,
}

impl Tables {
    /// The distances to the end of each leg, or from its beginning.
    pub fn build(
        instance: &Instance,
        kind: TableKind,
        threads: usize,
        budget: &Arc<Budget>,
    ) -> Result<Result<Tables, Halt>, Error> {
        let mut sets: Vec<&PoseSet> = instance.legs().map(|leg| leg.end(kind)).collect();
        sets.sort_unstable_by_key(|set| set.id);
        sets.dedup_by_key(|set| set.id);
        // Claiming the least that they can take refuses a hopeless call before it has done anything.
        let space = instance.space();
        let (memory, least) = (Lease::new(budget), space.least_table_bytes(kind));
        if let Err(reason) = memory.grow(sets.len() * least).and_then(|()| budget.poll()) {
            return Ok(Err(reason));
        }
        let slots: Vec<OnceLock<Arc<DistanceTable>>> =
            (0..instance.set_count()).map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let batches: Vec<&[&PoseSet]> = sets.chunks(LANES).collect();
        let work = |mut context: WorkerContext| {
            let (mut sweep, scratch) = (Sweep::default(), Lease::new(budget));
            scratch.grow(space.batch_bytes(kind))?;
            while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
                let origins: Vec<_> = batch.iter().map(|set| &set.poses).collect();
                let tables =
                    space.distances_of_each(&origins, kind, &mut sweep, &mut context.meter)?;
                for (set, table) in batch.iter().zip(tables) {
                    memory.grow(table.bytes() - least)?;
                    slots[set.id.index()].get_or_init(|| table);
                }
            }
            Ok(())
        };
        let room = budget.memory_left() / 2 / space.batch_bytes(kind).max(1);
        run_workers(threads.min(batches.len()).min(room.max(1)), budget, work, |_| ())?;
        if sets.iter().any(|set| slots[set.id.index()].get().is_none()) {
            return Ok(Err(budget.end(Status::Exhausted)));
        }
        let unused = Arc::new(DistanceTable::Narrow(Box::default()));
        let table = |slot: OnceLock<_>| slot.into_inner().unwrap_or_else(|| Arc::clone(&unused));
        Ok(Ok(Tables { kind, tables: slots.into_iter().map(table).collect(), _memory: memory }))
    }

    #[inline]
    pub fn of(&self, set: &PoseSet) -> &Arc<DistanceTable> {
        &self.tables[set.id.index()]
    }

    pub fn kind(&self) -> TableKind {
        self.kind
    }

    /// The least ticks of a leg, or [`DistanceTable::UNREACHABLE`].
    pub fn length(&self, leg: &Leg) -> u32 {
        least_length(leg, self.of(leg.end(self.kind)), self.kind)
    }
}

/// The same, from the leg's table in one kind.
pub(crate) fn least_length(leg: &Leg, table: &DistanceTable, kind: TableKind) -> u32 {
    // There may be very many places to rest, and a robot mostly stands on one already.
    let is_there = matches!(leg.aim, Aim::Rest)
        && leg.origins.poses.iter().any(|&pose| leg.targets.contains(pose));
    let other = if kind == TableKind::From { &leg.targets } else { &leg.origins };
    if is_there { 0 } else { table.nearest(&other.poses) }
}
