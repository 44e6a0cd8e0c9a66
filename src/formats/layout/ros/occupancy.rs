//! One ROS map: which of its pixels are free, and where they lie.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::{DynamicImage, ImageDecoder, ImageReader, Rgba};

use crate::formats::layout::draft::Draft;
use crate::formats::yaml::node::Node;
use crate::formats::{Cause, FormatError, text};
use crate::limits::{MAX_LAYOUT_BYTES, MAX_PIXELS};
use crate::site::Point;
use crate::site::geometry::offset;

/// What a mapper writes where it has seen nothing.
const UNKNOWN_GREY: u8 = 205;

/// Pixels count from the lower left.
pub(super) struct Occupancy {
    pub size: [usize; 2],
    /// The metres of a pixel.
    pub resolution: f64,
    origin: Point,
    /// In degrees.
    yaw: f64,
    /// For each corner of a pixel, how many pixels below it and to its left are not free.
    blocked: Vec<u32>,
}

/// How a pixel's colour says whether it is free.
struct Reading {
    is_raw: bool,
    is_negated: bool,
    free_threshold: f64,
}

impl Occupancy {
    /// `path` is that of the YAML file.
    pub fn read(root: &Node, path: &Path, draft: &mut Draft) -> Result<Occupancy, FormatError> {
        let given = root.require("resolution")?;
        let resolution = given.number("`resolution`")?;
        if !(1e-4..=100.0).contains(&resolution) {
            return Err(given.unexpected("from 0.0001 to 100 metres as `resolution`"));
        }
        let given = root.require("origin")?;
        let numbers = given.list("x, y and yaw")?.iter().map(|own| own.number("`origin`"));
        let (origin, yaw) = match numbers.collect::<Result<Vec<f64>, _>>()?[..] {
            [x, y] => ([x, y], 0.0),
            [x, y, yaw] => ([x, y], yaw.to_degrees()),
            _ => return Err(given.unexpected("[x, y, yaw] as `origin`")),
        };
        let reading = Reading::new(root)?;
        let name = root.require("image")?;
        let file = image_file(name.name()?, path);
        let image = decode(&file).map_err(|cause| {
            name.unsupported(format_args!("the image {:.300}: {cause}", file.display().to_string()))
        })?;

        let image = image.into_rgba8();
        let size = [image.width(), image.height()].map(|side| side as usize);
        let mut blocked = vec![0; (size[0] + 1) * (size[1] + 1)];
        let mut has_unknown = false;
        for (y, row) in image.rows().rev().enumerate() {
            let mut in_row = 0;
            for (x, &pixel) in row.enumerate() {
                let is_free = reading.is_free(pixel);
                let is_unknown = is_free && !reading.is_raw && pixel.0[..3] == [UNKNOWN_GREY; 3];
                has_unknown |= is_unknown;
                in_row += u32::from(!is_free || is_unknown);
                let below = y * (size[0] + 1) + x + 1;
                blocked[below + size[0] + 1] = blocked[below] + in_row;
            }
        }
        if has_unknown {
            let message =
                "`free_thresh` would make the unknown grey, 205, free; robots are kept off it";
            draft.note(message, name.name()?);
        }
        Ok(Occupancy { size, resolution, origin, yaw, blocked })
    }

    /// In the layout's frame, the point so many metres along the image's axes.
    pub fn position(&self, metres: Point) -> Point {
        offset(self.origin, self.yaw, metres)
    }

    /// Whether all of the box round these points is free. `beyond` says so of what is off the image.
    pub fn is_free(&self, corners: &[Point], beyond: bool) -> bool {
        // A box that ends on the border of a pixel does not touch the next.
        const ROUNDING: f64 = 1e-6;
        let (mut lower, mut upper) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for corner in corners {
            let local =
                offset([0.0; 2], -self.yaw, [0, 1].map(|axis| corner[axis] - self.origin[axis]));
            for axis in [0, 1] {
                lower[axis] = lower[axis].min((local[axis] / self.resolution + ROUNDING).floor());
                upper[axis] = upper[axis].max((local[axis] / self.resolution - ROUNDING).ceil());
            }
        }
        let is_inside =
            (0..2).all(|axis| lower[axis] >= 0.0 && upper[axis] <= self.size[axis] as f64);
        let clip = |ends: Point| [0, 1].map(|axis| (ends[axis] as usize).min(self.size[axis]));
        let ([left, bottom], [right, top]) = (clip(lower), clip(upper));
        let sum = |x: usize, y: usize| self.blocked[y * (self.size[0] + 1) + x];
        (is_inside || beyond)
            && sum(right, top) + sum(left, bottom) == sum(left, top) + sum(right, bottom)
    }
}

impl Reading {
    fn new(root: &Node) -> Result<Reading, FormatError> {
        let mode = root.get("mode")?.filter(|mode| !mode.is_null());
        let is_known =
            |mode: &&Node| ["trinary", "scale", "raw"].iter().any(|word| mode.is_word(word));
        if let Some(mode) = mode.filter(|mode| !is_known(mode)) {
            return Err(mode.unexpected("trinary, scale or raw as `mode`"));
        }
        let is_negated = match root.get("negate")? {
            Some(negate) => {
                negate.number("").map(|own| own != 0.0).or_else(|_| negate.boolean())?
            }
            None => false,
        };
        let given = root.require("free_thresh")?;
        let free_threshold = given.number("`free_thresh`")?;
        let occupied = root.get("occupied_thresh")?.map(|own| own.number("`occupied_thresh`"));
        if !(0.0..occupied.transpose()?.unwrap_or(1.0).min(1.0)).contains(&free_threshold) {
            return Err(
                given.unexpected("a `free_thresh` from 0, and below `occupied_thresh` and 1")
            );
        }
        Ok(Reading {
            is_raw: mode.is_some_and(|mode| mode.is_word("raw")),
            is_negated,
            free_threshold,
        })
    }

    fn is_free(&self, Rgba([red, green, blue, alpha]): Rgba<u8>) -> bool {
        let grey = [red, green, blue].map(f64::from).iter().sum::<f64>() / 3.0;
        let darkness = match (self.is_raw, self.is_negated) {
            (true, _) => grey / 100.0,
            (false, true) => grey / 255.0,
            (false, false) => (255.0 - grey) / 255.0,
        };
        alpha == u8::MAX && darkness <= self.free_threshold
    }
}

/// Relative to the YAML file. A mapper writes an absolute path, which is wrong once the two are
/// copied elsewhere.
fn image_file(name: &str, yaml: &Path) -> PathBuf {
    let folder = yaml.parent().unwrap_or(Path::new(""));
    let named = folder.join(name);
    let beside = folder.join(name.rsplit(['/', '\\']).next().unwrap_or(name));
    if !named.exists() && beside.exists() { beside } else { named }
}

fn decode(file: &Path) -> Result<DynamicImage, Cause> {
    // A layout must not be able to make its reader wait on a device or a pipe.
    if !file.metadata().map_err(Cause::Read)?.is_file() {
        return Err(Cause::unexpected("a file", "something else"));
    }
    let bytes = text::read_bytes(file, MAX_LAYOUT_BYTES)?;
    let unreadable = |error: image::ImageError| {
        Cause::malformed("PGM or PNG image", format_args!("{:.200}", error.to_string()))
    };
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(Cause::Read)?;
    let decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    if pixels == 0 || pixels > MAX_PIXELS || decoder.total_bytes() > 8 * MAX_PIXELS {
        let expected = format_args!("from 1 pixel to the limit of {MAX_PIXELS}");
        return Err(Cause::unexpected(expected, format_args!("{width} by {height}")));
    }
    DynamicImage::from_decoder(decoder).map_err(unreadable)
}
