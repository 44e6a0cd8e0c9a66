//! One ROS map or mask: which of its pixels robots keep off, and where those lie.

use std::collections::BTreeSet;
use std::path::Path;

use super::picture::decode;
use super::pixels::{Reading, Role};
use super::summed_area::SummedArea;
use crate::formats::FormatError;
use crate::formats::layout::draft::Draft;
use crate::formats::layout::files::image_file;
use crate::formats::yaml::node::Node;
use crate::site::Point;

/// All that Nav2's map server reads.
const KEYS: [&str; 7] =
    ["image", "resolution", "origin", "mode", "negate", "free_thresh", "occupied_thresh"];

/// In radians. It would move no pixel of a floor by more than a millimetre.
const NEGLIGIBLE_YAW: f64 = 1e-6;

pub(super) struct Occupancy {
    role: Role,
    /// Of the lower left corner.
    pub origin: Point,
    /// The metres of a pixel.
    resolution: f64,
    /// Rows count from the bottom.
    blocked: SummedArea,
}

impl Occupancy {
    /// `path` is that of the YAML file.
    pub fn read(
        root: &Node,
        path: &Path,
        role: Role,
        draft: &mut Draft,
    ) -> Result<Occupancy, FormatError> {
        let (origin, resolution) = placing(root, path, draft)?;
        let reading = Reading::new(root, role)?;
        for [key, _] in root.entries("the keys of a map")? {
            if !KEYS.iter().any(|known| key.is_word(known)) {
                let message = "a key that Nav2's map server does not read is ignored";
                draft.note(message, key.text().unwrap_or_default());
            }
        }
        let name = root.require("image")?;
        let file = image_file(name.name()?, path);
        let image = decode(&file).map_err(|cause| {
            name.unsupported(format_args!("the image {:.300}: {cause}", file.display().to_string()))
        })?;

        let size = [image.width(), image.height()].map(|side| side as usize);
        let (mut remarks, mut has_colours) = (BTreeSet::new(), false);
        // Most pixels are like the one before, and need no new verdict.
        let (mut colour, mut is_blocked) = (None, false);
        let blocked = SummedArea::new(size, |[x, y]| {
            let pixel = *image.get_pixel(x as u32, (size[1] - 1 - y) as u32);
            if colour.replace(pixel) != Some(pixel) {
                let verdict = reading.verdict(pixel);
                remarks.extend(verdict.remark);
                has_colours |= pixel[0] != pixel[1] || pixel[1] != pixel[2];
                is_blocked = verdict.is_blocked;
            }
            is_blocked
        });
        draft.layout.was_read_otherwise |= has_colours;
        for remark in remarks {
            draft.note(remark, name.name()?);
        }
        Ok(Occupancy { role, origin, resolution, blocked })
    }

    /// Its width and its height, in metres.
    pub fn extent(&self) -> [f64; 2] {
        self.blocked.size.map(|pixels| pixels as f64 * self.resolution)
    }

    /// Whether robots may be on all of the box between two corners. They may not leave a map's
    /// image, but may leave a mask's.
    pub fn is_free(&self, lower: Point, upper: Point) -> bool {
        // A box that ends on the border of a pixel does not touch the next.
        const ROUNDING: f64 = 1e-6;
        let in_pixels =
            |at: Point| [0, 1].map(|axis| (at[axis] - self.origin[axis]) / self.resolution);
        let lower = in_pixels(lower).map(|value| (value + ROUNDING).floor());
        let upper = in_pixels(upper).map(|value| (value - ROUNDING).ceil());
        let size = self.blocked.size;
        let is_inside = (0..2).all(|axis| lower[axis] >= 0.0 && upper[axis] <= size[axis] as f64);
        let [lower, upper] = [lower, upper].map(|corner| corner.map(|value| value as usize));
        (is_inside || self.role == Role::Mask) && self.blocked.count(lower, upper) == 0
    }
}

/// The lower left corner of a map, and the metres of a pixel.
pub(super) fn placing(
    root: &Node,
    path: &Path,
    draft: &mut Draft,
) -> Result<(Point, f64), FormatError> {
    let given = root.require("resolution")?;
    let resolution = given.number("`resolution`")?;
    if !(1e-4..=100.0).contains(&resolution) {
        return Err(given.unexpected("from 0.0001 to 100 metres as `resolution`"));
    }
    Ok((read_origin(root.require("origin")?, path, draft)?, resolution))
}

/// The map server publishes the yaw, but neither localisation nor any costmap turns a map by it.
fn read_origin(given: &Node, path: &Path, draft: &mut Draft) -> Result<Point, FormatError> {
    let numbers = given.list("x, y and yaw")?.iter().map(|own| own.number("`origin`"));
    match numbers.collect::<Result<Vec<f64>, _>>()?[..] {
        [x, y] => Ok([x, y]),
        [x, y, yaw] => {
            if yaw.abs() > NEGLIGIBLE_YAW {
                let message = "the yaw of `origin` is ignored, as Nav2 ignores it";
                draft.note(message, &path.file_name().unwrap_or_default().to_string_lossy());
            }
            Ok([x, y])
        }
        _ => Err(given.unexpected("[x, y, yaw] as `origin`")),
    }
}
