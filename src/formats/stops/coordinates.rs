//! The columns `x` and `y`: a cell, or on a layout without cells a position in metres.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::columns::{X, Y};
use crate::error::quote;
use crate::formats::nodes::{Nodes, parse_cell};
use crate::formats::table::{Column, Table};
use crate::formats::{Cause, FormatError, Names, numbers};
use crate::ids::LocationId;
use crate::limits::MAX_METRES_FROM_NODE;
use crate::map::{Cell, Map};
use crate::site::Point;
use crate::site::geometry::distance;

/// In metres. A node that is no further off than the nearest by this much is just as near.
const TIE: f64 = 0.001;

pub(super) enum Coordinates<'a> {
    Cells { longest_side: u32 },
    Metres(Positions<'a>),
}

pub(super) struct Positions<'a> {
    names: &'a Names,
    /// By location.
    levels: &'a [u32],
    nodes: RTree<GeomWithData<Point, LocationId>>,
    /// The largest size of a coordinate that is near a node.
    extent: f64,
}

impl<'a> Coordinates<'a> {
    pub fn new(map: &Map, names: &'a Names) -> Coordinates<'a> {
        // The cells of a ROS map are nodes with ids such as `3:4`.
        let cells = names.locations.iter().filter_map(|name| parse_cell(name));
        let named_side = cells.map(|Cell { x, y }| x.max(y)).max();
        let side = map.grid_size().map(|(width, height)| width.max(height)).or(named_side);
        let (None, Some(drawing)) = (side, &names.drawing) else {
            return Coordinates::Cells { longest_side: side.unwrap_or(0) };
        };
        let nodes = names.positions.iter().zip((0..).map(LocationId)).take(map.location_count());
        let nodes = nodes.filter(|(position, _)| position.iter().all(|value| value.is_finite()));
        let sizes = names.positions.as_flattened().iter().map(|value| value.abs());
        Coordinates::Metres(Positions {
            names,
            levels: &drawing.levels,
            nodes: RTree::bulk_load(nodes.map(|(&at, node)| GeomWithData::new(at, node)).collect()),
            extent: sizes.fold(0.0, f64::max) + MAX_METRES_FROM_NODE,
        })
    }

    /// That of the table's current row.
    pub fn location(&self, table: &Table, nodes: &Nodes) -> Result<LocationId, FormatError> {
        let location = match self {
            Coordinates::Cells { longest_side } => {
                let [x, y] = [X, Y].map(|axis| cell_index(table, axis, *longest_side));
                nodes.free_cell(Cell { x: x?, y: y? })
            }
            Coordinates::Metres(positions) => {
                let metres =
                    |axis| table.real(axis, positions.extent)?.ok_or_else(|| table.missing(axis));
                positions.nearest([metres(X)?, metres(Y)?])
            }
        };
        location.map_err(|cause| cause.at_line(table.line()))
    }
}

impl Positions<'_> {
    /// Refuses to choose between two levels, or between two nodes that are equally near.
    fn nearest(&self, point: Point) -> Result<LocationId, Cause> {
        const ROUNDING: f64 = 1e-9;
        let near =
            self.nodes.locate_within_distance(point, MAX_METRES_FROM_NODE.powi(2) + ROUNDING);
        let mut near = Vec::from_iter(near.map(|node| (distance(point, *node.geom()), node.data)));
        near.sort_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)));
        let [x, y] = point;
        let Some((&(least, nearest), others)) = near.split_first() else {
            let expected = format!("`x` and `y` within {MAX_METRES_FROM_NODE} m of a node");
            return Err(Cause::unexpected(expected, format_args!("({x:?}, {y:?})")));
        };
        let level = |node: LocationId| self.levels.get(node.index());
        let is_rival = |&&(metres, node): &&(f64, LocationId)| {
            metres < least + TIE || level(node) != level(nearest)
        };
        let Some(&(_, rival)) = others.iter().find(is_rival) else { return Ok(nearest) };
        let [one, other] = [nearest, rival].map(|node| quote(&self.names.location(node)));
        let found = format!("({x:?}, {y:?}), which may be {one} or {other}");
        Err(Cause::unexpected("a `node`, or a position near only one", found))
    }
}

/// `1.000` is 1, unless the map is so large that it could be a thousand.
fn cell_index(table: &Table, axis: Column, longest_side: u32) -> Result<u32, FormatError> {
    let parse = |text: &str| match numbers::grouped(text) {
        Some(grouped) if grouped <= longest_side => None,
        _ => numbers::whole(text),
    };
    let number = table.parsed(axis, "a whole number from 0, in digits alone,", parse)?;
    number.ok_or_else(|| table.missing(axis))
}
