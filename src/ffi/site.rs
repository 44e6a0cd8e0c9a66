//! A layout and its robots, compiled to a map.

use std::collections::HashMap;
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Arc;

use super::arguments::{array, copy_list, copy_text, file_name, output, required, required_name};
use super::layout::socbs_layout;
use super::map::{location_on, socbs_map};
use super::result::{Failure, boundary, socbs_result};
use super::robots::socbs_robots;
use super::rules::socbs_point;
use super::warning::socbs_warning;
use crate::error::quote;
use crate::formats::Names;
use crate::formats::layout::{Setup, SiteFile, read_site};
use crate::ids::{LocationId, ModelId};
use crate::site::{Node, Site};

const MOST_MASKS: usize = 1024;

/// A layout and the models of robot that share it, with the map that the two make. It never changes.
pub struct socbs_site {
    pub(super) site: Site,
    pub(super) names: Arc<Names>,
    locations: HashMap<String, u32>,
    warnings: Vec<socbs_warning>,
}

impl socbs_site {
    fn new(SiteFile { site, names, warnings }: SiteFile) -> Box<socbs_site> {
        let locations = names.locations.iter().cloned().zip(0..).collect();
        let warnings = warnings.into_iter().map(socbs_warning).collect();
        Box::new(socbs_site { site, names: Arc::new(names), locations, warnings })
    }

    fn node(&self, location: u32) -> Result<&Node, Failure> {
        Ok(&self.site.layout().nodes[location_on(self.site.map(), location)?.index()])
    }
}

fn lacks(what: &str, name: &str) -> Failure {
    Failure::absent(&format!("the site has no {what} {}", quote(name)))
}

/// Compiles a layout: works out where robots of these models could touch. One model with no vehicle
/// type becomes a model for each type that the layout has.
///
/// Free `*site` with `socbs_site_free`. Thread-safe.
/// Errors: SOCBS_ERROR_MAP if the layout is malformed or past a limit.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_new(
    layout: Option<&socbs_layout>,
    robots: Option<&socbs_robots>,
    site: Option<&mut MaybeUninit<Box<socbs_site>>>,
) -> socbs_result {
    boundary(|| {
        output(site, "site", || {
            let socbs_layout(layout, warnings) = required(layout, "layout")?;
            let mut file =
                SiteFile::compile(layout.clone(), required(robots, "robots")?.0.clone())?;
            file.warnings.splice(..0, warnings.iter().cloned());
            Ok(socbs_site::new(file))
        })
    })
}

/// Reads a layout file and compiles it: VDMA LIF, an Open-RMF navigation graph, a Nav2 route graph,
/// an openTCS plant model or the YAML file of a ROS map. Show each `socbs_site_warning` to its author.
///
/// Free `*site` with `socbs_site_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read, understood or honoured.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_load(
    file: *const c_char,
    robots: Option<&socbs_robots>,
    site: Option<&mut MaybeUninit<Box<socbs_site>>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let file = unsafe { file_name(file) }?;
        let setup = Setup::new(required(robots, "robots")?.0.clone());
        output(site, "site", || Ok(socbs_site::new(read_site(file, &setup)?)))
    })
}

/// The same for a ROS map, with the side of its cells in metres, or 0 for what the largest robot needs
/// to turn, and the YAML files of any keep-out masks.
///
/// Free `*site` with `socbs_site_free`. Thread-safe.
/// Errors: those of `socbs_site_load`; SOCBS_ERROR_ARGUMENT for over 1024 masks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_load_ros_map(
    file: *const c_char,
    robots: Option<&socbs_robots>,
    cell_size: f64,
    masks: *const *const c_char,
    mask_count: usize,
    site: Option<&mut MaybeUninit<Box<socbs_site>>>,
) -> socbs_result {
    boundary(|| {
        let mut setup = Setup::new(required(robots, "robots")?.0.clone());
        setup.cell_size = Some(cell_size).filter(|&size| size != 0.0);
        // SAFETY: the header asks for an array of the stated length.
        for &mask in unsafe { array(masks, mask_count, MOST_MASKS, "masks") }? {
            // SAFETY: the header asks for a name that ends in NUL.
            setup.keep_out.push(unsafe { file_name(mask) }?.to_owned());
        }
        // SAFETY: likewise.
        let file = unsafe { file_name(file) }?;
        output(site, "site", || Ok(socbs_site::new(read_site(file, &setup)?)))
    })
}

/// Frees a site, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_free(site: Option<Box<socbs_site>>) {
    drop(site);
}

/// The map to plan on. Its unit of time is the second. Stops files, plans and snapshots that go with
/// it use the layout's names.
///
/// Free `*map` with `socbs_map_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_map(
    site: Option<&socbs_site>,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    boundary(|| {
        let site = required(site, "site")?;
        output(map, "map", || {
            Ok(Box::new(socbs_map(site.site.map().clone(), Arc::clone(&site.names))))
        })
    })
}

/// The location of the node with this id.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_location(
    site: Option<&socbs_site>,
    name: *const c_char,
    location: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let (site, name) = (required(site, "site")?, unsafe { required_name(name) }?);
        let found = || site.locations.get(&name).copied().ok_or_else(|| lacks("node", &name));
        output(location, "location", found)
    })
}

/// The number of the model with this name.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_model(
    site: Option<&socbs_site>,
    name: *const c_char,
    model: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let (site, name) = (required(site, "site")?, unsafe { required_name(name) }?);
        output(model, "model", || {
            Ok(site.names.model(&name).ok_or_else(|| lacks("model", &name))?.0)
        })
    })
}

/// Lists the locations from which a station is served. "parking" has the parking places.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no such station; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_station(
    site: Option<&socbs_site>,
    name: *const c_char,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let (site, name) = (required(site, "site")?, unsafe { required_name(name) }?);
        let nodes = site.names.station(&name).ok_or_else(|| lacks("station", &name))?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(nodes.iter().map(|node| node.0), nodes.len(), buffer, capacity, count) }
    })
}

/// Lists the UTF-8 bytes of a node's id. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such location; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_node_name(
    site: Option<&socbs_site>,
    location: u32,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let name = &required(site, "site")?.node(location)?.name;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(name, buffer, capacity, count) }
    })
}

/// Where a node lies, in metres.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such location.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_position(
    site: Option<&socbs_site>,
    location: u32,
    position: Option<&mut MaybeUninit<socbs_point>>,
) -> socbs_result {
    boundary(|| {
        let [x, y] = required(site, "site")?.node(location)?.position;
        output(position, "position", || Ok(socbs_point { x, y }))
    })
}

/// Lists the UTF-8 bytes of the id of the lane that a model must take from one node to another. Room
/// is kept on no other. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if the model has no such lane; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_site_lane_name(
    site: Option<&socbs_site>,
    model: u32,
    from: u32,
    to: u32,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let lane =
            required(site, "site")?.site.lane(ModelId(model), LocationId(from), LocationId(to));
        let name =
            &lane.ok_or_else(|| Failure::absent("the model has no lane between those nodes"))?.name;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_text(name, buffer, capacity, count) }
    })
}

/// How many warnings there are about a site.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_warning_count(
    site: Option<&socbs_site>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(site, "site")?.warnings.len())))
}

/// Lends a warning about what had to be left out or assumed. It lasts as long as the site.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such warning.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_site_warning<'site>(
    site: Option<&'site socbs_site>,
    index: usize,
    warning: Option<&mut MaybeUninit<&'site socbs_warning>>,
) -> socbs_result {
    boundary(|| {
        output(warning, "warning", || socbs_warning::nth(&required(site, "site")?.warnings, index))
    })
}
