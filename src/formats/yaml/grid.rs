//! `map`: a grid, as its dimensions and its obstacles.

use std::collections::HashSet;

use super::ignored::IgnoredKeys;
use super::node::Node;
use crate::formats::{Cause, FormatError};
use crate::map::{Cell, Map};

pub(super) fn read(grid: &Node, ignored: &mut IgnoredKeys) -> Result<Map, FormatError> {
    ignored.note(grid, "of `map`", &["dimensions", "obstacles"]);
    let dimensions = grid.require("dimensions")?;
    let [width, height] = dimensions.pair("the dimensions as [width, height]")?;
    let (width, height) = (width.whole_number("the width")?, height.whole_number("the height")?);
    // Beside other keys, a missing list may be a misspelt one, and its obstacles must not be lost.
    let obstacles = match grid.entries("a grid")? {
        [_] => &[],
        _ => grid.require("obstacles")?.list("obstacles")?,
    };
    let mut blocked = HashSet::with_capacity(obstacles.len());
    for obstacle in obstacles {
        let cell @ Cell { x, y } = obstacle.cell("an obstacle")?;
        if x >= width || y >= height {
            let expected = format!("an obstacle within the width {width} and the height {height}");
            return Err(Cause::unexpected(expected, cell).at_line(obstacle.line));
        }
        blocked.insert(cell);
    }
    Map::grid(width, height, |cell| !blocked.contains(&cell))
        .map_err(|error| Cause::from(error).at_line(dimensions.line))
}
