//! A heuristic table: the cost from every pose to one goal, with congestion. It steers a robot past
//! the end of its window.

use std::sync::Arc;

use super::barriers::Barrier;
use super::graph::{MoveGraph, TimedEdge};
use super::time::Time;
use crate::ids::PoseId;
use crate::map::{BARRED, DistanceTable};
use crate::routing::{CongestionTable, LaneIndex};

pub(super) const NO_PATH: Time = DistanceTable::UNREACHABLE;

enum Table {
    /// Exact, by pose.
    Searched(DistanceTable),
    /// By node of a network, with each pose's node unless the two are the same. It may leave out
    /// some turning, and miss a very long or winding route.
    Swept { costs: Box<[u16]>, nodes: Option<Arc<[PoseId]>> },
    /// In ticks and without congestion, which takes far less memory.
    Plain(Arc<DistanceTable>),
}

pub(super) struct Heuristic {
    table: Table,
    /// The congestion costs that the table was built with.
    congestion: CongestionTable,
}

impl Heuristic {
    pub fn searched(
        graph: &MoveGraph,
        targets: &[PoseId],
        congestion: &CongestionTable,
    ) -> Heuristic {
        let table = graph.prices_to(targets, |lane| congestion[lane.index()].into());
        Heuristic { table: Table::Searched(table), congestion: congestion.clone() }
    }

    pub fn swept(
        costs: Box<[u16]>,
        nodes: Option<Arc<[PoseId]>>,
        congestion: &CongestionTable,
    ) -> Heuristic {
        Heuristic { table: Table::Swept { costs, nodes }, congestion: congestion.clone() }
    }

    pub fn plain(table: Arc<DistanceTable>, no_congestion: &CongestionTable) -> Heuristic {
        Heuristic { table: Table::Plain(table), congestion: no_congestion.clone() }
    }

    /// Whether [`NO_PATH`] proves that the goal cannot be reached.
    pub fn is_exact(&self) -> bool {
        !matches!(self.table, Table::Swept { .. })
    }

    pub fn bytes(&self) -> usize {
        match &self.table {
            Table::Searched(table) => table.bytes(),
            Table::Swept { costs, .. } => size_of_val(&**costs),
            Table::Plain(table) => table.bytes(),
        }
    }

    #[inline]
    pub fn remaining(&self, graph: &MoveGraph, pose: PoseId) -> Time {
        match &self.table {
            Table::Swept { costs, nodes } => {
                let node = nodes.as_ref().map_or(pose, |nodes| nodes[pose.index()]);
                match costs[node.index()] {
                    BARRED => NO_PATH,
                    price => price.into(),
                }
            }
            Table::Searched(table) => table.at(pose),
            Table::Plain(table) => match table.at(pose) {
                NO_PATH => NO_PATH,
                ticks => graph.scale.of_ticks(ticks).min(NO_PATH - 1),
            },
        }
    }

    /// How much dearer an edge is than the best one, given the table's values at its two ends.
    #[inline]
    pub fn delay(&self, edge: &TimedEdge, before: Time, after: Time) -> Time {
        let price = edge.duration + Time::from(self.congestion[edge.lane.index()]);
        after.saturating_add(price).saturating_sub(before)
    }

    pub fn congestion_cost(&self, lane: LaneIndex) -> Time {
        self.congestion[lane.index()].into()
    }

    /// The guide path: the cheapest path from a pose, as the lane and the end of each hop.
    pub fn guide_path<'a>(
        &'a self,
        graph: &'a MoveGraph,
        start: PoseId,
    ) -> impl Iterator<Item = (LaneIndex, PoseId)> + 'a {
        let next = move |&(_, from): &(LaneIndex, PoseId)| {
            let before = self.remaining(graph, from);
            let hops = graph.hops(from).map(|(edge, _)| (edge, self.remaining(graph, edge.to)));
            let nearer = hops.filter(|&(_, after)| after < before);
            let (edge, _) = nearer.min_by_key(|(edge, after)| self.delay(edge, before, *after))?;
            Some((edge.lane, edge.to))
        };
        std::iter::successors(Some((LaneIndex(0), start)), next).skip(1)
    }

    /// For each pose that cannot reach the goal, a barrier that lies on a path to it.
    pub fn barriers(&self, graph: &MoveGraph) -> Vec<Option<Barrier>> {
        let whole = graph.map.space();
        let has_path = |&pose: &PoseId| self.remaining(graph, pose) != NO_PATH;
        let mut barriers = vec![None; whole.pose_count()];
        let poses = (0..whole.pose_count()).map(PoseId::from_index);
        let mut queue: std::collections::VecDeque<PoseId> = poses.filter(has_path).collect();
        while let Some(to) = queue.pop_front() {
            for from in whole.incoming().neighbours(to).iter().filter(|from| !has_path(from)) {
                let barrier =
                    barriers[to.index()].or(graph.barriers.against(&graph.map, *from, to));
                if barriers[from.index()].is_none() && barrier.is_some() {
                    barriers[from.index()] = barrier;
                    queue.push_back(*from);
                }
            }
        }
        barriers
    }
}
