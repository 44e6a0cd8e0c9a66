//! The least cost of any valid plan when waiting is free, by exhaustive search over single moves.
//!
//! That cost depends only on the length moved and on how often each agent visits each location,
//! and never falls as either grows. So a state is dropped only when another at the same positions
//! has no more of any of these, which also makes the search finite when moves are free.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use socbs::Objective;

use super::moves::Positions;
use super::puzzle::Puzzle;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Tally {
    length: u32,
    /// By agent, then by location.
    visits: Vec<Vec<u32>>,
}

impl Tally {
    fn is_within(&self, other: &Tally) -> bool {
        let mut counts = self.visits.iter().flatten().zip(other.visits.iter().flatten());
        self.length <= other.length && counts.all(|(mine, theirs)| mine <= theirs)
    }

    fn cost(&self, objective: Objective, weight: f64) -> f64 {
        let mut coordination = 0;
        for (agent, one) in self.visits.iter().enumerate() {
            for other in &self.visits[..agent] {
                let edges: u32 = one.iter().zip(other).map(|(mine, theirs)| mine * theirs).sum();
                coordination += if objective == Objective::Total { edges } else { edges.min(1) };
            }
        }
        weight * f64::from(coordination) + (1.0 - weight) * f64::from(self.length)
    }
}

/// `None` if the puzzle is unsolvable.
pub fn least_cost(puzzle: &Puzzle, objective: Objective, weight: f64) -> Option<f64> {
    let at = |&start: &u32| (0..puzzle.location_count as u32).map(move |at| u32::from(at == start));
    let visits = puzzle.starts.iter().map(|start| at(start).collect()).collect();
    let mut open =
        BinaryHeap::from([Reverse((0, Tally { length: 0, visits }, puzzle.starts.clone()))]);
    let mut closed: HashMap<Positions, Vec<Tally>> = HashMap::new();
    while let Some(Reverse((cost, tally, positions))) = open.pop() {
        if positions == puzzle.goals {
            return Some(f64::from_bits(cost));
        }
        let rivals = closed.entry(positions.clone()).or_default();
        if rivals.iter().any(|rival| rival.is_within(&tally)) {
            continue;
        }
        rivals.push(tally.clone());
        for &(from, to, length) in puzzle.edges.iter().filter(|edge| !positions.contains(&edge.1)) {
            let Some(agent) = positions.iter().position(|&at| at == from) else { continue };
            let (mut tally, mut positions) = (tally.clone(), positions.clone());
            positions[agent] = to;
            tally.length += length;
            tally.visits[agent][to as usize] += 1;
            // Numbers that are not negative sort as their bits do.
            open.push(Reverse((tally.cost(objective, weight).to_bits(), tally, positions)));
        }
    }
    None
}
