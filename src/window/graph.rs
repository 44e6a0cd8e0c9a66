//! The floor as the window's searches see it: the moves between poses that are open now, with their
//! times.

use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::barriers::Barriers;
use super::time::{Time, TimeScale};
use crate::ids::{PatchId, PoseId};
use crate::map::{DistanceTable, Link, Map, Space, Stance, dijkstra};
use crate::routing::LaneIndex;

/// A move from one pose to another.
#[derive(Clone, Copy)]
pub(super) struct TimedEdge {
    pub to: PoseId,
    pub duration: Time,
    pub lane: LaneIndex,
}

impl TimedEdge {
    fn new(map: &Map, scale: TimeScale, link: Link) -> TimedEdge {
        let [from, to] = [link.from, link.to].map(|pose| map.space().location(pose));
        TimedEdge {
            to: link.to,
            duration: scale.of_step(link.length),
            lane: LaneIndex::between(map, from, to),
        }
    }
}

/// The edges of each pose, in compressed sparse rows.
struct EdgeLists {
    offsets: Vec<u32>,
    edges: Vec<TimedEdge>,
}

impl EdgeLists {
    fn new<Row: Iterator<Item = TimedEdge>>(
        count: usize,
        row: impl Fn(PoseId) -> Row,
    ) -> EdgeLists {
        let (mut offsets, mut edges) = (vec![0], Vec::new());
        for pose in (0..count).map(PoseId::from_index) {
            edges.extend(row(pose));
            offsets.push(edges.len() as u32);
        }
        EdgeLists { offsets, edges }
    }

    #[inline]
    fn of(&self, pose: PoseId) -> &[TimedEdge] {
        let ends = &self.offsets[pose.index()..pose.index() + 2];
        &self.edges[ends[0] as usize..ends[1] as usize]
    }
}

pub(super) struct MoveGraph {
    pub map: Map,
    pub barriers: Barriers,
    /// The map's space without the moves that the barriers forbid.
    pub open: Arc<Space>,
    pub scale: TimeScale,
    outgoing: EdgeLists,
    /// The move that each of the incoming edges of `open` stands for.
    incoming: OnceLock<Vec<TimedEdge>>,
    open_lanes: FixedBitSet,
    /// Distances out of every zone and off every robot that will not move, if there are any.
    to_rest: Option<DistanceTable>,
}

impl MoveGraph {
    pub fn new(map: &Map, barriers: Barriers) -> MoveGraph {
        let whole = map.space();
        let open = match barriers.is_empty() {
            true => Arc::clone(whole),
            false => whole.closing(|from, to| barriers.against(map, from, to).is_none()),
        };
        if !whole.is_two_way() {
            // Found now, so that no search has to stop for it.
            map.topology().main_component();
        }
        let scale = TimeScale::of(map);
        let outgoing = EdgeLists::new(open.pose_count(), |from| {
            let moves = open.outgoing().moves(from);
            moves.map(move |(to, length)| TimedEdge::new(map, scale, Link { from, to, length }))
        });
        let mut open_lanes = FixedBitSet::with_capacity(LaneIndex::table_size(map));
        open_lanes.extend(outgoing.edges.iter().map(|edge| edge.lane.index()));
        let mut graph = MoveGraph {
            map: map.clone(),
            barriers,
            open,
            scale,
            outgoing,
            incoming: OnceLock::new(),
            open_lanes,
            to_rest: None,
        };
        let mut poses = (0..whole.pose_count()).map(PoseId::from_index);
        let has_exits = !graph.barriers.closures.exits().robots.is_empty();
        if has_exits
            || !graph.barriers.robots.is_empty()
            || poses.any(|pose| whole.pose(pose).is_in_zone)
        {
            graph.to_rest = Some(graph.distances_to_rest(|_| false));
        }
        graph
    }

    #[inline]
    pub fn edges(&self, from: PoseId) -> &[TimedEdge] {
        self.outgoing.of(from)
    }

    #[inline]
    pub fn edge(&self, from: PoseId, to: PoseId) -> Option<&TimedEdge> {
        self.edges(from).iter().find(|edge| edge.to == to)
    }

    /// Each hop from a pose to the next standing pose, turns included, as one edge and the poses
    /// that it passes.
    #[inline]
    pub fn hops(&self, from: PoseId) -> impl Iterator<Item = (TimedEdge, &[PoseId])> {
        (0..self.open.hop_count(from)).map(move |index| {
            if self.open.is_plain() {
                return (self.edges(from)[index], &[][..]);
            }
            let hop = self.open.hop(from, index);
            let mut whole = TimedEdge { to: from, duration: 0, lane: LaneIndex::none(&self.map) };
            for &pose in hop.via.iter().chain([&hop.to]) {
                if let Some(edge) = self.edge(whole.to, pose) {
                    whole = TimedEdge {
                        to: pose,
                        duration: whole.duration + edge.duration,
                        lane: whole.lane.min(edge.lane),
                    };
                }
            }
            (whole, hop.via)
        })
    }

    #[inline]
    pub fn is_open(&self, lane: LaneIndex) -> bool {
        self.open_lanes.contains(lane.index())
    }

    /// Whether a stop may leave a robot in another pose. As another model it may be larger.
    #[inline]
    pub fn may_become(&self, from: PoseId, to: PoseId) -> bool {
        from == to || self.barriers.against(&self.map, from, to).is_none()
    }

    /// The distances to the nearest pose that is outside every zone, and clear of the patches that
    /// are `wanted` or under a robot that will not move.
    pub fn distances_to_rest(&self, wanted: impl Fn(PatchId) -> bool) -> DistanceTable {
        let whole = self.map.space();
        let is_taken = |patch: &PatchId| wanted(*patch) || self.barriers.robots.contains_key(patch);
        let may_rest = |&pose: &PoseId| {
            let is_shut_in = self.barriers.closures.exits().inside.contains(&pose);
            let is_clear = !is_shut_in && !whole.patches(pose).iter().any(is_taken);
            whole.stance(pose) == Stance::Standing && !whole.pose(pose).is_in_zone && is_clear
        };
        let poses = (0..whole.pose_count()).map(PoseId::from_index);
        self.prices_to(&Vec::from_iter(poses.filter(may_rest)), |_| 0)
    }

    /// The distance to a place of rest by `table`, or else by the graph's own. 0 if none can be
    /// reached.
    #[inline]
    pub fn to_rest(&self, table: Option<&DistanceTable>, pose: PoseId) -> Time {
        let distance = table.or(self.to_rest.as_ref()).map(|table| table.at(pose));
        distance.filter(|&distance| distance != DistanceTable::UNREACHABLE).unwrap_or(0)
    }

    /// Whether an idle robot may take a step, which it may not if it could then be trapped.
    #[inline]
    pub fn may_wander(&self, from: PoseId, to: PoseId) -> bool {
        let space = self.map.space();
        if space.is_two_way() || self.map.topology().main_component().is_reached_from(to) {
            return true;
        }
        let components = space.strong_components();
        components[from.index()] == components[to.index()]
    }

    /// The price of the cheapest route from each pose to any of the targets.
    pub fn prices_to(
        &self,
        targets: &[PoseId],
        congestion_cost: impl Fn(LaneIndex) -> Time,
    ) -> DistanceTable {
        let reversed = self.open.incoming();
        let moves = self.incoming.get_or_init(|| {
            let forward = |link: Link| Link { from: link.to, to: link.from, ..link };
            let timed = |link| TimedEdge::new(&self.map, self.scale, link);
            reversed.edges().map(forward).map(timed).collect()
        });
        let origins = Vec::from_iter(targets.iter().map(|&target| (target, 0)));
        let price = |edge: usize, _| moves[edge].duration + congestion_cost(moves[edge].lane);
        let Ok(prices) = dijkstra::<Infallible>(reversed, &origins, price, &mut |_| Ok(()));
        DistanceTable::narrowed(prices)
    }
}
