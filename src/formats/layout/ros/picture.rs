//! The image file of a ROS map.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageReader, RgbaImage};

use crate::formats::{Cause, text};
use crate::limits::{MAX_LAYOUT_BYTES, MAX_PIXELS};

pub(super) fn decode(file: &Path) -> Result<RgbaImage, Cause> {
    // A layout must not be able to make its reader wait on a device or a pipe.
    if !file.metadata().map_err(Cause::Read)?.is_file() {
        return Err(Cause::unexpected("a file", "something else"));
    }
    let mut bytes = text::read_bytes(file, MAX_LAYOUT_BYTES)?;
    blank_comments(&mut bytes);
    let unreadable = |error: image::ImageError| {
        Cause::malformed("PGM, PNG or BMP image", format_args!("{:.200}", error.to_string()))
    };
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(Cause::Read)?;
    let decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    if pixels == 0 || pixels > MAX_PIXELS || decoder.total_bytes() > 8 * MAX_PIXELS {
        let expected = format_args!("from 1 pixel to the limit of {MAX_PIXELS}");
        return Err(Cause::unexpected(expected, format_args!("{width} by {height}")));
    }
    Ok(DynamicImage::from_decoder(decoder).map_err(unreadable)?.into_rgba8())
}

/// A Netpbm file in plain text may have comments among its pixels, which the decoder does not take.
fn blank_comments(bytes: &mut [u8]) {
    if !matches!(bytes, [b'P', b'1'..=b'3', ..]) {
        return;
    }
    for line in bytes.split_mut(|byte| matches!(byte, b'\n' | b'\r')) {
        if let Some(start) = line.iter().position(|&byte| byte == b'#') {
            line[start..].fill(b' ');
        }
    }
}
