//! The length of the shortest route between a set of poses and every other.

use std::sync::Arc;

use super::Adjacency;
use super::dijkstra::Dijkstra;
use super::packed::Forest;
use crate::ids::PoseId;
use crate::work::{Halt, Meter};

/// The bytes that go with any table, such as its entry in a cache.
const OVERHEAD: usize = 128;

/// Which distances a table of some poses holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TableKind {
    To,
    From,
    /// Those to the poses, without the time of turning wherever a robot can turn freely.
    DrivingTo,
}

impl TableKind {
    pub const COUNT: usize = 3;
}

/// Tables can be most of a solve's memory, so each takes the smallest form that will do.
pub(crate) enum DistanceTable {
    Packed(Box<[u64]>, Arc<Forest>),
    Narrow(Box<[u16]>),
    Wide(Box<[u32]>),
    /// A table by node, with each pose's node, and the ticks that a unit of the table stands for.
    ByNode(Box<DistanceTable>, Arc<[PoseId]>, u32),
}

impl DistanceTable {
    pub const UNREACHABLE: u32 = u32::MAX;

    /// The distances along these edges from the nearest of some origins, each with its own distance.
    pub fn new(
        edges: &Adjacency,
        origins: &[(PoseId, u32)],
        meter: &mut Meter,
    ) -> Result<DistanceTable, Halt> {
        if !edges.quads().is_empty() && origins.iter().all(|&(_, distance)| distance == 0) {
            let origins = Vec::from_iter(origins.iter().map(|&(origin, _)| origin));
            if let Some(narrow) = breadth_first(edges.quads(), &origins, meter)? {
                return Ok(DistanceTable::Narrow(narrow));
            }
        }
        let mut search = Dijkstra::new(edges, origins.iter().copied());
        let through = |distance: u32, _, length| distance.saturating_add(length);
        search.resume(edges, through, &mut |units| meter.upkeep(units))?;
        Ok(DistanceTable::narrowed(search.take_distances()))
    }

    /// This table by node, as one by pose.
    pub fn by_node(self, nodes: Option<&Arc<[PoseId]>>) -> DistanceTable {
        match nodes {
            Some(nodes) => DistanceTable::ByNode(Box::new(self), Arc::clone(nodes), 1),
            None => self,
        }
    }

    /// The entries of a narrow table, by pose or by node. Empty for any other.
    pub fn narrow_entries(&mut self) -> &mut [u16] {
        match self {
            DistanceTable::Narrow(entries) => entries,
            DistanceTable::ByNode(table, ..) => table.narrow_entries(),
            DistanceTable::Packed(..) | DistanceTable::Wide(_) => &mut [],
        }
    }

    pub fn narrowed(wide: Box<[u32]>) -> DistanceTable {
        if wide.iter().any(|distance| (u32::from(u16::MAX)..Self::UNREACHABLE).contains(distance)) {
            return DistanceTable::Wide(wide);
        }
        // Truncation turns the wide mark for "unreachable" into the narrow one.
        DistanceTable::Narrow(wide.iter().map(|&distance| distance as u16).collect())
    }

    pub(super) fn bytes_with(entries: usize) -> usize {
        OVERHEAD + entries
    }

    /// The least distance of any of these poses.
    pub fn nearest(&self, poses: &[PoseId]) -> u32 {
        poses.iter().map(|&pose| self.at(pose)).min().unwrap_or(Self::UNREACHABLE)
    }

    pub fn bytes(&self) -> usize {
        OVERHEAD
            + match self {
                DistanceTable::Packed(words, _) => size_of_val(&**words),
                DistanceTable::ByNode(table, ..) => table.bytes(),
                DistanceTable::Narrow(table) => size_of_val(&**table),
                DistanceTable::Wide(table) => size_of_val(&**table),
            }
    }

    #[inline(always)]
    pub fn at(&self, pose: PoseId) -> u32 {
        match self {
            DistanceTable::ByNode(table, nodes, ticks) => {
                table.entry(nodes[pose.index()]).saturating_mul(*ticks)
            }
            table => table.entry(pose),
        }
    }

    #[inline(always)]
    fn entry(&self, node: PoseId) -> u32 {
        match self {
            DistanceTable::Packed(words, forest) => {
                forest.distance(words, node).unwrap_or(Self::UNREACHABLE)
            }
            DistanceTable::Narrow(table) => match table[node.index()] {
                u16::MAX => Self::UNREACHABLE,
                distance => u32::from(distance),
            },
            DistanceTable::Wide(table) => table[node.index()],
            // No table is by node twice over.
            DistanceTable::ByNode(..) => Self::UNREACHABLE,
        }
    }
}

/// Reads a table near one moving pose. It keeps that part of a packed table to itself, so that
/// thousands of agents do not each wait on memory at every step.
#[derive(Clone, Copy)]
pub(crate) struct Bookmark<'a> {
    table: &'a DistanceTable,
    forest: Option<&'a Forest>,
    tree: u32,
    word: u64,
}

impl<'a> Bookmark<'a> {
    pub fn new(table: &'a DistanceTable) -> Bookmark<'a> {
        let forest =
            if let DistanceTable::Packed(_, forest) = table { Some(&**forest) } else { None };
        Bookmark { table, forest, tree: u32::MAX, word: 0 }
    }

    #[inline]
    pub fn move_to(&mut self, pose: PoseId) {
        if let Some(tree) =
            self.forest.map(|forest| forest.tree_of(pose)).filter(|&tree| tree != self.tree)
            && let DistanceTable::Packed(words, _) = self.table
        {
            self.tree = tree;
            self.word = words[tree as usize];
        }
    }

    #[inline(always)]
    pub fn at(&self, pose: PoseId) -> u32 {
        match self.forest.filter(|forest| forest.tree_of(pose) == self.tree) {
            Some(forest) => forest.read(self.word, pose).unwrap_or(DistanceTable::UNREACHABLE),
            None => self.table.at(pose),
        }
    }
}

/// `None` if a distance does not fit in 16 bits.
fn breadth_first(
    quads: &[[PoseId; 4]],
    origins: &[PoseId],
    meter: &mut Meter,
) -> Result<Option<Box<[u16]>>, Halt> {
    let mut distances = vec![u16::MAX; quads.len()].into_boxed_slice();
    for origin in origins {
        distances[origin.index()] = 0;
    }
    let (mut frontier, mut next) = (origins.to_vec(), Vec::new());
    let mut count = origins.len();
    for distance in 1..u16::MAX {
        if next.len() < 4 * count {
            next.resize(8 * count, PoseId(0));
        }
        let level = &frontier[..std::mem::take(&mut count)];
        // Whether a neighbour is new cannot be predicted, so it is written down either way. Taking
        // one side at a time keeps successive stores apart, which measured three times as fast.
        for side in [0, 1, 2, 3] {
            for neighbour in level.iter().map(|pose| quads[pose.index()][side]) {
                let entry = &mut distances[neighbour.index()];
                next[count] = neighbour;
                count += usize::from(*entry == u16::MAX);
                *entry = distance.min(*entry);
            }
        }
        meter.upkeep(level.len() as u64 / 4 + 1)?;
        if count == 0 {
            return Ok(Some(distances));
        }
        std::mem::swap(&mut frontier, &mut next);
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edge, LocationId, Map};

    fn table(map: &Map, origin: u32) -> DistanceTable {
        DistanceTable::new(map.space().incoming(), &[(PoseId(origin), 0)], &mut Meter::unlimited())
            .unwrap()
    }

    #[test]
    fn distances_follow_directions_and_lengths() {
        let edges = [(0, 1, 5), (1, 2, 70_000), (0, 2, 90_000), (2, 3, 1)]
            .map(|(from, to, length)| Edge { from: LocationId(from), to: LocationId(to), length });
        let table = table(&Map::graph(4, &edges).unwrap(), 2);
        let distances = [0, 1, 2, 3].map(|pose| table.at(PoseId(pose)));
        assert_eq!(distances, [70_005, 70_000, 0, DistanceTable::UNREACHABLE]);
    }

    #[test]
    fn a_corridor_too_long_for_sixteen_bits_gets_a_wide_table() {
        let table = table(&Map::grid(70_000, 1, |_| true).unwrap(), 0);
        assert_eq!(table.at(PoseId(65_535)), 65_535);
        assert_eq!(table.at(PoseId(69_999)), 69_999);
    }
}
