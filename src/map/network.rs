//! The graph over which routes are worked out: a space's poses, merged into fewer nodes, with each
//! turn folded into the drive that follows it.
//!
//! Merging can only shorten a route, so distances here are a consistent heuristic for the poses.
//! Folding lets one pass of a sweep go round a corner.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::grid::Grid;
use super::poses::{Poses, Stance};
use super::sweep::{BARRED, Goal, Order};
use super::{Adjacency, Link};
use crate::ids::PoseId;

/// Which poses share a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Merging {
    /// Only those that are no time apart, so distances are exact.
    Exact,
    /// Also those that face opposite ways, where a robot can turn from each to the other. That halves
    /// the nodes, and since a shortest route seldom turns back, it misses little but a first half turn.
    Opposites,
    /// All those of a location between which a robot can turn both ways.
    Headings,
    /// All those of a location.
    Locations,
}

/// Node ids are [`PoseId`]s of the network's own edges.
pub(crate) struct Network {
    /// By pose. `None` where each pose is a node.
    nodes: Option<Arc<[PoseId]>>,
    /// By node, one of its poses. Empty where each pose is a node.
    poses: Vec<PoseId>,
    /// They lead toward the goals.
    edges: Arc<Adjacency>,
    reversed: Arc<Adjacency>,
    /// Reversed, the steps that stay at one location.
    turns: Option<Adjacency>,
    grid: Option<Arc<Grid>>,
    order: OnceLock<Order>,
}

impl Network {
    pub(super) fn plain(
        edges: &Arc<Adjacency>,
        reversed: &Arc<Adjacency>,
        grid: Option<Arc<Grid>>,
    ) -> Network {
        Network {
            nodes: None,
            poses: Vec::new(),
            edges: Arc::clone(edges),
            reversed: Arc::clone(reversed),
            turns: None,
            grid,
            order: OnceLock::new(),
        }
    }

    /// `steps` are the edges between the poses, or those reversed.
    pub(super) fn of_poses(steps: &Adjacency, poses: &Poses, merging: Merging) -> Network {
        let (nodes, members) = merge(steps, poses, merging);
        let location = |node: PoseId| poses.get(members[node.index()]).location;
        let between_nodes = steps.edges().map(|Link { from, to, length }| Link {
            from: nodes[from.index()],
            to: nodes[to.index()],
            length,
        });
        let (turns, drives): (Vec<Link>, Vec<Link>) = between_nodes
            .filter(|link| link.from != link.to)
            .partition(|link| location(link.from) == location(link.to));
        let [turns, drives] =
            [turns, drives].map(|links| Adjacency::shortest(members.len(), &links));

        let (mut folded, mut turned) = (Vec::with_capacity(2 * drives.edge_count()), Vec::new());
        for from in (0..members.len()).map(PoseId::from_index) {
            turns.distances_nearby(from, &mut turned);
            for &(facing, time) in &turned {
                let link = |(to, length)| Link { from, to, length: time.saturating_add(length) };
                folded.extend(drives.moves(facing).map(link));
            }
        }
        let edges = Adjacency::shortest(members.len(), &folded);
        Network {
            nodes: Some(nodes.into()),
            poses: members,
            reversed: Arc::new(edges.reversed()),
            edges: Arc::new(edges),
            turns: Some(turns.reversed()),
            grid: None,
            order: OnceLock::new(),
        }
    }

    #[inline]
    pub fn edges(&self) -> &Adjacency {
        &self.edges
    }

    pub fn reversed(&self) -> &Adjacency {
        &self.reversed
    }

    pub fn order(&self) -> &Order {
        self.order.get_or_init(|| Order::new(&self.edges, &self.reversed, self.grid.as_deref()))
    }

    pub fn node_count(&self) -> usize {
        self.edges.pose_count()
    }

    /// By pose, unless each pose is a node.
    pub fn nodes(&self) -> Option<&Arc<[PoseId]>> {
        self.nodes.as_ref()
    }

    #[inline]
    pub fn node(&self, pose: PoseId) -> PoseId {
        self.nodes.as_ref().map_or(pose, |nodes| nodes[pose.index()])
    }

    /// One of a node's poses. All of them are at one location.
    #[inline]
    pub fn pose(&self, node: PoseId) -> PoseId {
        self.poses.get(node.index()).copied().unwrap_or(node)
    }

    /// The nodes from which one of these poses can be reached by turning alone, with the ticks of that.
    pub fn ends(&self, targets: &[PoseId]) -> Vec<(PoseId, u32)> {
        let nodes = targets.iter().map(|&pose| self.node(pose));
        let Some(turns) = &self.turns else { return nodes.map(|node| (node, 0)).collect() };
        let (mut ends, mut turned) = (Vec::new(), Vec::new());
        for node in nodes {
            turns.distances_nearby(node, &mut turned);
            ends.extend(&turned);
        }
        ends.sort_unstable();
        ends.dedup_by_key(|(node, _)| *node);
        ends
    }

    /// The same as the goals of a lane, at a price for each last turn of so many ticks.
    pub fn goals(
        &self,
        targets: &[PoseId],
        lane: usize,
        price: impl Fn(u32) -> u32,
    ) -> impl Iterator<Item = Goal> {
        self.ends(targets).into_iter().map(move |(node, ticks)| Goal {
            lane,
            node,
            cost: price(ticks).min(u32::from(BARRED - 1)) as u16,
        })
    }
}

/// Each pose's node, and each node's first pose.
fn merge(steps: &Adjacency, poses: &Poses, merging: Merging) -> (Vec<PoseId>, Vec<PoseId>) {
    let (mut nodes, mut members) = (Vec::<PoseId>::with_capacity(poses.len()), Vec::new());
    let turns = steps.filtered(|from, to| poses.get(from).location == poses.get(to).location);
    let mut turned = Vec::new();
    let mut can_turn = |from: PoseId, to: PoseId| {
        turns.distances_nearby(from, &mut turned);
        turned.iter().any(|&(facing, _)| facing == to)
    };
    let mut first_at = HashMap::new();
    for id in (0..poses.len()).map(PoseId::from_index) {
        let pose = poses.get(id);
        let mut earlier =
            poses.standing(pose.model, pose.location).map(PoseId).filter(|&own| own < id);
        let degrees_to = |other: PoseId| {
            let headings = poses.get(other).heading.zip(pose.heading);
            headings.map_or(0.0, |(one, other)| one.degrees_to(other))
        };
        let twin = match (merging, pose.stance) {
            (Merging::Locations, _) => {
                Some(*first_at.entry(pose.location).or_insert(id)).filter(|&first| first != id)
            }
            (_, Stance::Sweeping) => earlier.find(|&end| poses.get(end).heading == pose.heading),
            (Merging::Opposites, Stance::Standing) => earlier.find(|&other| {
                degrees_to(other) > 170.0 && can_turn(id, other) && can_turn(other, id)
            }),
            (Merging::Headings, Stance::Standing) => {
                earlier.find(|&other| can_turn(id, other) && can_turn(other, id))
            }
            _ => None,
        };
        nodes.push(twin.map_or(PoseId::from_index(members.len()), |twin| nodes[twin.index()]));
        if twin.is_none() {
            members.push(id);
        }
    }
    (nodes, members)
}
