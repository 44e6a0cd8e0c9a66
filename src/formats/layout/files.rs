//! The other files that a layout file refers to.

use std::path::{Path, PathBuf};

use crate::formats::text;
use crate::formats::yaml::document;

/// The YAML file of a ROS map has a few lines, so a larger file is not read twice to find out.
const MOST_BYTES: u64 = 1 << 20;

/// The files that are read along with a layout file or a mask: the image of a ROS map. A program
/// should not overwrite them.
///
/// It opens none of those. A pipe, or a file that cannot be read, refers to none.
pub fn referred_files(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    // What is read from a pipe here would be missing when the layout is read.
    if !path.is_file() {
        return Vec::new();
    }
    let image = text::read_at_most(path, MOST_BYTES, |text| {
        let root = document::parse(&text::normalise(text))?;
        Ok(image_file(root.require("image")?.name()?, path))
    });
    image.into_iter().collect()
}

/// A map that was saved on another machine may name a folder there, so its image is also looked
/// for beside its YAML file.
pub(super) fn image_file(name: &str, yaml: &Path) -> PathBuf {
    let folder = yaml.parent().unwrap_or(Path::new(""));
    let named = folder.join(name);
    let beside = folder.join(name.rsplit(['/', '\\']).next().unwrap_or(name));
    if !named.exists() && beside.exists() { beside } else { named }
}
