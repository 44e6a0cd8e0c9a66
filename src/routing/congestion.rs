//! What a move costs among the routes of others, in a sweep, where a whole route must fit in 16 bits.

use super::lanes::{LaneIndex, Oncoming};
use crate::ids::{LocationId, PatchId, PoseId};
use crate::instance::{Instance, Position};
use crate::map::{BARRED, Network, TableKind};
use crate::tpg::{CostModel, Objective};
use crate::tuning::traffic::{
    JAM_SHARE, LATEST_VISIT, MEETING_WAIT, ONCOMING_WAIT, TRESPASS_SHARE,
};

/// What a long route is expected to cost, at most. It leaves room for the guess to be low.
const ROOM: f64 = 25_000.0;

/// Finer prices would gain nothing.
const FINEST: f64 = 64.0;

/// How many agents pass each place.
#[derive(Clone, Copy)]
pub(crate) struct Loads<'a> {
    pub by_patch: &'a [u32],
    /// By edge of the caller's graph, with one more that stays 0. Empty to ignore oncoming traffic.
    pub by_lane: &'a [u32],
    /// Whether to keep agents from meeting head on where they cannot pass.
    pub fears_jams: bool,
}

/// What never changes about an edge of the network.
#[derive(Clone, Copy)]
struct EdgeCost {
    /// For the time that it takes, and for passing a goal.
    base: f32,
    oncoming: Oncoming,
}

pub(crate) struct CongestionCosts {
    instance: Instance,
    edges: Vec<EdgeCost>,
    /// For each tick of driving or turning.
    movement: f32,
    /// For each other visit of the location.
    meeting: f32,
    /// For each agent that drives the edge the other way: in the open, and where it is narrow.
    oncoming: [f32; 2],
}

impl CongestionCosts {
    /// Whether routes alone say much of what a plan costs.
    pub fn suits(objective: Objective) -> bool {
        matches!(objective, Objective::Total | Objective::Time)
    }

    /// `trips` has the length of each agent's shortest route, in typical moves.
    pub fn new(instance: &Instance, model: &CostModel, trips: &[f64]) -> CongestionCosts {
        let (map, space) = (instance.map(), instance.space());
        let stride = f64::from(space.stride());
        let crowding = trips.iter().sum::<f64>() / map.location_count().max(1) as f64;
        let longest = trips.iter().copied().fold(0.0, f64::max);
        let waiting = model.waiting * stride;
        let movement = (model.driving * stride).max(0.01 * model.coordination);
        let meeting = model.coordination + MEETING_WAIT * waiting;
        let head_on = JAM_SHARE * (model.coordination + waiting);
        let typical = movement + 2.0 * crowding * (meeting + head_on / 4.0);
        let scale = (ROOM / (typical * (longest + 8.0))).min(FINEST / movement.max(meeting));

        let mut costs = CongestionCosts {
            instance: instance.clone(),
            edges: Vec::new(),
            movement: ((movement * scale).max(1.0) / stride) as f32,
            meeting: (meeting * scale) as f32,
            oncoming: [ONCOMING_WAIT * waiting, head_on].map(|price| (price * scale) as f32),
        };
        let goal_waits = goal_waits(instance, trips);
        let edges = costs.network().edges().edges().map(|edge| {
            let [from, to] = [edge.from, edge.to].map(|node| costs.location(node));
            let passing = (goal_waits[from.index()] * waiting * scale).min(ROOM / 25.0) as f32;
            EdgeCost {
                base: (costs.movement * edge.length as f32).max(1.0) + passing,
                oncoming: Oncoming::of_drive(map, from, to),
            }
        });
        costs.edges = edges.collect();
        costs
    }

    #[inline]
    pub fn network(&self) -> &Network {
        self.instance.space().network(TableKind::To)
    }

    /// The size of [`Loads::by_lane`].
    pub fn lane_count(&self) -> usize {
        LaneIndex::table_size(self.instance.map())
    }

    /// The place in [`Loads::by_lane`] of a drive.
    #[inline]
    pub fn lane(&self, from: LocationId, to: LocationId) -> usize {
        LaneIndex::between(self.instance.map(), from, to).index()
    }

    /// Appends the price of each edge of the network.
    pub fn price_edges(&self, loads: Loads, prices: &mut Vec<u16>) {
        let network = self.network();
        prices.resize(self.edges.len(), 0);
        for node in (0..network.node_count()).map(PoseId::from_index) {
            let (row, meetings) =
                (network.edges().row(node), self.meetings(network.pose(node), loads));
            for (price, edge) in prices[row.clone()].iter_mut().zip(&self.edges[row]) {
                *price = self.price(edge, meetings, loads);
            }
        }
    }

    /// What a route pays, if each of its steps is an edge of the network or stays at one location.
    pub fn price_route(&self, route: impl Iterator<Item = Position>, loads: Loads) -> u64 {
        let network = self.network();
        let mut nodes = route.map(|position| network.node(position.pose));
        let Some(mut from) = nodes.next() else { return 0 };
        let mut paid = 0;
        for to in nodes {
            // A stop can change the model, and with that the node at which the next leg begins.
            let edge = network.edges().edge_index(from, to);
            let price = |edge: usize| {
                self.price(&self.edges[edge], self.meetings(network.pose(from), loads), loads)
            };
            paid += edge.map_or(0, |edge| u64::from(price(edge)));
            from = to;
        }
        paid
    }

    /// The price of so many ticks of turning.
    pub fn price_turn(&self, ticks: u32) -> u32 {
        (self.movement * ticks as f32) as u32
    }

    /// What an agent's own visit adds to a price.
    pub fn rebate(&self) -> u16 {
        (self.meeting + 0.5) as u16
    }

    #[inline(always)]
    fn price(&self, edge: &EdgeCost, meetings: f32, loads: Loads) -> u16 {
        let oncoming = loads.by_lane.get(edge.oncoming.lane.index()).copied().unwrap_or(0);
        let per_agent = self.oncoming[usize::from(edge.oncoming.is_narrow & loads.fears_jams)];
        let price = edge.base + meetings + per_agent * oncoming as f32;
        ((price + 0.5) as u16).min(BARRED - 1)
    }

    /// A pose meets at least the visitors of its busiest patch.
    #[inline(always)]
    fn meetings(&self, pose: PoseId, loads: Loads) -> f32 {
        let patches = self.instance.map().space().patches(pose);
        let load = |patch: &PatchId| loads.by_patch[patch.index()];
        self.meeting * patches.iter().map(load).max().unwrap_or(0) as f32
    }

    fn location(&self, node: PoseId) -> LocationId {
        self.instance.map().space().location(self.network().pose(node))
    }
}

/// By location, the steps for which one more visitor can be expected to keep its owner waiting.
fn goal_waits(instance: &Instance, trips: &[f64]) -> Vec<f64> {
    let latest = (LATEST_VISIT * trips.iter().sum::<f64>() / trips.len() as f64).max(1.0);
    let mut waits = vec![0.0; instance.map().location_count()];
    for (agent, trip) in instance.agents().zip(trips) {
        if let Some(goal) = instance.sure_end(agent) {
            let wait = (latest - trip).max(0.0).powi(2) / (2.0 * latest);
            waits[instance.space().location(goal).index()] = TRESPASS_SHARE * wait;
        }
    }
    waits
}
