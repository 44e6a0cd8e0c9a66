//! A fleet's congestion costs on lanes, learned from the robots' guide paths (Guided-PIBT: Chen,
//! Harabor, Li and Stuckey, 2024).
//!
//! Driving against the traffic is dear, so an aisle soon runs one way, for as long as that suits
//! the work.
//!
//! The constants come from trials, and are rounded as far as costs no throughput. A crowded
//! warehouse is the most sensitive floor: it loses about 2% if they are rounded to halves.

use std::sync::Arc;

use super::highways::Highways;
use super::lanes::{LaneIndex, Oncoming};
use crate::ids::LocationId;
use crate::map::Map;
use crate::tuning::flows::{
    CROWDING, HIGHWAY, HIGHWAY_IN_SHORT_WINDOW, MAJORITY, MEMORY, SHARE_IN_LONG_WINDOW,
};
use crate::work::Halt;

/// By lane, the cost that is added to the time of driving it.
pub(crate) type CongestionTable = Arc<[u16]>;

/// What oncoming traffic costs, in typical drives.
struct ContraflowCost {
    per_rate: f32,
    most: f32,
    /// The factor on both in the shortest window.
    in_short_window: f32,
}

const NARROW: ContraflowCost = ContraflowCost { per_rate: 9.0, most: 4.0, in_short_window: 2.0 };
const WIDE: ContraflowCost = ContraflowCost { per_rate: 1.2, most: 0.5, in_short_window: 4.0 };

/// How the length of a window scales the congestion costs. Each field is from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct CongestionScale {
    /// How short the window is. A short one cannot resolve head-on meetings, so they cost more.
    pub short_window: f32,
    /// How long the window is. A long one resolves conflicts itself, so congestion costs less.
    pub long_window: f32,
}

/// A robot that will stand somewhere past the end of the window.
pub(crate) struct Lingering {
    pub location: LocationId,
    /// For how long, in typical drives.
    pub drives: f32,
}

struct Lane {
    to: LocationId,
    oncoming: Oncoming,
    /// Whether the lane follows the highway of its row or column.
    is_highway: bool,
    /// Its time in typical drives, doubled, and at most 1. A chain of short lanes costs as one long one.
    weight: f32,
}

/// What the congestion costs depend on, besides the guide paths.
pub(crate) struct Conditions {
    /// The time since the last table was begun, in typical drives.
    pub drives: f32,
    /// The robots that have somewhere to go.
    pub robots: usize,
    pub scale: CongestionScale,
    /// The cost of a typical drive.
    pub drive_time: u32,
    pub lingering: Vec<Lingering>,
}

/// A congestion table that is being worked out: first each lane's rate, and then its cost.
struct PendingTable {
    conditions: Conditions,
    /// The lanes whose rates are up to date.
    learned: usize,
    /// By location, its cost in typical drives.
    loads: Vec<f32>,
    costs: Vec<u16>,
}

/// How many lanes are gone through between two polls.
const CHUNK: usize = 4096;

pub(crate) struct Flows {
    lanes: Vec<Lane>,
    /// By lane, the guide paths that take it.
    counts: Vec<u32>,
    /// By lane, the robots that take it in a drive's time, as a moving mean.
    rates: Vec<f32>,
    path_count: usize,
    drive_count: usize,
    location_count: usize,
    pending: Option<PendingTable>,
}

impl Flows {
    pub fn new(map: &Map) -> Flows {
        let highways = Highways::new(map.whole());
        let is_highway = |ends: [LocationId; 2]| {
            let [from, to] = map.cut_part(ends).map_or(ends, |(lane, _)| lane.ends);
            highways.is_followed(from, to)
        };
        let graph = map.graph_space();
        let lanes = map.edges().zip(graph.outgoing().edges()).map(|(edge, link)| Lane {
            weight: (2.0 * link.length as f32 / graph.stride() as f32).min(1.0),
            to: edge.to,
            oncoming: Oncoming::of_drive(map, edge.from, edge.to),
            is_highway: is_highway([edge.from, edge.to]),
        });
        let counts = vec![0; LaneIndex::table_size(map)];
        Flows {
            lanes: lanes.collect(),
            rates: vec![0.0; counts.len()],
            counts,
            path_count: 0,
            drive_count: 0,
            location_count: map.location_count(),
            pending: None,
        }
    }

    /// Puts one robot's new guide path in place of its old one.
    pub fn replace(&mut self, path: &mut Vec<LaneIndex>, new: impl Iterator<Item = LaneIndex>) {
        self.count(path, -1);
        path.clear();
        path.extend(new.filter(|lane| lane.index() < self.lanes.len()));
        self.count(path, 1);
    }

    fn count(&mut self, path: &[LaneIndex], change: i32) {
        for lane in path {
            self.counts[lane.index()] = self.counts[lane.index()].wrapping_add_signed(change);
        }
        let paths = isize::from(!path.is_empty());
        self.path_count = self.path_count.wrapping_add_signed(change as isize * paths);
        self.drive_count =
            self.drive_count.wrapping_add_signed(change as isize * path.len() as isize);
    }

    /// The work of one congestion table.
    pub fn table_work(&self) -> u64 {
        self.lanes.len() as u64 / 4
    }

    /// The cost of every lane. If `spend` stops it, the next call goes on from there, and does not
    /// ask for `conditions` again.
    pub fn congestion(
        &mut self,
        conditions: impl FnOnce() -> Conditions,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<CongestionTable, Halt> {
        let mut table = self.pending.take().unwrap_or_else(|| self.begin_table(conditions()));
        while table.costs.len() < self.lanes.len() {
            let lanes = match table.learned < self.lanes.len() {
                true => self.learn(&mut table),
                false => self.price(&mut table),
            };
            if let Err(halt) = spend(lanes as u64 / 8) {
                self.pending = Some(table);
                return Err(halt);
            }
        }
        table.costs.push(0);
        Ok(table.costs.into())
    }

    fn begin_table(&self, conditions: Conditions) -> PendingTable {
        let mut loads = vec![0.0; self.location_count];
        for &Lingering { location, drives } in &conditions.lingering {
            loads[location.index()] += drives;
        }
        PendingTable { conditions, learned: 0, loads, costs: Vec::with_capacity(self.rates.len()) }
    }

    /// Moves some more rates toward those of today's guide paths. Returns how many.
    fn learn(&mut self, table: &mut PendingTable) -> usize {
        // A path of n lanes takes the time of about n drives, which turns a count into a rate.
        let per_path = self.path_count as f32 / self.drive_count.max(1) as f32;
        let share = (table.conditions.drives / MEMORY).min(1.0);
        let span = table.learned..self.lanes.len().min(table.learned + CHUNK);
        for index in span.clone() {
            let (lane, rate) = (&self.lanes[index], &mut self.rates[index]);
            *rate += share * (per_path * self.counts[index] as f32 - *rate);
            // Tiny numbers are slow to work with.
            *rate = if *rate < 1e-6 { 0.0 } else { *rate };
            table.loads[lane.to.index()] += CROWDING * *rate;
        }
        table.learned = span.end;
        span.len()
    }

    /// Works out the costs of some more lanes. Returns how many.
    fn price(&self, table: &mut PendingTable) -> usize {
        let Conditions { robots, scale, drive_time, .. } = table.conditions;
        let CongestionScale { short_window, long_window } = scale;
        let blend =
            |normal: f32, in_short_window: f32| normal + short_window * (in_short_window - normal);
        let highway =
            blend(HIGHWAY, HIGHWAY_IN_SHORT_WINDOW) * robots as f32 / self.lanes.len() as f32;
        let share = 1.0 - long_window * (1.0 - SHARE_IN_LONG_WINDOW);
        let traffic = |lane: &Lane, rate: f32| if lane.is_highway { rate + highway } else { rate };
        let congestion_cost = |(lane, &rate): (&Lane, &f32)| {
            let mut drives = table.loads[lane.to.index()];
            if let Some(opposite) = self.lanes.get(lane.oncoming.lane.index()) {
                let oncoming = traffic(opposite, self.rates[lane.oncoming.lane.index()]);
                let excess = (oncoming - MAJORITY * traffic(lane, rate)).max(0.0);
                let contraflow = if lane.oncoming.is_narrow { NARROW } else { WIDE };
                let price = (excess * contraflow.per_rate).min(contraflow.most);
                drives += price * blend(1.0, contraflow.in_short_window);
            }
            (share * lane.weight * drives * drive_time as f32 + 0.5) as u16
        };
        let span = table.costs.len()..self.lanes.len().min(table.costs.len() + CHUNK);
        let lanes = self.lanes[span.clone()].iter().zip(&self.rates[span.clone()]);
        table.costs.extend(lanes.map(congestion_cost));
        span.len()
    }
}
