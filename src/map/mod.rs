//! The floor: a directed graph of locations, which may be laid out as a grid and have rules.

mod adjacency;
mod area;
mod by_part;
mod cache;
mod compile;
mod cuts;
mod cutting;
mod dijkstra;
mod distance;
mod error;
mod geometry;
mod grid;
mod heading;
mod hops;
mod lane_rule;
mod network;
mod packed;
mod part;
mod poses;
mod rules;
mod sections;
mod segment;
mod shared_zones;
mod site_rules;
mod space;
mod sweep;
mod tables;
mod tick;
mod topology;
mod turning;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use adjacency::{Adjacency, Link};
pub use area::Area;
use by_part::ByPart;
pub(crate) use cuts::{CutLane, CutPoint, Cuts};
use cutting::Cutting;
pub(crate) use dijkstra::Dijkstra;
pub(crate) use distance::{Bookmark, DistanceTable, TableKind};
pub use error::MapError;
use error::{check_edges, check_size};
pub use geometry::Along;
pub(crate) use geometry::{Body, Contact, Geometry, ModelKey, Motion, Occupant, touches};
pub use grid::Cell;
use grid::Grid;
pub(crate) use heading::Heading;
pub(crate) use hops::Hop;
pub(crate) use lane_rule::{LaneRule, Reverse};
pub(crate) use network::Network;
pub use part::Part;
pub(crate) use part::Spot;
pub(crate) use poses::Stance;
pub(crate) use rules::{Facing, Group};
pub use rules::{Model, Rules, Sharing};
pub(crate) use sections::{SectionId, SectionKind, Sections};
pub(crate) use segment::Segment;
pub(crate) use shared_zones::{SharedZones, ZoneId};
use site_rules::Origin;
pub(crate) use space::{Patches, Space};
pub(crate) use sweep::{BARRED, Batch, Goal, LANES, Prices, Rebates, Sweep};
pub(crate) use tick::{Tick, greatest_common_divisor};
pub(crate) use topology::Ahead;
pub(crate) use topology::{Corridor, Topology};

use crate::ids::{LocationId, ModelId, PatchId, PoseId};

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

/// A location as a person would name it: by its name on a layout, by its cell on a grid, and
/// otherwise by its number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The location.
    pub location: LocationId,
    /// Its cell, on a grid.
    pub cell: Option<Cell>,
    /// Its name, on a layout.
    pub name: Option<Arc<str>>,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, self.cell) {
            (Some(name), _) => write!(formatter, "node {name:.200?}"),
            (None, Some(cell)) => cell.fmt(formatter),
            (None, None) => write!(formatter, "location {}", self.location),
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
    /// The caller's locations and edges, with lengths in `graph_tick`.
    graph: Arc<Space>,
    graph_tick: Tick,
    grid: Option<Arc<Grid>>,
    rules: Arc<Rules>,
    /// If the map was compiled from a layout.
    origin: Option<Origin>,
    /// If the map was made from another by cutting its lanes.
    cutting: Option<Cutting>,
    /// By model.
    halt_times: Arc<[f64]>,
    /// What the rules make of the graph. Without any, it is the graph itself.
    space: Arc<Space>,
    tick: Tick,
    topology: OnceLock<Topology>,
    /// By location, the patches of the overlaps and zones that name it for any model.
    groups_at: OnceLock<ByPart<PatchId>>,
}

impl Prepared {
    fn without_caches(&self) -> Prepared {
        Prepared {
            graph: Arc::clone(&self.graph),
            grid: self.grid.clone(),
            rules: Arc::clone(&self.rules),
            origin: self.origin.clone(),
            cutting: self.cutting.clone(),
            halt_times: Arc::clone(&self.halt_times),
            space: Arc::clone(&self.space),
            topology: OnceLock::new(),
            groups_at: OnceLock::new(),
            ..*self
        }
    }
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
        Ok(Map::plain(Space::plain(grid.adjacency(), None), Tick::UNIT, Some(Arc::new(grid))))
    }

    /// A graph of `location_count` locations. A two-way aisle needs an edge in each direction.
    pub fn graph(location_count: usize, edges: &[Edge]) -> Result<Map, MapError> {
        Map::graph_in_ticks(location_count, edges, 1)
    }

    /// A graph whose lengths are given in ticks, `ticks_per_unit` of which make a unit of time.
    ///
    /// Weights, delays, costs and measures are all in units, and come from the true lengths. Only
    /// where a move must take a whole number of units is its length rounded: in [`Map::edges`] and
    /// [`Map::edge_length`], in timed plans that are written out, and in SL-CBS.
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
        let link = |edge: &Edge| Link {
            from: PoseId(edge.from.0),
            to: PoseId(edge.to.0),
            length: edge.length,
        };
        let links = edges.iter().map(link).collect();
        let outgoing = Adjacency::from_edges(location_count, links, tick.grain)?;
        Ok(Map::plain(Space::directed(outgoing), tick, None))
    }

    /// The same locations and edges under these rules, in place of any that this map has.
    ///
    /// On the map of a [site](crate::site::Site), it refuses rules that lack the site's gates or what
    /// keeps its robots apart. Use [`Map::with_added_rules`] there.
    pub fn with_rules(&self, rules: &Rules) -> Result<Map, MapError> {
        if let Some(origin) = &self.0.origin {
            origin.check_kept_by(rules)?;
        }
        self.compiled(Arc::new(rules.clone()), self.0.origin.clone())
    }

    /// This map under its own rules and these too.
    ///
    /// A model keeps each of its figures unless these rules give it another than the default.
    pub fn with_added_rules(&self, rules: &Rules) -> Result<Map, MapError> {
        let count = self.rules().models.len();
        if self.0.origin.is_some() && rules.models.len() > count {
            return Err(MapError::ModelWithoutBody { count });
        }
        let mut all = self.rules().clone();
        all.add(rules);
        self.compiled(Arc::new(all), self.0.origin.clone())
    }

    /// This map as a fleet sees it. Its lanes are cut, and a shared zone covers no patch, since a
    /// fleet counts the robots in it.
    pub(crate) fn for_fleet(&self) -> Result<Map, MapError> {
        match self.rules().with_zones_shared() {
            Some(rules) if rules.cuts.is_none() => {
                self.compiled(Arc::new(rules), self.0.origin.clone())
            }
            shared => self.with_lanes_cut(shared.as_ref().unwrap_or(self.rules())),
        }
    }

    /// This map as that of a site, whose rules it has.
    pub(crate) fn with_geometry(&self, geometry: Arc<dyn Geometry>) -> Map {
        let origin = Some(Origin { geometry, rules: Arc::clone(&self.0.rules) });
        Map(Arc::new(Prepared { origin, ..self.0.without_caches() }))
    }

    fn compiled(&self, rules: Arc<Rules>, origin: Option<Origin>) -> Result<Map, MapError> {
        let graph = Arc::clone(&self.0.graph);
        let (space, tick) = if rules.leave_graph_plain() {
            compile::check(self, &rules)?;
            (Arc::clone(&graph), self.0.graph_tick)
        } else {
            let compile::Compiled { tick, poses, edges } = compile::compile(self, &rules)?;

            let guide = (self.0.grid.is_some() && rules.leave_lanes_alike()).then(|| graph.clone());
            (Arc::new(Space::of_poses(edges, poses, guide)), tick)
        };
        let halt_times = rules.halt_times().into();
        Ok(Map(Arc::new(Prepared {
            rules,
            origin,
            halt_times,
            space,
            tick,
            ..self.0.without_caches()
        })))
    }

    /// The rules that the map was made with.
    pub fn rules(&self) -> &Rules {
        &self.0.rules
    }

    /// Whether two robots of any models could not stand at these two locations at once.
    pub fn overlaps(&self, one: LocationId, other: LocationId) -> bool {
        let poses = |location: LocationId| {
            let models = (0..self.rules().models.len()).map(ModelId::from_index);
            models.filter_map(move |model| self.space().standing(model, location).next())
        };
        let meets = |own| poses(other).any(|pose| self.space().shared_patch(own, pose).is_some());
        self.contains(one) && self.contains(other) && poses(one).any(meets)
    }

    /// A copy of this map that lacks some edges, each given as `(from, to)`.
    ///
    /// Locations keep their numbers, a grid stays a grid, and the rules stay. To make an aisle one-way, name the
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
        let is_removed = |from, to| removed.contains(&(from, to));
        let keep = |from: PoseId, to: PoseId| !is_removed(LocationId(from.0), LocationId(to.0));
        let graph = Space::directed(self.0.graph.outgoing().filtered(keep));
        let cut = |rules: &Rules| {
            let mut rules = rules.clone();
            rules
                .retain(|part| !matches!(part.spot, Spot::Along(from, to) if is_removed(from, to)));
            Arc::new(rules)
        };
        let origin = self.0.origin.clone().map(|own| Origin { rules: cut(&own.rules), ..own });
        Map::plain(graph, self.0.graph_tick, self.0.grid.clone())
            .compiled(cut(self.rules()), origin)
    }

    /// The moves between free neighbours of a grid that have no edge.
    pub(crate) fn removed_edges(&self) -> impl Iterator<Item = [Cell; 2]> + '_ {
        let moves = self.0.grid.iter().flat_map(|grid| grid.moves());
        moves
            .filter(|&(from, to)| self.edge_length(from, to).is_none())
            .filter_map(|(from, to)| Some([self.cell_of(from)?, self.cell_of(to)?]))
    }

    fn plain(graph: Space, tick: Tick, grid: Option<Arc<Grid>>) -> Map {
        let graph = Arc::new(graph.laid_out_as(grid.clone()));
        let (space, rules) = (Arc::clone(&graph), Arc::default());
        Map(Arc::new(Prepared {
            graph,
            graph_tick: tick,
            grid,
            rules,
            origin: None,
            cutting: None,
            halt_times: [0.0].into(),
            space,
            tick,
            topology: OnceLock::new(),
            groups_at: OnceLock::new(),
        }))
    }

    /// The number of locations. On a grid, these are the free cells.
    pub fn location_count(&self) -> usize {
        self.0.graph.pose_count()
    }

    /// Every edge, ordered by its two ends, with its length in whole units. [`Map::edge_time`] is exact.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        self.0.graph.outgoing().edges().map(|link| Edge {
            from: LocationId(link.from.0),
            to: LocationId(link.to.0),
            length: self.0.graph_tick.to_whole_length(link.length),
        })
    }

    /// The length of the edge between two locations in whole units, if there is one.
    #[inline]
    pub fn edge_length(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.length(from, to).map(|length| self.0.graph_tick.to_whole_length(length))
    }

    /// The true length of the edge between two locations in the map's unit, if there is one. On a
    /// layout that is the seconds that its quickest model takes.
    pub fn edge_time(&self, from: LocationId, to: LocationId) -> Option<f64> {
        Some(f64::from(self.edge_ticks(from, to)?) / f64::from(self.ticks_per_unit()))
    }

    /// The true length of the edge between two locations, in ticks, if there is one.
    pub fn edge_ticks(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.length(from, to).map(|length| length * self.0.graph_tick.grain)
    }

    /// How many ticks make a unit of time: 1, unless the map was [made](Map::graph_in_ticks) with more.
    pub fn ticks_per_unit(&self) -> u32 {
        self.0.graph_tick.per_unit
    }

    #[inline]
    fn length(&self, from: LocationId, to: LocationId) -> Option<u32> {
        self.contains(from).then(|| self.0.graph.outgoing().length(PoseId(from.0), PoseId(to.0)))?
    }

    /// Width and height, if the map is a grid.
    pub fn grid_size(&self) -> Option<(u32, u32)> {
        self.0.grid.as_deref().map(Grid::size)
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
        let location = self.cut_lane_at(location).map_or(location, |lane| lane.ends[0]);
        let name = self.geometry().and_then(|geometry| geometry.name_of(location));
        Place { location, cell: self.cell_of(location), name: name.map(Arc::from) }
    }

    /// Bounds the distance tables kept between calls, for this map and its clones. Default 256 MiB.
    pub fn set_cache_limit(&self, bytes: usize) {
        self.space().set_cache_limit(bytes);
    }

    /// The size of the distance tables kept now.
    pub fn cache_bytes(&self) -> usize {
        self.space().cache_bytes()
    }

    /// The heading of a robot that is given none: 0, unless it cannot face that way there.
    pub(crate) fn first_heading(&self, location: LocationId, model: ModelId) -> f64 {
        if !self.contains(location) || model.index() >= self.rules().models().len() {
            return 0.0;
        }
        let nearest = self.space().nearest_standing(model, location, Heading::default());
        nearest.and_then(|pose| self.space().pose(pose).heading).map_or(0.0, Heading::degrees)
    }

    /// Only rules that list a location's headings can leave a robot without.
    pub(crate) fn has_room_to_turn(&self, pose: PoseId) -> bool {
        let mut onward = self.space().outgoing().neighbours(pose).iter();
        self.rules().facings.is_empty() || onward.any(|&next| !self.space().is_drive(pose, next))
    }

    /// The shapes of the layout that the map was compiled from, if it was.
    #[inline]
    pub(crate) fn geometry(&self) -> Option<&dyn Geometry> {
        self.0.origin.as_ref().map(|origin| &*origin.geometry)
    }

    /// The motions that touch something, ascending. Without a layout there are none.
    pub(crate) fn contacts(&self, occupant: Occupant) -> Vec<Contact> {
        let mut contacts = self.geometry().map_or_else(Vec::new, |own| own.contacts(occupant));
        contacts.retain(|own| own.motion.ends().into_iter().all(|end| self.contains(end)));
        // Nobody can turn back within a lane, so a lane that is blocked anywhere may not be entered.
        let entry = |contact: &Contact| {
            let (lane, _) = self.cut_part(contact.motion.ends()).filter(|_| !contact.is_retreat)?;
            let motion = Motion::Drive { model: lane.model, from: lane.ends[0], to: lane.first };
            Some(Contact { motion, is_retreat: false })
        };
        contacts.extend(Vec::from_iter(contacts.iter().filter_map(entry)));
        contacts.sort_unstable();
        contacts.dedup_by_key(|contact| contact.motion);
        contacts
    }

    /// Refuses an area that is not one of this floor.
    pub(crate) fn check_area(&self, area: &Area) -> Result<(), MapError> {
        if self.geometry().ok_or(MapError::NoGeometry)?.node_on(area.level).is_none() {
            return Err(MapError::UnknownLevel { level: area.level });
        }
        area.check()
    }

    /// All that a robot of any model covers at a location, even if none may stand there. They ascend.
    pub(crate) fn patches_at(&self, location: LocationId) -> Vec<PatchId> {
        let groups_at = self.0.groups_at.get_or_init(|| {
            let patches = (self.location_count()..).map(PatchId::from_index);
            let members = self.rules().overlaps().zip(patches).flat_map(|(parts, patch)| {
                parts.iter().map(move |&part| (Part { model: None, ..part }, patch))
            });
            members.filter(|(part, _)| matches!(part.spot, Spot::At(_))).collect()
        });
        let mut patches = vec![PatchId(location.0)];
        patches.extend(groups_at.all(Part::location(location)));
        patches.dedup();
        patches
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
    pub(crate) fn space(&self) -> &Arc<Space> {
        &self.0.space
    }

    /// The unit of the space's lengths.
    #[inline]
    pub(crate) fn tick(&self) -> Tick {
        self.0.tick
    }

    /// The map without its rules, in which pose `i` is location `i`.
    #[inline]
    pub(crate) fn graph_space(&self) -> &Space {
        &self.0.graph
    }

    /// The floor's corridors, dead ends and main part, which are found on first use. Cutting its
    /// lanes changes none of the first two.
    #[inline]
    pub(crate) fn topology(&self) -> &Topology {
        let Prepared { graph, space, rules, topology, .. } = &*self.0;
        topology.get_or_init(|| {
            let graph = match &self.0.cutting {
                Some(cutting) => cutting.whole.graph_space().with_more_poses(self.location_count()),
                None => Arc::clone(graph),
            };
            Topology::new(&graph, space, rules.models().len())
        })
    }

    /// Whether turning takes no time here, but a path can still be seen to bend.
    pub(crate) fn has_free_turns(&self) -> bool {
        self.0.grid.is_some() && self.rules().models.iter().all(|model| model.turn_time == 0.0)
    }

    /// The rows and columns between two locations on a grid. 0 on any other map.
    #[inline]
    pub(crate) fn cells_apart(&self, one: LocationId, other: LocationId) -> u32 {
        let [one, other] = [one, other].map(|location| self.cell_of(location));
        one.zip(other).map_or(0, |(one, other)| one.x.abs_diff(other.x) + one.y.abs_diff(other.y))
    }

    /// Whether two drives in a row bend, on a grid.
    #[inline]
    pub(crate) fn bends(&self, [before, here, after]: [PoseId; 3]) -> bool {
        let space = self.space();
        let bends =
            |grid: &Grid| !grid.is_straight([before, here, after].map(|pose| space.location(pose)));
        space.is_drive(here, after)
            && space.is_drive(before, here)
            && self.0.grid.as_deref().is_some_and(bends)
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
