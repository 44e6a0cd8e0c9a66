//! Builds heuristic tables within a share of each call. What is not finished is resumed by the next.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::graph::{GraphVersion, MoveGraph};
use super::heuristic::{Heuristic, cost_through};
use super::sweeper::{CostBasis, PendingSweep, Sweeper, has_even_grid, swept_network};
use crate::error::Error;
use crate::ids::PoseId;
use crate::map::{Dijkstra, Map, Sweep, TableKind};
use crate::routing::{Conditions, CongestionTable, Flows, LaneIndex};
use crate::status::Status;
use crate::tuning::window::{
    ASSURED_WORK, LEAST_TABLE_SHARE, LEAST_TABLE_WORK, SHARE_FOR_CONGESTION, SHARES_FOR_NEEDED,
    SHARES_FOR_RENEWALS,
};
use crate::work::{Budget, Halt, Meter, run_in_parallel};

/// On a floor with fewer locations, exact searches are quick enough.
const FEWEST_SWEPT_LOCATIONS: usize = 512;

/// The work between two looks at the clock.
const POLL_INTERVAL: u64 = 1024;

/// Why a table is to be built, from the most pressing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// A robot is heading for the goal, and has no table or one that leads into a barrier.
    Now,
    Soon,
    /// The table is built only if a sweep has a vector lane to spare.
    Later,
    /// The table exists, but may be old.
    Renewal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// A sweep that is blind to turning, and so several times quicker where robots turn.
    QuickSweep,
    /// A sweep that counts turning.
    FullSweep,
    Search,
    /// Distances without congestion, for when memory is short. It cannot be paused.
    Plain,
}

/// Tables that are built together.
pub(super) struct Batch {
    /// The need of its first table, which is the most pressing.
    pub need: Need,
    pub method: Method,
    pub targets: Vec<Arc<[PoseId]>>,
    /// `None` until it has been begun.
    work: Option<Work>,
}

enum Work {
    Sweep(Box<PendingSweep>),
    /// Of the batch's last set of targets.
    Search(Box<Dijkstra>, CostBasis),
}

pub(super) struct BuiltTable {
    pub targets: Arc<[PoseId]>,
    pub heuristic: Heuristic,
    pub version: GraphVersion,
}

pub(super) struct TableBuilder {
    pub flows: Flows,
    workers: usize,
    quick_sweeper: Option<Sweeper>,
    full_sweeper: Option<Sweeper>,
    congestion: Option<CongestionTable>,
    /// The work that has gone into tables since the congestion costs were worked out.
    work_since: u64,
    paused: Vec<Batch>,
    spare_sweeps: Mutex<Vec<Sweep>>,
}

/// The part of a call that is for tables.
#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    budget: &'a Budget,
    /// Until the call has done this much work, missing tables are built however late it is.
    assured: u64,
    /// The share of the call after which the later stages need the rest.
    latest: f64,
}

impl TableBuilder {
    pub fn new(graph: &MoveGraph, workers: usize) -> TableBuilder {
        let sweeper = |method, kind| {
            let mut usual = [Need::Now, Need::Renewal].into_iter();
            usual.any(|need| Method::best(graph, need) == method).then(|| Sweeper::new(graph, kind))
        };
        TableBuilder {
            flows: Flows::new(&graph.map),
            workers,
            quick_sweeper: sweeper(Method::QuickSweep, TableKind::DrivingTo),
            full_sweeper: sweeper(Method::FullSweep, TableKind::To),
            congestion: None,
            work_since: 0,
            paused: Vec::new(),
            spare_sweeps: Mutex::default(),
        }
    }

    /// The batches that an earlier call has begun.
    pub fn paused(&self) -> &[Batch] {
        &self.paused
    }

    /// Works on the paused batches and these, by their need.
    pub fn build(
        &mut self,
        batches: Vec<Batch>,
        graph: &MoveGraph,
        conditions: impl FnOnce() -> Conditions,
        allowance: Allowance,
    ) -> Result<Vec<BuiltTable>, Error> {
        let budget = allowance.budget;
        let mut queue = std::mem::take(&mut self.paused);
        if self.update_costs(&batches, graph, conditions, allowance).is_ok() {
            queue.extend(batches);
        }
        queue.sort_by_key(|batch| (batch.need, batch.work.is_none()));
        let is_in_time = queue.first().is_some_and(|batch| allowance.may_begin(batch.need));
        let workers = budget.useful_workers(self.workers.min(queue.len()));
        let work_before = budget.work();
        let (queue, built) = (Mutex::new(VecDeque::from(queue)), Mutex::new(Vec::new()));
        let next = || queue.lock().pop_front_if(|batch| allowance.may_begin(batch.need));
        if is_in_time {
            run_in_parallel(workers, |_| {
                while let Some(mut batch) = next() {
                    if self.resume(&mut batch, graph, allowance, &built).is_err() {
                        return queue.lock().push_front(batch);
                    }
                }
            })?;
        }
        self.paused.extend(queue.into_inner().into_iter().filter(|batch| batch.work.is_some()));
        self.work_since += budget.work() - work_before;
        Ok(built.into_inner())
    }

    /// Brings the congestion costs up to date, and the prices in the sweepers that these batches use.
    fn update_costs(
        &mut self,
        batches: &[Batch],
        graph: &MoveGraph,
        conditions: impl FnOnce() -> Conditions,
        allowance: Allowance,
    ) -> Result<(), Halt> {
        let first = batches.first().filter(|batch| allowance.may_begin(batch.need));
        let mut spend = allowance.meter(first.ok_or(Halt::Call(Status::Deadline))?.need);
        // On a large floor, new costs in every call would leave no time for the tables.
        let afforded = allowance.budget.work_allowed(1).saturating_add(self.work_since);
        let is_due = self.flows.table_work() as f64 <= SHARE_FOR_CONGESTION * afforded as f64;
        let congestion = match self.congestion.clone().filter(|_| !is_due) {
            Some(congestion) => congestion,
            None => {
                let congestion = self.flows.congestion(conditions, &mut spend)?;
                self.work_since = 0;
                Arc::clone(self.congestion.insert(congestion))
            }
        };
        let sweepers = [
            (Method::QuickSweep, &mut self.quick_sweeper),
            (Method::FullSweep, &mut self.full_sweeper),
        ];
        for (method, sweeper) in sweepers {
            if let (Some(sweeper), Some(batch)) =
                (sweeper, batches.iter().find(|batch| batch.method == method))
                && allowance.may_begin(batch.need)
            {
                // A batch is begun with the old prices only if the new ones have run out of time.
                sweeper.update_prices(graph, &congestion, &mut allowance.meter(batch.need)).ok();
            }
        }
        Ok(())
    }

    /// Adds a batch's tables to `built`, until it has none left or its time is up.
    fn resume(
        &self,
        batch: &mut Batch,
        graph: &MoveGraph,
        allowance: Allowance,
        built: &Mutex<Vec<BuiltTable>>,
    ) -> Result<(), Halt> {
        let mut spend = allowance.meter(batch.need);
        if batch.method == Method::Plain {
            allowance.budget.charge(graph.space.pose_count() as u64);
            built.lock().extend(plain_tables(graph, &batch.targets));
            return Ok(());
        }
        while !batch.targets.is_empty() {
            if batch.work.is_none() {
                batch.work = self.begin(batch, graph);
            }
            let (heuristics, version) = match &mut batch.work {
                Some(Work::Sweep(sweep)) => {
                    (sweep.resume(&graph.map, &mut spend)?, sweep.basis.version)
                }
                Some(Work::Search(search, basis)) => {
                    let through = |after, edge, _| {
                        cost_through(after, graph.incoming()[edge], &basis.congestion)
                    };
                    search.resume(graph.space.incoming(), through, &mut spend)?;
                    (
                        vec![Heuristic::searched(search.take_distances(), &basis.congestion)],
                        basis.version,
                    )
                }
                None => break,
            };
            if let Some(Work::Sweep(done)) = batch.work.take() {
                self.spare_sweeps.lock().push(done.sweep);
            }
            let targets = batch.targets.drain(batch.targets.len() - heuristics.len()..);
            let tables = targets.zip(heuristics).map(|(targets, heuristic)| BuiltTable {
                targets,
                heuristic,
                version,
            });
            built.lock().extend(tables);
        }
        Ok(())
    }

    /// `None` if the costs are not known yet.
    fn begin(&self, batch: &Batch, graph: &MoveGraph) -> Option<Work> {
        let sweeper = match batch.method {
            Method::QuickSweep => self.quick_sweeper.as_ref(),
            Method::FullSweep => self.full_sweeper.as_ref(),
            Method::Search | Method::Plain => None,
        };
        if let Some(sweeper) = sweeper.filter(|sweeper| sweeper.pays_for(batch.targets.len())) {
            let storage = self.spare_sweeps.lock().pop().unwrap_or_default();
            return Some(Work::Sweep(Box::new(sweeper.begin(graph, &batch.targets, storage)?)));
        }
        let basis = CostBasis { congestion: self.congestion.clone()?, version: graph.version };
        let origins = batch.targets.last()?.iter().map(|&target| (target, 0));
        Some(Work::Search(Box::new(Dijkstra::new(graph.space.incoming(), origins)), basis))
    }
}

fn plain_tables(graph: &MoveGraph, targets: &[Arc<[PoseId]>]) -> Vec<BuiltTable> {
    let free: CongestionTable = vec![0; LaneIndex::table_size(&graph.map)].into();
    let (origins, meter) = (Vec::from_iter(targets), &mut Meter::unlimited());
    let tables = graph.open_space().distances_of_each(
        &origins,
        TableKind::DrivingTo,
        &mut Sweep::default(),
        meter,
    );
    let built = |(targets, table): (&Arc<[PoseId]>, _)| BuiltTable {
        targets: Arc::clone(targets),
        heuristic: Heuristic::plain(table, &free),
        version: graph.version,
    };
    targets.iter().zip(tables.into_iter().flatten()).map(built).collect()
}

impl Batch {
    pub fn new(need: Need, method: Method, targets: Arc<[PoseId]>) -> Batch {
        Batch { need, method, targets: vec![targets], work: None }
    }
}

impl<'a> Allowance<'a> {
    /// For a fleet that uses so many tables, and whose later stages take this share of a call.
    pub fn new(budget: &'a Budget, tables: usize, later_share: f64) -> Allowance<'a> {
        let assured = budget.work() + (ASSURED_WORK * tables as u64).max(LEAST_TABLE_WORK);
        Allowance { budget, assured, latest: (1.0 - later_share).max(LEAST_TABLE_SHARE) }
    }

    fn may_begin(self, need: Need) -> bool {
        self.is_within(need, |[begin, _]| begin)
    }

    fn is_within(self, need: Need, share: impl Fn([f64; 2]) -> f64) -> bool {
        let is_assured =
            need <= Need::Soon && self.budget.work() <= self.assured && !self.budget.is_cancelled();
        let shares = if need == Need::Renewal { SHARES_FOR_RENEWALS } else { SHARES_FOR_NEEDED };
        is_assured || self.budget.share_used() < share(shares).min(self.latest)
    }

    /// Charges work to the call, and fails when it is time to pause.
    fn meter(self, need: Need) -> impl FnMut(u64) -> Result<(), Halt> + use<'a> {
        let mut uncharged = Uncharged { budget: self.budget, units: 0 };
        move |units| {
            if uncharged.add(units) && !self.is_within(need, |[_, pause]| pause) {
                return Err(Halt::Call(Status::Deadline));
            }
            Ok(())
        }
    }
}

/// Work that is charged in lumps, since all workers share the count.
struct Uncharged<'a> {
    budget: &'a Budget,
    units: u64,
}

impl Uncharged<'_> {
    /// Returns whether it has charged a lump.
    fn add(&mut self, units: u64) -> bool {
        self.units += units;
        let is_due = self.units >= POLL_INTERVAL;
        if is_due {
            self.budget.charge(std::mem::take(&mut self.units));
        }
        is_due
    }
}

impl Drop for Uncharged<'_> {
    fn drop(&mut self) {
        self.budget.charge(self.units);
    }
}

impl Method {
    /// A quick sweep gets robots going, and a renewal later finds the straighter path.
    pub fn best(graph: &MoveGraph, need: Need) -> Method {
        let is_small = graph.map.location_count() < FEWEST_SWEPT_LOCATIONS;
        if is_small && !has_even_grid(&graph.map) {
            return Method::Search;
        }
        if need != Need::Renewal {
            return Method::QuickSweep;
        }
        let has_turning = graph.space.canonical(TableKind::DrivingTo) != TableKind::To;
        match has_turning {
            true if is_small => Method::Search,
            true => Method::FullSweep,
            false => Method::QuickSweep,
        }
    }

    /// About how large one of its tables is.
    pub fn table_bytes(self, map: &Map) -> usize {
        let entries = match self {
            Method::QuickSweep => swept_network(map, TableKind::DrivingTo).node_count(),
            Method::FullSweep => swept_network(map, TableKind::To).node_count(),
            Method::Search | Method::Plain => map.space().pose_count(),
        };
        size_of::<u16>() * entries
    }
}
