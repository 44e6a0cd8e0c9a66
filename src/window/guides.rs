//! The guides of a fleet: one for each place that some robot is heading for, kept between calls and
//! renewed as the tolls change.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::brief::Outlook;
use super::flows::Tolls;
use super::guide::Guide;
use super::roads::{Barrier, Beats, LaneId, Roads};
use crate::error::Error;
use crate::ids::{PoseId, typed_id};
use crate::map::{BARRED, Direction, LANES, Raster, Sweep};
use crate::work::run_in_parallel;
use crate::work::{Budget, Meter};

/// The share of a call after which no guide is begun that a robot lacks.
const SHARE_FOR_NEEDED: f64 = 0.6;

/// However late it is, so much work for each guide in use goes to those that robots lack. With less, a
/// large fleet on a small budget would stand for want of them.
const ASSURED_WORK: u64 = 100;

/// The share for guides that only lack the latest tolls.
const SHARE_FOR_RENEWALS: f64 = 0.12;

typed_id! {
    pub(super) GuideId
}

/// Why a guide is to be made, from the most pressing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// A robot is on that leg, and has no guide or one that leads into a barrier.
    Now,
    Soon,
    /// Only if a sweep has a lane to spare.
    Later,
    /// It has one, which may be old.
    Renewal,
}

struct Entry {
    targets: Arc<[PoseId]>,
    guide: Option<Guide>,
    /// The call that made it, and the last in which a robot had it on its agenda.
    made: u64,
    listed: u64,
    need: Option<Need>,
    /// Whether a sweep has found no way for some robot, which a search must confirm.
    is_doubted: bool,
    barriers: Option<Vec<Option<Barrier>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Sweep,
    Search,
    Plain,
}

pub(super) struct Guides {
    entries: Vec<Option<Entry>>,
    ids: HashMap<Arc<[PoseId]>, GuideId>,
    vacant: Vec<GuideId>,
    call: u64,
    /// The first call with the roads as they are.
    roads_since: u64,
    /// By worker.
    sweeps: Vec<Mutex<Sweep>>,
    prices: Vec<[u16; 4]>,
    memory_limit: usize,
}

impl Guides {
    pub fn new(workers: usize, memory_limit: usize) -> Guides {
        Guides {
            entries: Vec::new(),
            ids: HashMap::new(),
            vacant: Vec::new(),
            call: 1,
            roads_since: 0,
            sweeps: (0..workers).map(|_| Mutex::default()).collect(),
            prices: Vec::new(),
            memory_limit,
        }
    }

    /// It stays valid for as long as it is [listed](Guides::list) in every call.
    pub fn id_of(&mut self, targets: &Arc<[PoseId]>) -> GuideId {
        if let Some(&id) = self.ids.get(targets) {
            return id;
        }
        let id = self.vacant.pop().unwrap_or(GuideId::from_index(self.entries.len()));
        self.entries.resize_with(self.entries.len().max(id.index() + 1), || None);
        self.entries[id.index()] = Some(Entry {
            targets: Arc::clone(targets),
            guide: None,
            made: 0,
            listed: self.call,
            need: None,
            is_doubted: false,
            barriers: None,
        });
        self.ids.insert(Arc::clone(targets), id);
        id
    }

    #[inline]
    pub fn get(&self, id: GuideId) -> Option<&Guide> {
        self.entries[id.index()].as_ref()?.guide.as_ref()
    }

    /// The number of the call that made it.
    pub fn edition(&self, id: GuideId) -> u64 {
        self.entries[id.index()].as_ref().map_or(0, |entry| entry.made)
    }

    /// Says that the roads have changed.
    pub fn outdate(&mut self) {
        self.roads_since = self.call;
    }

    pub fn is_outdated(&self, id: GuideId) -> bool {
        self.edition(id) < self.roads_since
    }

    pub fn list(&mut self, id: GuideId, need: Option<Need>) {
        if let Some(entry) = &mut self.entries[id.index()] {
            entry.listed = self.call;
            entry.need = entry.need.into_iter().chain(need).min();
        }
    }

    pub fn doubt(&mut self, id: GuideId) {
        if let Some(entry) = &mut self.entries[id.index()] {
            entry.is_doubted = true;
        }
    }

    /// Why an exact guide has no way from a pose.
    pub fn obstruction(&mut self, id: GuideId, roads: &Roads, pose: PoseId) -> Outlook {
        let is_outdated = self.is_outdated(id);
        let Some(Entry { guide: Some(guide), barriers, .. }) = &mut self.entries[id.index()] else {
            return Outlook::Unknown;
        };
        if is_outdated {
            return Outlook::Unknown;
        }
        if roads.barriers.is_empty() {
            return Outlook::Unreachable;
        }
        let barrier = barriers.get_or_insert_with(|| guide.barriers(roads))[pose.index()];
        barrier.map_or(Outlook::Unreachable, Outlook::Blocked)
    }

    /// Drops the guides that nobody has listed, and makes those that are needed while time allows.
    /// One that has been begun is finished, or a large map would never get any.
    pub fn renew(
        &mut self,
        roads: &Roads,
        tolls: impl FnOnce() -> Tolls,
        budget: &Budget,
    ) -> Result<(), Error> {
        let batches = self.batches(roads);
        let assured = budget.work() + ASSURED_WORK * self.ids.len() as u64;
        let is_in_time = |need: Need| {
            let share = if need == Need::Renewal { SHARE_FOR_RENEWALS } else { SHARE_FOR_NEEDED };
            (need <= Need::Soon && budget.work() <= assured) || budget.share_used() < share
        };
        if batches.first().is_some_and(|batch| is_in_time(batch.need)) {
            let tolls = tolls();
            if let Some(raster) = raster_of(roads) {
                set_prices(&mut self.prices, raster, roads, &tolls);
            }
            let (next, made) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
            run_in_parallel(self.sweeps.len().min(batches.len()), |worker| {
                loop {
                    let index = next.fetch_add(1, Relaxed);
                    let batch = batches.get(index).filter(|batch| is_in_time(batch.need));
                    let Some(batch) = batch else { break };
                    let guides = self.make(batch, roads, &tolls, (worker, budget));
                    made.lock().extend(batch.ids.iter().copied().zip(guides));
                }
            })?;
            for (id, guide) in made.into_inner() {
                if let Some(entry) = &mut self.entries[id.index()] {
                    entry.guide = Some(guide);
                    entry.made = self.call;
                    entry.barriers = None;
                }
            }
        }
        self.call += 1;
        Ok(())
    }

    fn batches(&mut self, roads: &Roads) -> Vec<Batch> {
        let (mut wanted, mut bytes) = (Vec::new(), 0);
        for (id, slot) in (0..).map(GuideId).zip(&mut self.entries) {
            if let Some(entry) = slot.take_if(|entry| entry.listed != self.call) {
                self.ids.remove(&entry.targets);
                self.vacant.push(id);
            }
            let Some(entry) = slot else { continue };
            bytes += entry.guide.as_ref().map_or(0, Guide::bytes);
            let is_fresh = |&need: &Need| need == Need::Renewal && entry.made + 2 > self.call;
            wanted.extend(
                entry.need.take().filter(|need| !is_fresh(need)).map(|need| (need, entry.made, id)),
            );
        }
        wanted.sort_unstable();
        let mut batches: Vec<Batch> = Vec::new();
        for (need, _, id) in wanted {
            let Some(entry) = &self.entries[id.index()] else { continue };
            let growth = (2 * roads.open.pose_count())
                .saturating_sub(entry.guide.as_ref().map_or(0, Guide::bytes));
            let has_room = growth == 0 || bytes + growth <= self.memory_limit;
            bytes += if has_room { growth } else { 0 };
            let method = match has_room {
                true => entry.method(roads, need),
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
        roads: &Roads,
        tolls: &Tolls,
        (worker, budget): (usize, &Budget),
    ) -> Vec<Guide> {
        let entries = ids.iter().filter_map(|id| self.entries[id.index()].as_ref());
        let targets: Vec<&Arc<[PoseId]>> = entries.map(|entry| &entry.targets).collect();
        let sweep = &mut *self.sweeps[worker].lock();
        match (method, raster_of(roads)) {
            (Method::Sweep, Some(raster)) => {
                let location = |targets: &&Arc<[PoseId]>| PoseId(roads.open.location(targets[0]).0);
                let locations: Vec<PoseId> = targets.iter().map(location).collect();
                let (guides, work) = Guide::swept((raster, &self.prices), &locations, tolls, sweep);
                budget.charge(work);
                guides
            }
            (Method::Plain, _) => {
                budget.charge(roads.open.pose_count() as u64);
                let (free, meter) = (vec![0; tolls.len()].into(), &mut Meter::unlimited());
                let tables = roads.open.distances_of_each(&targets, Direction::To, sweep, meter);
                tables.into_iter().flatten().map(|table| Guide::plain(table, &free)).collect()
            }
            _ => {
                budget.charge((ids.len() * roads.open.pose_count()) as u64);
                targets.iter().map(|targets| Guide::searched(roads, targets, tolls)).collect()
            }
        }
    }
}

struct Batch {
    /// That of its first guide.
    need: Need,
    method: Method,
    ids: Vec<GuideId>,
}

impl Entry {
    /// Where robots turn, a sweep gets them going and a search later shows them the straighter way.
    fn method(&self, roads: &Roads, need: Need) -> Method {
        let ends = self.targets.first().zip(self.targets.last());
        let is_one_place = ends.is_some_and(|(&first, &last)| !roads.open.is_drive(first, last));
        let is_enough = roads.open.is_plain() || need != Need::Renewal;
        match raster_of(roads).is_some() && is_one_place && is_enough && !self.is_doubted {
            true => Method::Sweep,
            false => Method::Search,
        }
    }
}

/// Of a grid on which every robot may take every lane in the same time.
fn raster_of(roads: &Roads) -> Option<&Raster> {
    let space = roads.map.space();
    (space.is_plain() || space.guides_by_graph()).then(|| roads.map.graph_space().raster())?
}

fn set_prices(prices: &mut Vec<[u16; 4]>, raster: &Raster, roads: &Roads, tolls: &Tolls) {
    let edges = roads.map.graph_space().outgoing();
    raster.price(prices, |from, _, to| match edges.edge_index(from, to).map(LaneId::from_index) {
        Some(lane) if roads.is_open(lane) => {
            (roads.scale.stride + Beats::from(tolls[lane.index()])).min(Beats::from(BARRED - 1))
                as u16
        }
        _ => BARRED,
    });
}
