//! The occupancy maps of ROS, which have no graph: a grid of lanes is laid over the free floor.

mod occupancy;

use std::path::Path;

use occupancy::Occupancy;

use super::Setup;
use super::draft::Draft;
use crate::formats::yaml::document;
use crate::formats::yaml::node::Node as Yaml;
use crate::formats::{Cause, FormatError, text};
use crate::ids::LocationId;
use crate::limits::MAX_NODES;
use crate::site::{Lane, Node, Robot, Shape, SiteError};

/// In metres. It keeps small robots and points from making a very large grid.
const LEAST_DEFAULT_CELL: f64 = 0.5;

struct Grid {
    map: Occupancy,
    masks: Vec<Occupancy>,
    cell_size: f64,
    /// What the largest robot needs round its centre.
    reach: f64,
}

pub(super) fn read(
    root: &Yaml,
    path: &Path,
    setup: &Setup,
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let reach =
        setup.robots.iter().map(Robot::reach).fold(Robot::new(Shape::Point).reach(), f64::max);
    let cell_size = setup.cell_size.unwrap_or((2.0 * reach).max(LEAST_DEFAULT_CELL));
    if !(0.01..=1000.0).contains(&cell_size) {
        return Err(Cause::unexpected("a cell size from 0.01 to 1000 metres", cell_size).into());
    }
    let map = Occupancy::read(root, path, draft)?;
    let mut masks = Vec::new();
    for mask in &setup.keep_out {
        let read =
            |text: &str| Occupancy::read(&document::parse(&text::normalise(text))?, mask, draft);
        let read = text::read_with(mask, read);
        masks.push(read.map_err(|error| Cause::Unsupported(format!("the keep-out mask {error}")))?);
    }
    draft.is_laid_as_grid = true;
    Grid { map, masks, cell_size, reach }.lay(draft)?;
    if draft.layout.nodes.is_empty() {
        let reason =
            format!("no cell of {cell_size} m has room for a robot that needs {reach} m round it");
        return Err(Cause::Unsupported(reason).into());
    }
    Ok(())
}

impl Grid {
    /// A node for each cell that has room, and lanes both ways between neighbours.
    fn lay(&self, draft: &mut Draft) -> Result<(), Cause> {
        let cells = |pixels: usize| (pixels as f64 * self.map.resolution / self.cell_size).ceil();
        let [width, height] = self.map.size.map(|pixels| cells(pixels) as usize);
        let count = width.saturating_mul(height);
        if count > MAX_NODES {
            return Err(SiteError::TooMany { what: "cells", count, limit: MAX_NODES }.into());
        }
        // By column, the node of the last cell that was looked at.
        let mut nodes: Vec<Option<LocationId>> = vec![None; width];
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let below = nodes[x].take().map(|node| (node, [x, y - 1]));
            if !self.has_room([x, y], [x, y]) {
                continue;
            }
            let position = self.map.position([x, y].map(|index| self.middle(index)));
            let node = draft.add_node(Node::new(format!("{x}:{y}"), position))?;
            nodes[x] = Some(node);
            let left = x.checked_sub(1).and_then(|left| Some((nodes[left]?, [left, y])));
            for (other, cell) in below.into_iter().chain(left) {
                if self.has_room(cell, [x, y]) {
                    draft.add_lane(Lane::new(other, node))?;
                    draft.add_lane(Lane::new(node, other))?;
                }
            }
        }
        Ok(())
    }

    /// Whether a robot can drive from one cell to another above it or to its right.
    fn has_room(&self, from: [usize; 2], to: [usize; 2]) -> bool {
        let [left, bottom] = from.map(|index| self.middle(index) - self.reach);
        let [right, top] = to.map(|index| self.middle(index) + self.reach);
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        let corners = corners.map(|corner| self.map.position(corner));
        self.map.is_free(&corners, false)
            && self.masks.iter().all(|mask| mask.is_free(&corners, true))
    }

    fn middle(&self, index: usize) -> f64 {
        (index as f64 + 0.5) * self.cell_size
    }
}
