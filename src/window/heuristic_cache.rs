//! The heuristic tables of a fleet: one for each place that some robot is heading for. They are
//! kept between calls, and rebuilt as the congestion costs change.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::tuning::window::{ASSURED_WORK, SHARE_FOR_NEEDED, SHARE_FOR_RENEWALS};
use parking_lot::Mutex;

use super::barriers::Barrier;
use super::goal::GoalStatus;
use super::graph::MoveGraph;
use super::heuristic::Heuristic;
use super::sweeper::{Sweeper, has_even_grid, swept_network};
use crate::error::Error;
use crate::ids::{PoseId, typed_id};
use crate::map::{LANES, Sweep, TableKind};
use crate::routing::CongestionTable;
use crate::work::{Budget, Meter, run_in_parallel};

/// On a floor with fewer locations, exact searches are quick enough.
const FEWEST_SWEPT_LOCATIONS: usize = 512;

typed_id! {
    pub(super) HeuristicId
}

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

struct Entry {
    targets: Arc<[PoseId]>,
    heuristic: Option<Heuristic>,
    /// The call that built the table, and the last in which a robot had the goal in its queue.
    made: u64,
    listed: u64,
    need: Option<Need>,
    /// True if a sweep has found no path for some robot, which an exact search must confirm.
    needs_exact: bool,
    barriers: Option<Vec<Option<Barrier>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// A sweep that is blind to turning, and so several times quicker where robots turn.
    QuickSweep,
    /// A sweep that counts turning.
    FullSweep,
    Search,
    Plain,
}

pub(super) struct HeuristicCache {
    entries: Vec<Option<Entry>>,
    ids: HashMap<Arc<[PoseId]>, HeuristicId>,
    vacant: Vec<HeuristicId>,
    call: u64,
    /// The first call with the graph as it is now.
    graph_since: u64,
    /// By worker.
    sweeps: Vec<Mutex<Sweep>>,
    /// Each is made on first use.
    quick_sweeper: Option<Sweeper>,
    full_sweeper: Option<Sweeper>,
    memory_limit: usize,
}

impl HeuristicCache {
    pub fn new(workers: usize, memory_limit: usize) -> HeuristicCache {
        HeuristicCache {
            entries: Vec::new(),
            ids: HashMap::new(),
            vacant: Vec::new(),
            call: 1,
            graph_since: 0,
            sweeps: (0..workers).map(|_| Mutex::default()).collect(),
            quick_sweeper: None,
            full_sweeper: None,
            memory_limit,
        }
    }

    /// The id of the table for these targets. It stays valid for as long as it is
    /// [listed](HeuristicCache::list) in every call.
    pub fn id_of(&mut self, targets: &Arc<[PoseId]>) -> HeuristicId {
        if let Some(&id) = self.ids.get(targets) {
            return id;
        }
        let id = self.vacant.pop().unwrap_or(HeuristicId::from_index(self.entries.len()));
        self.entries.resize_with(self.entries.len().max(id.index() + 1), || None);
        self.entries[id.index()] = Some(Entry {
            targets: Arc::clone(targets),
            heuristic: None,
            made: 0,
            listed: self.call,
            need: None,
            needs_exact: false,
            barriers: None,
        });
        self.ids.insert(Arc::clone(targets), id);
        id
    }

    #[inline]
    pub fn get(&self, id: HeuristicId) -> Option<&Heuristic> {
        self.entries[id.index()].as_ref()?.heuristic.as_ref()
    }

    /// The number of the call that built a table.
    pub fn built_in(&self, id: HeuristicId) -> u64 {
        self.entries[id.index()].as_ref().map_or(0, |entry| entry.made)
    }

    /// Marks every table as outdated, because the graph has changed.
    pub fn outdate(&mut self) {
        self.graph_since = self.call;
    }

    pub fn is_outdated(&self, id: HeuristicId) -> bool {
        self.built_in(id) < self.graph_since
    }

    pub fn list(&mut self, id: HeuristicId, need: Option<Need>) {
        if let Some(entry) = &mut self.entries[id.index()] {
            entry.listed = self.call;
            entry.need = entry.need.into_iter().chain(need).min();
        }
    }

    pub fn require_exact(&mut self, id: HeuristicId) {
        if let Some(entry) = &mut self.entries[id.index()] {
            entry.needs_exact = true;
        }
    }

    /// Why an exact table has no path from a pose.
    pub fn obstruction(&mut self, id: HeuristicId, graph: &MoveGraph, pose: PoseId) -> GoalStatus {
        let is_outdated = self.is_outdated(id);
        let Some(Entry { heuristic: Some(heuristic), barriers, .. }) =
            &mut self.entries[id.index()]
        else {
            return GoalStatus::Unknown;
        };
        if is_outdated {
            return GoalStatus::Unknown;
        }
        if graph.barriers.is_empty() {
            return GoalStatus::Unreachable;
        }
        let barrier = barriers.get_or_insert_with(|| heuristic.barriers(graph))[pose.index()];
        barrier.map_or(GoalStatus::Unreachable, GoalStatus::Blocked)
    }

    /// Drops the tables that nobody has listed, and builds those that are needed while time allows.
    /// A table that has been begun is finished, or a large map would never get any.
    pub fn renew(
        &mut self,
        graph: &MoveGraph,
        congestion: impl FnOnce() -> CongestionTable,
        budget: &Budget,
    ) -> Result<(), Error> {
        let batches = self.batches(graph);
        let assured = budget.work() + ASSURED_WORK * self.ids.len() as u64;
        let is_in_time = |need: Need| {
            let share = if need == Need::Renewal { SHARE_FOR_RENEWALS } else { SHARE_FOR_NEEDED };
            (need <= Need::Soon && budget.work() <= assured) || budget.share_used() < share
        };
        if batches.first().is_some_and(|batch| is_in_time(batch.need)) {
            let congestion = congestion();
            self.prepare_sweepers(&batches, graph, &congestion);
            let (next, made) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
            run_in_parallel(self.sweeps.len().min(batches.len()), |worker| {
                loop {
                    let index = next.fetch_add(1, Relaxed);
                    let batch = batches.get(index).filter(|batch| is_in_time(batch.need));
                    let Some(batch) = batch else { break };
                    let sweep = &mut self.sweeps[worker].lock();
                    let heuristics = self.make(batch, graph, &congestion, sweep, budget);
                    made.lock().extend(batch.ids.iter().copied().zip(heuristics));
                }
            })?;
            for (id, heuristic) in made.into_inner() {
                if let Some(entry) = &mut self.entries[id.index()] {
                    entry.heuristic = Some(heuristic);
                    entry.made = self.call;
                    entry.barriers = None;
                }
            }
        }
        self.call += 1;
        Ok(())
    }

    fn batches(&mut self, graph: &MoveGraph) -> Vec<Batch> {
        let (mut wanted, mut bytes) = (Vec::new(), 0);
        for (id, slot) in (0..).map(HeuristicId).zip(&mut self.entries) {
            if let Some(entry) = slot.take_if(|entry| entry.listed != self.call) {
                self.ids.remove(&entry.targets);
                self.vacant.push(id);
            }
            let Some(entry) = slot else { continue };
            bytes += entry.heuristic.as_ref().map_or(0, Heuristic::bytes);
            let is_fresh = |&need: &Need| need == Need::Renewal && entry.made + 2 > self.call;
            wanted.extend(
                entry.need.take().filter(|need| !is_fresh(need)).map(|need| (need, entry.made, id)),
            );
        }
        wanted.sort_unstable();
        let mut batches: Vec<Batch> = Vec::new();
        for (need, _, id) in wanted {
            let Some(entry) = &self.entries[id.index()] else { continue };
            let best = entry.method(graph, need);
            let old_bytes = entry.heuristic.as_ref().map_or(0, Heuristic::bytes);
            let growth = best.table_bytes(graph).saturating_sub(old_bytes);
            let has_room = growth == 0 || bytes + growth <= self.memory_limit;
            bytes += if has_room { growth } else { 0 };
            let method = match has_room {
                true => best,
                false if need == Need::Renewal => continue,
                false => Method::Plain,
            };
            let size = if method == Method::Search { 1 } else { LANES };
            let mut recent = batches.iter_mut().rev().take(LANES);
            match recent.find(|batch| batch.method == method && batch.ids.len() < size) {
                Some(batch) => batch.ids.push(id),
                None if need == Need::Later => {}
                None => batches.push(Batch { need, method, ids: vec![id] }),
            }
        }
        batches
    }

    /// Brings the prices up to date in the sweepers that these batches use.
    fn prepare_sweepers(
        &mut self,
        batches: &[Batch],
        graph: &MoveGraph,
        congestion: &CongestionTable,
    ) {
        let prepare = |sweeper: &mut Option<Sweeper>, kind| {
            sweeper.get_or_insert_with(|| Sweeper::new(graph, kind)).set_prices(graph, congestion);
        };
        if batches.iter().any(|batch| batch.method == Method::QuickSweep) {
            prepare(&mut self.quick_sweeper, TableKind::DrivingTo);
        }
        if batches.iter().any(|batch| batch.method == Method::FullSweep) {
            prepare(&mut self.full_sweeper, TableKind::To);
        }
    }

    fn make(
        &self,
        Batch { method, ids, .. }: &Batch,
        graph: &MoveGraph,
        congestion: &CongestionTable,
        sweep: &mut Sweep,
        budget: &Budget,
    ) -> Vec<Heuristic> {
        let entries = ids.iter().filter_map(|id| self.entries[id.index()].as_ref());
        let targets: Vec<&Arc<[PoseId]>> = entries.map(|entry| &entry.targets).collect();
        let sweeper = match method {
            Method::QuickSweep => self.quick_sweeper.as_ref(),
            Method::FullSweep => self.full_sweeper.as_ref(),
            Method::Search | Method::Plain => None,
        };
        match sweeper {
            Some(sweeper) if sweeper.pays_for(targets.len()) => {
                sweeper.sweep(graph, &targets, sweep, budget)
            }
            _ if *method == Method::Plain => {
                budget.charge(graph.open.pose_count() as u64);
                let (free, meter) = (vec![0; congestion.len()].into(), &mut Meter::unlimited());
                let tables =
                    graph.open.distances_of_each(&targets, TableKind::DrivingTo, sweep, meter);
                tables.into_iter().flatten().map(|table| Heuristic::plain(table, &free)).collect()
            }
            _ => {
                budget.charge((ids.len() * graph.open.pose_count()) as u64);
                targets
                    .iter()
                    .map(|targets| Heuristic::searched(graph, targets, congestion))
                    .collect()
            }
        }
    }
}

struct Batch {
    /// The need of its first table, which is the most pressing.
    need: Need,
    method: Method,
    ids: Vec<HeuristicId>,
}

impl Method {
    /// About how large one of its tables is.
    fn table_bytes(self, graph: &MoveGraph) -> usize {
        let entries = match self {
            Method::QuickSweep => swept_network(&graph.map, TableKind::DrivingTo).node_count(),
            Method::FullSweep => swept_network(&graph.map, TableKind::To).node_count(),
            Method::Search | Method::Plain => graph.open.pose_count(),
        };
        size_of::<u16>() * entries
    }
}

impl Entry {
    /// A quick sweep gets robots going, and a renewal later finds the straighter path.
    fn method(&self, graph: &MoveGraph, need: Need) -> Method {
        let space = graph.map.space();
        let is_small = graph.map.location_count() < FEWEST_SWEPT_LOCATIONS;
        if self.needs_exact || (is_small && !has_even_grid(&graph.map)) {
            return Method::Search;
        }
        if need != Need::Renewal {
            return Method::QuickSweep;
        }
        // A sweep takes a lane as open to all if it is open to any.
        let may_miss_barriers = graph.barriers.may_differ_by_pose(&graph.map);
        let has_turning = space.canonical(TableKind::DrivingTo) != TableKind::To;
        if may_miss_barriers || (is_small && has_turning) {
            return Method::Search;
        }
        if has_turning { Method::FullSweep } else { Method::QuickSweep }
    }
}
