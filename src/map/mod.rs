//! The floor: a directed graph of locations, which may be laid out as a grid.

mod adjacency;
mod cache;
mod distance;
mod error;
mod grid;
mod tick;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

pub(crate) use adjacency::Adjacency;
use cache::TableCache;
pub(crate) use distance::{Direction, DistanceTable};
pub use error::MapError;
use error::{check_edges, check_size};
use fixedbitset::FixedBitSet;
pub use grid::Cell;
use grid::Grid;
use parking_lot::Mutex;
pub(crate) use tick::{Tick, greatest_common_divisor};

use crate::budget::{Meter, Stop};
use crate::ids::LocationId;

/// Enough for the starts and goals of 1,000 agents on a map of 65,000 locations.
const DEFAULT_CACHE_BYTES: usize = 256 << 20;

/// A move that an agent may make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    /// Where the move begins.
    pub from: LocationId,
    /// Where it ends.
    pub to: LocationId,
    /// The time that it takes, at least 1.
    pub length: u32,
}

/// A location as a person would name it: by its cell on a grid, otherwise by its number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The location.
    pub location: LocationId,
    /// Its cell, on a grid.
    pub cell: Option<Cell>,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cell {
            Some(cell) => cell.fmt(formatter),
            None => write!(formatter, "location {}", self.location),
        }
    }
}

/// A directed graph of locations, each of which holds one agent.
///
/// A map never changes. Clones share their storage, and any number of threads may solve on one.
/// It keeps the distance tables of recent solves, so it pays to build it once and reuse it.
#[derive(Clone)]
pub struct Map(Arc<Prepared>);

struct Prepared {
    tick: Tick,
    /// Lengths are in ticks.
    outgoing: Adjacency,
    /// `None` when every edge has a twin of the same length, which halves the cache footprint.
    incoming: Option<Adjacency>,
    grid: Option<Grid>,
    /// Locations in different components are joined in neither direction.
    components: Vec<u32>,
    cache: Mutex<TableCache>,
    /// The map that this one was made from by closing locations. Its distances never overestimate
    /// this one's, so they can guide a search here, and they are likely to be at hand.
    guide: Option<Map>,
}

impl Map {
    /// A grid whose free cells are joined to their four neighbours by edges of length 1.
    pub fn grid(
        width: u32,
        height: u32,
        is_free: impl FnMut(Cell) -> bool,
    ) -> Result<Map, MapError> {
        check_size(u64::from(width) * u64::from(height))?;
        let grid = Grid::new(width, height, is_free);
        Ok(Map::prepare(Tick::UNIT, grid.adjacency(), None, Some(grid), None))
    }

    /// A graph of `location_count` locations. A two-way aisle needs an edge in each direction.
    pub fn graph(location_count: usize, edges: &[Edge]) -> Result<Map, MapError> {
        Map::graph_in_ticks(location_count, edges, 1)
    }

    /// A graph whose lengths are given in ticks, `ticks_per_unit` of which make a unit of time.
    ///
    /// Weights, delays, costs and measures are all in units, and come from the true lengths. Only
    /// where a move must take a whole number of units is its length rounded: in [`Map::edges`] and
    /// [`Map::edge_length`], in timed plans that are written out, and in the baselines.
    pub fn graph_in_ticks(
        location_count: usize,
        edges: &[Edge],
        ticks_per_unit: u32,
    ) -> Result<Map, MapError> {
        check_size(location_count as u64)?;
        check_edges(location_count, edges)?;
        if ticks_per_unit == 0 {
            return Err(MapError::NoTicks);
        }
        let tick = Tick::dividing(edges.iter().map(|edge| edge.length), ticks_per_unit);
        let outgoing = Adjacency::from_edges(location_count, edges.to_vec(), tick.grain)?;
        Ok(Map::directed(tick, outgoing, None))
    }

    /// A copy of this map that lacks some edges, each given as `(from, to)`.
    ///
    /// Locations keep their numbers, and a grid stays a grid. To make an aisle one-way, name the
    /// edges against its direction:
    ///
    /// ```
    /// # use socbs::{LocationId, Map};
    /// let [west, east] = [0, 1].map(LocationId);
    /// let aisle = Map::grid(2, 1, |_| true)?.without_edges([(east, west)])?;
    /// assert_eq!(aisle.edge_length(west, east), Some(1));
    /// assert_eq!(aisle.edge_length(east, west), None);
    /// # Ok::<(), socbs::Error>(())
    /// ```
    pub fn without_edges(
        &self,
        edges: impl IntoIterator<Item = (LocationId, LocationId)>,
    ) -> Result<Map, MapError> {
        let check = |(from, to)| match self.edge_length(from, to) {
            Some(_) => Ok((from, to)),
            None => Err(MapError::NoSuchEdge { from: self.place(from), to: self.place(to) }),
        };
        let removed = edges.into_iter().map(check).collect::<Result<BTreeSet<_>, _>>()?;
        let outgoing = self.outgoing().filtered(|from, to| !removed.contains(&(from, to)));
        Ok(Map::directed(self.tick(), outgoing, self.0.grid.clone()))
    }

    /// The moves between free neighbours of a grid that have no edge.
    pub(crate) fn removed_edges(&self) -> impl Iterator<Item = [Cell; 2]> + '_ {
        let moves = self.0.grid.iter().flat_map(Grid::moves);
        moves
            .filter(|&(from, to)| self.edge_length(from, to).is_none())
            .filter_map(|(from, to)| Some([self.cell_of(from)?, self.cell_of(to)?]))
    }

    fn directed(tick: Tick, outgoing: Adjacency, grid: Option<Grid>) -> Map {
        let incoming = Some(outgoing.reversed()).filter(|incoming| *incoming != outgoing);
        Map::prepare(tick, outgoing, incoming, grid, None)
    }

    /// This map without the edges into some locations.
    pub(crate) fn closing(&self, closed: &BTreeSet<LocationId>) -> Map {
        if closed.is_empty() {
            return self.clone();
        }
        let closed: FixedBitSet = closed.iter().map(|location| location.index()).collect();
        let outgoing = self.outgoing().filtered(|_, to| !closed.contains(to.index()));
        let incoming = self.incoming().filtered(|to, _| !closed.contains(to.index()));
        let map = Map::prepare(
            self.tick(),
            outgoing,
            Some(incoming),
            self.0.grid.clone(),
            Some(self.clone()),
        );
        map.set_cache_limit(self.0.cache.lock().limit());
        map
    }

    /// A map whose distances are no longer than this one's.
    pub(crate) fn guide(&self) -> &Map {
        self.0.guide.as_ref().unwrap_or(self)
    }

    fn prepare(
        tick: Tick,
        outgoing: Adjacency,
        incoming: Option<Adjacency>,
        grid: Option<Grid>,
        guide: Option<Map>,
    ) -> Map {
        let components = outgoing.components(incoming.as_ref());
        let cache = Mutex::new(TableCache::new(DEFAULT_CACHE_BYTES));
        Map(Arc::new(Prepared { tick, outgoing, incoming, grid, components, cache, guide }))
    }

    /// The number of locations. On a grid, these are the free cells.
    pub fn location_count(&self) -> usize {
        self.0.components.len()
    }

    /// Every edge, ordered by its two ends, with its length in whole units.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        let in_units =
            |edge: Edge| Edge { length: self.tick().to_whole_length(edge.length), ..edge };
        self.0.outgoing.edges().map(in_units)
    }

    /// The length of the edge between two locations in whole units, if there is one.
    #[inline]
    pub fn edge_length(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.length(from, to).map(|length| self.tick().to_whole_length(length))
    }

    /// The true length of the edge between two locations, in ticks, if there is one.
    pub fn edge_ticks(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.length(from, to).map(|length| length * self.tick().grain)
    }

    /// How many ticks make a unit of time: 1, unless the map was [made](Map::graph_in_ticks) with more.
    pub fn ticks_per_unit(&self) -> u32 {
        self.tick().per_unit
    }

    #[inline]
    fn length(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.contains(from).then(|| self.0.outgoing.length(from, to))?
    }

    #[inline]
    pub(crate) fn tick(&self) -> Tick {
        self.0.tick
    }

    /// Width and height, if the map is a grid.
    pub fn grid_size(&self) -> Option<(u32, u32)> {
        self.0.grid.as_ref().map(Grid::size)
    }

    /// The location at a cell, if the map is a grid and the cell is on it and free.
    pub fn location_at(&self, cell: Cell) -> Option<LocationId> {
        self.0.grid.as_ref()?.location_at(cell)
    }

    /// The cell of a location, if the map is a grid and has that location.
    pub fn cell_of(&self, location: LocationId) -> Option<Cell> {
        self.0.grid.as_ref()?.cell_of(location)
    }

    /// A location in the form that messages use.
    pub fn place(&self, location: LocationId) -> Place {
        Place { location, cell: self.cell_of(location) }
    }

    /// Bounds the distance tables kept between calls, for this map and its clones. Default 256 MiB.
    pub fn set_cache_limit(&self, bytes: usize) {
        self.0.cache.lock().set_limit(bytes);
    }

    /// The size of the distance tables kept now.
    pub fn cache_bytes(&self) -> usize {
        self.0.cache.lock().bytes()
    }

    pub(crate) fn distances(
        &self,
        origin: LocationId,
        direction: Direction,
        meter: &mut Meter,
    ) -> Result<Arc<DistanceTable>, Stop> {
        let key = (origin, if self.0.incoming.is_none() { Direction::To } else { direction });
        if let Some(table) = self.0.cache.lock().get(key) {
            return Ok(table);
        }
        let table = Arc::new(DistanceTable::new(self, origin, direction, meter)?);
        self.0.cache.lock().insert(key, &table);
        Ok(table)
    }

    /// Whether the two are clones of one map.
    pub(crate) fn is_same(&self, other: &Map) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    #[inline]
    pub(crate) fn contains(&self, location: LocationId) -> bool {
        location.index() < self.location_count()
    }

    #[inline]
    pub(crate) fn outgoing(&self) -> &Adjacency {
        &self.0.outgoing
    }

    #[inline]
    pub(crate) fn incoming(&self) -> &Adjacency {
        self.0.incoming.as_ref().unwrap_or(&self.0.outgoing)
    }

    /// True proves that no route joins the two. False proves one only on a two-way map.
    pub(crate) fn separates(&self, from: LocationId, to: LocationId) -> bool {
        self.0.components[from.index()] != self.0.components[to.index()]
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Map")
            .field("location_count", &self.location_count())
            .field("grid_size", &self.grid_size())
            .finish_non_exhaustive()
    }
}
