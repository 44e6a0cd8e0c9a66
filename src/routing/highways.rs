//! Highways: a preferred direction for each row and column of a floor, which holds until the
//! traffic says otherwise. Without them, neighbouring aisles often learn the same direction.
//!
//! Off a grid, rows and columns are found from the positions of the locations. A lane that runs
//! along neither is no highway, and nor is any lane of a map without positions.

use crate::ids::LocationId;
use crate::map::{Cell, Map};

pub(super) struct Highways {
    /// By location. Empty if the map has no positions.
    cells: Vec<Cell>,
    /// For each row and for each column, whether it runs toward higher coordinates.
    rises: [Vec<bool>; 2],
}

/// A lane along a row or a column.
struct Course {
    /// 0 along a row, and 1 along a column.
    axis: usize,
    /// The number of the row or column.
    line: usize,
    rises: bool,
}

impl Highways {
    pub fn new(map: &Map) -> Highways {
        let cells = cells(map);
        let width = cells.iter().map(|cell| cell.x as usize + 1).max().unwrap_or(0);
        let height = cells.iter().map(|cell| cell.y as usize + 1).max().unwrap_or(0);
        let mut lengths = [vec![0u32; height], vec![0; width]];
        for course in map.edges().filter_map(|edge| course(&cells, edge.from, edge.to)) {
            lengths[course.axis][course.line] += 1;
        }
        Highways { cells, rises: [alternate(&lengths[0], false), alternate(&lengths[1], true)] }
    }

    /// Whether a lane follows the highway of its row or column.
    pub fn is_followed(&self, from: LocationId, to: LocationId) -> bool {
        let course = course(&self.cells, from, to);
        course.is_some_and(|course| self.rises[course.axis][course.line] == course.rises)
    }
}

/// A direction for each line, given how many lanes it has. Lines that run through alternate with
/// each other, and so do those that racks break up.
fn alternate(lengths: &[u32], first: bool) -> Vec<bool> {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let mut next = [first; 2];
    let take_turn = |&length: &u32| {
        let next = &mut next[usize::from(3 * length >= 2 * longest)];
        *next = !*next;
        *next
    };
    lengths.iter().map(take_turn).collect()
}

fn course(cells: &[Cell], from: LocationId, to: LocationId) -> Option<Course> {
    let [from, to] = [cells.get(from.index())?, cells.get(to.index())?];
    match (from.y == to.y, from.x == to.x) {
        (true, false) => Some(Course { axis: 0, line: from.y as usize, rises: to.x > from.x }),
        (false, true) => Some(Course { axis: 1, line: from.x as usize, rises: to.y > from.y }),
        _ => None,
    }
}

/// The column and row of each location.
fn cells(map: &Map) -> Vec<Cell> {
    if map.grid_size().is_some() {
        let locations = (0..map.location_count()).map(LocationId::from_index);
        return locations.filter_map(|location| map.cell_of(location)).collect();
    }
    let positions = &map.rules().positions;
    if positions.len() != map.location_count() {
        return Vec::new();
    }
    let length = |from: [f64; 2], to: [f64; 2]| (to[0] - from[0]).hypot(to[1] - from[1]);
    let lanes =
        map.edges().map(|edge| length(positions[edge.from.index()], positions[edge.to.index()]));
    let mut lengths = Vec::from_iter(lanes);
    lengths.sort_unstable_by(f64::total_cmp);
    // Surveyed nodes are never quite in line, so a line is half as wide as a typical lane is long.
    let width = lengths.get(lengths.len() / 2).map_or(0.0, |median| median / 2.0);
    let [columns, rows] = [0, 1].map(|axis| lines(positions, axis, width));
    columns.into_iter().zip(rows).map(|(x, y)| Cell { x, y }).collect()
}

/// Groups positions into lines by one of their coordinates, and returns the line of each.
fn lines(positions: &[[f64; 2]], axis: usize, width: f64) -> Vec<u32> {
    let mut order = Vec::from_iter(0..positions.len());
    order.sort_unstable_by(|&one, &other| positions[one][axis].total_cmp(&positions[other][axis]));
    let mut lines = vec![0; positions.len()];
    let mut line = 0;
    let mut start = order.first().map_or(0.0, |&first| positions[first][axis]);
    for index in order {
        if positions[index][axis] > start + width {
            start = positions[index][axis];
            line += 1;
        }
        lines[index] = line;
    }
    lines
}
