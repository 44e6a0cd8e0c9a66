//! Tolls on lanes, learned from where the fleet is heading (Chen, Harabor, Li and Stuckey, 2024).
//!
//! To drive against the traffic is dear, so routes that keep to it gain, and an aisle soon runs one
//! way for as long as that suits the work.

use std::sync::Arc;

use super::customs::Customs;
use super::roads::{Beats, LaneId, lane_count};
use crate::ids::PoseId;
use crate::map::Map;

/// By lane, in beats.
pub(super) type Tolls = Arc<[u16]>;

/// The strides over which rates are averaged. With fewer, aisles would change their way too often.
const MEMORY: f32 = 35.0;

/// The strides that a location costs for each robot that enters it in a stride.
const CROWDING: f32 = 0.56;

/// The share of a lane's own traffic that is set against the oncoming, so that the majority wins.
const MAJORITY: f32 = 0.58;

/// A customary lane counts as taken by this share of the fleet's mean rate.
const CUSTOM: f32 = 0.4;
const CUSTOM_IN_HASTE: f32 = 1.5;

/// The share of the tolls that is charged at ease.
const SHARE_AT_EASE: f32 = 0.4;

/// What oncoming traffic costs, in strides.
struct Meetings {
    per_rate: f32,
    most: f32,
    /// The factor on both in haste.
    in_haste: f32,
}

const NARROW: Meetings = Meetings { per_rate: 9.3, most: 3.9, in_haste: 2.0 };
const WIDE: Meetings = Meetings { per_rate: 1.2, most: 0.45, in_haste: 4.0 };

/// How the length of a window bears on the tolls. Each is from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Tempo {
    /// How little time there is to sort meetings out, and so how much it pays to keep to lanes.
    pub haste: f32,
    /// The opposite, where a long window sees the meetings for itself.
    pub ease: f32,
}

struct Lane {
    to: PoseId,
    opposite: LaneId,
    /// Whether two robots cannot pass here.
    is_narrow: bool,
    /// Whether it runs the way that its row or column does by custom.
    is_customary: bool,
}

pub(super) struct Flows {
    lanes: Vec<Lane>,
    /// By lane, the routes that take it.
    counts: Vec<u32>,
    /// By lane, the robots that take it in a stride, as a moving mean.
    rates: Vec<f32>,
    route_count: usize,
    drive_count: usize,
    is_narrow: Vec<bool>,
}

impl Flows {
    pub fn new(map: &Map) -> Flows {
        let graph = map.graph_space();
        let is_narrow = |at: PoseId| {
            let exits = graph.outgoing().neighbours(at);
            let entries = graph.incoming().neighbours(at).iter();
            exits.len() + entries.filter(|entry| !exits.contains(entry)).count() <= 2
        };
        let is_narrow: Vec<bool> =
            (0..graph.pose_count()).map(PoseId::from_index).map(is_narrow).collect();
        let customs = Customs::new(map);
        let lanes = graph.outgoing().edges().map(|edge| {
            let opposite = graph.outgoing().edge_index(edge.to, edge.from);
            Lane {
                to: edge.to,
                opposite: LaneId::from_index(opposite.unwrap_or(lane_count(map))),
                is_narrow: is_narrow[edge.from.index()] || is_narrow[edge.to.index()],
                is_customary: customs.favour(map, edge.from, edge.to),
            }
        });
        let counts = vec![0; lane_count(map) + 1];
        Flows {
            lanes: lanes.collect(),
            rates: vec![0.0; counts.len()],
            counts,
            route_count: 0,
            drive_count: 0,
            is_narrow,
        }
    }

    /// Whether a lane ends where two robots cannot pass.
    pub fn ends_narrow(&self, lane: LaneId) -> bool {
        self.lanes.get(lane.index()).is_some_and(|lane| self.is_narrow[lane.to.index()])
    }

    /// Puts one robot's new route in place of its old one.
    pub fn replace(&mut self, route: &mut Vec<LaneId>, new: impl Iterator<Item = LaneId>) {
        self.count(route, -1);
        route.clear();
        route.extend(new.filter(|lane| lane.index() < self.lanes.len()));
        self.count(route, 1);
    }

    fn count(&mut self, route: &[LaneId], change: i32) {
        for lane in route {
            self.counts[lane.index()] = self.counts[lane.index()].wrapping_add_signed(change);
        }
        let routes = isize::from(!route.is_empty());
        self.route_count = self.route_count.wrapping_add_signed(change as isize * routes);
        self.drive_count =
            self.drive_count.wrapping_add_signed(change as isize * route.len() as isize);
    }

    /// Moves the rates toward those of the routes as they are, after so many strides.
    pub fn learn(&mut self, strides: f32) {
        // A route's drives are spread over about as many strides, which turns a count into a rate.
        let per_route = self.route_count as f32 / self.drive_count.max(1) as f32;
        let share = (strides / MEMORY).min(1.0);
        for (rate, &count) in self.rates.iter_mut().zip(&self.counts) {
            *rate += share * (per_route * count as f32 - *rate);
            // Tiny numbers are slow to work with.
            *rate = if *rate < 1e-6 { 0.0 } else { *rate };
        }
    }

    /// `lingering` has where a robot will stand for a long while, and how long.
    pub fn tolls(
        &self,
        robots: usize,
        Tempo { haste, ease }: Tempo,
        stride: Beats,
        lingering: &[(PoseId, Beats)],
    ) -> Tolls {
        let mut loads = vec![0.0; self.is_narrow.len()];
        for (lane, &rate) in self.lanes.iter().zip(&self.rates) {
            loads[lane.to.index()] += CROWDING * rate;
        }
        for &(location, beats) in lingering {
            loads[location.index()] += beats as f32 / stride as f32;
        }
        let blend = |at_leisure: f32, in_haste: f32| at_leisure + haste * (in_haste - at_leisure);
        let custom = blend(CUSTOM, CUSTOM_IN_HASTE) * robots as f32 / self.lanes.len() as f32;
        let share = 1.0 - ease * (1.0 - SHARE_AT_EASE);
        let traffic = |lane: &Lane, rate: f32| if lane.is_customary { rate + custom } else { rate };
        let toll = |(lane, &rate): (&Lane, &f32)| {
            let mut strides = loads[lane.to.index()];
            if let Some(opposite) = self.lanes.get(lane.opposite.index()) {
                let oncoming = traffic(opposite, self.rates[lane.opposite.index()]);
                let excess = (oncoming - MAJORITY * traffic(lane, rate)).max(0.0);
                let meetings = if lane.is_narrow { NARROW } else { WIDE };
                let price = (excess * meetings.per_rate).min(meetings.most);
                strides += price * blend(1.0, meetings.in_haste);
            }
            (share * strides * stride as f32 + 0.5) as u16
        };
        self.lanes.iter().zip(&self.rates).map(toll).chain([0]).collect()
    }
}
