//! The order of a sweep on any graph: away from a far corner and back, then likewise for another.
//!
//! On an open floor these are the four diagonal directions of the fast sweeping method. Corners are
//! found from the edges alone, so the order needs no positions, and follows a maze or a lift too.

use super::lanes::{LanePrices, Lanes};
use super::progress::Progress;
use crate::ids::PoseId;
use crate::map::Adjacency;
use crate::vectors::widest;
use crate::work::Halt;

/// How many relaxations run between two polls.
const CHUNK: usize = 4096;

/// The number of the first pass. With this, a node that has never changed, at 0, is never recent.
const FIRST_PASS: u32 = 4;

/// A node, and two edges by which it may go on. Both lead to nodes that come earlier in the pass.
#[derive(Clone, Copy)]
struct Relaxation {
    node: PoseId,
    to: [PoseId; 2],
    edges: [u32; 2],
}

pub(super) struct Landmarks {
    /// Each pair of passes has every edge once.
    passes: [Vec<Relaxation>; 4],
}

#[derive(Clone, Copy)]
pub(super) struct EdgePrices<'a, Paid> {
    pub by_edge: &'a [u16],
    pub paid: Paid,
}

impl Landmarks {
    pub fn new(edges: &Adjacency, reversed: &Adjacency) -> Landmarks {
        let [[out, back], [across, over]] =
            orders(edges, reversed).map(|order| there_and_back(edges, &order));
        Landmarks { passes: [out, back, across, over] }
    }

    /// Marks the goals as changed, unless the sweep has begun already.
    pub fn begin(progress: &mut Progress, nodes: usize, goals: impl Iterator<Item = PoseId>) {
        if progress.changed_in.is_empty() {
            progress.changed_in = vec![0; nodes];
            goals.for_each(|goal| progress.changed_in[goal.index()] = FIRST_PASS - 1);
        }
    }

    /// Makes up to so many pairs of passes, and returns whether the costs are then exact.
    pub fn sweep(
        &self,
        costs: &mut [Lanes],
        progress: &mut Progress,
        prices: EdgePrices<impl LanePrices>,
        most_pairs: usize,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<bool, Halt> {
        while progress.pass < most_pairs.saturating_mul(2) {
            let number = FIRST_PASS + progress.pass as u32;
            for chunk in self.passes[progress.pass % 4].chunks(CHUNK).skip(progress.position) {
                let (relaxed, has_changed) = widest(
                    #[inline(always)]
                    || relax(costs, &mut progress.changed_in, chunk, prices, number),
                );
                progress.has_changed |= has_changed;
                progress.position += 1;
                spend(1 + (chunk.len() as u64 + 3 * relaxed) / 32)?;
            }
            // The first pass of a pair settles half of the edges, and this one has checked the rest.
            if progress.pass % 2 == 1 && !progress.has_changed {
                return Ok(true);
            }
            progress.begin_next_pass();
        }
        Ok(false)
    }
}

/// Skips the nodes that have heard of every change already. Returns how many it did not skip, and
/// whether any of those changed.
#[inline(always)]
fn relax(
    costs: &mut [Lanes],
    changed_in: &mut [u32],
    relaxations: &[Relaxation],
    prices: EdgePrices<impl LanePrices>,
    pass: u32,
) -> (u64, bool) {
    let changed_in = &mut changed_in[..costs.len()];
    let (mut relaxed, mut has_changed) = (0, false);
    for &Relaxation { node, to: [one, other], edges } in relaxations {
        if changed_in[one.index()].max(changed_in[other.index()]) + 4 <= pass {
            continue;
        }
        let first = prices.paid.at(node.index(), prices.by_edge[edges[0] as usize]);
        let second = prices.paid.at(node.index(), prices.by_edge[edges[1] as usize]);
        let old = costs[node.index()];
        let new = old.or_by_way_of(costs[one.index()], first);
        let new = new.or_by_way_of(costs[other.index()], second);
        costs[node.index()] = new;
        let differs = new.differs_from(old);
        changed_in[node.index()] = changed_in[node.index()].max(pass * u32::from(differs));
        has_changed |= differs;
        relaxed += 1;
    }
    (relaxed, has_changed)
}

/// The passes along an order and against it.
fn there_and_back(edges: &Adjacency, order: &[PoseId]) -> [Vec<Relaxation>; 2] {
    let mut places = vec![0; order.len()];
    for (place, node) in (0u32..).zip(order) {
        places[node.index()] = place;
    }
    let mut passes = [Vec::with_capacity(order.len()), Vec::with_capacity(order.len())];
    for &node in order {
        let mut is_half_full = [false; 2];
        for (edge, &to) in edges.row(node).zip(edges.neighbours(node)) {
            let way = usize::from(places[to.index()] > places[node.index()]);
            match passes[way].last_mut().filter(|_| is_half_full[way]) {
                Some(Relaxation { to: ends, edges, .. }) => {
                    ends[1] = to;
                    edges[1] = edge as u32;
                }
                None => passes[way].push(Relaxation { node, to: [to; 2], edges: [edge as u32; 2] }),
            }
            is_half_full[way] ^= true;
        }
    }
    passes[1].reverse();
    passes
}

/// All nodes by their hops from one corner of their component, and from a corner beside that.
fn orders(edges: &Adjacency, reversed: &Adjacency) -> [Vec<PoseId>; 2] {
    let count = edges.pose_count();
    let mut flood = Flood { edges, reversed, hops: vec![UNSEEN; count], order: Vec::new() };
    let mut orders = [Vec::with_capacity(count), Vec::with_capacity(count)];
    let mut is_ordered = vec![false; count];
    for root in (0..count).map(PoseId::from_index) {
        if is_ordered[root.index()] {
            continue;
        }
        let corner = flood.farthest_from(root);
        let opposite = flood.farthest_from(corner);
        orders[0].extend(&flood.order);
        flood.order.iter().for_each(|node| is_ordered[node.index()] = true);

        // The nodes halfway between two opposite corners form a line across the floor. The node
        // that is farthest from one end of that line is a third corner.
        let half = flood.hops[opposite.index()] / 2;
        let mut halfway = flood.order.clone();
        halfway.retain(|node| flood.hops[node.index()] == half);
        flood.farthest_from(halfway[0]);
        let end = halfway.into_iter().max_by_key(|node| flood.hops[node.index()]);
        let third = flood.farthest_from(end.unwrap_or(root));
        flood.farthest_from(third);
        orders[1].extend(&flood.order);
    }
    orders
}

const UNSEEN: u32 = u32::MAX;

/// A breadth-first search that takes edges in either direction.
struct Flood<'a> {
    edges: &'a Adjacency,
    reversed: &'a Adjacency,
    hops: Vec<u32>,
    order: Vec<PoseId>,
}

impl Flood<'_> {
    fn farthest_from(&mut self, root: PoseId) -> PoseId {
        self.order.drain(..).for_each(|node| self.hops[node.index()] = UNSEEN);
        self.hops[root.index()] = 0;
        self.order.push(root);
        let is_two_way = std::ptr::eq(self.edges, self.reversed);
        let mut next = 0;
        while let Some(&node) = self.order.get(next) {
            let hops = self.hops[node.index()] + 1;
            let backward = if is_two_way { &[] } else { self.reversed.neighbours(node) };
            for neighbours in [self.edges.neighbours(node), backward] {
                for &neighbour in neighbours {
                    if self.hops[neighbour.index()] == UNSEEN {
                        self.hops[neighbour.index()] = hops;
                        self.order.push(neighbour);
                    }
                }
            }
            next += 1;
        }
        self.order[next - 1]
    }
}
