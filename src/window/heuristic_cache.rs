//! The heuristic tables of a fleet: one for each place that some robot is heading for. They are
//! kept between calls, and rebuilt as the congestion costs change.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::barriers::Barrier;
use super::goal::GoalStatus;
use super::graph::MoveGraph;
use super::heuristic::Heuristic;
use super::time::Time;
use crate::error::Error;
use crate::ids::{PoseId, typed_id};
use crate::map::{BARRED, LANES, Network, Prices, Sweep, TableKind};
use crate::routing::{CongestionTable, LaneIndex};
use crate::work::{Budget, Meter, run_in_parallel};

/// The share of a call after which no missing table is begun.
const SHARE_FOR_NEEDED: f64 = 0.6;

/// However late it is, this much work for each table in use goes to missing tables. With less, a
/// large fleet on a small budget would stand still for lack of them.
const ASSURED_WORK: u64 = 100;

/// The share of a call after which no table is begun that only lacks the latest congestion costs.
const SHARE_FOR_RENEWALS: f64 = 0.12;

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
    Sweep,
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
    prices: Prices,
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
            prices: Prices::default(),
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
            if let Some(network) = network_of(graph) {
                set_prices(&mut self.prices, network, graph, &congestion);
            }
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
            let growth = (2 * graph.open.pose_count())
                .saturating_sub(entry.heuristic.as_ref().map_or(0, Heuristic::bytes));
            let has_room = growth == 0 || bytes + growth <= self.memory_limit;
            bytes += if has_room { growth } else { 0 };
            let method = match has_room {
                true => entry.method(graph, need),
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
        match (method, network_of(graph)) {
            (Method::Sweep, Some(network)) => {
                let location = |targets: &&Arc<[PoseId]>| PoseId(graph.open.location(targets[0]).0);
                let locations: Vec<PoseId> = targets.iter().map(location).collect();
                let (heuristics, work) =
                    Heuristic::swept(network, &self.prices, &locations, congestion, sweep);
                budget.charge(work);
                heuristics
            }
            (Method::Plain, _) => {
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

impl Entry {
    /// Where robots turn, a sweep gets them going, and an exact search later finds the straighter
    /// path.
    fn method(&self, graph: &MoveGraph, need: Need) -> Method {
        let ends = self.targets.first().zip(self.targets.last());
        let is_one_place = ends.is_some_and(|(&first, &last)| !graph.open.is_drive(first, last));
        let is_enough = graph.open.is_plain() || need != Need::Renewal;
        match network_of(graph).is_some() && is_one_place && is_enough && !self.needs_exact {
            true => Method::Sweep,
            false => Method::Search,
        }
    }
}

/// The network of locations, if the map is a grid on which every robot may take every lane in the same time.
fn network_of(graph: &MoveGraph) -> Option<&Network> {
    let map = &graph.map;
    let is_swept = map.grid_size().is_some() && map.rules().leave_lanes_alike();
    is_swept.then(|| map.graph_space().network(TableKind::To))
}

fn set_prices(
    prices: &mut Prices,
    network: &Network,
    graph: &MoveGraph,
    congestion: &CongestionTable,
) {
    let price = |lane: LaneIndex| {
        let price = graph.scale.drive_time + Time::from(congestion[lane.index()]);
        if graph.is_open(lane) { price.min(Time::from(BARRED - 1)) as u16 } else { BARRED }
    };
    let lanes = (0..network.edges().edge_count()).map(LaneIndex::from_index);
    prices.set(network.order(), |prices| prices.extend(lanes.map(price)));
}
