//! The heuristic tables of a fleet: one for each place that some robot is heading for. They are
//! kept between calls, and rebuilt as the congestion costs change.

use std::collections::HashMap;
use std::sync::Arc;

use super::goal::GoalStatus;
use super::graph::{GraphVersion, MoveGraph};
use super::heuristic::Heuristic;
use super::table_builder::{Allowance, Batch, BuiltTable, Method, Need, TableBuilder};
use crate::error::Error;
use crate::ids::{PoseId, typed_id};
use crate::map::LANES;
use crate::routing::Conditions;

typed_id! {
    pub(super) HeuristicId
}

struct Entry {
    targets: Arc<[PoseId]>,
    heuristic: Option<Heuristic>,
    /// That of the graph which the table knows.
    version: GraphVersion,
    /// The call that finished the table, and the last in which a robot had the goal in its queue.
    made: u64,
    listed: u64,
    need: Option<Need>,
    /// True if a sweep has failed some robot, so that only an exact search will do.
    needs_exact: bool,
}

pub(super) struct HeuristicCache {
    entries: Vec<Option<Entry>>,
    ids: HashMap<Arc<[PoseId]>, HeuristicId>,
    vacant: Vec<HeuristicId>,
    call: u64,
    memory_limit: usize,
}

impl HeuristicCache {
    pub fn new(memory_limit: usize) -> HeuristicCache {
        HeuristicCache {
            entries: Vec::new(),
            ids: HashMap::new(),
            vacant: Vec::new(),
            call: 1,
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
            version: GraphVersion::default(),
            made: 0,
            listed: self.call,
            need: None,
            needs_exact: false,
        });
        self.ids.insert(Arc::clone(targets), id);
        id
    }

    #[inline]
    pub fn get(&self, id: HeuristicId) -> Option<&Heuristic> {
        self.entries[id.index()].as_ref()?.heuristic.as_ref()
    }

    pub fn table_count(&self) -> usize {
        self.ids.len()
    }

    /// The number of the call that finished a table.
    pub fn built_in(&self, id: HeuristicId) -> u64 {
        self.entries[id.index()].as_ref().map_or(0, |entry| entry.made)
    }

    /// Whether the barriers have changed since a table was begun.
    pub fn is_outdated(&self, id: HeuristicId, graph: &MoveGraph) -> bool {
        self.entries[id.index()].as_ref().is_none_or(|entry| entry.version != graph.version)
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

    /// Why a table has no path from a pose.
    pub fn obstruction(&self, id: HeuristicId, graph: &MoveGraph, pose: PoseId) -> GoalStatus {
        match self.get(id).filter(|heuristic| heuristic.is_exact() && !self.is_outdated(id, graph))
        {
            Some(heuristic) => {
                heuristic.barrier(graph, pose).map_or(GoalStatus::Unreachable, GoalStatus::Blocked)
            }
            None => GoalStatus::Unknown,
        }
    }

    /// Drops the tables that nobody has listed, and builds those that are needed while time allows.
    pub fn renew(
        &mut self,
        builder: &mut TableBuilder,
        graph: &MoveGraph,
        conditions: impl FnOnce() -> Conditions,
        allowance: Allowance,
    ) -> Result<usize, Error> {
        self.forget_needs_under_way(builder.paused());
        let batches = self.batches(graph);

        let tables = builder.build(batches, graph, conditions, allowance)?;
        let count = tables.len();
        for table in tables {
            let BuiltTable { targets, heuristic, version } = table;
            let entry = self.ids.get(&targets).and_then(|id| self.entries[id.index()].as_mut());
            // A table that was paused for long may have been overtaken.
            if let Some(entry) = entry.filter(|entry| entry.version <= version) {
                entry.heuristic = Some(heuristic);
                entry.version = version;
                entry.made = self.call;
            }
        }
        self.call += 1;
        Ok(count)
    }

    /// A paused renewal may take many calls, so it stands in for nothing more pressing.
    fn forget_needs_under_way(&mut self, paused: &[Batch]) {
        for batch in paused {
            for id in batch.targets.iter().filter_map(|targets| self.ids.get(targets)) {
                if let Some(entry) = &mut self.entries[id.index()] {
                    entry
                        .need
                        .take_if(|need| batch.need != Need::Renewal || *need == Need::Renewal);
                }
            }
        }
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
            // A sweep takes a lane as open to all if it is open to any.
            let may_miss_barriers =
                need == Need::Renewal && graph.barriers.may_differ_by_pose(&graph.map);
            let best = if entry.needs_exact || may_miss_barriers {
                Method::Search
            } else {
                Method::best(graph, need)
            };
            let old_bytes = entry.heuristic.as_ref().map_or(0, Heuristic::bytes);
            let growth = best.table_bytes(&graph.map).saturating_sub(old_bytes);
            // Only an exact table can tell why a robot has no path.
            let has_room = growth == 0 || bytes + growth <= self.memory_limit || entry.needs_exact;
            bytes += if has_room { growth } else { 0 };
            let method = match has_room {
                true => best,
                false if need == Need::Renewal => continue,
                false => Method::Plain,
            };
            let size = if method == Method::Search { 1 } else { LANES };
            let mut recent = batches.iter_mut().rev().take(LANES);
            match recent.find(|batch| batch.method == method && batch.targets.len() < size) {
                Some(batch) => batch.targets.push(Arc::clone(&entry.targets)),
                None if need == Need::Later => {}
                None => batches.push(Batch::new(need, method, Arc::clone(&entry.targets))),
            }
        }
        batches
    }
}
