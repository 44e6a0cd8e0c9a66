//! The ways with the fewest edges, for the part of a robot's trip that its trace does not have.

use std::collections::VecDeque;

use socbs::{LocationId, Map};

pub struct Ways {
    /// By location.
    exits: Vec<Vec<LocationId>>,
}

impl Ways {
    pub fn new(map: &Map) -> Ways {
        let mut exits = vec![Vec::new(); map.location_count()];
        map.edges().for_each(|edge| exits[edge.from.index()].push(edge.to));
        Ways { exits }
    }

    /// The locations after `start`, up to the nearest goal. It is empty if there is no way.
    pub fn between(&self, start: LocationId, goals: &[LocationId]) -> Vec<LocationId> {
        let (mut before, mut open) = (vec![None; self.exits.len()], VecDeque::from([start]));
        while let Some(here) = open.pop_front() {
            if goals.contains(&here) {
                let back = std::iter::successors(Some(here), |own| before[own.index()]);
                let mut way = Vec::from_iter(back.take_while(|&own| own != start));
                way.reverse();
                return way;
            }
            for &next in &self.exits[here.index()] {
                if next != start && before[next.index()].is_none() {
                    before[next.index()] = Some(here);
                    open.push_back(next);
                }
            }
        }
        Vec::new()
    }
}
