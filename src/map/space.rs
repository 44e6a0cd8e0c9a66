//! A map as every search sees it: a graph of poses, each of which covers some patches of floor.
//!
//! On a map without rules, poses, patches and locations are all the same, and nothing is looked up.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use parking_lot::{Mutex, MutexGuard};

use super::cache::TableCache;
use super::hops::{Hop, Hops, Steps};
use super::network::{Merging, Network};
use super::packed::Forest;
use super::poses::{Pose, Poses, Stance};
use super::sweep::Prices;
use super::{Adjacency, Grid, Heading, TableKind};
use crate::ids::{LocationId, ModelId, PatchId, PoseId};

/// Enough for the starts and goals of 1,000 agents on a map of 65,000 locations.
const DEFAULT_CACHE_BYTES: usize = 256 << 20;

/// A space with more poses merges opposite headings in its networks, which halves its tables.
const MOST_EXACT_POSES: usize = 8192;

/// The patches that a pose covers, in ascending order.
#[derive(Clone, Copy)]
pub(crate) enum Patches<'a> {
    One([PatchId; 1]),
    Many(&'a [PatchId]),
}

impl Deref for Patches<'_> {
    type Target = [PatchId];

    #[inline]
    fn deref(&self) -> &[PatchId] {
        match self {
            Patches::One(one) => one,
            Patches::Many(many) => many,
        }
    }
}

/// Stands in for the poses of a grid whose robots differ from points only by turning. Its tables
/// leave out all turning, but take a twentieth of the memory.
pub(super) struct BareGrid {
    pub graph: Arc<Space>,

    /// The ticks of a move.
    pub ticks: u32,
}

pub(crate) struct Space {
    outgoing: Arc<Adjacency>,
    /// `None` when every edge has a twin of the same length, which halves the cache footprint.
    incoming: Option<Arc<Adjacency>>,
    poses: Option<Arc<Poses>>,
    stride: u32,
    /// Poses in different components are joined in neither direction.
    components: Vec<u32>,
    strong_components: OnceLock<Vec<u32>>,
    hops: OnceLock<Hops>,
    cache: Mutex<TableCache>,
    grid: Option<Arc<Grid>>,
    /// By kind of table.
    networks: [OnceLock<Network>; TableKind::COUNT],
    location_network: OnceLock<Network>,
    locations: OnceLock<Arc<[PoseId]>>,
    /// The lengths of each network's edges, as a sweep reads them.
    pub(super) lengths: [OnceLock<Prices>; TableKind::COUNT],
    forest: OnceLock<Arc<Forest>>,
    pub(super) graph: Option<BareGrid>,
    /// The space that this one was made from by closing moves. Its distances never overestimate
    /// this one's, so they can guide a search here, and they are likely to be at hand.
    whole: Option<Arc<Space>>,
}

impl Space {
    pub(super) fn plain(outgoing: Adjacency, incoming: Option<Adjacency>) -> Space {
        Space {
            stride: outgoing.stride(),
            components: outgoing.components(incoming.as_ref()),
            outgoing: Arc::new(outgoing),
            incoming: incoming.map(Arc::new),
            poses: None,
            strong_components: OnceLock::new(),
            hops: OnceLock::new(),
            cache: Mutex::new(TableCache::new(DEFAULT_CACHE_BYTES)),
            grid: None,
            networks: Default::default(),
            location_network: OnceLock::new(),
            locations: OnceLock::new(),
            lengths: Default::default(),
            forest: OnceLock::new(),
            graph: None,
            whole: None,
        }
    }

    pub(super) fn directed(outgoing: Adjacency) -> Space {
        let incoming = Some(outgoing.reversed()).filter(|incoming| *incoming != outgoing);
        Space::plain(outgoing, incoming)
    }

    pub(super) fn laid_out_as(self, grid: Option<Arc<Grid>>) -> Space {
        Space { grid, ..self }
    }

    /// `graph` is given if its edges have length 1, and it reaches exactly what the poses do.
    pub(super) fn of_poses(outgoing: Adjacency, poses: Poses, graph: Option<Arc<Space>>) -> Space {
        let drives =
            outgoing.filtered(|from, to| poses.get(from).location != poses.get(to).location);
        let shortest = drives.edges().map(|link| link.length).min().unwrap_or(1);
        Space {
            stride: drives.stride(),
            poses: Some(Arc::new(poses)),
            graph: graph.map(|graph| BareGrid { graph, ticks: shortest }),
            ..Space::directed(outgoing)
        }
    }

    /// This space with only the edges for which `keep(from, to)` holds.
    pub fn closing(self: &Arc<Self>, keep: impl Fn(PoseId, PoseId) -> bool) -> Arc<Space> {
        let incoming = self.incoming().filtered(|to, from| keep(from, to));
        let space = Space {
            stride: self.stride,
            poses: self.poses.clone(),
            grid: self.grid.clone(),
            whole: Some(Arc::clone(self.whole.as_ref().unwrap_or(self))),
            ..Space::plain(self.outgoing.filtered(keep), Some(incoming))
        };
        space.set_cache_limit(self.cache.lock().limit());
        Arc::new(space)
    }

    /// The edges of a plain space, among so many poses in all.
    pub(super) fn with_more_poses(&self, count: usize) -> Arc<Space> {
        let links = Vec::from_iter(self.outgoing.edges());
        Arc::new(Space::directed(Adjacency::shortest(count, &links)))
    }

    /// This space before anything was closed.
    pub fn whole(&self) -> &Space {
        self.whole.as_deref().unwrap_or(self)
    }

    #[inline]
    pub fn is_plain(&self) -> bool {
        self.poses.is_none()
    }

    pub fn pose_count(&self) -> usize {
        self.components.len()
    }

    pub fn patch_count(&self) -> usize {
        self.poses.as_ref().map_or(self.pose_count(), |poses| poses.patch_count)
    }

    /// Whether some pose covers more than the patch of its location.
    pub fn has_overlaps(&self) -> bool {
        self.poses.as_ref().is_some_and(|poses| poses.patches_covered() > poses.len())
    }

    /// The ticks of a typical drive.
    pub fn stride(&self) -> u32 {
        self.stride
    }

    #[inline]
    pub fn outgoing(&self) -> &Adjacency {
        &self.outgoing
    }

    #[inline]
    pub fn incoming(&self) -> &Adjacency {
        self.incoming.as_deref().unwrap_or(&self.outgoing)
    }

    /// Of a pose on the floor.
    #[inline]
    pub fn pose(&self, pose: PoseId) -> Pose {
        match &self.poses {
            Some(poses) => *poses.get(pose),
            None => Pose {
                location: LocationId(pose.0),
                model: ModelId(0),
                heading: None,
                stance: Stance::Standing,
                is_in_zone: false,
            },
        }
    }

    #[inline]
    pub fn location(&self, pose: PoseId) -> LocationId {
        self.pose(pose).location
    }

    #[inline]
    pub fn stance(&self, pose: PoseId) -> Stance {
        if pose == PoseId::OFF_FLOOR { Stance::Standing } else { self.pose(pose).stance }
    }

    /// Whether a step takes a robot to another location. Only these count as arrivals.
    #[inline]
    pub fn is_drive(&self, from: PoseId, to: PoseId) -> bool {
        to != PoseId::OFF_FLOOR && self.location(from) != self.location(to)
    }

    /// The poses in which a robot of a model can stand at a location, by heading.
    #[inline]
    pub fn standing(
        &self,
        model: ModelId,
        location: LocationId,
    ) -> impl ExactSizeIterator<Item = PoseId> + use<> {
        let own = location.0..location.0 + 1;
        self.poses.as_ref().map_or(own, |poses| poses.standing(model, location)).map(PoseId)
    }

    #[inline]
    pub fn patches(&self, pose: PoseId) -> Patches<'_> {
        match &self.poses {
            _ if pose == PoseId::OFF_FLOOR => Patches::Many(&[]),
            None => Patches::One([PatchId(pose.0)]),
            Some(poses) => Patches::Many(poses.patches(pose)),
        }
    }

    #[inline]
    pub fn covers(&self, pose: PoseId, patch: PatchId) -> bool {
        self.patches(pose).contains(&patch)
    }

    /// The first patch that two poses both cover, if they overlap.
    #[inline]
    pub fn shared_patch(&self, one: PoseId, other: PoseId) -> Option<PatchId> {
        let others = self.patches(other);
        self.patches(one).iter().copied().find(|patch| others.binary_search(patch).is_ok())
    }

    #[inline]
    pub fn hop_count(&self, from: PoseId) -> usize {
        self.hops().map_or_else(|| self.outgoing.neighbours(from).len(), |hops| hops.count(from))
    }

    #[inline(always)]
    fn hops(&self) -> Option<&Hops> {
        let poses = self.poses.as_ref()?;
        Some(self.hops.get_or_init(|| Hops::new(Steps { poses, edges: &self.outgoing })))
    }

    #[inline(always)]
    pub fn hop(&self, from: PoseId, index: usize) -> Hop<'_> {
        if let Some(hops) = self.hops() {
            return hops.get(from, index);
        }
        let (to, length) = self.outgoing.nth_move(from, index);
        Hop { via: &[], to, length, turns: false }
    }

    /// By pose. Two have the same number exactly when edges join them, whichever way those lead.
    pub fn components(&self) -> &[u32] {
        &self.components
    }

    /// True proves that no route joins the two. False proves one only on a two-way map.
    pub fn separates(&self, from: PoseId, to: PoseId) -> bool {
        self.components[from.index()] != self.components[to.index()]
    }

    /// The degrees between a pose's heading and another. A pose without one faces every way.
    pub fn degrees_off(&self, pose: PoseId, wanted: Heading) -> f64 {
        self.pose(pose).heading.map_or(0.0, |own| own.degrees_to(wanted))
    }

    /// Of the poses in which a model stands at a location, the one that is nearest to a heading.
    pub fn nearest_standing(
        &self,
        model: ModelId,
        location: LocationId,
        wanted: Heading,
    ) -> Option<PoseId> {
        let error = |pose| self.degrees_off(pose, wanted);
        self.standing(model, location).min_by(|&one, &other| error(one).total_cmp(&error(other)))
    }

    /// By pose. Two have the same number exactly when each can be reached from the other.
    pub fn strong_components(&self) -> &[u32] {
        match &self.incoming {
            None => &self.components,
            Some(incoming) => {
                self.strong_components.get_or_init(|| self.outgoing.strong_components(incoming))
            }
        }
    }

    /// The graph over which routes to some poses, or from them, are worked out.
    pub fn network(&self, kind: TableKind) -> &Network {
        let kind = self.canonical(kind);
        let incoming = self.incoming.as_ref().unwrap_or(&self.outgoing);
        let (edges, reversed) = match kind {
            TableKind::To | TableKind::DrivingTo => (&self.outgoing, incoming),
            TableKind::From => (incoming, &self.outgoing),
        };
        let merging = match kind {
            TableKind::DrivingTo => Merging::Headings,
            _ if self.pose_count() <= MOST_EXACT_POSES => Merging::Exact,
            _ => Merging::Opposites,
        };
        self.networks[kind as usize].get_or_init(|| match &self.poses {
            None => Network::plain(edges, reversed, self.grid.clone()),
            Some(poses) => Network::of_poses(edges, poses, merging),
        })
    }

    /// A network toward goals that has one node for each location, and leaves out all turning.
    pub fn location_network(&self) -> &Network {
        let Some(poses) = &self.poses else { return self.network(TableKind::To) };
        self.location_network
            .get_or_init(|| Network::of_poses(&self.outgoing, poses, Merging::Locations))
    }

    /// Each pose's location as a pose of the caller's graph, unless the two are the same.
    pub fn locations(&self) -> Option<&Arc<[PoseId]>> {
        let poses = self.poses.as_ref()?;
        let location = |pose| PoseId(poses.get(PoseId::from_index(pose)).location.0);
        Some(self.locations.get_or_init(|| (0..poses.len()).map(location).collect()))
    }

    /// Kinds of table that have the same distances here share their network and their tables.
    pub fn canonical(&self, kind: TableKind) -> TableKind {
        let has_headings = self.poses.as_ref().is_some_and(|poses| poses.has_headings);
        match kind {
            TableKind::From if self.is_two_way() => TableKind::To,
            TableKind::DrivingTo if !has_headings => TableKind::To,
            kind => kind,
        }
    }

    #[inline]
    pub fn is_two_way(&self) -> bool {
        self.incoming.is_none()
    }

    /// What packs the tables of a two-way grid.
    pub(super) fn forest(&self) -> Option<&Arc<Forest>> {
        let is_packed = self.is_plain() && self.grid.is_some() && self.is_two_way();
        is_packed.then(|| self.forest.get_or_init(|| Arc::new(Forest::new(&self.outgoing))))
    }

    pub(super) fn cache(&self) -> MutexGuard<'_, TableCache> {
        self.cache.lock()
    }

    pub(super) fn set_cache_limit(&self, bytes: usize) {
        self.cache.lock().set_limit(bytes);
    }

    pub(super) fn cache_bytes(&self) -> usize {
        self.cache.lock().bytes()
    }
}
