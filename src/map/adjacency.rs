//! Edges in compressed sparse rows: the form in which every search reads the map.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::MapError;
use crate::ids::{LocationId, PoseId};

/// An edge between poses. Its length is in ticks, and may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub from: PoseId,
    pub to: PoseId,
    pub length: u32,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Adjacency {
    offsets: Vec<u32>,
    /// Ascending within a row.
    targets: Vec<PoseId>,
    /// Empty when every length is 1.
    lengths: Vec<u32>,
    /// The rows again, each padded to four with its own pose. Empty unless every length is 1
    /// and no row is longer. A loop of fixed length spares the hot searches a mispredicted branch.
    quads: Vec<[PoseId; 4]>,
}

impl Adjacency {
    /// Edges of length 1, from each pose's neighbours in ascending order.
    pub fn from_rows<Row: Iterator<Item = PoseId>>(rows: impl Iterator<Item = Row>) -> Adjacency {
        let (mut offsets, mut targets) = (vec![0], Vec::new());
        for row in rows {
            targets.extend(row);
            offsets.push(targets.len() as u32);
        }
        Adjacency::new(offsets, targets, Vec::new())
    }

    fn new(offsets: Vec<u32>, targets: Vec<PoseId>, lengths: Vec<u32>) -> Adjacency {
        let mut edges = Adjacency { offsets, targets, lengths, quads: Vec::new() };
        if edges.lengths.is_empty() && edges.offsets.windows(2).all(|ends| ends[1] - ends[0] <= 4) {
            let quad = |own: PoseId| {
                std::array::from_fn(|side| edges.neighbours(own).get(side).copied().unwrap_or(own))
            };
            edges.quads = (0..edges.pose_count()).map(PoseId::from_index).map(quad).collect();
        }
        edges
    }

    /// Every length must be a multiple of `grain`, by which it is divided.
    pub fn from_edges(
        pose_count: usize,
        mut edges: Vec<Link>,
        grain: u32,
    ) -> Result<Adjacency, MapError> {
        edges.sort_unstable();
        edges.dedup();
        let same_ends = |pair: &&[Link]| (pair[0].from, pair[0].to) == (pair[1].from, pair[1].to);
        if let Some(&[Link { from, to, .. }, _]) = edges.windows(2).find(same_ends) {
            return Err(MapError::TwoLengths { from: LocationId(from.0), to: LocationId(to.0) });
        }
        // A shortest route leaves each pose at most once, so this bounds every distance.
        let rows = edges.chunk_by(|left, right| left.from == right.from);
        let longest = rows.filter_map(|row| row.iter().map(|edge| u64::from(edge.length)).max());
        if longest.sum::<u64>() >= u64::from(u32::MAX) {
            return Err(MapError::TooLong);
        }
        for edge in &mut edges {
            edge.length /= grain;
        }
        Ok(Adjacency::from_sorted(pose_count, &edges))
    }

    fn from_sorted(pose_count: usize, edges: &[Link]) -> Adjacency {
        let mut offsets = vec![0; pose_count + 1];
        for edge in edges {
            offsets[edge.from.index() + 1] += 1;
        }
        for pose in 0..pose_count {
            offsets[pose + 1] += offsets[pose];
        }
        let mut lengths = Vec::new();
        if edges.iter().any(|edge| edge.length != 1) {
            lengths.extend(edges.iter().map(|edge| edge.length));
        }
        Adjacency::new(offsets, edges.iter().map(|edge| edge.to).collect(), lengths)
    }

    /// The edges for which `keep(own, neighbour)` holds.
    pub fn filtered(&self, keep: impl Fn(PoseId, PoseId) -> bool) -> Adjacency {
        let edges: Vec<Link> = self.edges().filter(|edge| keep(edge.from, edge.to)).collect();
        Adjacency::from_sorted(self.pose_count(), &edges)
    }

    pub fn reversed(&self) -> Adjacency {
        let flip = |edge: Link| Link { from: edge.to, to: edge.from, ..edge };
        Adjacency::shortest(self.pose_count(), &Vec::from_iter(self.edges().map(flip)))
    }

    /// From edges in any order. Of those with the same ends it keeps the shortest.
    pub fn shortest(pose_count: usize, edges: &[Link]) -> Adjacency {
        // Rows are short, so counting into them is several times quicker than one sort.
        let mut ends = vec![0usize; pose_count + 1];
        for edge in edges {
            ends[edge.from.index() + 1] += 1;
        }
        for pose in 0..pose_count {
            ends[pose + 1] += ends[pose];
        }
        let mut sorted = edges.to_vec();
        for &edge in edges {
            sorted[ends[edge.from.index()]] = edge;
            ends[edge.from.index()] += 1;
        }
        for row in sorted.chunk_by_mut(|left, right| left.from == right.from) {
            row.sort_unstable_by_key(|edge| (edge.to, edge.length));
        }
        sorted.dedup_by_key(|edge| (edge.from, edge.to));
        Adjacency::from_sorted(pose_count, &sorted)
    }

    /// Lists the few poses that one leads to, itself first, each with its distance.
    pub fn distances_nearby(&self, origin: PoseId, found: &mut Vec<(PoseId, u32)>) {
        found.clear();
        found.push((origin, 0));
        let mut settled = 0;
        while let Some(nearest) = (settled..found.len()).min_by_key(|&index| found[index].1) {
            found.swap(settled, nearest);
            let (pose, distance) = found[settled];
            for (next, length) in self.moves(pose) {
                let through = distance.saturating_add(length);
                match found.iter_mut().find(|(known, _)| *known == next) {
                    Some((_, known)) => *known = through.min(*known),
                    None => found.push((next, through)),
                }
            }
            settled += 1;
        }
    }

    pub fn longest(&self) -> u32 {
        self.lengths.iter().copied().max().unwrap_or(1)
    }

    pub fn pose_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// The place of an edge among [`Adjacency::edges`].
    #[inline]
    pub fn edge_index(&self, from: PoseId, to: PoseId) -> Option<usize> {
        self.row(from).find(|&edge| self.targets[edge] == to)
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
    pub fn quads(&self) -> &[[PoseId; 4]] {
        &self.quads
    }

    /// The places among [`Adjacency::edges`] of those that leave a pose.
    #[inline]
    pub fn row(&self, pose: PoseId) -> Range<usize> {
        let ends = &self.offsets[pose.index()..pose.index() + 2];
        ends[0] as usize..ends[1] as usize
    }

    #[inline]
    pub fn neighbours(&self, pose: PoseId) -> &[PoseId] {
        &self.targets[self.row(pose)]
    }

    /// Each neighbour with the length of the edge to it.
    #[inline]
    pub fn moves(&self, pose: PoseId) -> impl Iterator<Item = (PoseId, u32)> + '_ {
        let row = self.row(pose);
        let length = |edge: usize| self.lengths.get(edge).copied().unwrap_or(1);
        self.targets[row.clone()].iter().zip(row).map(move |(&to, edge)| (to, length(edge)))
    }

    #[inline]
    pub fn nth_move(&self, pose: PoseId, index: usize) -> (PoseId, u32) {
        self.edge(self.offsets[pose.index()] as usize + index)
    }

    /// The end and the length of an edge, by its place among [`Adjacency::edges`].
    #[inline(always)]
    pub fn edge(&self, edge: usize) -> (PoseId, u32) {
        (self.targets[edge], self.lengths.get(edge).copied().unwrap_or(1))
    }

    #[inline]
    pub fn length(&self, from: PoseId, to: PoseId) -> Option<u32> {
        self.moves(from).find(|&(neighbour, _)| neighbour == to).map(|(_, length)| length)
    }

    pub fn edges(&self) -> impl Iterator<Item = Link> + '_ {
        (0..self.pose_count())
            .map(PoseId::from_index)
            .flat_map(|from| self.moves(from).map(move |(to, length)| Link { from, to, length }))
    }

    /// The origins, and every pose that these edges lead to from them.
    pub fn reachable(&self, origins: impl IntoIterator<Item = PoseId>) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.pose_count());
        let mut open = Vec::from_iter(origins);
        reached.extend(open.iter().map(|origin| origin.index()));
        while let Some(pose) = open.pop() {
            open.extend(self.neighbours(pose).iter().filter(|next| !reached.put(next.index())));
        }
        reached
    }

    /// Labels each pose with its strongly connected component (Kosaraju's two passes).
    pub fn strong_components(&self, reversed: &Adjacency) -> Vec<u32> {
        let mut is_seen = vec![false; self.pose_count()];
        let mut finished = Vec::with_capacity(self.pose_count());
        for root in (0..self.pose_count()).map(PoseId::from_index) {
            if std::mem::replace(&mut is_seen[root.index()], true) {
                continue;
            }
            let mut stack = vec![(root, self.neighbours(root).iter())];
            while let Some((pose, rest)) = stack.last_mut() {
                match rest.find(|next| !std::mem::replace(&mut is_seen[next.index()], true)) {
                    Some(&next) => stack.push((next, self.neighbours(next).iter())),
                    None => {
                        finished.push(*pose);
                        stack.pop();
                    }
                }
            }
        }
        reversed.flood(finished.into_iter().rev(), None)
    }

    /// Labels each pose with its weakly connected component.
    pub fn components(&self, reversed: Option<&Adjacency>) -> Vec<u32> {
        self.flood((0..self.pose_count()).map(PoseId::from_index), reversed)
    }

    /// Labels each pose with the first of the roots that reaches it.
    fn flood(&self, roots: impl Iterator<Item = PoseId>, reversed: Option<&Adjacency>) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let mut components = vec![UNSEEN; self.pose_count()];
        let mut stack = Vec::new();
        for root in roots {
            if components[root.index()] != UNSEEN {
                continue;
            }
            components[root.index()] = root.0;
            stack.push(root);
            while let Some(pose) = stack.pop() {
                let backward = reversed.map_or(&[][..], |edges| edges.neighbours(pose));
                for &next in self.neighbours(pose).iter().chain(backward) {
                    if components[next.index()] == UNSEEN {
                        components[next.index()] = root.0;
                        stack.push(next);
                    }
                }
            }
        }
        components
    }
}
