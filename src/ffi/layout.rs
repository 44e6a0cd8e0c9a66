//! A layout that is built from memory.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{array, optional_name, output, required, required_name};
use super::result::{Failure, boundary, socbs_result};
use super::rules::{socbs_point, socbs_sharing};
use crate::formats::Warning;
use crate::ids::{LaneId, LevelId, LocationId};
use crate::limits::{MAX_LANES, MAX_NODES};
use crate::site::{Access, Lane, Layout, Node, Station, Zone};

/// Nodes and lanes in metres, with y a quarter turn anticlockwise from x. Nodes and lanes are each
/// numbered from 0 as they are added, and node `i` becomes location `i`. `socbs_site_new` checks it.
#[derive(Default)]
pub struct socbs_layout(pub(super) Layout, pub(super) Vec<Warning>);

/// Which robots may use a node or a lane. All zeros admit all.
#[repr(C)]
pub struct socbs_access {
    /// The vehicle types that may, each ending in NUL, or none for all.
    pub vehicle_types: *const *const c_char,
    /// The length of that array.
    pub vehicle_type_count: usize,
    /// Keeps off the robots that have a load.
    pub bars_loaded: bool,
    /// Keeps off those that have none.
    pub bars_unloaded: bool,
}

/// A place where a robot's centre may be. Set to zero what you do not need.
#[repr(C)]
pub struct socbs_layout_node {
    /// Its id, in UTF-8, which no other node has.
    pub name: *const c_char,
    /// In metres.
    pub position: socbs_point,
    /// Robots on different levels cannot touch.
    pub level: u32,
    /// A robot is released into it only together with its way out.
    pub no_stopping: bool,
    /// No robot turns on the spot here.
    pub no_turning: bool,
    /// It belongs to the station "parking".
    pub is_parking: bool,
    /// Who may use it.
    pub access: socbs_access,
}

/// A one-way drive between two nodes. A lift is a lane between two levels. Set to zero what you do
/// not need.
#[repr(C)]
pub struct socbs_lane {
    /// Its id in UTF-8, or NULL.
    pub name: *const c_char,
    /// The node where it begins.
    pub from: u32,
    /// The node where it ends.
    pub to: u32,
    /// The points that it passes between those. Give a smooth curve to within 5 mm and 5 degrees.
    pub curve: *const socbs_point,
    /// The length of that array.
    pub curve_count: usize,
    /// It is at least so many metres long, whatever its geometry.
    pub length: f64,
    /// It takes at least so many seconds, as a lift does.
    pub duration: f64,
    /// In metres a second, or 0 for none.
    pub speed_limit: f64,
    /// The degrees from the direction of travel to the way that a robot faces: 180 is backwards.
    pub orientation: f64,
    /// `orientation` is from the x axis instead.
    pub is_orientation_fixed: bool,
    /// A robot may spin anywhere along it.
    pub may_spin: bool,
    /// No robot turns on the spot just before it.
    pub no_turn_before: bool,
    /// Nor just after it.
    pub no_turn_after: bool,
    /// It is a door or a lift: see `socbs_rules_add_gate`.
    pub is_gate: bool,
    /// Who may use it.
    pub access: socbs_access,
}

impl socbs_access {
    /// # Safety
    /// As for [`array`], and each item as for [`required_name`].
    unsafe fn read(&self) -> Result<Access, Failure> {
        let count = self.vehicle_type_count;
        // SAFETY: the caller vouches for the array.
        let names = unsafe { array(self.vehicle_types, count, MAX_NODES, "vehicle_types") }?;
        // SAFETY: and for its items.
        let names = names.iter().map(|&name| unsafe { required_name(name) });
        Ok(Access {
            vehicle_types: names.collect::<Result<_, _>>()?,
            loaded: !self.bars_loaded,
            unloaded: !self.bars_unloaded,
            ..Access::default()
        })
    }
}

/// # Safety
/// As for [`array`].
unsafe fn nodes_of(nodes: *const u32, count: usize) -> Result<Vec<LocationId>, Failure> {
    // SAFETY: the caller vouches for it.
    Ok(unsafe { array(nodes, count, MAX_NODES, "nodes") }?
        .iter()
        .copied()
        .map(LocationId)
        .collect())
}

/// Makes an empty layout.
///
/// Free `*layout` with `socbs_layout_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_new(
    layout: Option<&mut MaybeUninit<Box<socbs_layout>>>,
) -> socbs_result {
    boundary(|| output(layout, "layout", || Ok(Box::default())))
}

/// Frees a layout, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_free(layout: Option<Box<socbs_layout>>) {
    drop(layout);
}

/// Adds a copy of a node, and gives its number.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_add_node(
    layout: Option<&mut socbs_layout>,
    node: Option<&socbs_layout_node>,
    location: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        output(location, "location", || {
            let (layout, node) = (&mut required(layout, "layout")?.0, required(node, "node")?);
            // SAFETY: the header asks for names that end in NUL, and arrays of the stated lengths.
            let (name, access) = unsafe { (required_name(node.name)?, node.access.read()?) };
            let added = layout.add_node(Node {
                level: LevelId(node.level),
                may_stop: !node.no_stopping,
                may_turn: !node.no_turning,
                is_parking: node.is_parking,
                access,
                ..Node::new(name, [node.position.x, node.position.y])
            });
            Ok(added.0)
        })
    })
}

/// Adds a copy of a lane, and gives its number. A two-way aisle needs one in each direction. Of
/// several from one node to another, each model takes the quickest that it may use.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or over 2^23 points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_add_lane(
    layout: Option<&mut socbs_layout>,
    lane: Option<&socbs_lane>,
    number: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        output(number, "number", || {
            let (layout, lane) = (&mut required(layout, "layout")?.0, required(lane, "lane")?);
            // SAFETY: the header asks for names that end in NUL, and arrays of the stated lengths.
            let (name, access) = unsafe { (optional_name(lane.name)?, lane.access.read()?) };
            // SAFETY: likewise.
            let curve = unsafe { array(lane.curve, lane.curve_count, MAX_LANES, "curve") }?;
            let added = layout.add_lane(Lane {
                name: name.unwrap_or_default(),
                curve: curve.iter().map(|point| [point.x, point.y]).collect(),
                length: lane.length,
                duration: lane.duration,
                speed_limit: if lane.speed_limit == 0.0 { f64::INFINITY } else { lane.speed_limit },
                orientation: lane.orientation,
                is_orientation_fixed: lane.is_orientation_fixed,
                may_spin: lane.may_spin,
                may_turn_before: !lane.no_turn_before,
                may_turn_after: !lane.no_turn_after,
                is_gate: lane.is_gate,
                access,
                ..Lane::new(LocationId(lane.from), LocationId(lane.to))
            });
            Ok(added.0)
        })
    })
}

/// Lets only one robot at a time use any of some nodes and lanes, such as a lift car. Nobody
/// chooses to rest there.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or too many items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_add_zone(
    layout: Option<&mut socbs_layout>,
    name: *const c_char,
    nodes: *const u32,
    node_count: usize,
    lanes: *const u32,
    lane_count: usize,
) -> socbs_result {
    let sharing = Some(&socbs_sharing { capacity: 1, is_one_direction: false });
    // SAFETY: the header asks the same of both functions' callers.
    unsafe {
        socbs_layout_add_shared_zone(layout, name, nodes, node_count, lanes, lane_count, sharing)
    }
}

/// As `socbs_layout_add_zone`, but a fleet may let several robots in. A solve and an executor let in
/// one at a time.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or too many items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_add_shared_zone(
    layout: Option<&mut socbs_layout>,
    name: *const c_char,
    nodes: *const u32,
    node_count: usize,
    lanes: *const u32,
    lane_count: usize,
    sharing: Option<&socbs_sharing>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL, and arrays of the stated lengths.
        let (name, nodes) = unsafe { (required_name(name)?, nodes_of(nodes, node_count)?) };
        // SAFETY: likewise.
        let lanes = unsafe { array(lanes, lane_count, MAX_LANES, "lanes") }?;
        let mut zone = Zone::new(name, nodes, lanes.iter().copied().map(LaneId).collect());
        zone.sharing = required(sharing, "sharing")?.into();
        required(layout, "layout")?.0.zones.push(zone);
        Ok(())
    })
}

/// Names a place of work, which a robot can serve from any one of some nodes.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or over 2^21 nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_add_station(
    layout: Option<&mut socbs_layout>,
    name: *const c_char,
    nodes: *const u32,
    node_count: usize,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL, and an array of the stated length.
        let station = unsafe { Station::new(required_name(name)?, nodes_of(nodes, node_count)?) };
        required(layout, "layout")?.0.stations.push(station);
        Ok(())
    })
}
