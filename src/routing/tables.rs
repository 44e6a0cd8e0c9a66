//! A distance table for every leg, built by all workers at once.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::error::Error;
use crate::instance::{Aim, Instance, Leg, PoseSet};
use crate::map::{Direction, DistanceTable, Sweep};
use crate::status::Status;
use crate::work::{Budget, Halt, Lease};
use crate::work::{WorkerContext, run_workers};

pub(crate) struct Tables {
    direction: Direction,
    /// By set of poses. Those that no leg needs in this direction share one with no entries.
    tables: Vec<Arc<DistanceTable>>,
    _memory: Lease,
}

impl Tables {
    /// The distances to the end of each leg, or from its beginning.
    pub fn build(
        instance: &Instance,
        direction: Direction,
        threads: usize,
        budget: &Arc<Budget>,
    ) -> Result<Result<Tables, Halt>, Error> {
        let mut sets: Vec<&PoseSet> = instance.legs().map(|leg| ends(leg, direction).0).collect();
        sets.sort_unstable_by_key(|set| set.id);
        sets.dedup_by_key(|set| set.id);
        // Claiming the least that they can take refuses a hopeless call before it has done anything.
        let space = instance.space();
        let (memory, least) = (Lease::new(budget), space.least_table_bytes());
        if let Err(reason) = memory.grow(sets.len() * least).and_then(|()| budget.poll()) {
            return Ok(Err(reason));
        }
        let slots: Vec<OnceLock<Arc<DistanceTable>>> =
            (0..instance.set_count()).map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let batches: Vec<&[&PoseSet]> = sets.chunks(space.batch_size()).collect();
        let work = |mut context: WorkerContext| {
            let (mut sweep, scratch) = (Sweep::default(), Lease::new(budget));
            scratch.grow(space.batch_bytes())?;
            while let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) {
                let origins: Vec<_> = batch.iter().map(|set| &set.poses).collect();
                let tables =
                    space.distances_of_each(&origins, direction, &mut sweep, &mut context.meter)?;
                for (set, table) in batch.iter().zip(tables) {
                    memory.grow(table.bytes() - least)?;
                    slots[set.id.index()].get_or_init(|| table);
                }
            }
            Ok(())
        };
        let room = budget.memory_left() / 2 / space.batch_bytes().max(1);
        run_workers(threads.min(batches.len()).min(room.max(1)), budget, work, |_| ())?;
        if sets.iter().any(|set| slots[set.id.index()].get().is_none()) {
            return Ok(Err(budget.end(Status::Exhausted)));
        }
        let unused = Arc::new(DistanceTable::Narrow(Box::default()));
        let table = |slot: OnceLock<_>| slot.into_inner().unwrap_or_else(|| Arc::clone(&unused));
        Ok(Ok(Tables {
            direction,
            tables: slots.into_iter().map(table).collect(),
            _memory: memory,
        }))
    }

    #[inline]
    pub fn of(&self, set: &PoseSet) -> &Arc<DistanceTable> {
        &self.tables[set.id.index()]
    }

    /// The least ticks of a leg, or [`DistanceTable::UNREACHABLE`].
    pub fn length(&self, leg: &Leg) -> u32 {
        let (own, other) = ends(leg, self.direction);
        least_length(leg, self.of(own), other)
    }
}

/// The same, from a table of the leg's one end and the poses of its other.
pub(crate) fn least_length(leg: &Leg, table: &DistanceTable, other: &PoseSet) -> u32 {
    // There may be very many places to rest, and a robot mostly stands on one already.
    let is_there = matches!(leg.aim, Aim::Rest)
        && leg.origins.poses.iter().any(|&pose| leg.targets.contains(pose));
    if is_there { 0 } else { table.nearest(&other.poses) }
}

/// The end that a table in this direction belongs to, and the other.
fn ends(leg: &Leg, direction: Direction) -> (&PoseSet, &PoseSet) {
    match direction {
        Direction::To => (&leg.targets, &leg.origins),
        Direction::From => (&leg.origins, &leg.targets),
    }
}
