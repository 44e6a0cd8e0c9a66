//! Edges in compressed sparse rows: the form in which every search reads the map.

use std::ops::Range;

use super::{Edge, MapError};
use crate::ids::LocationId;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Adjacency {
    offsets: Vec<u32>,
    /// Ascending within a row.
    targets: Vec<LocationId>,
    /// Empty when every length is 1.
    lengths: Vec<u32>,
    /// The rows again, each padded to four with its own location. Empty unless every length is 1
    /// and no row is longer. A loop of fixed length spares the hot searches a mispredicted branch.
    quads: Vec<[LocationId; 4]>,
}

impl Adjacency {
    /// Edges of length 1, from each location's neighbours in ascending order.
    pub fn from_rows<Row: Iterator<Item = LocationId>>(
        rows: impl Iterator<Item = Row>,
    ) -> Adjacency {
        let (mut offsets, mut targets) = (vec![0], Vec::new());
        for row in rows {
            targets.extend(row);
            offsets.push(targets.len() as u32);
        }
        Adjacency::new(offsets, targets, Vec::new())
    }

    fn new(offsets: Vec<u32>, targets: Vec<LocationId>, lengths: Vec<u32>) -> Adjacency {
        let mut edges = Adjacency { offsets, targets, lengths, quads: Vec::new() };
        if edges.lengths.is_empty() && edges.offsets.windows(2).all(|ends| ends[1] - ends[0] <= 4) {
            let quad = |own: LocationId| {
                std::array::from_fn(|side| edges.neighbours(own).get(side).copied().unwrap_or(own))
            };
            edges.quads =
                (0..edges.location_count()).map(LocationId::from_index).map(quad).collect();
        }
        edges
    }

    /// Every length must be a multiple of `grain`, by which it is divided.
    pub fn from_edges(
        location_count: usize,
        mut edges: Vec<Edge>,
        grain: u32,
    ) -> Result<Adjacency, MapError> {
        edges.sort_unstable();
        edges.dedup();
        let same_ends = |pair: &&[Edge]| (pair[0].from, pair[0].to) == (pair[1].from, pair[1].to);
        if let Some(&[Edge { from, to, .. }, _]) = edges.windows(2).find(same_ends) {
            return Err(MapError::TwoLengths { from, to });
        }
        // A shortest route leaves each location at most once, so this bounds every distance.
        let rows = edges.chunk_by(|left, right| left.from == right.from);
        let longest = rows.filter_map(|row| row.iter().map(|edge| u64::from(edge.length)).max());
        if longest.sum::<u64>() >= u64::from(u32::MAX) {
            return Err(MapError::TooLong);
        }
        for edge in &mut edges {
            edge.length /= grain;
        }
        Ok(Adjacency::from_sorted(location_count, &edges))
    }

    fn from_sorted(location_count: usize, edges: &[Edge]) -> Adjacency {
        let mut offsets = vec![0; location_count + 1];
        for edge in edges {
            offsets[edge.from.index() + 1] += 1;
        }
        for location in 0..location_count {
            offsets[location + 1] += offsets[location];
        }
        let mut lengths = Vec::new();
        if edges.iter().any(|edge| edge.length != 1) {
            lengths.extend(edges.iter().map(|edge| edge.length));
        }
        Adjacency::new(offsets, edges.iter().map(|edge| edge.to).collect(), lengths)
    }

    /// The edges for which `keep(own, neighbour)` holds.
    pub fn filtered(&self, keep: impl Fn(LocationId, LocationId) -> bool) -> Adjacency {
        let edges: Vec<Edge> = self.edges().filter(|edge| keep(edge.from, edge.to)).collect();
        Adjacency::from_sorted(self.location_count(), &edges)
    }

    pub fn reversed(&self) -> Adjacency {
        let flip = |edge: Edge| Edge { from: edge.to, to: edge.from, ..edge };
        let mut edges: Vec<Edge> = self.edges().map(flip).collect();
        edges.sort_unstable();
        Adjacency::from_sorted(self.location_count(), &edges)
    }

    pub fn location_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn has_unit_lengths(&self) -> bool {
        self.lengths.is_empty()
    }

    /// The length of a typical move: the median of some of the edges, spread evenly.
    pub fn stride(&self) -> u32 {
        let spacing = self.lengths.len() / 4096 + 1;
        let mut sample: Vec<u32> = self.lengths.iter().copied().step_by(spacing).collect();
        sample.sort_unstable();
        sample.get(sample.len() / 2).copied().unwrap_or(1)
    }

    #[inline]
    pub fn quads(&self) -> &[[LocationId; 4]] {
        &self.quads
    }

    #[inline]
    fn row(&self, location: LocationId) -> Range<usize> {
        let ends = &self.offsets[location.index()..location.index() + 2];
        ends[0] as usize..ends[1] as usize
    }

    #[inline]
    pub fn neighbours(&self, location: LocationId) -> &[LocationId] {
        &self.targets[self.row(location)]
    }

    /// Each neighbour with the length of the edge to it.
    #[inline]
    pub fn moves(&self, location: LocationId) -> impl Iterator<Item = (LocationId, u32)> + '_ {
        let row = self.row(location);
        let length = |edge: usize| self.lengths.get(edge).copied().unwrap_or(1);
        self.targets[row.clone()].iter().zip(row).map(move |(&to, edge)| (to, length(edge)))
    }

    #[inline]
    pub fn length(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.moves(from).find(|&(neighbour, _)| neighbour == to).map(|(_, length)| length)
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        (0..self.location_count())
            .map(LocationId::from_index)
            .flat_map(|from| self.moves(from).map(move |(to, length)| Edge { from, to, length }))
    }

    /// Labels each location with its weakly connected component.
    pub fn components(&self, reversed: Option<&Adjacency>) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let mut components = vec![UNSEEN; self.location_count()];
        let mut stack = Vec::new();
        for root in 0..components.len() {
            if components[root] != UNSEEN {
                continue;
            }
            components[root] = root as u32;
            stack.push(LocationId::from_index(root));
            while let Some(location) = stack.pop() {
                let backward = reversed.map_or(&[][..], |edges| edges.neighbours(location));
                for &next in self.neighbours(location).iter().chain(backward) {
                    if components[next.index()] == UNSEEN {
                        components[next.index()] = root as u32;
                        stack.push(next);
                    }
                }
            }
        }
        components
    }
}
