//! The map as shapes, in units of about one robot's width, with y growing downward.

use serde::Serialize;
use socbs::{Cell, Edge, LocationId, Map};

use super::layout;

pub type Point = [f64; 2];

/// The outlines are SVG path data, which a canvas also takes.
#[derive(Default, Serialize)]
pub struct Floor {
    pub width: f64,
    pub height: f64,
    /// The blocked cells of a grid.
    pub obstacles: String,
    /// The borders between free cells that no edge crosses.
    pub walls: String,
    /// The edges of a graph.
    pub links: String,
    /// The locations of a graph, as strokes of no length.
    pub dots: String,
    /// An arrowhead on each one-way edge.
    pub arrows: String,
    #[serde(skip)]
    points: Vec<Point>,
}

impl Floor {
    /// `positions` is empty, or has an entry for each location.
    pub fn new(map: &Map, positions: &[Point]) -> Floor {
        let mut floor = match map.grid_size() {
            Some(size) => Floor::of_grid(map, size),
            None if positions.is_empty() => Floor::of_graph(map, layout::arrange(map)),
            None => Floor::of_graph(map, positions.iter().map(|&[x, y]| [x, -y]).collect()),
        };
        for Edge { from, to, .. } in map.edges() {
            let ends = [floor.point(from), floor.point(to)];
            let is_one_way = map.edge_length(to, from).is_none();
            if is_one_way {
                floor.arrows += &arrowhead(ends);
            }
            if map.grid_size().is_none() && (is_one_way || from < to) {
                floor.links += &polyline(&ends);
            }
        }
        floor
    }

    /// The middle of a location.
    pub fn point(&self, location: LocationId) -> Point {
        self.points[location.index()]
    }

    fn of_grid(map: &Map, (width, height): (u32, u32)) -> Floor {
        let mut floor = Floor { width: width.into(), height: height.into(), ..Floor::default() };
        for y in 0..height {
            let mut blocked = 0;
            for x in 0..=width {
                let location = map.location_at(Cell { x, y });
                if location.is_none() && x < width {
                    blocked += 1;
                } else if blocked > 0 {
                    floor.obstacles += &format!("M{x} {y}v1h-{}v-1z", std::mem::take(&mut blocked));
                }
                let Some(here) = location else { continue };
                floor.points.push([x, y].map(|value| f64::from(value) + 0.5));
                for (cell, side) in [(Cell { x: x + 1, y }, 'v'), (Cell { x, y: y + 1 }, 'h')] {
                    if let Some(there) = map.location_at(cell)
                        && map.edge_length(here, there).or(map.edge_length(there, here)).is_none()
                    {
                        floor.walls += &format!("M{} {}{side}1", cell.x, cell.y);
                    }
                }
            }
        }
        floor
    }

    /// Scales positions in any unit so that a typical edge is a few robots long.
    fn of_graph(map: &Map, mut points: Vec<Point>) -> Floor {
        const MARGIN: f64 = 1.0;
        // Halved, no two finite numbers are an infinite distance apart.
        let bounds = [0, 1].map(|axis| {
            let values = || points.iter().map(|point| point[axis] / 2.0);
            let least = values().fold(f64::INFINITY, f64::min);
            (least, values().fold(least, f64::max) - least)
        });
        let extent = bounds[0].1.max(bounds[1].1).max(f64::MIN_POSITIVE);
        for point in &mut points {
            *point = [0, 1].map(|axis| (point[axis] / 2.0 - bounds[axis].0) / extent);
        }
        let mut lengths: Vec<f64> = map
            .edges()
            .map(|edge| distance(points[edge.from.index()], points[edge.to.index()]))
            .collect();
        lengths.sort_unstable_by(f64::total_cmp);
        let scale = (2.5 / lengths.get(lengths.len() / 2).unwrap_or(&1.0)).clamp(12.0, 4000.0);
        for point in &mut points {
            *point = point.map(|value| rounded(MARGIN + value * scale));
        }
        let [width, height] = bounds.map(|(_, span)| rounded(2.0 * MARGIN + span / extent * scale));
        let dots = points.iter().map(|&point| polyline(&[point]) + "h0").collect();
        Floor { width, height, dots, points, ..Floor::default() }
    }
}

pub fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// To two decimals, which keeps the files small.
pub fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// SVG path data that joins the points.
pub fn polyline(points: &[Point]) -> String {
    let numbers: Vec<_> =
        points.as_flattened().iter().map(|&value| rounded(value).to_string()).collect();
    format!("M{}", numbers.join(" "))
}

fn arrowhead([from, to]: [Point; 2]) -> String {
    let [x, y] = [0, 1].map(|axis| (from[axis] + to[axis]) / 2.0);
    let (down, across) = (to[1] - from[1]).atan2(to[0] - from[0]).sin_cos();
    let at = |ahead: f64, aside: f64| {
        [x + ahead * across - aside * down, y + ahead * down + aside * across]
    };
    polyline(&[at(-0.1, -0.18), at(0.1, 0.0), at(-0.1, 0.18)])
}
