//! The map handle.

use std::mem::MaybeUninit;
use std::sync::Arc;

use super::arguments::{array, copy_list, output, required};
use super::result::{Failure, boundary, socbs_result};
use crate::formats::Names;
use crate::ids::LocationId;
use crate::limits::{MAX_EDGES, MAX_LOCATIONS};
use crate::map::{Cell, Edge, Map};

/// A directed graph of locations, each of which holds one agent. The graph never changes.
///
/// It keeps the distance tables of recent solves, so it pays to build it once and reuse it.
pub struct socbs_map(pub(super) Map, pub(super) Arc<Names>);

impl socbs_map {
    /// Of a map whose locations have no names.
    pub(super) fn new(map: Map) -> Box<socbs_map> {
        Box::new(socbs_map(map, Arc::default()))
    }

    /// Of a map with the same locations.
    pub(super) fn changed_to(&self, map: Map) -> Box<socbs_map> {
        Box::new(socbs_map(map, Arc::clone(&self.1)))
    }
}

/// A square of a grid, counted from the top left.
#[repr(C)]
pub struct socbs_cell {
    /// The column.
    pub x: u32,
    /// The row.
    pub y: u32,
}

/// A move that an agent may make, in one direction.
#[repr(C)]
pub struct socbs_edge {
    /// The location where the move begins.
    pub from: u32,
    /// The location where it ends.
    pub to: u32,
    /// The time that it takes, at least 1.
    pub length: u32,
}

/// One direction of travel between two neighbouring locations.
#[repr(C)]
pub struct socbs_move {
    /// The location where the move begins.
    pub from: u32,
    /// The location where it ends.
    pub to: u32,
}

/// Makes a grid whose free cells are joined to their four neighbours by edges of length 1.
///
/// `blocked[y * width + x]` is 0 for a free cell. Only those are locations, numbered row by row.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT if `cell_count` is not `width * height` or is over 2^24;
/// SOCBS_ERROR_MAP if it is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_map_new_grid(
    width: u32,
    height: u32,
    blocked: *const u8,
    cell_count: usize,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    boundary(|| {
        output(map, "map", || {
            if u64::from(width) * u64::from(height) != cell_count as u64 {
                let message = format!("cell_count is {cell_count}, not {width} * {height}");
                return Err(Failure::argument(message));
            }
            // SAFETY: the header asks for an array of the stated length.
            let blocked = unsafe { array(blocked, cell_count, MAX_LOCATIONS, "blocked") }?;
            let is_free = |Cell { x, y }| blocked[(y * width + x) as usize] == 0;
            Ok(socbs_map::new(Map::grid(width, height, is_free)?))
        })
    })
}

/// Makes a graph of `location_count` locations. A two-way aisle needs an edge in each direction.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT for over 2^26 edges; SOCBS_ERROR_MAP for no locations or over 2^24,
/// an edge that is a loop, leaves the map, has length 0 or is given two lengths, or lengths so
/// great that a route could overflow 32 bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_map_new_graph(
    location_count: usize,
    edges: *const socbs_edge,
    edge_count: usize,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    // SAFETY: the header asks the same of both.
    unsafe { socbs_map_new_graph_in_ticks(location_count, edges, edge_count, 1, map) }
}

/// As `socbs_map_new_graph`, with lengths in ticks, `ticks_per_unit` of which make a unit of time.
/// Weights, dwells, delays and figures are all in units. `socbs_map_edges` rounds to them.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: those of `socbs_map_new_graph`; SOCBS_ERROR_MAP if `ticks_per_unit` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_map_new_graph_in_ticks(
    location_count: usize,
    edges: *const socbs_edge,
    edge_count: usize,
    ticks_per_unit: u32,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    let convert = |&socbs_edge { from, to, length }: &socbs_edge| Edge {
        from: LocationId(from),
        to: LocationId(to),
        length,
    };
    boundary(|| {
        output(map, "map", || {
            // SAFETY: the header asks for an array of the stated length.
            let edges = unsafe { array(edges, edge_count, MAX_EDGES, "edges") }?;
            let edges: Vec<Edge> = edges.iter().map(convert).collect();
            Ok(socbs_map::new(Map::graph_in_ticks(location_count, &edges, ticks_per_unit)?))
        })
    })
}

/// Makes a copy of a map that lacks the edges of some moves. To make an aisle one-way, name the
/// moves against its direction. Locations keep their numbers, and a grid stays a grid.
/// The copy has a cache of its own, with the default limit.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT for over 2^26 moves; SOCBS_ERROR_MAP if the original has no edge
/// for one of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_map_new_without_edges(
    original: Option<&socbs_map>,
    moves: *const socbs_move,
    move_count: usize,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    let ends = |&socbs_move { from, to }: &socbs_move| (LocationId(from), LocationId(to));
    boundary(|| {
        output(map, "map", || {
            let original = required(original, "original")?;
            // SAFETY: the header asks for an array of the stated length.
            let moves = unsafe { array(moves, move_count, MAX_EDGES, "moves") }?;
            Ok(original.changed_to(original.0.without_edges(moves.iter().map(ends))?))
        })
    })
}

/// Frees a map, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_free(map: Option<Box<socbs_map>>) {
    drop(map);
}

/// Bounds the distance tables that the map keeps between solves. Default 256 MiB; 0 keeps none.
/// The limit holds for every handle that shares the map.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_set_cache_limit(map: Option<&socbs_map>, bytes: usize) -> socbs_result {
    boundary(|| required(map, "map").map(|map| map.0.set_cache_limit(bytes)))
}

/// The size of the distance tables that the map keeps now.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_cache_bytes(
    map: Option<&socbs_map>,
    bytes: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(bytes, "bytes", || Ok(required(map, "map")?.0.cache_bytes())))
}

/// The number of locations. On a grid, these are the free cells.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_location_count(
    map: Option<&socbs_map>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(map, "map")?.0.location_count())))
}

/// Lists every edge, ordered by its two ends.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_map_edges(
    map: Option<&socbs_map>,
    buffer: *mut socbs_edge,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    let convert = |Edge { from, to, length }| socbs_edge { from: from.0, to: to.0, length };
    boundary(|| {
        let map = &required(map, "map")?.0;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(map.edges().map(convert), map.edges().count(), buffer, capacity, count) }
    })
}

/// The width and height of a grid.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if the map is not a grid.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_grid_size(
    map: Option<&socbs_map>,
    width: Option<&mut MaybeUninit<u32>>,
    height: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        let (width, height) = (required(width, "width")?, required(height, "height")?);
        let (columns, rows) = grid_size(&required(map, "map")?.0)?;
        width.write(columns);
        height.write(rows);
        Ok(())
    })
}

/// The location at a cell of a grid.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if the cell is blocked or off the grid;
/// SOCBS_ERROR_ABSENT if the map is not a grid.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_location_at(
    map: Option<&socbs_map>,
    x: u32,
    y: u32,
    location: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        output(location, "location", || {
            let map = &required(map, "map")?.0;
            let (width, height) = grid_size(map)?;
            let cell = Cell { x, y };
            let message = match map.location_at(cell) {
                Some(found) => return Ok(found.0),
                None if x < width && y < height => format!("cell {cell} is blocked"),
                None => format!("cell {cell} is off the {width} by {height} grid"),
            };
            Err(Failure::argument(message))
        })
    })
}

/// The cell of a location of a grid.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if the map has no such location;
/// SOCBS_ERROR_ABSENT if the map is not a grid.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_cell_of(
    map: Option<&socbs_map>,
    location: u32,
    cell: Option<&mut MaybeUninit<socbs_cell>>,
) -> socbs_result {
    boundary(|| {
        output(cell, "cell", || {
            let map = &required(map, "map")?.0;
            let Cell { x, y } = map.cell_of(location_on(map, location)?).ok_or_else(not_a_grid)?;
            Ok(socbs_cell { x, y })
        })
    })
}

/// Writes a new handle to the map of another handle.
pub(super) fn share<'owner>(
    target: Option<&mut MaybeUninit<Box<socbs_map>>>,
    find: impl FnOnce() -> Result<(&'owner Map, &'owner Names), Failure>,
) -> socbs_result {
    boundary(|| {
        output(target, "map", || {
            let (map, names) = find()?;
            let names = Names { agents: Vec::new(), ..names.clone() };
            Ok(Box::new(socbs_map(map.clone(), Arc::new(names))))
        })
    })
}

/// Refuses a location that the map lacks.
pub(super) fn location_on(map: &Map, location: u32) -> Result<LocationId, Failure> {
    if map.contains(LocationId(location)) {
        return Ok(LocationId(location));
    }
    let count = map.location_count();
    Err(Failure::argument(format!("there is no location {location}; the map has {count}")))
}

fn grid_size(map: &Map) -> Result<(u32, u32), Failure> {
    map.grid_size().ok_or_else(not_a_grid)
}

fn not_a_grid() -> Failure {
    Failure::absent("the map is not a grid")
}

/// The true length of an edge in the map's unit, which `socbs_map_edges` rounds. On a layout it is
/// the seconds that its quickest model takes.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no such edge.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_edge_time(
    map: Option<&socbs_map>,
    from: u32,
    to: u32,
    time: Option<&mut MaybeUninit<f64>>,
) -> socbs_result {
    boundary(|| {
        output(time, "time", || {
            let found = required(map, "map")?.0.edge_time(LocationId(from), LocationId(to));
            found.ok_or_else(|| Failure::absent("the map has no edge between those locations"))
        })
    })
}
