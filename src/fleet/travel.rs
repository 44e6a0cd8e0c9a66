//! Tables of the time to a stop, with turns and closures but without traffic.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::Placement;
use super::lane_fit::way_on;
use super::stops::goal_of;
use crate::dispatch::Closures;
use crate::ids::{ModelId, PoseId};
use crate::instance::Stop;
use crate::map::{Dijkstra, Heading, Map};
use crate::window::Goal;

/// The most that these tables take, also of a fleet's memory limit.
const MOST_BYTES: usize = 256 << 20;
const SHARE_OF_LIMIT: usize = 8;

const NO_WAY: u32 = u32::MAX;

pub(super) struct TravelTables {
    /// The caller's.
    map: Map,
    closures: Closures,
    floor_version: u64,
    /// By the poses that each leads to. They have the ticks from every pose.
    tables: HashMap<Arc<[PoseId]>, Arc<[u32]>>,
    /// Their keys, from the oldest.
    ages: VecDeque<Arc<[PoseId]>>,
    capacity: usize,
}

/// The way to one stop for one model.
pub(super) struct TravelTable {
    map: Map,
    goal: Goal,
    ticks: Arc<[u32]>,
}

impl TravelTables {
    pub fn new(map: &Map, memory_limit: usize) -> TravelTables {
        let bytes = MOST_BYTES.min(memory_limit / SHARE_OF_LIMIT);
        TravelTables {
            map: map.clone(),
            closures: Closures::default(),
            floor_version: 0,
            tables: HashMap::new(),
            ages: VecDeque::new(),
            capacity: (bytes / (4 * map.space().pose_count().max(64))).max(1),
        }
    }

    /// Drops all tables if these closures are newer than theirs.
    pub fn heed(&mut self, closures: Closures, floor_version: u64) {
        if floor_version > self.floor_version {
            (self.closures, self.floor_version) = (closures, floor_version);
            self.tables.clear();
            self.ages.clear();
        }
    }

    pub fn table(&mut self, model: ModelId, stop: &Stop) -> TravelTable {
        let goal = goal_of(&self.map, model, stop, 0);
        let ticks =
            self.tables.get(&goal.targets).cloned().unwrap_or_else(|| self.add(&goal.targets));
        TravelTable { map: self.map.clone(), goal, ticks }
    }

    /// The time of the way from a pose to a stop, and the pose after that.
    pub fn leg(&mut self, from: PoseId, stop: &Stop) -> Option<(f64, PoseId)> {
        let table = self.table(self.map.space().pose(from).model, stop);
        let (time, space, ticks) = (table.time(from)?, self.map.space(), &table.ticks);
        let onward = |&pose: &PoseId| {
            let is_on_the_way = |&(next, length): &(PoseId, u32)| {
                ticks[next.index()].saturating_add(length) == ticks[pose.index()]
                    && self.closures.allow(space, [pose, next])
            };
            space.outgoing().moves(pose).find(is_on_the_way).map(|(next, _)| next)
        };
        let mut way = std::iter::successors(Some(from), onward).take(space.pose_count());
        Some((time, way.find_map(|pose| table.goal.outcome(pose))?))
    }

    fn add(&mut self, targets: &Arc<[PoseId]>) -> Arc<[u32]> {
        let whole = self.map.space();
        let open = (!self.closures.is_empty())
            .then(|| whole.closing(|from, to| self.closures.allow(whole, [from, to])));
        let edges = open.as_ref().unwrap_or(whole).incoming();
        let mut search = Dijkstra::new(edges, targets.iter().map(|&pose| (pose, 0)));
        // Only `spend` could stop it.
        _ = search.resume(edges, |ticks, _, length| ticks.saturating_add(length), &mut |_| Ok(()));
        let ticks: Arc<[u32]> = search.take_distances().into();
        if self.ages.len() >= self.capacity
            && let Some(oldest) = self.ages.pop_front()
        {
            self.tables.remove(&oldest);
        }
        self.ages.push_back(Arc::clone(targets));
        self.tables.insert(Arc::clone(targets), Arc::clone(&ticks));
        ticks
    }
}

impl TravelTable {
    /// From rest to rest.
    #[inline]
    pub fn time(&self, from: PoseId) -> Option<f64> {
        let ticks = Some(self.ticks[from.index()]).filter(|&ticks| ticks != NO_WAY)?;
        let halt =
            if ticks > 0 { self.map.halt_time(self.map.space().pose(from).model) } else { 0.0 };
        Some(self.map.tick().to_units(ticks.into()) + halt)
    }
}

/// The first pose of the caller's map that a robot gets to from a placement, and the time until then.
pub(super) fn outset(map: &Map, placement: Placement) -> Option<(PoseId, f64)> {
    let (space, Placement { location, along, heading, model }) = (map.space(), placement);
    let Some(along) = along else {
        return Some((
            space.nearest_standing(model, location, Heading::from_degrees(heading))?,
            0.0,
        ));
    };
    let way = way_on(map, placement.body())?;
    let mut lengths =
        way.windows(2).filter_map(|step| space.outgoing().length(step[0], step[1])).map(f64::from);
    let ticks = (1.0 - along.share) * lengths.next().unwrap_or(0.0) + lengths.sum::<f64>();
    Some((*way.last()?, map.tick().to_units(ticks)))
}
