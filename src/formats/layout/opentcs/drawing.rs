//! The curves of paths, which openTCS keeps as drawing data.

use std::collections::HashMap;

use super::xml::Element;
use crate::formats::layout::curve::Nurbs;
use crate::formats::layout::draft::Draft;
use crate::formats::{Cause, FormatError};
use crate::site::Point;
use crate::site::geometry::{direction, distance, offset};

/// The millimetres of a pixel, unless the file says.
const SCALE: f64 = 50.0;

/// A drawing whose ends are further than this out of place, in metres, is not merely shifted.
const SAME_PLACE: f64 = 0.05;

pub(super) struct Drawing<'a> {
    /// Metres to a pixel. The drawing's y runs down.
    scale: [f64; 2],
    /// Of an old file, by the name of the point or path.
    elements: HashMap<&'a str, Element<'a>>,
    /// Until schema 6, a point may be drawn away from where it is. These are in metres.
    positions: HashMap<&'a str, Point>,
}

impl<'a> Drawing<'a> {
    pub fn new(model: Element<'a>) -> Result<Drawing<'a>, FormatError> {
        let mut drawing = Drawing {
            scale: [SCALE / 1e3, -SCALE / 1e3],
            elements: HashMap::new(),
            positions: HashMap::new(),
        };
        if let Some(layout) = model.children("visualLayout").next() {
            let [x, y] = ["scaleX", "scaleY"].map(|key| layout.number(key));
            drawing.scale = [x?.unwrap_or(SCALE) / 1e3, -y?.unwrap_or(SCALE) / 1e3];
            let elements = layout.children("modelLayoutElement");
            drawing.elements.extend(elements.map(|own| (own.word("visualizedObjectName"), own)));
        }
        for point in model.children("point") {
            let name = point.word("name");
            let position = layout_position(point)?.or_else(|| drawing.old_position(name));
            let in_metres = |position: Point| position.map(|millimetres| millimetres / 1e3);
            drawing.positions.extend(position.map(|position| (name, in_metres(position))));
        }
        Ok(drawing)
    }

    /// The points of a path between the positions of its ends.
    pub fn curve(
        &self,
        path: Element,
        ends: [Point; 2],
        draft: &mut Draft,
    ) -> Result<Vec<Point>, FormatError> {
        let (kind, mut points) = self.control_points(path)?;
        let is_angular = matches!(kind.as_str(), "ELBOW" | "SLANTED");
        if is_angular {
            draft.note("a path drawn as ELBOW or SLANTED is taken as straight", path.word("name"));
        }
        if is_angular || kind == "DIRECT" || points.is_empty() {
            return Ok(Vec::new());
        }
        self.fit(path, ends, &mut points, draft);
        points.insert(0, ends[0]);
        points.push(ends[1]);
        let pieces = match (kind.as_str(), points.len()) {
            ("POLYPATH", _) => return Ok(points),
            ("BEZIER_3", 7) => vec![&points[..4], &points[3..]],
            _ => vec![&points[..]],
        };
        let flat = pieces.into_iter().map(|piece| Nurbs::bezier(piece).flatten());
        let flat: Option<Vec<Vec<Point>>> = flat.collect();
        let unsound = || Cause::Unsupported("the control points of a path make no curve".into());
        flat.map(|pieces| pieces.concat()).ok_or_else(|| path.locate(unsound()))
    }

    /// Moves control points from the frame in which their path is drawn to that of the floor.
    fn fit(&self, path: Element, ends: [Point; 2], points: &mut [Point], draft: &mut Draft) {
        let drawn = |key, end: Point| self.positions.get(path.word(key)).copied().unwrap_or(end);
        let [start, end] = [drawn("sourcePoint", ends[0]), drawn("destinationPoint", ends[1])];
        if [start, end] == ends {
            return;
        }
        let shifted_end = [0, 1].map(|axis| end[axis] - start[axis] + ends[0][axis]);
        if distance(shifted_end, ends[1]) > SAME_PLACE {
            let message = "a curve is drawn between points that lie otherwise than on the floor, \
                so its course there is a guess";
            draft.note(message, path.word("name"));
        }
        let (turn, stretch) = match (start == end, ends[0] == ends[1]) {
            (false, _) => (
                direction(ends[0], ends[1]) - direction(start, end),
                distance(ends[0], ends[1]) / distance(start, end),
            ),
            (true, true) => (0.0, 1.0),
            // A program that writes a model may put every point of its drawing at the origin.
            (true, false) => return,
        };
        for point in points {
            *point =
                offset(ends[0], turn, [0, 1].map(|axis| (point[axis] - start[axis]) * stretch));
        }
    }

    fn control_points(&self, path: Element) -> Result<(String, Vec<Point>), FormatError> {
        let in_metres = |[x, y]: Point| [x * self.scale[0], y * self.scale[1]];
        if let Some(layout) = path.children("pathLayout").next() {
            let point = |own: Element| {
                Ok(in_metres([own.required_number("x")?, own.required_number("y")?]))
            };
            let points = layout.children("controlPoint").map(point);
            return Ok((
                layout.word("connectionType").to_owned(),
                points.collect::<Result<_, FormatError>>()?,
            ));
        }
        let Some(old) = self.elements.get(path.word("name")) else { return Ok(Default::default()) };
        let mut points = Vec::new();
        for pair in old.property("CONTROL_POINTS").unwrap_or_default().split(';') {
            let numbers = pair.split_once(',').map(|(x, y)| [x, y].map(|own| own.trim().parse()));
            match numbers {
                Some([Ok(x), Ok(y)]) => points.push(in_metres([x, y])),
                _ if pair.trim().is_empty() => {}
                _ => {
                    return Err(
                        old.locate(Cause::unexpected("x,y;x,y as CONTROL_POINTS", "other text"))
                    );
                }
            }
        }
        Ok((old.property("CONN_TYPE").unwrap_or_default().to_owned(), points))
    }

    fn old_position(&self, point: &str) -> Option<Point> {
        let element = self.elements.get(point)?;
        let [x, y] = ["POSITION_X", "POSITION_Y"].map(|key| element.property(key)?.parse().ok());
        Some([x?, y?])
    }
}

fn layout_position(point: Element) -> Result<Option<Point>, FormatError> {
    let Some(layout) = point.children("pointLayout").next() else { return Ok(None) };
    let x = layout.number("positionX")?.or(layout.number("xPosition")?);
    let y = layout.number("positionY")?.or(layout.number("yPosition")?);
    Ok(x.zip(y).map(Point::from))
}
