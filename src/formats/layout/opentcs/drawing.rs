//! The curves of paths, which openTCS keeps as drawing data.

use std::collections::HashMap;

use super::xml::Element;
use crate::formats::layout::curve::Nurbs;
use crate::formats::{Cause, FormatError};
use crate::site::Point;
use crate::site::geometry::{direction, distance, offset};

/// The millimetres of a pixel, unless the file says.
const SCALE: f64 = 50.0;

pub(super) struct Drawing<'a> {
    /// Metres to a pixel. The drawing's y runs down.
    scale: [f64; 2],
    /// Of an old file, by the name of the point or path.
    elements: HashMap<&'a str, Element<'a>>,
}

impl<'a> Drawing<'a> {
    pub fn new(model: Element<'a>) -> Result<Drawing<'a>, FormatError> {
        let mut drawing = Drawing { scale: [SCALE / 1e3, -SCALE / 1e3], elements: HashMap::new() };
        if let Some(layout) = model.children("visualLayout").next() {
            let [x, y] = ["scaleX", "scaleY"].map(|key| layout.number(key));
            drawing.scale = [x?.unwrap_or(SCALE) / 1e3, -y?.unwrap_or(SCALE) / 1e3];
            let elements = layout.children("modelLayoutElement");
            drawing.elements.extend(elements.map(|own| (own.word("visualizedObjectName"), own)));
        }
        Ok(drawing)
    }

    /// The points of a path between the positions of its ends.
    pub fn curve(&self, path: Element, ends: [Point; 2]) -> Result<Vec<Point>, FormatError> {
        let (kind, mut points) = self.control_points(path, ends)?;
        points.insert(0, ends[0]);
        points.push(ends[1]);
        let pieces = match (kind.as_str(), points.len()) {
            (_, 2) | ("DIRECT" | "ELBOW" | "SLANTED", _) => return Ok(Vec::new()),
            ("POLYPATH", _) => return Ok(points),
            ("BEZIER_3", 7) => vec![&points[..4], &points[3..]],
            _ => vec![&points[..]],
        };
        let flat = pieces.into_iter().map(|piece| Nurbs::bezier(piece).flatten());
        let flat: Option<Vec<Vec<Point>>> = flat.collect();
        let unsound = || Cause::Unsupported("the control points of a path make no curve".into());
        flat.map(|pieces| pieces.concat()).ok_or_else(|| path.locate(unsound()))
    }

    fn control_points(
        &self,
        path: Element,
        ends: [Point; 2],
    ) -> Result<(String, Vec<Point>), FormatError> {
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
        // An old file may draw a point away from where it is, and its curves with it.
        let drawn = ["sourcePoint", "destinationPoint"].map(|key| self.position(path.word(key)));
        if let [Some(start), Some(end)] = drawn
            && distance(start, end) > 0.0
        {
            let turn = direction(ends[0], ends[1]) - direction(start, end);
            let stretch = distance(ends[0], ends[1]) / distance(start, end);
            for point in &mut points {
                *point =
                    offset(ends[0], turn, [0, 1].map(|axis| (point[axis] - start[axis]) * stretch));
            }
        }
        Ok((old.property("CONN_TYPE").unwrap_or_default().to_owned(), points))
    }

    fn position(&self, point: &str) -> Option<Point> {
        let element = self.elements.get(point)?;
        let [x, y] = ["POSITION_X", "POSITION_Y"].map(|key| element.property(key)?.parse().ok());
        Some([x?, y?].map(|millimetres: f64| millimetres / 1e3))
    }
}
