//! The distance tables of a space: from its cache, or else by the quickest method that suits it.

use std::sync::Arc;

use super::cache::Key;
use super::packed::Forest;
use super::sweep::{LANES, Sweep};
use super::{Direction, DistanceTable, Raster, Space};
use crate::ids::PoseId;
use crate::work::{Halt, Meter};

/// A sweep costs about as much as this many breadth-first searches.
const FEWEST_LANES: usize = 4;

/// A maze can take hundreds of passes, and is then quicker searched one table at a time.
const MOST_PASSES: usize = 120;

/// What a two-way grid needs in order to sweep and pack its tables.
pub(super) struct Packing {
    prices: Vec<[u16; 4]>,
    forest: Arc<Forest>,
}

impl Packing {
    pub fn new(raster: &Raster) -> Packing {
        let mut prices = Vec::new();
        raster.price(&mut prices, |_, _, _| 1);
        Packing { prices, forest: Arc::new(Forest::new(raster)) }
    }
}

impl Space {
    /// Distances that are never too long, and finite exactly where there is a route.
    pub fn distances(
        &self,
        origins: &Arc<[PoseId]>,
        direction: Direction,
        meter: &mut Meter,
    ) -> Result<Arc<DistanceTable>, Halt> {
        let key = self.key(origins, direction);
        if let Some(table) = self.cache().get(&key) {
            return Ok(table);
        }
        let (searched, origins) = (self.searched(), self.searched_origins(origins));
        let edges = if key.1 == Direction::To { searched.incoming() } else { searched.outgoing() };
        let mut table = DistanceTable::new(edges, &origins, meter)?;
        if let ([_], DistanceTable::Narrow(entries)) = (&origins[..], &table)
            && let Some((_, Packing { forest, .. })) = searched.packing()
            && let Some(words) = forest.pack(entries)
        {
            table = DistanceTable::Packed(words, Arc::clone(forest));
        }
        Ok(self.keep(key, table))
    }

    /// The same for up to [`Space::batch_size`] sets of origins, in order.
    pub fn distances_of_each(
        &self,
        sets: &[&Arc<[PoseId]>],
        direction: Direction,
        sweep: &mut Sweep,
        meter: &mut Meter,
    ) -> Result<Vec<Arc<DistanceTable>>, Halt> {
        let mut tables: Vec<_> =
            sets.iter().map(|set| self.cache().get(&self.key(set, direction))).collect();
        let (mut indices, mut goals) = (Vec::new(), Vec::new());
        for (index, set) in sets.iter().enumerate().filter(|&(index, _)| tables[index].is_none()) {
            if let [goal] = self.searched_origins(set)[..] {
                indices.push(index);
                goals.push(goal);
            }
        }
        if goals.len() >= FEWEST_LANES
            && let Some((raster, Packing { prices, forest })) = self.searched().packing()
            && sweep.run((raster, prices), &goals, None, MOST_PASSES, &mut |units| {
                meter.upkeep(units)
            })?
        {
            for (index, words) in indices.into_iter().zip(forest.pack_lanes(sweep, goals.len())) {
                let table = words.map(|words| DistanceTable::Packed(words, Arc::clone(forest)));
                tables[index] =
                    table.map(|table| self.keep(self.key(sets[index], direction), table));
            }
        }
        let complete = |(table, set): (Option<_>, &&Arc<[PoseId]>)| {
            table.map_or_else(|| self.distances(set, direction, meter), Ok)
        };
        tables.into_iter().zip(sets).map(complete).collect()
    }

    /// How many tables it pays to ask for at once.
    pub fn batch_size(&self) -> usize {
        if self.searched().packing().is_some() { LANES } else { 1 }
    }

    /// The memory of the sweep that such a batch takes.
    pub fn batch_bytes(&self) -> usize {
        self.searched().packing().map_or(0, |(raster, _)| Sweep::bytes(raster))
    }

    /// No table is smaller.
    pub fn least_table_bytes(&self) -> usize {
        let entries = size_of::<u16>() * self.searched().pose_count();
        let words = |(_, packing): (_, &Packing)| size_of::<u64>() * packing.forest.tree_count();
        DistanceTable::bytes_with(self.searched().packing().map_or(entries, words).min(entries))
    }

    fn key(&self, origins: &Arc<[PoseId]>, direction: Direction) -> Key {
        (Arc::clone(origins), if self.searched().is_two_way() { Direction::To } else { direction })
    }

    fn searched_origins(&self, origins: &[PoseId]) -> Vec<PoseId> {
        if !self.guides_by_graph() {
            return origins.to_vec();
        }
        let mut origins: Vec<PoseId> =
            origins.iter().map(|&pose| PoseId(self.location(pose).0)).collect();
        origins.dedup();
        origins
    }

    fn keep(&self, key: Key, table: DistanceTable) -> Arc<DistanceTable> {
        let table = Arc::new(self.scaled(table));
        self.cache().insert(key, &table);
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Map;

    fn assert_exact(map: &Map, origins: &[u32]) {
        let (space, meter) = (map.space(), &mut Meter::unlimited());
        let sets = Vec::from_iter(origins.iter().map(|&origin| Arc::from([PoseId(origin)])));
        map.set_cache_limit(0);
        let swept = space.distances_of_each(
            &Vec::from_iter(&sets),
            Direction::To,
            &mut Sweep::default(),
            meter,
        );
        for (set, swept) in sets.iter().zip(swept.unwrap()) {
            let searched = DistanceTable::new(space.incoming(), set, meter).unwrap();
            let single = space.distances(set, Direction::To, meter).unwrap();
            for pose in (0..space.pose_count()).map(PoseId::from_index) {
                assert_eq!([swept.at(pose), single.at(pose)], [searched.at(pose); 2]);
            }
        }
    }

    #[test]
    fn swept_and_packed_tables_agree_with_a_plain_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for blocked in (0..60).step_by(2) {
            let (width, height) = (random.u32(1..50), random.u32(8..50));
            let map = Map::grid(width, height, |cell| cell.y == 0 || random.u8(..100) >= blocked)
                .unwrap();
            let count = map.location_count() as u32;
            assert_exact(
                &map,
                &Vec::from_iter((0..random.usize(1..=LANES)).map(|_| random.u32(..count))),
            );
        }
    }

    #[test]
    fn distances_beyond_sixteen_bits_are_not_packed() {
        assert_exact(&Map::grid(70_000, 1, |_| true).unwrap(), &[0, 4_470, 35_000, 69_999]);
    }
}
