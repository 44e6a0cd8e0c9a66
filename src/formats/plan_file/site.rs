//! A location as a plan file names it.

use serde::{Deserialize, Serialize};

use crate::formats::Cause;
use crate::ids::LocationId;
use crate::map::{Cell, Map};

/// A cell on a grid, and a number on a graph.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a location, as a number or as [x, y]")]
pub(super) enum Site {
    Number(u32),
    Cell([u32; 2]),
}

impl Site {
    pub fn of(map: &Map, location: LocationId) -> Site {
        map.cell_of(location).map_or(Site::Number(location.0), |Cell { x, y }| Site::Cell([x, y]))
    }

    pub fn list(map: &Map, locations: &[LocationId]) -> Vec<Site> {
        locations.iter().map(|&location| Site::of(map, location)).collect()
    }

    pub fn locate(self, map: &Map) -> Result<LocationId, Cause> {
        match self {
            Site::Cell([x, y]) => map
                .location_at(Cell { x, y })
                .ok_or_else(|| Cause::unexpected("a free cell of the map", Cell { x, y })),
            Site::Number(number) if map.grid_size().is_some() => {
                Err(Cause::unexpected("a cell as [x, y]", number))
            }
            Site::Number(number) => Ok(LocationId(number)),
        }
    }

    pub fn locate_all(sites: &[Site], map: &Map) -> Result<Vec<LocationId>, Cause> {
        sites.iter().map(|site| site.locate(map)).collect()
    }
}
