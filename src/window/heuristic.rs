//! A heuristic table: the cost from every pose to one goal, with congestion. It steers a robot past
//! the end of its window.

use std::sync::Arc;

use super::barriers::Barrier;
use super::graph::{IncomingEdge, MoveGraph, TimedEdge};
use super::time::Time;
use crate::ids::PoseId;
use crate::map::{BARRED, DistanceTable};
use crate::routing::{CongestionTable, LaneIndex};

pub(super) const NO_PATH: Time = DistanceTable::UNREACHABLE;

/// The bit that an exact search sets in the cost of a route that has a closed move.
const THROUGH_BARRIER: Time = 1 << 31;

enum Table {
    /// Exact, by pose.
    Searched(DistanceTable),
    /// The same where some poses reach the goal only [through a barrier](THROUGH_BARRIER).
    Obstructed(Box<[Time]>),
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
    /// From the costs of a search that has gone [through](cost_through) each move.
    pub fn searched(costs: Box<[Time]>, congestion: &CongestionTable) -> Heuristic {
        let table = match costs.iter().any(|cost| (THROUGH_BARRIER..NO_PATH).contains(cost)) {
            true => Table::Obstructed(costs),
            false => Table::Searched(DistanceTable::narrowed(costs)),
        };
        Heuristic { table, congestion: congestion.clone() }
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

    /// Whether the table can say why it has [`NO_PATH`].
    pub fn is_exact(&self) -> bool {
        matches!(self.table, Table::Searched(_) | Table::Obstructed(_))
    }

    pub fn bytes(&self) -> usize {
        match &self.table {
            Table::Searched(table) => table.bytes(),
            Table::Obstructed(costs) => size_of_val(&**costs),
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
            Table::Obstructed(costs) if costs[pose.index()] >= THROUGH_BARRIER => NO_PATH,
            Table::Obstructed(costs) => costs[pose.index()],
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

    /// The guide path: the cheapest path from a pose, as its [hops](MoveGraph::hops).
    pub fn guide_path<'a>(
        &'a self,
        graph: &'a MoveGraph,
        start: PoseId,
    ) -> impl Iterator<Item = (TimedEdge, &'a [PoseId])> + 'a {
        let next = move |from: PoseId| {
            let before = self.remaining(graph, from);
            let hops = graph.hops(from).map(|hop| (hop, self.remaining(graph, hop.0.to)));
            let nearer = hops.filter(|&(_, after)| after < before);
            Some(nearer.min_by_key(|((edge, _), after)| self.delay(edge, before, *after))?.0)
        };
        std::iter::successors(next(start), move |(edge, _)| next(edge.to))
    }

    /// For a pose from which an exact table has no path, the last barrier on the way to the goal.
    /// `None` if there is no way even through barriers.
    pub fn barrier(&self, graph: &MoveGraph, start: PoseId) -> Option<Barrier> {
        let Table::Obstructed(costs) = &self.table else { return None };
        let next = |&[_, from]: &[PoseId; 2]| {
            let is_cheapest = |to: &&PoseId| {
                let edge = graph
                    .space
                    .incoming()
                    .edge_index(**to, from)
                    .map(|index| graph.incoming()[index]);
                edge.is_some_and(|edge| {
                    cost_through(costs[to.index()], edge, &self.congestion) == costs[from.index()]
                })
            };
            let to = graph.space.outgoing().neighbours(from).iter().find(is_cheapest)?;
            (costs[from.index()] != NO_PATH).then_some([from, *to])
        };
        let mut steps = std::iter::successors(Some([start; 2]), next).take(costs.len() + 1);
        let [from, to] = steps.find(|[_, to]| costs[to.index()] < THROUGH_BARRIER)?;
        graph.barriers.against(&graph.map, from, to)
    }
}

/// The cost from the start of a move, given that from its end.
#[inline]
pub(super) fn cost_through(after: Time, edge: IncomingEdge, congestion: &CongestionTable) -> Time {
    let cost = after.saturating_add(edge.duration + Time::from(congestion[edge.lane.index()]));
    if edge.is_open { cost } else { cost | THROUGH_BARRIER }
}
