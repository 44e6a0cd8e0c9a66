//! Builds a fleet's heuristic tables many at a time, by sweeping a network of the map.
//!
//! The network is that of the whole floor, and a closed lane has a barred price, so a closure does
//! not make it necessary to build another.

use std::sync::Arc;

use super::graph::{GraphVersion, MoveGraph};
use super::heuristic::Heuristic;
use super::time::Time;
use crate::ids::PoseId;
use crate::map::{BARRED, Batch, Goal, Link, Map, Network, Prices, Sweep, TableKind};
use crate::routing::{CongestionTable, LaneIndex};
use crate::work::Halt;

/// A sweep follows routes that turn back up to this often. Others are seldom much cheaper.
const MOST_REVERSALS: usize = 24;

/// An edge of the network.
struct Drive {
    duration: Time,
    lane: LaneIndex,
}

/// How many edges are priced, or nodes copied into tables, between two polls.
const CHUNK: usize = 4096;

pub(super) struct Sweeper {
    map: Map,
    kind: TableKind,
    is_by_rows: bool,
    /// In the order of the network's edges.
    drives: Vec<Drive>,
    prices: Option<(Arc<Prices>, CostBasis)>,
    /// The prices that will replace those, as far as they have been worked out.
    next_prices: Option<(Vec<u16>, CostBasis)>,
}

/// What the costs of a table include.
#[derive(Clone)]
pub(super) struct CostBasis {
    pub congestion: CongestionTable,
    pub version: GraphVersion,
}

/// One sweep, from its goals to its tables.
pub(super) struct PendingSweep {
    kind: TableKind,
    prices: Arc<Prices>,
    pub basis: CostBasis,
    goals: Vec<Goal>,
    pub sweep: Sweep,
    is_swept: bool,
    tables: Vec<Vec<u16>>,
}

impl Sweeper {
    /// With [`TableKind::DrivingTo`] its tables are blind to turning.
    pub fn new(graph: &MoveGraph, kind: TableKind) -> Sweeper {
        let map = &graph.map;
        let is_by_rows = is_by_rows(map, kind);
        let space = if is_by_rows { map.graph_space() } else { map.space() };
        let network = swept_network(map, kind);
        // Found now, so that no call has to stop for them.
        let _ = (network.order(), map.space().locations());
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
            prices: None,
            next_prices: None,
        }
    }

    /// Whether one sweep is quicker than a search for each of so many tables. It takes about as
    /// long for each edge as a search does for each pose.
    pub fn pays_for(&self, tables: usize) -> bool {
        self.is_by_rows || tables * self.map.space().pose_count() >= self.drives.len()
    }

    /// Brings the prices up to date, or goes on with that from where `spend` has stopped it.
    pub fn update_prices(
        &mut self,
        graph: &MoveGraph,
        congestion: &CongestionTable,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let is_current = |(_, basis): &(_, CostBasis)| {
            basis.version == graph.version && Arc::ptr_eq(&basis.congestion, congestion)
        };
        if self.prices.as_ref().is_some_and(is_current) {
            return Ok(());
        }
        let (by_edge, basis) = self.next_prices.get_or_insert_with(|| {
            let basis = CostBasis { congestion: Arc::clone(congestion), version: graph.version };
            (Vec::with_capacity(self.drives.len()), basis)
        });
        let price = |drive: &Drive| {
            let price = drive.duration + Time::from(basis.congestion[drive.lane.index()]);
            if graph.is_open(drive.lane) { narrowed(price) } else { BARRED }
        };
        for chunk in self.drives[by_edge.len()..].chunks(CHUNK) {
            by_edge.extend(chunk.iter().map(price));
            spend(chunk.len() as u64 / 16)?;
        }
        let mut prices = Prices::default();
        prices.set(swept_network(&self.map, self.kind).order(), |own| std::mem::swap(own, by_edge));
        self.prices = self.next_prices.take().map(|(_, basis)| (Arc::new(prices), basis));
        Ok(())
    }

    /// Sets up a sweep for each set of targets. `None` if there are no prices yet.
    pub fn begin(
        &self,
        graph: &MoveGraph,
        targets: &[Arc<[PoseId]>],
        mut sweep: Sweep,
    ) -> Option<PendingSweep> {
        let (prices, basis) = self.prices.clone()?;
        let network = swept_network(&self.map, self.kind);
        let mut goals = Vec::new();
        for (lane, targets) in targets.iter().enumerate() {
            let poses = Vec::from_iter(targets.iter().map(|&pose| self.swept_pose(pose)));
            goals.extend(network.goals(&poses, lane, |ticks| graph.scale.of_step(ticks)));
        }
        sweep.restart();
        let tables = vec![Vec::new(); targets.len()];
        Some(PendingSweep { kind: self.kind, prices, basis, goals, sweep, is_swept: false, tables })
    }

    /// The pose of the swept space that stands for one of the map's.
    fn swept_pose(&self, pose: PoseId) -> PoseId {
        if self.is_by_rows { PoseId(self.map.space().location(pose).0) } else { pose }
    }
}

impl PendingSweep {
    /// Goes on until the tables are whole, or `spend` stops it.
    pub fn resume(
        &mut self,
        map: &Map,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<Vec<Heuristic>, Halt> {
        let network = swept_network(map, self.kind);
        if !self.is_swept {
            let batch = Batch {
                edges: network.edges(),
                order: network.order(),
                prices: &self.prices,
                goals: &self.goals,
                rebates: None,
                most_reversals: MOST_REVERSALS,
            };
            // Costs that are not exact will do.
            self.sweep.resume(&batch, spend)?;
            self.is_swept = true;
        }
        let work = (self.tables.len() * CHUNK / 32) as u64;
        while !self.sweep.extend_tables(&mut self.tables, CHUNK) {
            spend(work)?;
        }
        let nodes =
            if is_by_rows(map, self.kind) { map.space().locations() } else { network.nodes() };
        let heuristic = |costs: Vec<u16>| {
            Heuristic::swept(costs.into(), nodes.cloned(), &self.basis.congestion)
        };
        Ok(self.tables.drain(..).map(heuristic).collect())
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
