//! The occupancy maps of ROS, which have no graph: a grid of lanes is laid over the free floor.

mod backdrop;
mod estimate;
mod grid;
mod occupancy;
mod picture;
mod pixels;
mod summed_area;

use std::fmt::Display;
use std::path::Path;

pub use backdrop::{Backdrop, read_backdrop};
use estimate::Floor;
use grid::Grid;
use occupancy::Occupancy;
use pixels::Role;

use super::Setup;
use super::draft::Draft;
use crate::formats::yaml::document;
use crate::formats::yaml::node::Node as Yaml;
use crate::formats::{Cause, FormatError, text};
use crate::limits::{MAX_LAYOUT_BYTES, MAX_NODES};
use crate::site::{Robot, Shape};

/// In metres. It keeps small robots and points from making a very large grid.
const LEAST_DEFAULT_CELL: f64 = 0.5;

pub(super) fn read(
    root: &Yaml,
    path: &Path,
    setup: &Setup,
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let point = [Robot::new(Shape::Point)];
    let robots = if setup.robots.is_empty() { &point[..] } else { &setup.robots };
    let reach = robots.iter().map(Robot::reach).fold(0.0, f64::max);
    let cell_size = setup.cell_size.unwrap_or((2.0 * reach).max(LEAST_DEFAULT_CELL));
    if !(0.01..=1000.0).contains(&cell_size) {
        return Err(Cause::unexpected("a cell size from 0.01 to 1000 metres", cell_size).into());
    }
    let map = Occupancy::read(root, path, Role::Map, draft)?;
    let [columns, rows] = Grid::size_over(&map, cell_size);
    if columns.saturating_mul(rows) > MAX_NODES {
        let fault = format!("would be {columns} by {rows}, and the limit is {MAX_NODES} in all");
        return Err(too_fine(cell_size, fault, None).into());
    }
    let mut grid = Grid::new(&map, cell_size, reach);
    // An image may be large, so only one is held at a time.
    drop(map);
    for path in &setup.keep_out {
        if !grid.keep_to(&read_mask(path, draft)?) {
            let message = "a keep-out mask has no occupied pixel where robots could drive";
            draft.note(message, &path.file_name().unwrap_or_default().to_string_lossy());
        }
    }
    if grid.node_count() == 0 {
        let reason =
            format!("no cell of {cell_size} m has room for a robot that needs {reach} m round it");
        return Err(Cause::Unsupported(reason).into());
    }
    let floor = Floor {
        cell_size,
        nodes: grid.node_count() as f64,
        lanes: grid.lane_count() as f64,
        // A square of this half side is about as large as the circle within which two robots touch.
        density: grid.density((1.77 * reach / cell_size).max(1.0) as usize),
    };
    if let Some(fault) = floor.excess(robots) {
        return Err(too_fine(cell_size, fault, floor.fitting_cell_size(robots)).into());
    }
    draft.is_laid_as_grid = true;
    draft.layout.was_read_otherwise |= !setup.keep_out.is_empty();
    Ok(grid.add_to(draft)?)
}

fn read_mask(path: &Path, draft: &mut Draft) -> Result<Occupancy, Cause> {
    let read = |text: &str| {
        Occupancy::read(&document::parse(&text::normalise(text))?, path, Role::Mask, draft)
    };
    let mask = text::read_at_most(path, MAX_LAYOUT_BYTES, read);
    mask.map_err(|error| Cause::Unsupported(format!("the keep-out mask {error}")))
}

fn too_fine(cell_size: f64, fault: impl Display, fitting_size: Option<f64>) -> Cause {
    let example = fitting_size.map_or(String::new(), |size| format!(", such as {size}"));
    Cause::Unsupported(format!(
        "cells of {cell_size} m {fault}; give a larger --cell (`Setup::cell_size`){example}"
    ))
}
