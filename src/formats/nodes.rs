//! The caller's ids for locations: a name, or else `x:y` on a grid, or else a number.

use std::borrow::Cow;

use super::name_index::NameIndex;
use super::table::tidy;
use super::{Cause, Names};
use crate::error::quote;
use crate::ids::LocationId;
use crate::map::{Cell, Map};

pub(super) fn node_id<'a>(map: &Map, names: &'a Names, location: LocationId) -> Cow<'a, str> {
    match map.cell_of(location) {
        Some(Cell { x, y }) if names.locations.is_empty() => format!("{x}:{y}").into(),
        _ => names.location(location),
    }
}

/// Reads `x:y`.
pub(super) fn parse_cell(id: &str) -> Option<Cell> {
    let (x, y) = id.split_once(':')?;
    Some(Cell { x: x.trim().parse().ok()?, y: y.trim().parse().ok()? })
}

/// Finds locations by their ids.
pub(super) struct Nodes<'a> {
    pub map: &'a Map,
    by_name: NameIndex<'a, LocationId>,
}

impl<'a> Nodes<'a> {
    pub fn new(map: &'a Map, names: &'a Names) -> Nodes<'a> {
        let names = names.locations.iter().take(map.location_count()).map(String::as_str);
        Nodes { map, by_name: NameIndex::new(names.zip((0..).map(LocationId))) }
    }

    pub fn named(&self, name: &str) -> Option<LocationId> {
        self.by_name.exact(name)
    }

    /// The same for a name in a table, which may have gained or lost spaces.
    pub fn named_in_table(&self, cell: &str) -> Option<LocationId> {
        self.by_name.find(cell)
    }

    /// Whether no two locations have one id.
    pub fn are_distinct(&self) -> bool {
        self.by_name.is_empty() || self.by_name.len() == self.map.location_count()
    }

    pub fn locate_in_table(&self, cell: &str) -> Result<LocationId, Cause> {
        self.named_in_table(cell).map_or_else(|| self.locate(tidy(cell)), Ok)
    }

    pub fn locate(&self, id: &str) -> Result<LocationId, Cause> {
        if let Some(location) = self.named(id) {
            return Ok(location);
        }
        if self.map.grid_size().is_some() {
            let cell =
                parse_cell(id).ok_or_else(|| Cause::unexpected("a cell as x:y", quote(id)))?;
            return self.free_cell(cell);
        }
        let numbered = id.parse().ok().map(LocationId).filter(|_| self.by_name.is_empty());
        let location = numbered.filter(|&location| self.map.contains(location));
        location.ok_or_else(|| Cause::unexpected("a node of the map", quote(id)))
    }

    pub fn free_cell(&self, cell: Cell) -> Result<LocationId, Cause> {
        let Some((width, height)) = self.map.grid_size() else {
            // The cells of a ROS map are nodes with such ids.
            let node = self.named(&format!("{}:{}", cell.x, cell.y));
            return node.ok_or_else(|| Cause::unexpected("a `node`, or a cell that is one", cell));
        };
        self.map.location_at(cell).ok_or_else(|| {
            let fault = if cell.x < width && cell.y < height { "blocked" } else { "off the map" };
            Cause::unexpected("a free cell", format_args!("{cell}, which is {fault}"))
        })
    }
}
