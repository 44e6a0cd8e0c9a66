//! Plans as moves of one agent at a time into an empty location.
//!
//! A valid plan exists exactly when such moves lead from the starts to the goals.

use std::collections::{HashMap, VecDeque};

use super::checker::Route;
use super::puzzle::Puzzle;

/// Where every agent stands.
pub type Positions = Vec<u32>;

fn successors(puzzle: &Puzzle, positions: &[u32]) -> Vec<Positions> {
    let mut successors = Vec::new();
    for (agent, &from) in positions.iter().enumerate() {
        for to in puzzle.neighbours(from).filter(|to| !positions.contains(to)) {
            let mut next = positions.to_vec();
            next[agent] = to;
            successors.push(next);
        }
    }
    successors
}

/// A history with the fewest moves, both ends included, by breadth-first search.
pub fn shortest_history(puzzle: &Puzzle, from: &[u32], to: &[u32]) -> Option<Vec<Positions>> {
    let mut parents: HashMap<Positions, Option<Positions>> = HashMap::from([(from.to_vec(), None)]);
    let mut open = VecDeque::from([from.to_vec()]);
    while let Some(positions) = open.pop_front() {
        if positions == to {
            let back = std::iter::successors(Some(positions), |later| parents[later].clone());
            return Some(Vec::from_iter(back).into_iter().rev().collect());
        }
        for next in successors(puzzle, &positions) {
            parents.entry(next).or_insert_with_key(|next| {
                open.push_back(next.clone());
                Some(positions.clone())
            });
        }
    }
    None
}

/// `None` if the puzzle is unsolvable.
pub fn fewest_moves(puzzle: &Puzzle) -> Option<usize> {
    shortest_history(puzzle, &puzzle.starts, &puzzle.goals).map(|history| history.len() - 1)
}

/// Up to `moves` random moves, wherever they lead.
pub fn random_history(
    puzzle: &Puzzle,
    from: &[u32],
    moves: usize,
    random: &mut fastrand::Rng,
) -> Vec<Positions> {
    std::iter::successors(Some(from.to_vec()), |now| random.choice(successors(puzzle, now)))
        .take(moves + 1)
        .collect()
}

/// Up to `moves` random moves, then the fewest that lead to `to`, if any do.
pub fn wandering_history(
    puzzle: &Puzzle,
    (from, to): (&[u32], &[u32]),
    moves: usize,
    random: &mut fastrand::Rng,
) -> Option<Vec<Positions>> {
    let mut history = random_history(puzzle, from, moves, random);
    let rest = shortest_history(puzzle, &history.pop()?, to)?;
    Some([history, rest].concat())
}

/// The valid plan that a history is. A visit's order is the number of the move that makes it.
pub fn routes_of(history: &[Positions]) -> Vec<Route> {
    let route = |agent: usize| {
        let mut route: Route = history.iter().map(|positions| positions[agent]).zip(0..).collect();
        route.dedup_by_key(|visit| visit.0);
        route
    };
    (0..history[0].len()).map(route).collect()
}
