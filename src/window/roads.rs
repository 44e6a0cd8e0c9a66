//! The floor as the window's searches see it: the moves that are open now, timed in beats.
//!
//! Times in a window are only estimates, so they are rounded to a few beats for a typical drive.
//! That makes every constant here independent of the map's unit.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use crate::bucket_queue::BucketQueue;
use crate::dispatch::{Closure, Closures};
use crate::ids::{AgentId, PatchId, PoseId, typed_id};
use crate::map::{DistanceTable, Map, Space, Stance};

/// A time or a price.
pub(crate) type Beats = u32;

/// Longer steps are all alike to a window, and sums of these cannot overflow.
const LONGEST_STEP: Beats = 1 << 16;

typed_id! {
    /// An edge of the caller's graph. One more stands for every step on the spot.
    pub(super) LaneId
}

#[derive(Clone, Copy)]
pub(super) struct Way {
    pub to: PoseId,
    pub beats: Beats,
    pub lane: LaneId,
}

/// What keeps robots off parts of the floor, for nobody knows how long.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Barriers {
    pub closures: Closures,
    /// The patches of robots that will not move.
    pub robots: BTreeMap<PatchId, AgentId>,
}

/// One of those.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Barrier {
    Closure(Closure),
    Robot(AgentId),
}

impl Barriers {
    /// A robot that overlaps another already may still move away.
    pub fn against(&self, space: &Space, from: PoseId, to: PoseId) -> Option<Barrier> {
        let closure = self.closures.against(space.location(from), space.location(to));
        let robot = || {
            let patches = space.patches(to);
            let mut entered = patches.iter().filter(|&&patch| !space.covers(from, patch));
            entered.find_map(|patch| self.robots.get(patch)).copied()
        };
        closure.map(Barrier::Closure).or_else(|| robot().map(Barrier::Robot))
    }

    pub fn is_empty(&self) -> bool {
        self.closures.is_empty() && self.robots.is_empty()
    }
}

/// Ways in compressed sparse rows.
struct Ways {
    offsets: Vec<u32>,
    ways: Vec<Way>,
}

impl Ways {
    fn new<Row: Iterator<Item = Way>>(count: usize, row: impl Fn(PoseId) -> Row) -> Ways {
        let (mut offsets, mut ways) = (vec![0], Vec::new());
        for pose in (0..count).map(PoseId::from_index) {
            ways.extend(row(pose));
            offsets.push(ways.len() as u32);
        }
        Ways { offsets, ways }
    }

    #[inline]
    fn of(&self, pose: PoseId) -> &[Way] {
        let ends = &self.offsets[pose.index()..pose.index() + 2];
        &self.ways[ends[0] as usize..ends[1] as usize]
    }
}

pub(super) struct Roads {
    pub map: Map,
    pub barriers: Barriers,
    /// The map's space without the moves that the barriers forbid.
    pub open: Arc<Space>,
    pub scale: Scale,
    outgoing: Ways,
    incoming: OnceLock<Ways>,
    open_lanes: FixedBitSet,
    /// The way out of every zone and off every robot that will not move, if there are any.
    to_rest: Option<DistanceTable>,
    /// The poses from which the main part of the map can be reached, unless that is all of them.
    leads_home: Option<FixedBitSet>,
}

/// Between the map's ticks and beats.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The beats of a typical drive.
    pub stride: Beats,
    per_tick: f64,
    per_unit: f64,
}

impl Scale {
    pub fn of(map: &Map) -> Scale {
        // Sweeps count in 16 bits, and on a grid all drives are alike anyway.
        let stride = if map.grid_size().is_some() { 8 } else { 32 };
        let per_tick = f64::from(stride) / f64::from(map.space().stride().max(1));
        Scale { stride, per_tick, per_unit: per_tick / map.tick().to_units(1.0) }
    }

    /// Of one step. What takes any time takes a beat.
    #[inline]
    pub fn of_step(self, ticks: u32) -> Beats {
        self.of_ticks(ticks).clamp(ticks.min(1), LONGEST_STEP)
    }

    #[inline]
    pub fn of_ticks(self, ticks: u32) -> Beats {
        (f64::from(ticks) * self.per_tick + 0.5) as Beats
    }

    pub fn of_units(self, units: f64) -> Beats {
        ((units * self.per_unit + 0.5) as Beats).min(LONGEST_STEP)
    }

    pub fn to_units(self, beats: Beats) -> f64 {
        f64::from(beats) / self.per_unit
    }
}

impl Roads {
    pub fn new(map: &Map, barriers: Barriers) -> Roads {
        let whole = map.space();
        let open = match barriers.is_empty() {
            true => Arc::clone(whole),
            false => whole.closing(|from, to| barriers.against(whole, from, to).is_none()),
        };
        let scale = Scale::of(map);
        let way =
            |from, to, ticks| Way { to, beats: scale.of_step(ticks), lane: lane(map, from, to) };
        let outgoing = Ways::new(open.pose_count(), |from| {
            open.outgoing().moves(from).map(move |(to, ticks)| way(from, to, ticks))
        });
        let mut open_lanes = FixedBitSet::with_capacity(lane_count(map) + 1);
        open_lanes.extend(outgoing.ways.iter().map(|way| way.lane.index()));
        let mut roads = Roads {
            map: map.clone(),
            barriers,
            open,
            scale,
            outgoing,
            incoming: OnceLock::new(),
            open_lanes,
            to_rest: None,
            leads_home: leading_home(whole),
        };
        let mut poses = (0..whole.pose_count()).map(PoseId::from_index);
        if !roads.barriers.robots.is_empty() || poses.any(|pose| whole.pose(pose).is_in_zone) {
            roads.to_rest = Some(roads.ways_to_rest(|_| false));
        }
        roads
    }

    #[inline]
    pub fn ways(&self, from: PoseId) -> &[Way] {
        self.outgoing.of(from)
    }

    #[inline]
    pub fn way(&self, from: PoseId, to: PoseId) -> Option<&Way> {
        self.ways(from).iter().find(|way| way.to == to)
    }

    /// Each way to the next standing pose, with any turns before it, and the poses that it passes.
    #[inline]
    pub fn hops(&self, from: PoseId) -> impl Iterator<Item = (Way, &[PoseId])> {
        (0..self.open.hop_count(from)).map(move |index| {
            if self.open.is_plain() {
                return (self.ways(from)[index], &[][..]);
            }
            let hop = self.open.hop(from, index);
            let mut whole =
                Way { to: from, beats: 0, lane: LaneId::from_index(lane_count(&self.map)) };
            for &pose in hop.via.iter().chain([&hop.to]) {
                if let Some(way) = self.way(whole.to, pose) {
                    whole = Way {
                        to: pose,
                        beats: whole.beats + way.beats,
                        lane: whole.lane.min(way.lane),
                    };
                }
            }
            (whole, hop.via)
        })
    }

    #[inline]
    pub fn is_open(&self, lane: LaneId) -> bool {
        self.open_lanes.contains(lane.index())
    }

    /// The prices to the nearest pose that is outside every zone, and clear of the patches that are
    /// `wanted` or under a robot that will not move.
    pub fn ways_to_rest(&self, wanted: impl Fn(PatchId) -> bool) -> DistanceTable {
        let whole = self.map.space();
        let is_taken = |patch: &PatchId| wanted(*patch) || self.barriers.robots.contains_key(patch);
        let is_restful = |&pose: &PoseId| {
            let is_clear = !whole.patches(pose).iter().any(is_taken);
            whole.stance(pose) == Stance::Standing && !whole.pose(pose).is_in_zone && is_clear
        };
        let poses = (0..whole.pose_count()).map(PoseId::from_index);
        self.prices_to(&Vec::from_iter(poses.filter(is_restful)), |_| 0)
    }

    /// From such a table, or else from that with nothing wanted. 0 if there is no way to any.
    #[inline]
    pub fn to_rest(&self, table: Option<&DistanceTable>, pose: PoseId) -> Beats {
        let distance = table.or(self.to_rest.as_ref()).map(|table| table.at(pose));
        distance.filter(|&distance| distance != DistanceTable::UNREACHABLE).unwrap_or(0)
    }

    /// Whether a robot with nowhere to go may take a step, which it may not if it could be trapped.
    #[inline]
    pub fn may_wander(&self, from: PoseId, to: PoseId) -> bool {
        self.leads_home.as_ref().is_none_or(|leads_home| {
            let components = self.map.space().strong_components();
            leads_home.contains(to.index()) || components[from.index()] == components[to.index()]
        })
    }

    /// The price of the cheapest route from each pose to any of the targets.
    pub fn prices_to(&self, targets: &[PoseId], toll: impl Fn(LaneId) -> Beats) -> DistanceTable {
        let incoming = self.incoming.get_or_init(|| {
            Ways::new(self.open.pose_count(), |to| {
                let origins = self.open.incoming().neighbours(to).iter();
                origins.filter_map(move |&from| Some(Way { to: from, ..*self.way(from, to)? }))
            })
        });
        let mut prices = vec![DistanceTable::UNREACHABLE; self.open.pose_count()];
        let mut queue = BucketQueue::new();
        for &target in targets {
            prices[target.index()] = 0;
            queue.push(0, target);
        }
        while let Some((price, pose)) = queue.pop() {
            if price > u64::from(prices[pose.index()]) {
                continue;
            }
            for way in incoming.of(pose) {
                let through = (price as Beats).saturating_add(way.beats + toll(way.lane));
                if through < prices[way.to.index()] {
                    prices[way.to.index()] = through;
                    queue.push(through.into(), way.to);
                }
            }
        }
        DistanceTable::narrowed(prices.into())
    }
}

pub(super) fn lane_count(map: &Map) -> usize {
    map.graph_space().outgoing().edge_count()
}

fn lane(map: &Map, from: PoseId, to: PoseId) -> LaneId {
    let [from, to] = [from, to].map(|pose| PoseId(map.space().location(pose).0));
    let index = map.graph_space().outgoing().edge_index(from, to);
    LaneId::from_index(index.unwrap_or(lane_count(map)))
}

/// The poses that lead to their model's largest strong component, unless all do.
fn leading_home(space: &Space) -> Option<FixedBitSet> {
    if space.is_two_way() {
        return None;
    }
    let mut sizes = vec![0u32; space.pose_count()];
    for &component in space.strong_components() {
        sizes[component as usize] += 1;
    }
    // A component is numbered by one of its poses.
    let mut largest = BTreeMap::new();
    for (root, &size) in (0..).map(PoseId).zip(&sizes) {
        let best = largest.entry(space.pose(root).model).or_insert((size, root));
        *best = (*best).max((size, root));
    }
    let found = space.incoming().reachable(largest.into_values().map(|(_, root)| root));
    (!found.is_full()).then_some(found)
}
