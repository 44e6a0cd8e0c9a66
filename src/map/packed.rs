//! Distances on a two-way grid, in under two bits for each location.
//!
//! The distances of two neighbours from one cell differ by exactly 1. So the map is cut into small
//! trees, and a word holds the distance of a tree's root and a bit for each of its edges: whether
//! the distance rises along it. Any one distance is then a count of bits.

use super::Adjacency;
use super::sweep::{BARRED, LANES, Lanes, Sweep};
use crate::ids::PoseId;
use crate::vectors::widest;

/// The edges of a tree. The rest of a word is the distance of its root.
const EDGES: usize = 48;
const EDGE_BITS: u64 = (1 << EDGES) - 1;

/// A root from here on suggests that some distance did not fit in 16 bits.
const SUSPECT: u16 = BARRED - 4 * EDGES as u16;

/// A location's place in the trees.
#[derive(Clone, Copy, Debug, Default)]
struct Twig {
    /// The edges from the root to here.
    way: u64,
    tree: u32,
    depth: u32,
}

#[derive(Debug)]
pub(crate) struct Forest {
    /// By location.
    twigs: Vec<Twig>,
    /// Each location with its parent, tree by tree. A root comes first, and is its own parent.
    members: Vec<[PoseId; 2]>,
    /// Where each tree begins among those, and then their number.
    firsts: Vec<u32>,
}

impl Forest {
    /// Grows each tree breadth first, so that neighbours mostly share a word.
    pub(super) fn new(edges: &Adjacency) -> Forest {
        const NONE: u32 = u32::MAX;
        let count = edges.pose_count();
        let mut twigs = vec![Twig { tree: NONE, ..Twig::default() }; count];
        let (mut members, mut firsts) = (Vec::with_capacity(count), Vec::new());
        for root in (0..count).map(PoseId::from_index) {
            if twigs[root.index()].tree != NONE {
                continue;
            }
            let (tree, first) = (firsts.len() as u32, members.len());
            firsts.push(first as u32);
            members.push([root, root]);
            twigs[root.index()].tree = tree;
            let mut next = first;
            while next < members.len() && members.len() - first <= EDGES {
                let [parent, _] = members[next];
                let Twig { way, depth, .. } = twigs[parent.index()];
                for &child in edges.neighbours(parent) {
                    let edge = members.len() - first - 1;
                    if twigs[child.index()].tree == NONE && edge < EDGES {
                        twigs[child.index()] =
                            Twig { way: way | 1 << edge, tree, depth: depth + 1 };
                        members.push([child, parent]);
                    }
                }
                next += 1;
            }
        }
        firsts.push(count as u32);
        Forest { twigs, members, firsts }
    }

    pub(super) fn tree_count(&self) -> usize {
        self.firsts.len() - 1
    }

    /// `None` where there is no route.
    #[inline(always)]
    pub(super) fn distance(&self, words: &[u64], pose: PoseId) -> Option<u32> {
        self.read(words[self.tree_of(pose) as usize], pose)
    }

    #[inline(always)]
    pub(super) fn tree_of(&self, pose: PoseId) -> u32 {
        self.twigs[pose.index()].tree
    }

    /// From the word of the pose's tree.
    #[inline(always)]
    pub(super) fn read(&self, word: u64, pose: PoseId) -> Option<u32> {
        let Twig { way, depth, .. } = self.twigs[pose.index()];
        let root = (word >> EDGES) as u16;
        (root != BARRED).then(|| u32::from(root) + 2 * (word & way).count_ones() - depth)
    }

    fn trees(&self) -> impl Iterator<Item = &[[PoseId; 2]]> {
        self.firsts.windows(2).map(|ends| &self.members[ends[0] as usize..ends[1] as usize])
    }

    /// The words of one table. `None` if a distance may be too long for them.
    pub(super) fn pack(&self, distances: &[u16]) -> Option<Box<[u64]>> {
        let word = |tree: &[[PoseId; 2]]| {
            let rises = |[child, parent]: &[PoseId; 2]| {
                distances[child.index()] > distances[parent.index()]
            };
            let bits =
                tree[1..].iter().rev().fold(0, |bits, edge| bits << 1 | u64::from(rises(edge)));
            u64::from(distances[tree[0][0].index()]) << EDGES | bits
        };
        let words: Box<[u64]> = self.trees().map(word).collect();
        is_trusted(&words).then_some(words)
    }

    /// The same for the first lanes of a sweep, which must have been exact.
    pub(super) fn pack_lanes(&self, sweep: &Sweep, count: usize) -> Vec<Option<Box<[u64]>>> {
        let mut tables: Vec<Vec<u64>> =
            (0..count).map(|_| Vec::with_capacity(self.tree_count())).collect();
        widest(
            #[inline(always)]
            || {
                for tree in self.trees() {
                    let mut quarters = [Lanes::ZERO; 4];
                    quarters[3] = sweep.costs[tree[0][0].index()];
                    for (quarter, edges) in quarters.iter_mut().zip(tree[1..].chunks(16)) {
                        *quarter = rises(sweep, edges);
                    }
                    for (lane, words) in tables.iter_mut().enumerate().take(LANES) {
                        let quarter =
                            |index: usize| u64::from(quarters[index].0[lane]) << (16 * index);
                        words.push(quarter(0) | quarter(1) | quarter(2) | quarter(3));
                    }
                }
            },
        );
        tables.into_iter().map(|words| is_trusted(&words).then(|| words.into())).collect()
    }
}

/// For each lane, a bit for each of up to 16 edges.
#[inline(always)]
fn rises(sweep: &Sweep, edges: &[[PoseId; 2]]) -> Lanes {
    let mut bits = Lanes::ZERO;
    for [child, parent] in edges.iter().rev() {
        let (child, parent) = (sweep.costs[child.index()], sweep.costs[parent.index()]);
        for lane in 0..LANES {
            bits.0[lane] = bits.0[lane] << 1 | child.0[lane].saturating_sub(parent.0[lane]);
        }
    }
    bits
}

fn is_trusted(words: &[u64]) -> bool {
    let suspects = (u64::from(SUSPECT) << EDGES)..=(u64::from(BARRED - 1) << EDGES | EDGE_BITS);
    !words.iter().any(|word| suspects.contains(word))
}
