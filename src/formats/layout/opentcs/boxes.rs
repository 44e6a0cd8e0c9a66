//! Bounding boxes: those of vehicles, and the largest that each point admits.

use super::xml::Element;
use crate::formats::FormatError;
use crate::formats::layout::draft::Draft;
use crate::site::Robot;

/// Files have whole millimetres, so lengths that differ by less, in metres, are the same.
const ROUNDING: f64 = 1e-6;

/// In metres.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct BoundingBox {
    /// Length, width and height.
    size: [f64; 3],
    /// As in [`Robot`].
    reference_offset: [f64; 2],
}

impl BoundingBox {
    /// What every point has until somebody edits it.
    pub const DEFAULT: BoundingBox = BoundingBox { size: [1.0; 3], reference_offset: [0.0; 2] };

    pub fn of_point(point: Element) -> Result<Option<BoundingBox>, FormatError> {
        point.children("maxVehicleBoundingBox").last().map(BoundingBox::read).transpose()
    }

    fn read(element: Element) -> Result<BoundingBox, FormatError> {
        let [length, width, height] = ["length", "width", "height"].map(|key| element.number(key));
        let [ahead, left] = ["referenceOffsetX", "referenceOffsetY"].map(|key| element.number(key));
        Ok(BoundingBox {
            size: [length?, width?, height?].map(|own| own.unwrap_or(f64::INFINITY) / 1e3),
            reference_offset: [ahead?, left?].map(|own| own.unwrap_or(0.0) / 1e3),
        })
    }

    /// The greatest size that fits. openTCS lines up the reference points of a vehicle and a box, so
    /// a robot can be small enough and still stick out. The size is then just under that robot's.
    pub fn largest(self, robots: &[Robot]) -> [f64; 3] {
        let mut largest = self.size;
        for robot in robots {
            for (axis, own) in robot.shape.size().into_iter().enumerate() {
                let shift = (robot.reference_offset[axis] - self.reference_offset[axis]).abs();
                if own > 0.0 && own / 2.0 + shift > self.size[axis] / 2.0 + ROUNDING {
                    largest[axis] = largest[axis].min(own.next_down());
                }
            }
        }
        largest
    }
}

/// A file in which somebody has edited some boxes may well mean the others too.
pub(super) fn note_default_boxes(model: Element, draft: &mut Draft) -> Result<(), FormatError> {
    let (mut unedited, mut has_edited) = (Vec::new(), false);
    for point in model.children("point") {
        match BoundingBox::of_point(point)? {
            Some(BoundingBox::DEFAULT) => unedited.push(point.word("name")),
            Some(_) => has_edited = true,
            None => {}
        }
    }
    let message = "a `maxVehicleBoundingBox` of 1 m each way is taken as the default, and bars \
        nobody, although other points differ; --count-default-box makes it count";
    if has_edited {
        unedited.into_iter().for_each(|name| draft.note(message, name));
    }
    Ok(())
}

pub(super) fn note_off_centre(vehicle: Element, robots: &[Robot], draft: &mut Draft) {
    let boxes = vehicle.children("boundingBox").filter_map(|own| BoundingBox::read(own).ok());
    for offset in boxes.map(|own| own.reference_offset).filter(|&offset| offset != [0.0; 2]) {
        let has_it = |robot: &Robot| {
            (0..2).all(|axis| (robot.reference_offset[axis] - offset[axis]).abs() <= ROUNDING)
        };
        if !robots.iter().any(has_it) {
            let message = "a vehicle has a `referenceOffset` that no model has, so it reaches \
                further than is kept clear; give it in metres as a model's `reference_offset`";
            draft.note(message, vehicle.word("name"));
        }
    }
}
