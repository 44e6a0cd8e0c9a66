//! A distance table for every agent, built by all workers at once.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::workers::{Shift, run_workers};
use crate::budget::{Budget, Lease, Stop};
use crate::error::Error;
use crate::instance::Instance;
use crate::map::{Direction, DistanceTable};
use crate::status::Status;

pub(super) struct Tables {
    /// By agent.
    pub tables: Vec<Arc<DistanceTable>>,
    _memory: Lease,
}

impl Tables {
    /// The distances to each goal, or from each start.
    pub fn build(
        instance: &Instance,
        direction: Direction,
        threads: usize,
        budget: &Arc<Budget>,
    ) -> Result<Result<Tables, Stop>, Error> {
        let (map, tasks) = (instance.map(), instance.tasks());
        // Claiming the least that they can take refuses a hopeless call before it has done anything.
        let (memory, least) = (Lease::new(budget), DistanceTable::least_bytes(map));
        if let Err(reason) = memory.grow(tasks.len() * least).and_then(|()| budget.poll()) {
            return Ok(Err(reason));
        }
        let slots: Vec<OnceLock<Arc<DistanceTable>>> =
            tasks.iter().map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let work = |mut shift: Shift| loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(index) else { return Ok(()) };
            let origin = if direction == Direction::To { task.goal } else { task.start };
            let table = map.distances(origin, direction, &mut shift.meter)?;
            memory.grow(table.bytes() - least)?;
            slots[index].get_or_init(|| table);
        };
        run_workers(threads.min(tasks.len()), budget, work, |_| ())?;
        let tables: Option<Vec<_>> = slots.into_iter().map(OnceLock::into_inner).collect();
        Ok(tables
            .map(|tables| Tables { tables, _memory: memory })
            .ok_or_else(|| budget.end(Status::Exhausted)))
    }

    /// Each agent's distance from its goal.
    pub fn lengths(&self, instance: &Instance, direction: Direction) -> Vec<u32> {
        let ends = instance
            .tasks()
            .iter()
            .map(|task| if direction == Direction::To { task.start } else { task.goal });
        self.tables.iter().zip(ends).map(|(table, end)| table.at(end)).collect()
    }
}
