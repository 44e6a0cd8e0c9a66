//! The levels of a LIF file, and the lifts between them.
//!
//! Robots on two levels are taken never to touch, so nodes are parted only on good evidence.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::reader::Reader;
use crate::error::quote;
use crate::formats::Cause;
use crate::formats::layout::draft::Draft;
use crate::formats::layout::json::Json;
use crate::ids::LevelId;
use crate::site::geometry::distance;
use crate::site::{Lane, Layout};

/// The seconds that an edge between two levels takes at least.
pub(in crate::formats::layout) const LIFT_RIDE: f64 = 10.0;

/// An edge between two maps that is shorter than this in plan, in metres, goes up or down.
const STEEP: f64 = 1.0;

/// A layout, with the origin that its positions are measured from.
#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    pub origin_index: usize,
    pub origin_id: Json<'a>,
    pub layout: Json<'a>,
}

/// Of a `mapId`, in the order of their first use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct MapIndex(u32);

pub(super) struct Levels<'a> {
    /// Whether every layout has a `layoutLevelId`. One that has none may be on any level.
    are_stated: bool,
    has_several_layouts: bool,
    has_several_origins: bool,
    first_unplaced: Option<Cow<'a, str>>,
    map_names: Vec<Cow<'a, str>>,
    map_indices: HashMap<Cow<'a, str>, MapIndex>,
    /// By node.
    maps: Vec<Option<MapIndex>>,
}

impl<'a> Plane<'a> {
    fn stated_level(self) -> Option<Cow<'a, str>> {
        given_id(self.layout.get("layoutLevelId"))
    }

    fn origin_name(self) -> Cow<'a, str> {
        self.origin_id.id().unwrap_or_else(|| self.origin_index.to_string().into())
    }
}

impl<'a> Levels<'a> {
    pub fn new(planes: impl Iterator<Item = Plane<'a>>) -> Levels<'a> {
        let mut levels = Levels {
            are_stated: true,
            has_several_layouts: false,
            has_several_origins: false,
            first_unplaced: None,
            map_names: Vec::new(),
            map_indices: HashMap::new(),
            maps: Vec::new(),
        };
        let mut first_origin = None;
        for plane in planes {
            if levels.are_stated && plane.stated_level().is_none() {
                levels.are_stated = false;
                levels.first_unplaced = plane.layout.get("layoutId").id();
            }
            levels.has_several_layouts |= first_origin.is_some();
            let origin = plane.origin_name();
            levels.has_several_origins |= *first_origin.get_or_insert(origin.clone()) != origin;
        }
        levels
    }

    /// The level of its nodes, unless their maps turn out to be levels.
    pub fn add_layout(&self, plane: Plane, reader: &mut Reader) -> Result<LevelId, Cause> {
        let mut name = plane.stated_level().filter(|_| self.are_stated).unwrap_or_default();
        if self.has_several_origins {
            let origin = plane.origin_name();
            let message = "positions from two origins cannot be compared, so each has its own \
                levels, and robots on them are taken never to touch";
            reader.draft.note(message, &origin);
            name = if name.is_empty() { origin } else { format!("{origin}/{name}").into() };
        }
        reader.budget.count_group(&name)?;
        Ok(reader.draft.level(&name))
    }

    /// Call it for each node in turn.
    pub fn add_node(&mut self, node: Json<'a>, reader: &mut Reader) -> Result<(), Cause> {
        let Some(name) = given_id(node.get("mapId")) else {
            self.maps.push(None);
            return Ok(());
        };
        let next = MapIndex(self.map_names.len() as u32);
        let index = *self.map_indices.entry(name.clone()).or_insert(next);
        if index == next {
            reader.budget.count_group(&name)?;
            self.map_names.push(name);
        }
        self.maps.push(Some(index));
        Ok(())
    }

    /// Settles the levels, once all lanes are read, and makes lifts of the lanes between them.
    pub fn finish(self, reader: &mut Reader) {
        // In LIF 1 a robot changes its map in a lift. LIF 2 leaves open what a map is.
        let maps_tell = !self.are_stated && !reader.is_lif_2;
        let draft = &mut *reader.draft;
        let map_ids = Vec::from_iter(self.map_names.iter().map(|name| Arc::<str>::from(&**name)));
        for (node, map) in draft.layout.nodes.iter_mut().zip(&self.maps) {
            node.map_id = map.map(|map| Arc::clone(&map_ids[map.0 as usize]));
        }
        if maps_tell && self.maps_are_floors(&draft.layout) {
            self.make_levels_of_maps(draft);
        } else if !self.are_stated && (self.has_several_layouts || self.map_names.len() > 1) {
            let message = "not every layout has a `layoutLevelId`, so all are on one level";
            draft.note(message, self.first_unplaced.as_deref().unwrap_or_default());
        }
        let mut lanes = std::mem::take(&mut draft.layout.lanes);
        for lane in &mut lanes {
            let [from, to] = [lane.from, lane.to].map(|end| draft.layout.nodes[end.index()].level);
            if from != to {
                let [from, to] = [from, to].map(|level| quote(&draft.layout.levels[level.index()]));
                make_lift(lane, format!("a lift from level {from} to {to}"));
            } else if let Some(maps) = self.change_of_map(lane) {
                if maps_tell {
                    let [from, to] = maps.map(|map| quote(&self.map_names[map.0 as usize]));
                    make_lift(lane, format!("a lift from map {from} to {to}"));
                    draft.note("an edge on which `mapId` changes is taken as a lift", &lane.name);
                } else {
                    let message = "an edge on which `mapId` changes within a level is no lift";
                    draft.note(message, &lane.name);
                }
            }
        }
        draft.layout.lanes = lanes;
    }

    fn change_of_map(&self, lane: &Lane) -> Option<[MapIndex; 2]> {
        let (from, to) = self.maps[lane.from.index()].zip(self.maps[lane.to.index()])?;
        (from != to).then_some([from, to])
    }

    /// Whether every map has a lift, and nothing else joins two. Maps may also be halls side by
    /// side, or one floor as the robots of two makers know it.
    fn maps_are_floors(&self, layout: &Layout) -> bool {
        if self.map_names.len() < 2 || self.maps.contains(&None) {
            return false;
        }
        let mut with_lifts = HashSet::new();
        for lane in &layout.lanes {
            let Some(maps) = self.change_of_map(lane) else { continue };
            let [from, to] = [lane.from, lane.to].map(|end| layout.nodes[end.index()].position);
            if distance(from, to) >= STEEP {
                return false;
            }
            with_lifts.extend(maps);
        }
        with_lifts.len() == self.map_names.len()
    }

    fn make_levels_of_maps(&self, draft: &mut Draft) {
        draft.layout.levels = self.map_names.iter().map(Cow::to_string).collect();
        for (node, map) in draft.layout.nodes.iter_mut().zip(self.maps.iter().flatten()) {
            node.level = LevelId(map.0);
        }
        let message = "not every layout has a `layoutLevelId`, so each `mapId` is taken as a level";
        self.map_names.iter().for_each(|name| draft.note(message, name));
    }
}

fn make_lift(lane: &mut Lane, reason: String) {
    lane.make_gate(reason);
    lane.duration = LIFT_RIDE;
}

fn given_id(value: Json<'_>) -> Option<Cow<'_, str>> {
    value.id().filter(|_| value.is_given())
}
