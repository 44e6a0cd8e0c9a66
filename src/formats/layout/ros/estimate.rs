//! What it would take to compile a grid, worked out before any of it is built.
//!
//! A model has three footprints for each cell: at its node, and on the lanes to its right and above
//! it. On an open floor all cells are alike, so the footprints near those of one cell are counted.
//! Walls lower that count by the grid's density.

use crate::limits::{
    BASE_SEARCH_EFFORT, MAX_EDGES, MAX_GRID_BYTES, MAX_NEIGHBOURS, SEARCH_EFFORT_PER_PIECE,
};
use crate::site::{Lane, Node, Robot, Shape};

/// Bytes at the peak of `socbs check`, fitted to open floors. They are for each cell; each cell and
/// model; the same for a model with headings; each overlap; and each overlap of two nodes.
const CELL_BYTES: f64 = 600.0;
const MODEL_BYTES: f64 = 1200.0;
const HEADINGS_BYTES: f64 = 1500.0;
const OVERLAP_BYTES: f64 = 6.0;
const NODE_OVERLAP_BYTES: f64 = 60.0;

/// The footprints of one model that have a node in common with one of a cell's three, in all.
const ADJOINING: f64 = 23.0;

/// In cells. Robots that reach further are past every limit on all but the smallest floors.
const FURTHEST: f64 = 256.0;

/// The size of a grid.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    pub cell_size: f64,
    pub nodes: f64,
    pub lanes: f64,
    /// Of the cells near a node, the share that are nodes.
    pub density: f64,
}

/// A box with rounded corners, in cells.
struct Footprint {
    centre: [f64; 2],
    half_sides: [f64; 2],
    radius: f64,
    /// The segments that a test for overlap goes through.
    segments: f64,
    is_node: bool,
}

/// Summed over the footprints of one cell.
#[derive(Default)]
struct Neighbours {
    /// Those whose bounding boxes meet.
    candidates: f64,
    /// The pairs of segments in those.
    segment_pairs: f64,
    overlaps: f64,
    node_overlaps: f64,
}

impl Floor {
    /// The limit that it would be past, in words.
    pub fn excess(&self, robots: &[Robot]) -> Option<String> {
        let models = robots.len() as f64;
        let near = self.neighbours(robots);
        let adjoining = ADJOINING * models * models * self.lanes / (4.0 * self.nodes);
        let overlaps = (near.overlaps - adjoining).max(0.0);
        // The search counts an overlap from both sides, but footprints that adjoin from only one.
        let pairs = overlaps + (adjoining - 3.0 * models).max(0.0) / 2.0;
        let tested = (1.0 - adjoining / near.candidates).max(0.0) / 2.0;
        let effort = near.candidates + tested * near.segment_pairs;
        let pieces = models * (self.nodes + self.lanes / 2.0);
        let most_effort = BASE_SEARCH_EFFORT as f64 + SEARCH_EFFORT_PER_PIECE as f64 * pieces;
        let bytes = self.bytes_without_overlaps(robots)
            + self.nodes * (OVERLAP_BYTES * overlaps + NODE_OVERLAP_BYTES * near.node_overlaps);
        if bytes > MAX_GRID_BYTES as f64 {
            let [bytes, limit] = [bytes, MAX_GRID_BYTES as f64].map(|bytes| bytes / 1e9);
            Some(format!("would take about {bytes:.1} GB, and the limit is {limit} GB"))
        } else if self.nodes * pairs > MAX_EDGES as f64 {
            let millions = self.nodes * pairs / 1e6;
            Some(format!(
                "would have about {millions:.0} million overlaps, and the limit is {MAX_EDGES}"
            ))
        } else if self.nodes * effort > most_effort
            || overlaps > 3.0 * models * MAX_NEIGHBOURS as f64
        {
            let each = near.overlaps / (3.0 * models);
            Some(format!(
                "would have about {each:.0} nodes and lanes within reach of each, which is too many"
            ))
        } else {
            None
        }
    }

    /// A cell size, in whole centimetres, at which the same area would be within the limits.
    pub fn fitting_cell_size(&self, robots: &[Robot]) -> Option<f64> {
        let larger = |centimetres: &f64| Some((centimetres * 1.05).ceil());
        let sizes = std::iter::successors(Some((self.cell_size * 100.0).floor() + 1.0), larger);
        let mut sizes = sizes.map(|centimetres| centimetres / 100.0).take_while(|&size| size < 1e3);
        sizes.find(|&cell_size| {
            let nodes = self.nodes * (self.cell_size / cell_size).powi(2);
            Floor { cell_size, nodes, lanes: 4.0 * nodes, density: 1.0 }.excess(robots).is_none()
        })
    }

    fn bytes_without_overlaps(&self, robots: &[Robot]) -> f64 {
        let has_rectangle = robots.iter().any(is_rectangle);
        let of_model = |robot: &Robot| {
            let has_headings = has_rectangle || robot.turn_rate.is_finite();
            MODEL_BYTES + if has_headings { HEADINGS_BYTES } else { 0.0 }
        };
        let of_cell = CELL_BYTES + robots.iter().map(of_model).sum::<f64>();
        self.nodes * (size_of::<Node>() as f64 + of_cell) + self.lanes * size_of::<Lane>() as f64
    }

    fn neighbours(&self, robots: &[Robot]) -> Neighbours {
        let footprints = Vec::from_iter(robots.iter().flat_map(|robot| self.footprints(robot)));
        let mut near = Neighbours::default();
        for one in &footprints {
            for other in &footprints {
                let candidates = self.density * one.boxes_met(other);
                let overlaps = self.density * one.copies_overlapped(other);
                near.candidates += candidates;
                near.segment_pairs += candidates * one.segments * other.segments;
                near.overlaps += overlaps;
                near.node_overlaps += if one.is_node && other.is_node { overlaps } else { 0.0 };
            }
        }
        near
    }

    fn footprints(&self, robot: &Robot) -> [Footprint; 3] {
        let cells = |metres: f64| (metres / self.cell_size).min(FURTHEST / 2.0);
        let radius = cells(robot.reach());
        let node = Footprint {
            centre: [0.0; 2],
            half_sides: [0.0; 2],
            radius,
            segments: 1.0,
            is_node: true,
        };
        let mut right =
            Footprint { centre: [0.5, 0.0], half_sides: [0.5, 0.0], is_node: false, ..node };
        if is_rectangle(robot) {
            let [ahead, aside] = robot.shape.size().map(|side| cells(side / 2.0));
            right.half_sides = [0.5 + ahead, aside];
            right.radius = cells(robot.margin);
            right.segments = 4.0;
        }
        let [along, across] = right.half_sides;
        let up = Footprint { centre: [0.0, 0.5], half_sides: [across, along], ..right };
        [node, right, up]
    }
}

impl Footprint {
    /// How many copies of another, one in every cell, have a bounding box that meets this one's.
    fn boxes_met(&self, other: &Footprint) -> f64 {
        let along = |axis: usize| {
            let sides = self.half_sides[axis] + other.half_sides[axis];
            whole_numbers_near(
                other.centre[axis] - self.centre[axis],
                sides + self.radius + other.radius,
            )
        };
        along(0) * along(1)
    }

    /// How many of them it overlaps.
    fn copies_overlapped(&self, other: &Footprint) -> f64 {
        // Shapes that only graze do not overlap.
        const GRAZE: f64 = 1e-6;
        let [x, y] = [0, 1].map(|axis| other.centre[axis] - self.centre[axis]);
        let [width, height] = [0, 1].map(|axis| self.half_sides[axis] + other.half_sides[axis]);
        let radius = (self.radius + other.radius - GRAZE).max(0.0);
        let rows = (height + radius).ceil() as i32 + 1;
        let in_row = |row: i32| {
            let gap = ((f64::from(row) + y).abs() - height).max(0.0);
            (gap <= radius)
                .then(|| whole_numbers_near(x, width + (radius * radius - gap * gap).sqrt()))
        };
        (-rows..=rows).filter_map(in_row).sum()
    }
}

fn whole_numbers_near(centre: f64, distance: f64) -> f64 {
    (centre + distance).floor() - (centre - distance).ceil() + 1.0
}

fn is_rectangle(robot: &Robot) -> bool {
    matches!(robot.shape, Shape::Rectangle { .. })
}
