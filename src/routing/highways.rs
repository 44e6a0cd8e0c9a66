//! Highways on a grid: a preferred direction for each row and column, which holds until the traffic
//! says otherwise. Without them, neighbouring aisles often learn the same direction.

use crate::ids::LocationId;
use crate::map::Map;

pub(super) struct Highways {
    /// For each row and for each column, whether it runs toward higher coordinates.
    rises: [Vec<bool>; 2],
}

impl Highways {
    pub fn new(map: &Map) -> Highways {
        let (width, height) = map.grid_size().unwrap_or_default();
        let mut lengths = [vec![0u32; height as usize], vec![0; width as usize]];
        for edge in map.edges() {
            if let Some((axis, line, _)) = line_of(map, edge.from, edge.to) {
                lengths[axis][line] += 1;
            }
        }
        // Rows that run through alternate with each other, and so do those that racks break up.
        // Columns do the same.
        let alternate = |lengths: &[u32], first: bool| {
            let longest = lengths.iter().copied().max().unwrap_or(0);
            let mut next = [first; 2];
            let take_turn = |&length: &u32| {
                let next = &mut next[usize::from(3 * length >= 2 * longest)];
                *next = !*next;
                *next
            };
            lengths.iter().map(take_turn).collect()
        };
        Highways { rises: [alternate(&lengths[0], false), alternate(&lengths[1], true)] }
    }

    /// Whether a move follows the highway of its row or column.
    pub fn is_followed(&self, map: &Map, from: LocationId, to: LocationId) -> bool {
        line_of(map, from, to).is_some_and(|(axis, line, rises)| self.rises[axis][line] == rises)
    }
}

/// The axis of a move on a grid, its row or column, and whether it rises.
fn line_of(map: &Map, from: LocationId, to: LocationId) -> Option<(usize, usize, bool)> {
    let [from, to] = [map.cell_of(from)?, map.cell_of(to)?];
    Some(match from.y == to.y {
        true => (0, from.y as usize, to.x > from.x),
        false => (1, from.x as usize, to.y > from.y),
    })
}
