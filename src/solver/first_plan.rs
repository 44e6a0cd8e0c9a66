//! A solve's first plan. Each of three searches solves instances on which the others are lost, so
//! after a head start for LaCAM one worker divides its time among them.

use std::sync::atomic::Ordering::Relaxed;

use bumpalo::Bump;

use super::Run;
use super::whole_tree::WholeTree;
use crate::cbs::Worker;
use crate::instance::Instance;
use crate::pibt::{ConfigurationSearch, Obstruction, SequentialSearch, Service};
use crate::routing::Tables;
use crate::tpg::SharedPath;
use crate::work::{Budget, Halt, Meter};

/// After its head start, LaCAM gets this many times the work of the tree.
const LACAM_PER_TREE: u64 = 4;

/// The share of a call that may go into explaining why it has no plan.
const EXPLAINING_SHARE: f64 = 0.05;

/// Serving one stop at a time, and then LaCAM for where the agents end.
enum OneAtATime<'a> {
    Serving(SequentialSearch<'a>),
    Ending(Box<ConfigurationSearch<'a>>),
    GivenUp,
}

pub(super) struct FirstPlan<'a> {
    pub run: &'a Run<'a>,
    pub tables: &'a Tables,
    pub whole_tree: &'a WholeTree<'a>,
    /// The work that LaCAM gets to itself.
    pub head_start: u64,
}

impl<'a> FirstPlan<'a> {
    /// Returns `None` once the tree, or another worker, has found a plan.
    pub fn find(&self, worker: &mut Worker) -> Result<Option<Vec<SharedPath>>, Halt> {
        let arena = Bump::new();
        let mut lacam = self.lacam(&arena, worker)?;
        let sequential = SequentialSearch::new(self.run.problem.instance, self.tables);
        let mut fallback = if sequential.has_work() {
            OneAtATime::Serving(sequential)
        } else {
            OneAtATime::GivenUp
        };
        let (mut tree_work, mut fallback_work) = (0, 0);
        while !self.run.incumbent.has_plan() {
            let before = worker.meter.spent();
            let paths = if before > self.head_start + 2 * fallback_work
                && !matches!(fallback, OneAtATime::GivenUp)
            {
                let paths = self.advance(&mut fallback, &arena, worker)?;
                fallback_work += worker.meter.spent() - before + 1;
                paths
            } else if before > self.head_start + fallback_work + LACAM_PER_TREE * tree_work {
                self.whole_tree.step(worker)?;
                tree_work += worker.meter.spent() - before + 1;
                None
            } else {
                lacam.advance(&mut worker.meter)?
            };
            if paths.is_some() {
                self.run.first_plan_work.store(worker.meter.spent(), Relaxed);
                return Ok(paths);
            }
        }
        Ok(None)
    }

    fn lacam<'b>(
        &self,
        arena: &'b Bump,
        worker: &mut Worker,
    ) -> Result<ConfigurationSearch<'b>, Halt>
    where
        'a: 'b,
    {
        let instance = self.run.problem.instance;
        ConfigurationSearch::new(
            instance,
            self.tables,
            &[],
            arena,
            &worker.meter,
            worker.random.fork(),
        )
    }

    fn advance<'b>(
        &self,
        fallback: &mut OneAtATime<'b>,
        arena: &'b Bump,
        worker: &mut Worker,
    ) -> Result<Option<Vec<SharedPath>>, Halt>
    where
        'a: 'b,
    {
        match fallback {
            OneAtATime::Serving(search) => match search.advance(&mut worker.meter)? {
                Service::UnderWay => {}
                Service::Stuck => *fallback = OneAtATime::GivenUp,
                Service::Done(prelude) => {
                    let mut ending = self.lacam(arena, worker)?;
                    ending.begin_after(&prelude)?;
                    *fallback = OneAtATime::Ending(Box::new(ending));
                }
            },
            // A search that has used itself up after the prelude proves nothing of the instance.
            OneAtATime::Ending(search) if search.is_exhausted() => *fallback = OneAtATime::GivenUp,
            OneAtATime::Ending(search) => return search.advance(&mut worker.meter),
            OneAtATime::GivenUp => {}
        }
        Ok(None)
    }
}

/// Serves stops one at a time, in a small share of the call, to see which robot keeps another from one.
pub(super) fn find_obstruction(
    instance: &Instance,
    tables: &Tables,
    budget: &Budget,
) -> Option<Obstruction> {
    let mut meter = Meter::new(&budget.part(EXPLAINING_SHARE, u64::MAX));
    let mut search = SequentialSearch::new(instance, tables);
    while let Service::UnderWay = search.advance(&mut meter).ok()? {}
    search.obstruction()
}
