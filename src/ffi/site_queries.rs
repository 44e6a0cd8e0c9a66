//! What a site has, and what is near a position on it.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{copy_list, copy_text, output, required};
use super::map::socbs_move;
use super::result::{Failure, boundary, socbs_result};
use super::site::socbs_site;
use crate::ids::{LevelId, ModelId};
use crate::site::Nearest;

/// A node, or a place on a lane.
#[repr(C)]
pub struct socbs_nearest {
    /// The node, or where the lane begins.
    pub location: u32,
    /// Where the lane ends, or the node again.
    pub to: u32,
    /// How much of the lane is before the place, from 0 to 1.
    pub share: f64,
    /// From the position that was asked about, in metres.
    pub distance: f64,
}

fn found(nearest: Option<Nearest>) -> Result<socbs_nearest, Failure> {
    let absent = || Failure::absent("the position is not finite, or its level has no such place");
    let Nearest { location, along, distance } = nearest.ok_or_else(absent)?;
    let (to, share) = along.map_or((location, 0.0), |along| (along.to, along.share));
    Ok(socbs_nearest { location: location.0, to: to.0, share, distance })
}

fn nth<'a, Item>(list: &'a [Item], index: usize, what: &str) -> Result<&'a Item, Failure> {
    list.get(index).ok_or_else(|| Failure::argument(format!("the site has no {what} {index}")))
}

/// The node of a level that is nearest to a position in metres.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if the level has none, or the position is not finite.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_nearest_node(
    site: Option<&socbs_site>,
    level: u32,
    x: f64,
    y: f64,
    nearest: Option<&mut MaybeUninit<socbs_nearest>>,
) -> socbs_result {
    boundary(|| {
        output(nearest, "nearest", || {
            found(required(site, "site")?.site.nearest_node(LevelId(level), [x, y]))
        })
    })
}

/// The nearest point of a lane that a model may drive, for a robot that faces `heading` degrees. A
/// lane counts as 10 cm further away for each quarter turn that the robot is out of line with it.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if the level has none, or a number is not finite.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_nearest_lane(
    site: Option<&socbs_site>,
    model: u32,
    level: u32,
    x: f64,
    y: f64,
    heading: f64,
    nearest: Option<&mut MaybeUninit<socbs_nearest>>,
) -> socbs_result {
    boundary(|| {
        let site = &required(site, "site")?.site;
        output(nearest, "nearest", || {
            found(site.nearest_lane(ModelId(model), LevelId(level), [x, y], heading))
        })
    })
}

/// The number of its stations, with `parking` if it has parking places.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_station_count(
    site: Option<&socbs_site>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(site, "site")?.names.stations.len())))
}

/// The name of a station, counted from 0, in UTF-8 and without a NUL.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such station; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_station_name(
    site: Option<&socbs_site>,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let name = &nth(&required(site, "site")?.names.stations, index, "station")?.name;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(name, buffer, capacity, count) }
    })
}

/// The number of its models.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_model_count(
    site: Option<&socbs_site>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(site, "site")?.names.models.len())))
}

/// The name of a model, in UTF-8 and without a NUL.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such model; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_model_name(
    site: Option<&socbs_site>,
    model: u32,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let name = nth(&required(site, "site")?.names.models, model as usize, "model")?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(name, buffer, capacity, count) }
    })
}

/// Lists the lanes that are doors or lifts.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_gates(
    site: Option<&socbs_site>,
    buffer: *mut socbs_move,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let gates = required(site, "site")?.site.gates();
        let moves = gates.iter().map(|lane| socbs_move { from: lane.from.0, to: lane.to.0 });
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(moves, gates.len(), buffer, capacity, count) }
    })
}
