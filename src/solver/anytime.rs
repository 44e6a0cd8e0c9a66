//! The default algorithm: a first plan as soon as can be, then improvement until the call is stopped.

use std::time::Duration;

use bumpalo::Bump;
use parking_lot::Mutex;

use super::first_plan::ConfigurationSearch;
use super::improve::{Improver, Shared};
use super::tables::Tables;
use super::whole_tree::{Progress, WholeTree};
use super::workers::Seat;
use super::{Run, Source};
use crate::budget::Halt;
use crate::search::Worker;

/// Work for each step of each agent's shortest route that the configuration search gets to itself.
/// It rarely needs a tenth of that.
const HEAD_START: u64 = 2000;

pub(super) struct Anytime<'a> {
    run: &'a Run<'a>,
    /// The distances to the goals, until the first worker takes them.
    tables: Mutex<Option<Tables>>,
    head_start: u64,
    whole_tree: WholeTree<'a>,
    shared: Shared<'a>,
}

impl<'a> Anytime<'a> {
    pub fn new(run: &'a Run<'a>, tables: Tables) -> Anytime<'a> {
        let locations = run.problem.instance.map().location_count() as u64;
        let moves = |&length: &u32| (u64::from(length) / run.problem.rates.stride).min(locations);
        let steps: u64 = run.lengths.iter().map(|length| moves(length) + 1).sum();
        Anytime {
            run,
            head_start: HEAD_START * steps,
            tables: Mutex::new(Some(tables)),
            whole_tree: WholeTree::new(run, &[]),
            shared: Shared::new(run, &[]),
        }
    }

    pub fn work(&self, seat: Seat) -> Result<(), Halt> {
        // The first worker is never shed.
        let tables = if seat.number == 0 { self.tables.lock().take() } else { None };
        self.run.with_worker(seat, |worker, ring_bell| {
            if let Some(tables) = tables {
                self.search_configurations(worker, &tables)?;
            }
            while !self.run.incumbent.has_plan() {
                // The fleet's tree seldom wins the race. It pays later, unless there is no later.
                if self.run.options.first && self.run.budget.work() < self.head_start {
                    worker.meter.poll()?;
                    std::thread::sleep(Duration::from_micros(200));
                } else if let Progress::Busy = self.whole_tree.step(worker)? {
                    self.whole_tree.wait();
                }
            }
            ring_bell();
            worker.meter.poll()?;
            Improver::new(self.run, &self.shared, &self.whole_tree, worker).improve()
        })
    }

    /// Returns once there is a plan. Each of the two searches solves instances on which the other
    /// is lost, so after a head start this worker divides its time between them.
    fn search_configurations(&self, worker: &mut Worker, tables: &Tables) -> Result<(), Halt> {
        let problem = &self.run.problem;
        let arena = Bump::new();
        let mut search = ConfigurationSearch::new(
            problem.instance,
            tables,
            &arena,
            &worker.meter,
            worker.random.fork(),
        )?;
        let mut tree_work = 0;
        while !self.run.incumbent.has_plan() {
            let before = worker.meter.spent();
            if before > self.head_start + 4 * tree_work {
                self.whole_tree.step(worker)?;
                tree_work += worker.meter.spent() - before + 1;
            } else if let Some(paths) = search.advance(&mut worker.meter)? {
                let cost = worker.workspace.adopt_all(&paths, &mut worker.meter)?;
                self.run.incumbent.offer(paths, cost, Source::Configurations);
            }
        }
        Ok(())
    }
}
