//! Square cells over a map: those where a robot has room, and the lanes between them.

use super::occupancy::Occupancy;
use super::summed_area::SummedArea;
use crate::formats::Cause;
use crate::formats::layout::draft::Draft;
use crate::ids::LocationId;
use crate::site::{Lane, Node, Point};

pub(super) struct Grid {
    origin: Point,
    cell_size: f64,
    /// What the largest robot needs round its centre.
    reach: f64,
    /// The columns and the rows.
    size: [usize; 2],
    /// Row by row from the bottom.
    cells: Vec<Room>,
}

/// Where a robot has room: in a cell, and on the way to it from two of its neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Room {
    within: bool,
    from_below: bool,
    from_left: bool,
}

impl Grid {
    /// The columns and the rows that cover a map.
    pub fn size_over(map: &Occupancy, cell_size: f64) -> [usize; 2] {
        map.extent().map(|metres| (metres / cell_size).ceil() as usize)
    }

    pub fn new(map: &Occupancy, cell_size: f64, reach: f64) -> Grid {
        let size = Grid::size_over(map, cell_size);
        let open = |[x, y]: [usize; 2]| Room { within: true, from_below: y > 0, from_left: x > 0 };
        let cells = indices(size).map(open).collect();
        let mut grid = Grid { origin: map.origin, cell_size, reach, size, cells };
        grid.keep_to(map);
        grid
    }

    /// Takes away the room that a map or a mask does not leave. Returns whether there was any such.
    pub fn keep_to(&mut self, image: &Occupancy) -> bool {
        let mut has_changed = false;
        for (index, [x, y]) in indices(self.size).enumerate() {
            let upper = self.centre([x, y]).map(|value| value + self.reach);
            let is_free =
                |from| image.is_free(self.centre(from).map(|value| value - self.reach), upper);
            let before = self.cells[index];
            let after = Room {
                within: before.within && is_free([x, y]),
                from_below: before.from_below && is_free([x, y - 1]),
                from_left: before.from_left && is_free([x - 1, y]),
            };
            has_changed |= after != before;
            self.cells[index] = after;
        }
        has_changed
    }

    pub fn node_count(&self) -> usize {
        self.cells.iter().filter(|room| room.within).count()
    }

    pub fn lane_count(&self) -> usize {
        let ways = |room: &Room| usize::from(room.from_below) + usize::from(room.from_left);
        2 * self.cells.iter().map(ways).sum::<usize>()
    }

    /// Of the cells within so many columns and rows of a node, the mean share that are nodes.
    pub fn density(&self, radius: usize) -> f64 {
        let is_node = |[x, y]: [usize; 2]| self.cells[y * self.size[0] + x].within;
        let nodes = SummedArea::new(self.size, is_node);
        let around = |cell: [usize; 2]| {
            let lower = cell.map(|index| index.saturating_sub(radius));
            f64::from(nodes.count(lower, cell.map(|index| index + radius + 1)))
        };
        let sum: f64 = indices(self.size).filter(|&cell| is_node(cell)).map(around).sum();
        sum / self.node_count().max(1) as f64 / ((2 * radius + 1) as f64).powi(2)
    }

    /// A node for each cell that has room, and lanes both ways between neighbours.
    pub fn add_to(&self, draft: &mut Draft) -> Result<(), Cause> {
        // A list that grew by doubling could take twice the memory.
        draft.layout.nodes.reserve_exact(self.node_count());
        draft.layout.lanes.reserve_exact(self.lane_count());
        // By column, the node of the last cell that was looked at.
        let mut nodes: Vec<Option<LocationId>> = vec![None; self.size[0]];
        for ([x, y], room) in indices(self.size).zip(&self.cells) {
            let below = nodes[x].take().filter(|_| room.from_below);
            if !room.within {
                continue;
            }
            let node = draft.add_node(Node::new(format!("{x}:{y}"), self.centre([x, y])))?;
            nodes[x] = Some(node);
            let left = if room.from_left { nodes[x - 1] } else { None };
            for other in below.into_iter().chain(left) {
                draft.add_lane(Lane::new(other, node))?;
                draft.add_lane(Lane::new(node, other))?;
            }
        }
        Ok(())
    }

    fn centre(&self, cell: [usize; 2]) -> Point {
        [0, 1].map(|axis| self.origin[axis] + (cell[axis] as f64 + 0.5) * self.cell_size)
    }
}

/// Each column and row, row by row.
fn indices([width, height]: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
    (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
}
