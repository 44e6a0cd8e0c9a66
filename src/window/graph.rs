//! The floor as the window's searches see it: the moves between poses that are open now, with their
//! times. A change of the barriers touches only the moves beside them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, OnceLock};

use super::barriers::Barriers;
use super::time::{Time, TimeScale};
use crate::ids::{PatchId, PoseId};
use crate::map::{Adjacency, Link, Map, Sections, SharedZones, Space, Stance};
use crate::routing::LaneIndex;

/// A move from one pose to another.
#[derive(Clone, Copy)]
pub(super) struct TimedEdge {
    pub to: PoseId,
    pub duration: Time,
    pub lane: LaneIndex,
}

impl TimedEdge {
    pub fn new(map: &Map, scale: TimeScale, link: Link) -> TimedEdge {
        let [from, to] = [link.from, link.to].map(|pose| map.space().location(pose));
        TimedEdge {
            to: link.to,
            duration: scale.of_step(link.length),
            lane: LaneIndex::between(map, from, to),
        }
    }
}

/// A move as a search from the goal meets it.
#[derive(Clone, Copy)]
pub(super) struct IncomingEdge {
    pub duration: Time,
    pub lane: LaneIndex,
    pub is_open: bool,
}

/// Counts the changes of the barriers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GraphVersion(u64);

pub(super) struct MoveGraph {
    pub map: Map,
    /// That of the map, with the closed moves too.
    pub space: Arc<Space>,
    pub scale: TimeScale,
    pub sections: Sections,
    pub zones: SharedZones,
    pub barriers: Barriers,
    pub version: GraphVersion,
    /// By pose, where its open moves begin and end in `outgoing`. Its closed ones follow.
    rows: Vec<[u32; 2]>,
    outgoing: Vec<TimedEdge>,
    /// In the order of the space's incoming edges.
    incoming: Vec<IncomingEdge>,
    /// By lane, how many of the moves along it are open.
    open_moves: Vec<u32>,
    /// The poses that have a closed move.
    hindered: Vec<PoseId>,
    /// From each patch to the poses that cover it, unless the two are the same.
    covering: Option<Adjacency>,
    zone_poses: Vec<PoseId>,
    /// By pose, the distance out of every zone and off every robot that will not move.
    to_rest: Vec<Time>,
    /// The poses for which that is not 0.
    restless: Vec<PoseId>,
    open_space: OnceLock<Arc<Space>>,
}

impl MoveGraph {
    /// All moves are open. It also works out what the map would on first use, which no call has time for.
    pub fn new(map: &Map) -> MoveGraph {
        let (space, scale) = (map.space(), TimeScale::of(map));
        let poses = || (0..space.pose_count()).map(PoseId::from_index);
        map.topology().main_component();
        poses().next().map(|pose| space.hop_count(pose));
        let outgoing =
            Vec::from_iter(space.outgoing().edges().map(|link| TimedEdge::new(map, scale, link)));
        let incoming = |link: Link| {
            let edge = TimedEdge::new(map, scale, Link { from: link.to, to: link.from, ..link });
            IncomingEdge { duration: edge.duration, lane: edge.lane, is_open: true }
        };
        let mut open_moves = vec![0; LaneIndex::table_size(map)];
        outgoing.iter().for_each(|edge| open_moves[edge.lane.index()] += 1);
        let rows = poses().map(|pose| space.outgoing().row(pose));
        let mut graph = MoveGraph {
            map: map.clone(),
            space: Arc::clone(space),
            scale,
            sections: Sections::new(map),
            zones: SharedZones::new(map.graph_space(), &map.rules().shared_zones),
            barriers: Barriers::default(),
            version: GraphVersion::default(),
            rows: rows.map(|row| [row.start as u32, row.end as u32]).collect(),
            outgoing,
            incoming: space.incoming().edges().map(incoming).collect(),
            open_moves,
            hindered: Vec::new(),
            covering: (!space.is_plain()).then(|| poses_by_patch(space)),
            zone_poses: poses().filter(|&pose| space.pose(pose).is_in_zone).collect(),
            to_rest: vec![0; space.pose_count()],
            restless: Vec::new(),
            open_space: OnceLock::new(),
        };
        graph.find_distances_to_rest();
        graph
    }

    /// Opens and closes moves to suit the barriers. Returns the work.
    pub fn set_barriers(&mut self, barriers: Barriers) -> u64 {
        if barriers == self.barriers {
            return 0;
        }
        let mut poses = std::mem::take(&mut self.hindered);
        for pose in barriers.nearby_patches().flat_map(|patch| self.poses_on(patch)) {
            poses.push(pose);
            poses.extend(self.space.incoming().neighbours(pose));
        }
        poses.sort_unstable();
        poses.dedup();
        self.barriers = barriers;
        self.version.0 += 1;
        self.open_space.take();
        poses.iter().for_each(|&pose| self.refresh_moves(pose));
        self.find_distances_to_rest();
        8 * (poses.len() + self.restless.len()) as u64
    }

    fn poses_on(&self, patch: PatchId) -> impl Iterator<Item = PoseId> + '_ {
        let listed = self.covering.iter().flat_map(move |all| all.neighbours(PoseId(patch.0)));
        listed.copied().chain(self.covering.is_none().then_some(PoseId(patch.0)))
    }

    fn refresh_moves(&mut self, from: PoseId) {
        let [start, old_end] = self.rows[from.index()].map(|index| index as usize);
        self.outgoing[start..old_end]
            .iter()
            .for_each(|edge| self.open_moves[edge.lane.index()] -= 1);
        let mut end = start;
        for (to, length) in self.space.outgoing().moves(from) {
            let is_open = self.barriers.against(&self.map, from, to).is_none();
            if let Some(index) = self.space.incoming().edge_index(to, from) {
                self.incoming[index].is_open = is_open;
            }
            if is_open {
                self.outgoing[end] =
                    TimedEdge::new(&self.map, self.scale, Link { from, to, length });
                self.open_moves[self.outgoing[end].lane.index()] += 1;
                end += 1;
            }
        }
        self.rows[from.index()][1] = end as u32;
        if end < self.space.outgoing().row(from).end {
            self.hindered.push(from);
        }
    }

    /// Dijkstra's search within the poses where nobody may rest, from their rim.
    fn find_distances_to_rest(&mut self) {
        self.restless.drain(..).for_each(|pose| self.to_rest[pose.index()] = 0);
        let mut open = self.zone_poses.clone();
        open.extend(self.barriers.robots.keys().flat_map(|&patch| self.poses_on(patch)));
        open.extend(&self.barriers.closures.exits().inside);
        while let Some(pose) = open.pop() {
            if std::mem::replace(&mut self.to_rest[pose.index()], Time::MAX) == 0 {
                self.restless.push(pose);
                let onward = self.edges(pose).iter().map(|edge| edge.to);
                open.extend(onward.filter(|&next| self.space.stance(next) != Stance::Standing));
            }
        }
        let mut queue = BinaryHeap::new();
        for &pose in &self.restless {
            let exits = self.edges(pose).iter().filter(|edge| self.to_rest[edge.to.index()] == 0);
            queue.extend(exits.map(|edge| Reverse((edge.duration, pose))));
        }
        while let Some(Reverse((distance, pose))) = queue.pop() {
            if self.to_rest[pose.index()] == Time::MAX {
                self.to_rest[pose.index()] = distance;
                let edges = self.space.incoming().row(pose).map(|index| self.incoming[index]);
                let moves = edges
                    .zip(self.space.incoming().neighbours(pose))
                    .filter(|(edge, _)| edge.is_open);
                queue.extend(
                    moves.map(|(edge, &from)| {
                        Reverse((distance.saturating_add(edge.duration), from))
                    }),
                );
            }
        }
    }

    #[inline]
    pub fn edges(&self, from: PoseId) -> &[TimedEdge] {
        let [start, end] = self.rows[from.index()];
        &self.outgoing[start as usize..end as usize]
    }

    #[inline]
    pub fn edge(&self, from: PoseId, to: PoseId) -> Option<&TimedEdge> {
        self.edges(from).iter().find(|edge| edge.to == to)
    }

    /// Open or closed, in the order of the space's incoming edges.
    pub fn incoming(&self) -> &[IncomingEdge] {
        &self.incoming
    }

    /// Each open hop from a pose to the next standing pose, turns included, as one edge and the
    /// poses that it passes.
    #[inline]
    pub fn hops(&self, from: PoseId) -> impl Iterator<Item = (TimedEdge, &[PoseId])> {
        let is_plain = self.space.is_plain();
        let count = if is_plain { self.edges(from).len() } else { self.space.hop_count(from) };
        (0..count).filter_map(move |index| {
            if is_plain {
                return Some((self.edges(from)[index], &[][..]));
            }
            let hop = self.space.hop(from, index);
            let mut whole = TimedEdge { to: from, duration: 0, lane: LaneIndex::none(&self.map) };
            for &pose in hop.via.iter().chain([&hop.to]) {
                let edge = self.edge(whole.to, pose)?;
                whole = TimedEdge {
                    to: pose,
                    duration: whole.duration + edge.duration,
                    lane: whole.lane.min(edge.lane),
                };
            }
            Some((whole, hop.via))
        })
    }

    /// Whether a lane is open to any robot.
    #[inline]
    pub fn is_open(&self, lane: LaneIndex) -> bool {
        self.open_moves[lane.index()] > 0
    }

    /// The space without the closed moves. After a change of the barriers it takes a pass over the map.
    pub fn open_space(&self) -> &Space {
        self.open_space.get_or_init(|| match self.barriers.is_empty() {
            true => Arc::clone(&self.space),
            false => self.space.closing(|from, to| self.edge(from, to).is_some()),
        })
    }

    /// Whether a stop may leave a robot in another pose. As another model it may be larger.
    #[inline]
    pub fn may_become(&self, from: PoseId, to: PoseId) -> bool {
        from == to || self.barriers.against(&self.map, from, to).is_none()
    }

    /// The distance to a pose in which a robot may rest, or 0 if it can reach none.
    #[inline]
    pub fn to_rest(&self, pose: PoseId) -> Time {
        Some(self.to_rest[pose.index()]).filter(|&distance| distance != Time::MAX).unwrap_or(0)
    }

    /// Whether an idle robot may take a step, which it may not if it could then be trapped.
    #[inline]
    pub fn may_wander(&self, from: PoseId, to: PoseId) -> bool {
        if self.space.is_two_way() || self.map.topology().main_component().is_reached_from(to) {
            return true;
        }
        let components = self.space.strong_components();
        components[from.index()] == components[to.index()]
    }
}

fn poses_by_patch(space: &Space) -> Adjacency {
    let mut rows = vec![Vec::new(); space.patch_count()];
    for pose in (0..space.pose_count()).map(PoseId::from_index) {
        space.patches(pose).iter().for_each(|patch| rows[patch.index()].push(pose));
    }
    Adjacency::from_rows(rows.into_iter().map(Vec::into_iter))
}
