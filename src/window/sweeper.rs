//! Builds a fleet's heuristic tables many at a time, by sweeping a network of the map.
//!
//! The network is that of the whole floor, and a closed lane has a barred price, so a closure does
//! not make it necessary to build another.

use std::sync::Arc;

use super::graph::MoveGraph;
use super::heuristic::Heuristic;
use super::time::Time;
use crate::ids::PoseId;
use crate::map::{BARRED, Batch, Link, Map, Network, Prices, Sweep, TableKind};
use crate::routing::{CongestionTable, LaneIndex};
use crate::work::Budget;

/// A sweep follows routes that turn back up to this often. Others are seldom much cheaper.
const MOST_REVERSALS: usize = 24;

/// An edge of the network.
struct Drive {
    duration: Time,
    lane: LaneIndex,
}

pub(super) struct Sweeper {
    map: Map,
    kind: TableKind,
    is_by_rows: bool,
    /// In the order of the network's edges.
    drives: Vec<Drive>,
    prices: Prices,
    /// The congestion costs that the prices include.
    congestion: CongestionTable,
}

impl Sweeper {
    /// With [`TableKind::DrivingTo`] its tables are blind to turning.
    pub fn new(graph: &MoveGraph, kind: TableKind) -> Sweeper {
        let map = &graph.map;
        let is_by_rows = is_by_rows(map, kind);
        let space = if is_by_rows { map.graph_space() } else { map.space() };
        let network = swept_network(map, kind);
        let drive = |link: Link| {
            let [from, to] = [link.from, link.to].map(|node| space.location(network.pose(node)));
            let duration = match is_by_rows {
                true => graph.scale.drive_time,
                false => graph.scale.of_step(link.length),
            };
            Drive { duration, lane: LaneIndex::between(map, from, to) }
        };
        Sweeper {
            map: map.clone(),
            kind,
            is_by_rows,
            drives: network.edges().edges().map(drive).collect(),
            prices: Prices::default(),
            congestion: CongestionTable::default(),
        }
    }

    /// Whether one sweep is quicker than a search for each of so many tables. It takes about as
    /// long for each edge as a search does for each pose.
    pub fn pays_for(&self, tables: usize) -> bool {
        self.is_by_rows || tables * self.map.space().pose_count() >= self.drives.len()
    }

    pub fn set_prices(&mut self, graph: &MoveGraph, congestion: &CongestionTable) {
        let price = |drive: &Drive| {
            let price = drive.duration + Time::from(congestion[drive.lane.index()]);
            if graph.is_open(drive.lane) { narrowed(price) } else { BARRED }
        };
        let order = swept_network(&self.map, self.kind).order();
        self.prices.set(order, |prices| prices.extend(self.drives.iter().map(price)));
        self.congestion = Arc::clone(congestion);
    }

    /// A table for each set of targets.
    pub fn sweep(
        &self,
        graph: &MoveGraph,
        targets: &[&Arc<[PoseId]>],
        sweep: &mut Sweep,
        budget: &Budget,
    ) -> Vec<Heuristic> {
        let network = swept_network(&self.map, self.kind);
        let mut goals = Vec::new();
        for (lane, targets) in targets.iter().enumerate() {
            let poses = Vec::from_iter(targets.iter().map(|&pose| self.swept_pose(pose)));
            goals.extend(network.goals(&poses, lane, |ticks| graph.scale.of_step(ticks)));
        }
        let batch = Batch {
            edges: network.edges(),
            order: network.order(),
            prices: &self.prices,
            goals: &goals,
            rebates: None,
            most_reversals: MOST_REVERSALS,
        };
        let mut work = (targets.len() * network.node_count() / 32) as u64;
        let mut spend = |units| {
            work += units;
            Ok(())
        };
        // Only `spend` could stop the sweep, and costs that are not exact will do.
        sweep.run(&batch, &mut spend).ok();
        budget.charge(work);
        let nodes = if self.is_by_rows { self.map.space().locations() } else { network.nodes() };
        let heuristic = |costs| Heuristic::swept(costs, nodes.cloned(), &self.congestion);
        sweep.tables(targets.len()).into_iter().map(heuristic).collect()
    }

    /// The pose of the swept space that stands for one of the map's.
    fn swept_pose(&self, pose: PoseId) -> PoseId {
        if self.is_by_rows { PoseId(self.map.space().location(pose).0) } else { pose }
    }
}

pub(super) fn swept_network(map: &Map, kind: TableKind) -> &Network {
    let space = if is_by_rows(map, kind) { map.graph_space() } else { map.space() };
    space.network(kind)
}

/// Whether the cells of a grid are swept in place of the poses, which is the quickest way.
fn is_by_rows(map: &Map, kind: TableKind) -> bool {
    kind == TableKind::DrivingTo && has_even_grid(map)
}

/// Whether the map is a grid on which every robot may take every lane in the same time.
pub(super) fn has_even_grid(map: &Map) -> bool {
    map.grid_size().is_some() && map.rules().leave_lanes_alike()
}

/// A route that is too dear for 16 bits counts as none, and is then left to an exact search.
fn narrowed(price: Time) -> u16 {
    price.min(Time::from(BARRED - 1)) as u16
}
