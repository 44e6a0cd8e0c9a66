//! A layout to scale: its levels side by side, its curves, its stations and the sizes of its robots.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::{self, FindingGroup};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use socbs::formats::Names;
use socbs::formats::layout::Backdrop;
use socbs::site::{Drawing, Shape, Station};
use socbs::{Edge, LocationId, Map};

use super::geometry::{Point, distance, polyline, rounded};

/// The room round each level, in units of the floor.
const MARGIN: f64 = 2.0;

/// A page shows nothing finer, however large the layout is.
const MOST_UNITS: f64 = 20_000.0;

/// `page/types.d.ts` describes each field.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Site {
    pub metre: f64,
    spacing: f64,
    pub points: Vec<Point>,
    names: Vec<String>,
    bodies: Vec<Body>,
    strokes: BTreeMap<String, Stroke>,
    overlaps: Vec<Vec<[u32; 2]>>,
    pub gates: String,
    gate_lanes: Vec<[u32; 2]>,
    pub stations: Vec<(String, Vec<u32>)>,
    pub levels: Vec<(String, Point)>,
    findings: Vec<FindingGroup>,
    image: Option<Image>,
    #[serde(skip)]
    pub size: Point,
    #[serde(skip)]
    frame: Frame,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Body {
    length: f64,
    width: f64,
    is_round: bool,
    centre: Point,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Stroke {
    curve: Vec<Point>,
    orientation: f64,
    is_fixed: bool,
}

#[derive(Serialize)]
struct Image {
    url: String,
    corners: [Point; 2],
}

/// From metres on a level to the floor.
struct Frame {
    metre: f64,
    /// The length of a typical lane, in metres.
    typical: f64,
    /// The upper left of every level, in metres, and the size of each on the floor.
    corner: Point,
    size: Point,
    levels: Vec<u32>,
    columns: usize,
}

impl Site {
    pub fn new(map: &Map, names: &Names, drawing: &Drawing) -> Site {
        let frame = Frame::new(map, &names.positions, drawing);
        let nodes = names.positions.iter().zip(&drawing.levels);
        let points: Vec<Point> = nodes.map(|(&at, &level)| frame.point(at, level)).collect();
        let strokes = drawing.strokes.iter().map(|stroke| {
            let [from, to] = stroke.ends;
            let level = drawing.levels[from as usize];
            let curve = stroke.curve.iter().map(|&at| frame.point(at, level)).collect();
            let (orientation, is_fixed) = (-stroke.orientation, stroke.is_orientation_fixed);
            (format!("{from} {to}"), Stroke { curve, orientation, is_fixed })
        });
        let body = |(model, shape): (usize, &Shape)| {
            let to_units = |metres: f64| rounded(metres * frame.metre);
            let [length, width] = shape.size().map(to_units);
            let [ahead, left] = drawing.reference_offsets.get(model).copied().unwrap_or_default();
            let centre = [-ahead, left].map(to_units);
            Body { length, width, is_round: !matches!(shape, Shape::Rectangle { .. }), centre }
        };
        let ends = |part: &socbs::Part| part.ends().map(|end| end.0);
        let station =
            |own: &Station| (own.name.clone(), own.nodes.iter().map(|node| node.0).collect());
        let locations = (0..points.len() as u32).map(LocationId);
        let mut site = Site {
            metre: frame.metre,
            spacing: rounded(frame.typical * frame.metre),
            names: locations.map(|location| names.location(location).into_owned()).collect(),
            bodies: drawing.shapes.iter().enumerate().map(body).collect(),
            strokes: strokes.collect(),
            overlaps: map
                .rules()
                .overlaps()
                .map(|parts| parts.iter().map(ends).collect())
                .collect(),
            gates: String::new(),
            gate_lanes: Vec::new(),
            stations: names.stations.iter().map(station).collect(),
            findings: Vec::new(),
            image: None,
            levels: frame.titles(drawing),
            size: frame.whole_size(),
            points,
            frame,
        };
        for Edge { from, to, .. } in map.edges().filter(|own| map.rules().is_gate(own.from, own.to))
        {
            site.gate_lanes.push([from.0, to.0]);
            let track = site.track(from, to);
            // The dashes of the way back would fill the gaps.
            if from < to || !map.rules().is_gate(to, from) || track.len() > 2 {
                site.gates += &polyline(&track);
            }
        }
        site
    }

    /// Adds what only the layout itself has, and no plan file.
    pub fn annotate(&mut self, map: &Map, backdrop: Option<&Backdrop>) {
        self.findings =
            socbs::site::Site::of_map(map).as_ref().map(findings::of).unwrap_or_default();
        self.image = backdrop.map(
            |Backdrop { png, origin: [left, bottom], size: [width, height], .. }| Image {
                url: format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png)),
                corners: [[*left, bottom + height], [left + width, *bottom]]
                    .map(|corner| self.frame.point(corner, 0)),
            },
        );
    }

    /// The points of a lane from end to end.
    pub fn track(&self, from: LocationId, to: LocationId) -> Vec<Point> {
        let curve = self.stroke(from, to).map_or(&[][..], |stroke| &stroke.curve);
        [&[self.points[from.index()]], curve, &[self.points[to.index()]]].concat()
    }

    /// The way that a robot faces on a lane, where that runs in a direction.
    pub fn heading(&self, from: LocationId, to: LocationId, direction: f64) -> f64 {
        match self.stroke(from, to) {
            Some(stroke) if stroke.is_fixed => stroke.orientation,
            Some(stroke) => direction + stroke.orientation,
            None => direction,
        }
    }

    fn stroke(&self, from: LocationId, to: LocationId) -> Option<&Stroke> {
        self.strokes.get(&format!("{from} {to}"))
    }
}

impl Frame {
    /// A unit of the floor is the width of the widest robot, or for points a part of a typical lane.
    fn new(map: &Map, positions: &[Point], drawing: &Drawing) -> Frame {
        let curves = drawing.strokes.iter().flat_map(|stroke| &stroke.curve);
        let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
            let values = positions.iter().chain(curves.clone()).map(|point| point[axis]);
            (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max))
        });
        let length =
            |edge: Edge| distance(positions[edge.from.index()], positions[edge.to.index()]);
        let mut lengths: Vec<f64> = map.edges().map(length).collect();
        lengths.sort_unstable_by(f64::total_cmp);
        let typical = lengths.get(lengths.len() / 2).copied().unwrap_or(1.0);
        let widest = drawing.shapes.iter().map(|shape| shape.size()[1]).fold(0.0, f64::max);
        let unit = if widest > 0.0 { widest } else { typical / 4.0 };
        let extent = (right - left).max(top - bottom);
        let metre = 1.0 / unit.max(extent / MOST_UNITS).max(0.01);
        let size = [right - left, top - bottom].map(|side| side * metre + 2.0 * MARGIN);
        let levels = Vec::from_iter(BTreeSet::from_iter(drawing.levels.iter().copied()));
        let columns = (1.6 * levels.len() as f64 * size[1] / size[0]).sqrt().round() as usize;
        Frame {
            metre,
            typical,
            corner: [left, top],
            size,
            columns: columns.clamp(1, levels.len()),
            levels,
        }
    }

    fn point(&self, [x, y]: Point, level: u32) -> Point {
        let origin = self.origin(self.levels.partition_point(|&own| own < level));
        let metres = [x - self.corner[0], self.corner[1] - y];
        [0, 1].map(|axis| rounded(origin[axis] + MARGIN + metres[axis] * self.metre))
    }

    fn origin(&self, place: usize) -> Point {
        [(place % self.columns) as f64 * self.size[0], (place / self.columns) as f64 * self.size[1]]
    }

    fn whole_size(&self) -> Point {
        let rows = self.levels.len().div_ceil(self.columns);
        [self.columns as f64 * self.size[0], rows as f64 * self.size[1]].map(rounded)
    }

    /// None for a single level.
    fn titles(&self, drawing: &Drawing) -> Vec<(String, Point)> {
        let title = |(place, &level): (usize, &u32)| {
            let name = drawing.level_names.get(level as usize).cloned();
            (
                format!("Level {}", name.unwrap_or(level.to_string())),
                self.origin(place).map(rounded),
            )
        };
        self.levels.iter().enumerate().filter(|_| self.levels.len() > 1).map(title).collect()
    }
}
