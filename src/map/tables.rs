//! The distance tables of a space: from its cache, or else by the quickest method that suits it.

use std::sync::Arc;

use super::cache::Key;
use super::space::BareGrid;
use super::sweep::{BARRED, Batch, Prices, Sweep};
use super::{DistanceTable, Space, TableKind};
use crate::ids::PoseId;
use crate::work::{Halt, Meter};

/// A sweep costs about as much as this many searches.
const FEWEST_LANES: usize = 4;

/// A maze can take hundreds of passes, and is then quicker searched one table at a time.
const MOST_REVERSALS: usize = 120;

/// With a longer edge, few routes would fit in the 16 bits of a sweep.
const LONGEST_SWEPT_EDGE: u32 = 1 << 14;

/// On a grid with more locations, tables that count turning would not fit a large fleet in memory.
const HUGE_GRID: usize = 1 << 16;

impl Space {
    /// Distances that are never too long, are consistent, and are finite where there is a route.
    /// Those to the origins are finite nowhere else.
    pub fn distances(
        &self,
        origins: &Arc<[PoseId]>,
        kind: TableKind,
        meter: &mut Meter,
    ) -> Result<Arc<DistanceTable>, Halt> {
        let key = self.key(origins, kind);
        if let Some(table) = self.cache().get(&key) {
            return Ok(table);
        }
        let network = self.searched(kind).network(kind);
        let ends = network.ends(&self.searched_origins(origins, kind));
        let mut table = DistanceTable::new(network.reversed(), &ends, meter)?;
        if let ([_], DistanceTable::Narrow(entries)) = (&ends[..], &table)
            && let Some(forest) = self.searched(kind).forest()
            && let Some(words) = forest.pack(entries)
        {
            table = DistanceTable::Packed(words, Arc::clone(forest));
        }
        Ok(self.keep(key, table))
    }

    /// The same for up to [`LANES`](super::LANES) sets of origins, in order.
    pub fn distances_of_each(
        &self,
        sets: &[&Arc<[PoseId]>],
        kind: TableKind,
        sweep: &mut Sweep,
        meter: &mut Meter,
    ) -> Result<Vec<Arc<DistanceTable>>, Halt> {
        let mut tables: Vec<_> =
            sets.iter().map(|set| self.cache().get(&self.key(set, kind))).collect();
        let (mut indices, mut lanes) = (Vec::new(), Vec::new());
        for (index, set) in sets.iter().enumerate().filter(|&(index, _)| tables[index].is_none()) {
            let origins = self.searched_origins(set, kind);
            // Only the distances from one cell can be packed.
            if origins.len() == 1 || self.searched(kind).forest().is_none() {
                indices.push(index);
                lanes.push(origins);
            }
        }
        if lanes.len() >= FEWEST_LANES {
            let swept = self.searched(kind).sweep_tables(&lanes, kind, sweep, meter)?;
            for (index, table) in indices.into_iter().zip(swept) {
                let key = self.key(sets[index], kind);
                tables[index] = table.map(|table| self.keep(key, table));
            }
        }
        let complete = |(table, set): (Option<_>, &&Arc<[PoseId]>)| {
            table.map_or_else(|| self.distances(set, kind, meter), Ok)
        };
        tables.into_iter().zip(sets).map(complete).collect()
    }

    /// A table for each set of origins whose distances fit in 16 bits. Empty if sweeping does not pay.
    fn sweep_tables(
        &self,
        lanes: &[Vec<PoseId>],
        kind: TableKind,
        sweep: &mut Sweep,
        meter: &mut Meter,
    ) -> Result<Vec<Option<DistanceTable>>, Halt> {
        let network = self.network(kind);
        let (edges, longest) = (network.edges(), network.edges().longest());
        let goals = lanes.iter().enumerate();
        let goals =
            Vec::from_iter(goals.flat_map(|(lane, set)| network.goals(set, lane, |own| own)));
        if longest.max(self.outgoing().longest()) > LONGEST_SWEPT_EDGE {
            return Ok(Vec::new());
        }
        let order = network.order();
        let prices = self.lengths[self.canonical(kind) as usize].get_or_init(|| {
            let mut prices = Prices::default();
            prices.set(order, |prices| match edges.has_unit_lengths() {
                true => prices.resize(edges.edge_count(), 1),
                false => prices.extend(edges.edges().map(|edge| edge.length as u16)),
            });
            prices
        });
        let most_reversals = MOST_REVERSALS;
        let batch = Batch { edges, order, prices, goals: &goals, rebates: None, most_reversals };
        if !sweep.run(&batch, &mut |units| meter.upkeep(units))? {
            return Ok(Vec::new());
        }
        if let Some(forest) = self.forest() {
            let table = |words| DistanceTable::Packed(words, Arc::clone(forest));
            let packed = forest.pack_lanes(sweep, lanes.len()).into_iter();
            return Ok(packed.map(|words| words.map(table)).collect());
        }
        // The route of a distance that has saturated passes a node within one edge of the limit.
        let fits = sweep.stays_below(BARRED - longest as u16);
        let tables = sweep.tables(lanes.len()).into_iter().zip(fits);
        Ok(tables.map(|(table, fits)| fits.then_some(DistanceTable::Narrow(table))).collect())
    }

    /// The memory of the sweep that a batch of tables takes.
    pub fn batch_bytes(&self, kind: TableKind) -> usize {
        Sweep::bytes(self.searched(kind).network(kind).edges())
    }

    /// No table is smaller.
    pub fn least_table_bytes(&self, kind: TableKind) -> usize {
        let entries = size_of::<u16>() * self.searched(kind).network(kind).node_count();
        let words =
            self.searched(kind).forest().map(|forest| size_of::<u64>() * forest.tree_count());
        DistanceTable::bytes_with(words.unwrap_or(entries).min(entries))
    }

    /// The space whose network the tables follow.
    fn searched(&self, kind: TableKind) -> &Space {
        self.bare_grid(kind).map_or(self, |bare| &bare.graph)
    }

    fn bare_grid(&self, kind: TableKind) -> Option<&BareGrid> {
        let leaves_out_turning = self.canonical(kind) == self.canonical(TableKind::DrivingTo);
        self.graph.as_ref().filter(|bare| leaves_out_turning || bare.graph.pose_count() > HUGE_GRID)
    }

    fn key(&self, origins: &Arc<[PoseId]>, kind: TableKind) -> Key {
        (Arc::clone(origins), self.canonical(kind))
    }

    fn searched_origins(&self, origins: &[PoseId], kind: TableKind) -> Vec<PoseId> {
        let Some((_, locations)) = self.bare_grid(kind).zip(self.locations()) else {
            return origins.to_vec();
        };
        let mut origins = Vec::from_iter(origins.iter().map(|pose| locations[pose.index()]));
        origins.dedup();
        origins
    }

    /// Makes a table of the searched network one by pose, and caches it.
    fn keep(&self, key: Key, table: DistanceTable) -> Arc<DistanceTable> {
        let table = Arc::new(match self.bare_grid(key.1).zip(self.locations()) {
            Some((BareGrid { ticks, .. }, locations)) => {
                DistanceTable::ByNode(Box::new(table), Arc::clone(locations), *ticks)
            }
            None => table.by_node(self.network(key.1).nodes()),
        });
        self.cache().insert(key, &table);
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{LANES, Link};
    use crate::{Edge, LocationId, Map, Model, ModelId, Rules};

    fn assert_exact(map: &Map, origins: &[u32]) {
        let (space, meter) = (map.space(), &mut Meter::unlimited());
        let sets = Vec::from_iter(origins.iter().map(|&origin| Arc::from([PoseId(origin)])));
        map.set_cache_limit(0);
        let swept = space.distances_of_each(
            &Vec::from_iter(&sets),
            TableKind::To,
            &mut Sweep::default(),
            meter,
        );
        for (set, swept) in sets.iter().zip(swept.unwrap()) {
            let searched = DistanceTable::new(space.incoming(), &[(set[0], 0)], meter).unwrap();
            let single = space.distances(set, TableKind::To, meter).unwrap();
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

    /// A grid with some edges taken out, as a graph with uneven lengths and shuffled ids.
    fn uneven_graph(longest: u32, random: &mut fastrand::Rng) -> Map {
        let grid = Map::grid(random.u32(2..30), random.u32(2..30), |_| true).unwrap();
        let mut ids = Vec::from_iter((0..grid.location_count() as u32).map(LocationId));
        random.shuffle(&mut ids);
        let mut edges = Vec::new();
        for edge in grid.edges() {
            let (from, to) = (ids[edge.from.index()], ids[edge.to.index()]);
            edges.extend((random.u8(..5) > 0).then(|| Edge {
                from,
                to,
                length: random.u32(1..=longest),
            }));
        }
        Map::graph(ids.len(), &edges).unwrap()
    }

    #[test]
    fn any_graph_is_swept_exactly_even_where_sixteen_bits_run_out() {
        let mut random = fastrand::Rng::with_seed(2);
        for longest in [1, 60, 9000].into_iter().cycle().take(45) {
            let map = uneven_graph(longest, &mut random);
            let count = map.location_count() as u32;
            assert_exact(&map, &Vec::from_iter((0..LANES).map(|_| random.u32(..count))));
        }
    }

    /// The larger floor merges opposite headings, and the smaller keeps them apart.
    #[test]
    fn tables_of_robots_that_turn_are_consistent_and_miss_only_what_they_may() {
        let (mut random, meter) = (fastrand::Rng::with_seed(3), &mut Meter::unlimited());
        for side in [20, 70] {
            let grid = Map::grid(side, side, |_| random.u8(..100) >= 20).unwrap();
            let mut rules = Rules::new();
            rules.set_model(ModelId(0), Model { turn_time: 1.5, ..Model::default() });
            let map = grid.with_rules(rules.no_stopping(LocationId(40))).unwrap();
            let space = map.space();
            let goal = |index: u32| {
                space.standing(ModelId(0), LocationId(50 + 20 * index)).take(1).collect()
            };
            let sets: Vec<Arc<[PoseId]>> = (0..8).map(goal).collect();
            for kind in [TableKind::To, TableKind::From, TableKind::DrivingTo] {
                let swept = space.distances_of_each(
                    &Vec::from_iter(&sets),
                    kind,
                    &mut Sweep::default(),
                    meter,
                );
                let outward =
                    if kind == TableKind::From { space.outgoing() } else { space.incoming() };
                for (set, table) in sets.iter().zip(swept.unwrap()) {
                    let exact = DistanceTable::new(outward, &[(set[0], 0)], meter).unwrap();
                    for Link { from, to, length } in outward.edges() {
                        let [own, truth] = [&*table, &exact].map(|table| table.at(to));
                        assert!(own <= truth && own <= table.at(from).saturating_add(length));
                        assert_eq!(
                            own == DistanceTable::UNREACHABLE,
                            truth == DistanceTable::UNREACHABLE
                        );
                        assert!(own == truth || side > 20 || kind == TableKind::DrivingTo);
                    }
                }
            }
        }
    }

    #[test]
    fn distances_beyond_sixteen_bits_are_not_packed() {
        assert_exact(&Map::grid(70_000, 1, |_| true).unwrap(), &[0, 4_470, 35_000, 69_999]);
    }
}
