//! The layout of a grid map: which cell is which location.

use std::fmt;

use super::Adjacency;
use crate::ids::{LocationId, PoseId};

/// A square of a grid, counted from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// The column.
    pub x: u32,
    /// The row.
    pub y: u32,
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "({}, {})", self.x, self.y)
    }
}

const BLOCKED: LocationId = LocationId(u32::MAX);

/// Only free cells become locations, since every distance table has an entry for each location.
pub(super) struct Grid {
    width: u32,
    height: u32,
    locations: Vec<LocationId>,
    cells: Vec<Cell>,
}

impl Grid {
    pub fn new(width: u32, height: u32, mut is_free: impl FnMut(Cell) -> bool) -> Grid {
        let mut locations = Vec::with_capacity(width as usize * height as usize);
        let mut cells = Vec::new();
        for cell in (0..height).flat_map(|y| (0..width).map(move |x| Cell { x, y })) {
            if is_free(cell) {
                locations.push(LocationId::from_index(cells.len()));
                cells.push(cell);
            } else {
                locations.push(BLOCKED);
            }
        }
        Grid { width, height, locations, cells }
    }

    pub fn size(&self) -> (u32, u32) {
        (self.width, self.height)
    }

    pub fn location_at(&self, Cell { x, y }: Cell) -> Option<LocationId> {
        let inside = x < self.width && y < self.height;
        inside
            .then(|| self.locations[(y * self.width + x) as usize])
            .filter(|&found| found != BLOCKED)
    }

    pub fn cell_of(&self, location: LocationId) -> Option<Cell> {
        self.cells.get(location.index()).copied()
    }

    /// Whether three locations lie in a line, in this order.
    #[inline]
    pub fn is_straight(&self, locations: [LocationId; 3]) -> bool {
        let [before, here, after] = locations.map(|location| self.cells[location.index()]);
        before.x + after.x == 2 * here.x && before.y + after.y == 2 * here.y
    }

    pub fn adjacency(&self) -> Adjacency {
        let row = |&cell| self.neighbours(cell).map(|location| PoseId(location.0));
        Adjacency::from_rows(self.cells.iter().map(row))
    }

    /// Each ordered pair of free neighbours.
    pub fn moves(&self) -> impl Iterator<Item = (LocationId, LocationId)> + '_ {
        let cells = (0..).map(LocationId).zip(&self.cells);
        cells.flat_map(|(from, &cell)| self.neighbours(cell).map(move |to| (from, to)))
    }

    fn neighbours(&self, Cell { x, y }: Cell) -> impl Iterator<Item = LocationId> + '_ {
        // A coordinate that wraps lands off the grid.
        [(x, y.wrapping_sub(1)), (x.wrapping_sub(1), y), (x + 1, y), (x, y + 1)]
            .into_iter()
            .filter_map(|(x, y)| self.location_at(Cell { x, y }))
    }
}
