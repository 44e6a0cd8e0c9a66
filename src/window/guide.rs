//! The price of the way from everywhere to one stop, which is what steers a robot past its window.

use std::sync::Arc;

use super::flows::Tolls;
use super::roads::{Barrier, Beats, LaneId, Roads, Way};
use crate::ids::PoseId;
use crate::map::{BARRED, DistanceTable, Raster, Sweep};

pub(super) const NO_WAY: Beats = DistanceTable::UNREACHABLE;

/// Routes that turn back more often than this allows are seldom much cheaper.
const PASSES: usize = 24;

enum Table {
    /// Exact, by pose.
    Searched(DistanceTable),
    /// By location, and so blind to turning. It may miss a very long or winding route.
    Swept(Box<[u16]>),
    /// In ticks and without tolls, which takes far less memory.
    Plain(Arc<DistanceTable>),
}

pub(super) struct Guide {
    table: Table,
    /// Those that the table was made with.
    tolls: Tolls,
}

impl Guide {
    pub fn searched(roads: &Roads, targets: &[PoseId], tolls: &Tolls) -> Guide {
        let table = roads.prices_to(targets, |lane| tolls[lane.index()].into());
        Guide { table: Table::Searched(table), tolls: tolls.clone() }
    }

    /// A guide to each location, and the work that it took.
    pub fn swept(
        grid: (&Raster, &[[u16; 4]]),
        locations: &[PoseId],
        tolls: &Tolls,
        sweep: &mut Sweep,
    ) -> (Vec<Guide>, u64) {
        let mut work = (locations.len() * grid.0.location_count() / 32) as u64;
        let mut spend = |units| {
            work += units;
            Ok(())
        };
        // Only `spend` could stop it, and costs that are not exact will do.
        sweep.run(grid, locations, None, PASSES, &mut spend).ok();
        let guide = |table| Guide { table: Table::Swept(table), tolls: tolls.clone() };
        (sweep.tables(locations.len()).into_iter().map(guide).collect(), work)
    }

    pub fn plain(table: Arc<DistanceTable>, no_tolls: &Tolls) -> Guide {
        Guide { table: Table::Plain(table), tolls: no_tolls.clone() }
    }

    /// Whether [`NO_WAY`] proves that there is none.
    pub fn is_exact(&self) -> bool {
        !matches!(self.table, Table::Swept(_))
    }

    pub fn bytes(&self) -> usize {
        match &self.table {
            Table::Searched(table) => table.bytes(),
            Table::Swept(table) => size_of_val(&**table),
            Table::Plain(table) => table.bytes(),
        }
    }

    #[inline]
    pub fn remaining(&self, roads: &Roads, pose: PoseId) -> Beats {
        match &self.table {
            Table::Swept(table) => match table[roads.open.location(pose).index()] {
                BARRED => NO_WAY,
                price => price.into(),
            },
            Table::Searched(table) => table.at(pose),
            Table::Plain(table) => match table.at(pose) {
                NO_WAY => NO_WAY,
                ticks => roads.scale.of_ticks(ticks).min(NO_WAY - 1),
            },
        }
    }

    /// How much dearer a way is than the best, from a pose with so much remaining to one with so much.
    #[inline]
    pub fn regret(&self, way: &Way, [before, after]: [Beats; 2]) -> Beats {
        let price = way.beats + Beats::from(self.tolls[way.lane.index()]);
        after.saturating_add(price).saturating_sub(before)
    }

    pub fn toll(&self, lane: LaneId) -> Beats {
        self.tolls[lane.index()].into()
    }

    /// The cheapest route from a pose, as the lane and the end of each hop.
    pub fn route<'a>(
        &'a self,
        roads: &'a Roads,
        start: PoseId,
    ) -> impl Iterator<Item = (LaneId, PoseId)> + 'a {
        let next = move |&(_, from): &(LaneId, PoseId)| {
            let before = self.remaining(roads, from);
            let hops = roads.hops(from).map(|(way, _)| (way, self.remaining(roads, way.to)));
            let nearer = hops.filter(|&(_, after)| after < before);
            let (way, _) = nearer.min_by_key(|(way, after)| self.regret(way, [before, *after]))?;
            Some((way.lane, way.to))
        };
        std::iter::successors(Some((LaneId(0), start)), next).skip(1)
    }

    /// By pose that has no way, a barrier without which it would be nearer to having one.
    pub fn barriers(&self, roads: &Roads) -> Vec<Option<Barrier>> {
        let whole = roads.map.space();
        let has_way = |&pose: &PoseId| self.remaining(roads, pose) != NO_WAY;
        let mut barriers = vec![None; whole.pose_count()];
        let poses = (0..whole.pose_count()).map(PoseId::from_index);
        let mut queue: std::collections::VecDeque<PoseId> = poses.filter(has_way).collect();
        while let Some(to) = queue.pop_front() {
            for from in whole.incoming().neighbours(to).iter().filter(|from| !has_way(from)) {
                let barrier = barriers[to.index()].or(roads.barriers.against(whole, *from, to));
                if barriers[from.index()].is_none() && barrier.is_some() {
                    barriers[from.index()] = barrier;
                    queue.push_back(*from);
                }
            }
        }
        barriers
    }
}
