//! The image of a ROS map, for drawing beneath its lanes.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageFormat};

use super::occupancy::placing;
use super::picture::decode;
use crate::formats::layout::draft::Draft;
use crate::formats::layout::files::referred_files;
use crate::formats::yaml::document;
use crate::formats::{Cause, FormatError, text};
use crate::site::Point;

/// A larger image is scaled down to this many pixels a side.
const MOST_PIXELS: u32 = 4096;

/// A picture of a floor, and where it lies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Backdrop {
    /// The bytes of a PNG file, in greys.
    pub png: Vec<u8>,
    /// Its lower left corner, in metres.
    pub origin: Point,
    /// Its width and its height, in metres.
    pub size: Point,
}

/// The image of a ROS map, given its YAML file. Any other layout file has none.
pub fn read_backdrop(path: impl AsRef<Path>) -> Result<Option<Backdrop>, FormatError> {
    let path = path.as_ref();
    let Some(file) = referred_files(path).pop() else { return Ok(None) };
    text::read_with(path, |text| {
        let root = document::parse(&text::normalise(text))?;
        let (origin, resolution) = placing(&root, path, &mut Draft::default())?;
        let mut image = DynamicImage::from(decode(&file)?);
        let size = [image.width(), image.height()].map(|pixels| f64::from(pixels) * resolution);
        if image.width().max(image.height()) > MOST_PIXELS {
            image = image.thumbnail(MOST_PIXELS, MOST_PIXELS);
        }
        let mut png = Cursor::new(Vec::new());
        let written = image.into_luma_alpha8().write_to(&mut png, ImageFormat::Png);
        written.map_err(|error| Cause::malformed("image", error))?;
        Ok(Some(Backdrop { png: png.into_inner(), origin, size }))
    })
}
