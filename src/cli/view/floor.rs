//! The map as shapes, in units of about one robot's width, with y growing downward.

use std::path::Path;

use serde::Serialize;
use socbs::formats::layout::read_backdrop;
use socbs::formats::{FormatError, Names};
use socbs::{Cell, Edge, LocationId, Map};

use super::geometry::{Point, distance, polyline, rounded};
use super::layout;
use super::site::Site;

/// The outlines are SVG path data, which a canvas also takes.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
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
    pub is_grid: bool,
    /// If the map is that of a layout.
    pub site: Option<Site>,
    #[serde(skip)]
    points: Vec<Point>,
}

impl Floor {
    pub fn new(map: &Map, names: &Names) -> Floor {
        let positions = &names.positions;
        let mut floor = match (map.grid_size(), &names.drawing) {
            (Some((width, height)), _) => Floor::of_grid(map, width, height),
            (None, Some(drawing)) => Floor::of_site(Site::new(map, names, drawing)),
            _ if positions.is_empty() => Floor::of_graph(map, layout::arrange(map)),
            _ => Floor::of_graph(map, positions.iter().map(|&[x, y]| [x, -y]).collect()),
        };
        // The lanes of a layout often cross at their middles.
        let share = if floor.site.is_some() { 0.35 } else { 0.5 };
        for Edge { from, to, .. } in map.edges() {
            let track = floor.track(from, to);
            let is_one_way = map.edge_length(to, from).is_none();
            if is_one_way {
                let middle = track.len() / 2;
                floor.arrows += &arrowhead(track[middle - 1], track[middle], share);
            }
            if map.grid_size().is_none() && (is_one_way || from < to || track.len() > 2) {
                floor.links += &polyline(&track);
            }
        }
        floor
    }

    /// Adds a layout's findings and its image, if the map was compiled from these files.
    pub fn annotate(&mut self, map: &Map, layouts: &[&Path]) -> Result<(), FormatError> {
        if let Some(site) = &mut self.site {
            let backdrop = layouts.first().map(read_backdrop).transpose()?.flatten();
            site.annotate(map, backdrop.as_ref());
        }
        Ok(())
    }

    /// The points of an edge from end to end.
    pub fn track(&self, from: LocationId, to: LocationId) -> Vec<Point> {
        match &self.site {
            Some(site) => site.track(from, to),
            None => vec![self.point(from), self.point(to)],
        }
    }

    /// The ways that a robot faces as it sets off along an edge and as it arrives, in degrees
    /// clockwise from the right.
    pub fn headings(&self, from: LocationId, to: LocationId) -> [f64; 2] {
        let track = self.track(from, to);
        [0, track.len() - 2].map(|first| {
            let (start, end) = (track[first], track[first + 1]);
            let direction = (end[1] - start[1]).atan2(end[0] - start[0]).to_degrees();
            self.site.as_ref().map_or(direction, |site| site.heading(from, to, direction))
        })
    }

    /// The length of an edge in metres, or off a layout in the map's unit.
    pub fn length(&self, map: &Map, from: LocationId, to: LocationId) -> f64 {
        let Some(site) = &self.site else {
            return map.edge_length(from, to).map_or(1.0, f64::from);
        };
        let step = |ends: &[Point]| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1]);
        site.track(from, to).windows(2).map(step).sum::<f64>() / site.metre
    }

    /// The middle of a location.
    pub fn point(&self, location: LocationId) -> Point {
        self.points[location.index()]
    }

    fn of_grid(map: &Map, width: u32, height: u32) -> Floor {
        let mut floor =
            Floor { width: width.into(), height: height.into(), is_grid: true, ..Floor::default() };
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

    fn of_site(site: Site) -> Floor {
        let ([width, height], points) = (site.size, site.points.clone());
        Floor { width, height, dots: dots(&points), points, site: Some(site), ..Floor::default() }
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
        Floor { width, height, dots: dots(&points), points, ..Floor::default() }
    }
}

fn dots(points: &[Point]) -> String {
    points.iter().map(|&point| polyline(&[point]) + "h0").collect()
}

/// An arrowhead at a share of the way from one point to another.
fn arrowhead(from: Point, to: Point, share: f64) -> String {
    let [x, y] = [0, 1].map(|axis| from[axis] * (1.0 - share) + to[axis] * share);
    let (down, across) = (to[1] - from[1]).atan2(to[0] - from[0]).sin_cos();
    let at = |ahead: f64, aside: f64| {
        [x + ahead * across - aside * down, y + ahead * down + aside * across]
    };
    polyline(&[at(-0.1, -0.18), at(0.1, 0.0), at(-0.1, 0.18)])
}
