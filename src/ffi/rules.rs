//! The handle of a floor's rules, and the maps made with them.

use std::mem::MaybeUninit;

use super::arguments::{array, output, required};
use super::map::{location_on, socbs_map};
use super::result::{Failure, boundary, socbs_result};
use crate::ids::{LocationId, ModelId};
use crate::limits::{MAX_EDGES, MAX_LOCATIONS};
use crate::map::{Model, Part, Rules, Sharing};

/// What a floor is like beyond its graph: what overlaps, who may go where, and how robots turn.
/// Locations, models and numbers are checked by `socbs_map_new_with_rules`.
#[derive(Default)]
pub struct socbs_rules(Rules);

/// A location or an edge, as robots use it. A robot uses a location from when it sets off for it
/// until it has arrived at the next, and an edge while it drives along it.
#[repr(C)]
pub struct socbs_part {
    /// The location, or where the edge begins.
    pub from: u32,
    /// Where the edge ends. For a location, the same as `from`.
    pub to: u32,
    /// Whether only the robots of `model` are meant.
    pub is_for_one_model: bool,
    /// Ignored otherwise.
    pub model: u32,
}

/// A point of the floor, in any unit.
#[repr(C)]
pub struct socbs_point {
    /// Along the axis from which headings count.
    pub x: f64,
    /// Along the axis at 90 degrees.
    pub y: f64,
}

/// Which robots of a fleet may be in a zone together.
#[repr(C)]
pub struct socbs_sharing {
    /// The most robots, at least 1. UINT32_MAX is any number.
    pub capacity: u32,
    /// Whether all of them must have come in by the same lane, which keeps the traffic to one
    /// direction at a time.
    pub is_one_direction: bool,
}

impl From<&socbs_sharing> for Sharing {
    fn from(&socbs_sharing { capacity, is_one_direction }: &socbs_sharing) -> Sharing {
        Sharing { capacity, is_one_direction }
    }
}

impl From<&socbs_part> for Part {
    fn from(part: &socbs_part) -> Part {
        let (from, to) = (LocationId(part.from), LocationId(part.to));
        let whole = if from == to { Part::location(from) } else { Part::edge(from, to) };
        if part.is_for_one_model { whole.for_model(ModelId(part.model)) } else { whole }
    }
}

fn record(
    rules: Option<&mut socbs_rules>,
    change: impl FnOnce(&mut Rules) -> Result<&mut Rules, Failure>,
) -> socbs_result {
    boundary(|| change(&mut required(rules, "rules")?.0).map(drop))
}

/// # Safety
/// As for [`array`].
unsafe fn parts_of(parts: *const socbs_part, count: usize) -> Result<Vec<Part>, Failure> {
    // SAFETY: the caller vouches for it.
    Ok(unsafe { array(parts, count, MAX_EDGES, "parts") }?.iter().map(Part::from).collect())
}

/// Makes rules that say nothing, with one model that has no heading.
///
/// Free `*rules` with `socbs_rules_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_new(
    rules: Option<&mut MaybeUninit<Box<socbs_rules>>>,
) -> socbs_result {
    boundary(|| output(rules, "rules", || Ok(Box::default())))
}

/// Frees rules, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_free(rules: Option<Box<socbs_rules>>) {
    drop(rules);
}

/// Describes a kind of robot, numbered from 0. It takes an edge's length divided by `speed`, and
/// `turn_time` for a quarter turn on the spot. The defaults are 1, and 0 for no heading.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_set_model(
    rules: Option<&mut socbs_rules>,
    model: u32,
    speed: f64,
    turn_time: f64,
) -> socbs_result {
    record(rules, |rules| {
        let known = rules.models().get(model as usize).copied().unwrap_or_default();
        Ok(rules.set_model(ModelId(model), Model { speed, turn_time, ..known }))
    })
}

/// Sets the speed that a model gains and that it can shed in a unit of time. Both are INFINITY by
/// default.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_set_acceleration(
    rules: Option<&mut socbs_rules>,
    model: u32,
    acceleration: f64,
    braking: f64,
) -> socbs_result {
    record(rules, |rules| {
        let known = rules.models().get(model as usize).copied().unwrap_or_default();
        Ok(rules.set_model(ModelId(model), Model { acceleration, braking, ..known }))
    })
}

/// Lets only one robot at a time use any of these parts: two locations that are too close, two
/// edges that cross, or an edge and a location beside it. Overlaps are not transitive.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^26 parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_rules_add_overlap(
    rules: Option<&mut socbs_rules>,
    parts: *const socbs_part,
    part_count: usize,
) -> socbs_result {
    // SAFETY: the header asks for an array of the stated length.
    record(rules, |rules| Ok(rules.overlap(unsafe { parts_of(parts, part_count) }?)))
}

/// As `socbs_rules_add_overlap`, for a lift car or a door: no robot chooses to rest there either.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^26 parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_rules_add_zone(
    rules: Option<&mut socbs_rules>,
    parts: *const socbs_part,
    part_count: usize,
) -> socbs_result {
    // SAFETY: the header asks for an array of the stated length.
    record(rules, |rules| Ok(rules.zone(unsafe { parts_of(parts, part_count) }?)))
}

/// As `socbs_rules_add_zone`, but a fleet may let several robots in. A solve and an executor let in one
/// at a time.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^26 parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_rules_add_shared_zone(
    rules: Option<&mut socbs_rules>,
    parts: *const socbs_part,
    part_count: usize,
    sharing: Option<&socbs_sharing>,
) -> socbs_result {
    record(rules, |rules| {
        // SAFETY: the header asks for an array of the stated length.
        let parts = unsafe { parts_of(parts, part_count) }?;
        Ok(rules.shared_zone(parts, required(sharing, "sharing")?.into()))
    })
}

/// Makes a location one of those at which a fleet parks its robots.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_add_parking(
    rules: Option<&mut socbs_rules>,
    location: u32,
) -> socbs_result {
    record(rules, |rules| Ok(rules.parking(LocationId(location))))
}

/// Keeps robots off a part.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_bar(
    rules: Option<&mut socbs_rules>,
    part: Option<&socbs_part>,
) -> socbs_result {
    record(rules, |rules| Ok(rules.bar(required(part, "part")?.into())))
}

/// Releases a robot into a location only together with the rest of its way out of it.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_no_stopping(
    rules: Option<&mut socbs_rules>,
    location: u32,
) -> socbs_result {
    record(rules, |rules| Ok(rules.no_stopping(LocationId(location))))
}

/// Makes an edge a gate, such as a door or a lift. A `socbs_fleet` asks for it ahead, and releases a
/// robot along it only once it is granted. To a solve it is an edge like any other.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_add_gate(
    rules: Option<&mut socbs_rules>,
    from: u32,
    to: u32,
) -> socbs_result {
    record(rules, |rules| Ok(rules.gate(LocationId(from), LocationId(to))))
}

/// Gives one model a time of its own for an edge, in place of the length over its speed.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_rules_set_time(
    rules: Option<&mut socbs_rules>,
    model: u32,
    from: u32,
    to: u32,
    time: f64,
) -> socbs_result {
    let edge = (LocationId(from), LocationId(to));
    record(rules, |rules| Ok(rules.set_time(ModelId(model), edge, time)))
}

/// Says where each location of a graph lies, which gives its edges their headings. A grid needs
/// none: x grows along its rows, and y down its columns.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^24 positions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_rules_set_positions(
    rules: Option<&mut socbs_rules>,
    positions: *const socbs_point,
    position_count: usize,
) -> socbs_result {
    record(rules, |rules| {
        // SAFETY: the header asks for an array of the stated length.
        let points = unsafe { array(positions, position_count, MAX_LOCATIONS, "positions") }?;
        Ok(rules.set_positions(points.iter().map(|point| [point.x, point.y]).collect()))
    })
}

/// Makes a map with the same locations and edges under these rules, in place of any that it has. For
/// the map of a site, use `socbs_map_new_with_added_rules`.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: SOCBS_ERROR_MAP if a rule names a location, an edge or a model that is not there or has
/// a number out of range, if a graph with turning lacks positions, if the result is too large, or if
/// it would lose a site's gates or what keeps its robots apart.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_new_with_rules(
    original: Option<&socbs_map>,
    rules: Option<&socbs_rules>,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    boundary(|| {
        output(map, "map", || {
            let (original, rules) = (required(original, "original")?, required(rules, "rules")?);
            Ok(original.changed_to(original.0.with_rules(&rules.0)?))
        })
    })
}

/// Makes a map that has its own rules and these too. A model keeps its speed and its turning time
/// unless these give it others than the defaults.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: those of `socbs_map_new_with_rules`; SOCBS_ERROR_MAP for a model that a site lacks.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_new_with_added_rules(
    original: Option<&socbs_map>,
    rules: Option<&socbs_rules>,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    boundary(|| {
        output(map, "map", || {
            let (original, rules) = (required(original, "original")?, required(rules, "rules")?);
            Ok(original.changed_to(original.0.with_added_rules(&rules.0)?))
        })
    })
}

/// Whether two robots of any models could not stand at these two locations at once.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if the map has no such location.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_map_overlaps(
    map: Option<&socbs_map>,
    one: u32,
    other: u32,
    overlaps: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        output(overlaps, "overlaps", || {
            let map = &required(map, "map")?.0;
            Ok(map.overlaps(location_on(map, one)?, location_on(map, other)?))
        })
    })
}
