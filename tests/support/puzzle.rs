//! An instance as plain numbers, and its conversion to the crate's types.

use socbs::{Edge, Instance, LocationId, Map, Task};

#[derive(Clone, Debug, Default)]
pub struct Puzzle {
    pub location_count: usize,
    /// From, to and length.
    pub edges: Vec<(u32, u32, u32)>,
    pub starts: Vec<u32>,
    pub goals: Vec<u32>,
    /// The drawing of a grid; empty for a graph.
    pub rows: Vec<String>,
}

impl Puzzle {
    /// A grid in which `#` is blocked and any other character names a free cell.
    /// `tasks` has a word for each agent, whose two letters are its start and its goal.
    pub fn drawn(rows: &[impl AsRef<str>], tasks: &str) -> Puzzle {
        let rows: Vec<String> = rows.iter().map(|row| row.as_ref().to_owned()).collect();
        let mut cells = Vec::new();
        for (y, row) in rows.iter().enumerate() {
            cells.extend(row.match_indices(|name| name != '#').map(|(x, _)| (x, y)));
        }
        let mut puzzle = Puzzle { location_count: cells.len(), rows, ..Puzzle::default() };
        for (from, one) in (0..).zip(&cells) {
            for (to, other) in (0..).zip(&cells) {
                if one.0.abs_diff(other.0) + one.1.abs_diff(other.1) == 1 {
                    puzzle.edges.push((from, to, 1));
                }
            }
        }
        let ends = |task: &str| (puzzle.cell(&task[..1]), puzzle.cell(&task[1..]));
        (puzzle.starts, puzzle.goals) = tasks.split_whitespace().map(ends).unzip();
        puzzle
    }

    /// The location that a letter of the drawing names.
    pub fn cell(&self, name: &str) -> u32 {
        self.rows.concat().replace('#', "").find(name).expect("a letter of the drawing") as u32
    }

    /// Reads visits such as `a b1 c0`: a cell and its order, which is `start_order` if left out.
    pub fn route(&self, text: &str, start_order: i64) -> Vec<(u32, i64)> {
        let visit = |word: &str| (self.cell(&word[..1]), word[1..].parse().unwrap_or(start_order));
        text.split_whitespace().map(visit).collect()
    }

    pub fn neighbours(&self, from: u32) -> impl Iterator<Item = u32> + '_ {
        self.edges.iter().filter(move |edge| edge.0 == from).map(|edge| edge.1)
    }

    pub fn length(&self, from: u32, to: u32) -> Option<u32> {
        self.edges.iter().find(|edge| (edge.0, edge.1) == (from, to)).map(|edge| edge.2)
    }

    pub fn map(&self) -> Map {
        if let Some(first) = self.rows.first() {
            let (width, height) = (first.len() as u32, self.rows.len() as u32);
            let name = |x: u32, y: u32| self.rows[y as usize].as_bytes()[x as usize];
            return Map::grid(width, height, |cell| name(cell.x, cell.y) != b'#').unwrap();
        }
        Map::graph(self.location_count, &edges(&self.edges)).unwrap()
    }

    pub fn instance(&self) -> Instance {
        let ends = self.starts.iter().copied().zip(self.goals.iter().copied());
        Instance::new(&self.map(), ends.map(task).collect()).unwrap()
    }
}

pub fn edges(edges: &[(u32, u32, u32)]) -> Vec<Edge> {
    let edge = |&(from, to, length)| Edge { from: LocationId(from), to: LocationId(to), length };
    edges.iter().map(edge).collect()
}

pub fn task((start, goal): (u32, u32)) -> Task {
    Task { start: LocationId(start), goal: LocationId(goal) }
}
