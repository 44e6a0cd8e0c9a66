//! A layout that is read from files, and changed before it is compiled.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{array, copy_list, copy_text, file_name, output, required, required_name};
use super::layout::socbs_layout;
use super::result::{Failure, boundary, socbs_result};
use super::robots::socbs_robots;
use super::rules::socbs_point;
use crate::error::quote;
use crate::formats::layout::{LayoutFile, Setup, read_merged_layout};
use crate::site::{Lane, Layout, Node};

const MOST_FILES: usize = 1024;

/// What a layout file does not say, for `socbs_layout_load`.
pub struct socbs_layout_setup(Setup);

fn change(
    setup: Option<&mut socbs_layout_setup>,
    change: impl FnOnce(&mut Setup) -> Result<(), Failure>,
) -> socbs_result {
    boundary(|| change(&mut required(setup, "setup")?.0))
}

fn no_node(location: u32) -> Failure {
    Failure::argument(format!("the layout has no node {location}"))
}

fn node(layout: Option<&socbs_layout>, location: u32) -> Result<&Node, Failure> {
    required(layout, "layout")?.0.nodes.get(location as usize).ok_or_else(|| no_node(location))
}

pub(super) fn node_mut(
    layout: Option<&mut socbs_layout>,
    location: u32,
) -> Result<&mut Node, Failure> {
    required(layout, "layout")?.0.nodes.get_mut(location as usize).ok_or_else(|| no_node(location))
}

/// The numbers of the lanes from one node to another. There must be some.
pub(super) fn lanes_between(layout: &Layout, from: u32, to: u32) -> Result<Vec<u32>, Failure> {
    let joins = |(_, lane): &(u32, &Lane)| (lane.from.0, lane.to.0) == (from, to);
    let numbers = Vec::from_iter((0..).zip(&layout.lanes).filter(joins).map(|(number, _)| number));
    if numbers.is_empty() {
        return Err(Failure::absent(&format!("the layout has no lane from node {from} to {to}")));
    }
    Ok(numbers)
}

/// Makes a setup for these robots. Compile the layout for the same ones, since some formats are
/// read by the room that robots need.
///
/// Free `*setup` with `socbs_layout_setup_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_setup_new(
    robots: Option<&socbs_robots>,
    setup: Option<&mut MaybeUninit<Box<socbs_layout_setup>>>,
) -> socbs_result {
    boundary(|| {
        let robots = required(robots, "robots")?.0.clone();
        output(setup, "setup", || Ok(Box::new(socbs_layout_setup(Setup::new(robots)))))
    })
}

/// Frees a setup, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_setup_free(setup: Option<Box<socbs_layout_setup>>) {
    drop(setup);
}

/// Sets the side of the cells over a ROS map, in metres. 0, the default, is what the largest robot
/// needs to turn.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_setup_set_cell_size(
    setup: Option<&mut socbs_layout_setup>,
    cell_size: f64,
) -> socbs_result {
    change(setup, |setup| {
        setup.cell_size = Some(cell_size).filter(|&size| size != 0.0);
        Ok(())
    })
}

/// Adds the YAML file of a keep-out mask for a ROS map.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_setup_add_mask(
    setup: Option<&mut socbs_layout_setup>,
    file: *const c_char,
) -> socbs_result {
    change(setup, |setup| {
        // SAFETY: the header asks for a name that ends in NUL.
        setup.keep_out.push(unsafe { file_name(file) }?.to_owned());
        Ok(())
    })
}

/// Sets whether a box of 1 m each way bars larger robots from a point of an openTCS model, although
/// openTCS gives that to every point that nobody has edited. Default false.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_setup_set_counts_default_box(
    setup: Option<&mut socbs_layout_setup>,
    counts: bool,
) -> socbs_result {
    change(setup, |setup| {
        setup.counts_default_box = counts;
        Ok(())
    })
}

/// Reads a layout, to add to before `socbs_site_new` compiles it. The site then has the warnings.
/// Give one file of any format that `socbs_site_load` reads, or the navigation graph of each fleet of
/// an Open-RMF site.
///
/// Free `*layout` with `socbs_layout_free`. Thread-safe.
/// Errors: those of `socbs_site_load`; SOCBS_ERROR_ARGUMENT for over 1024 files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_load(
    files: *const *const c_char,
    file_count: usize,
    setup: Option<&socbs_layout_setup>,
    layout: Option<&mut MaybeUninit<Box<socbs_layout>>>,
) -> socbs_result {
    boundary(|| {
        output(layout, "layout", || {
            let setup = &required(setup, "setup")?.0;
            // SAFETY: the header asks for an array of the stated length.
            let files = unsafe { array(files, file_count, MOST_FILES, "files") }?;
            // SAFETY: and for names that end in NUL.
            let files = files.iter().map(|&file| unsafe { file_name(file) });
            let files = files.collect::<Result<Vec<_>, _>>()?;
            let LayoutFile { layout, warnings } = read_merged_layout(&files, setup)?;
            Ok(Box::new(socbs_layout(layout, warnings)))
        })
    })
}

/// How many nodes a layout has.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_node_count(
    layout: Option<&socbs_layout>,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| output(count, "count", || Ok(required(layout, "layout")?.0.nodes.len())))
}

/// The number of the node with this id. It looks through them all.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_location(
    layout: Option<&socbs_layout>,
    name: *const c_char,
    location: Option<&mut MaybeUninit<u32>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let (layout, name) = (&required(layout, "layout")?.0, unsafe { required_name(name) }?);
        output(location, "location", || {
            let found = (0..).zip(&layout.nodes).find(|(_, node)| node.name == name);
            let absent = || Failure::absent(&format!("the layout has no node {}", quote(&name)));
            Ok(found.ok_or_else(absent)?.0)
        })
    })
}

/// Lists the UTF-8 bytes of a node's id. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such node; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_node_name(
    layout: Option<&socbs_layout>,
    location: u32,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    // SAFETY: the header asks for a buffer of the stated capacity.
    boundary(|| unsafe { copy_text(&node(layout, location)?.name, buffer, capacity, count) })
}

/// Where a node lies, in metres.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such node.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_position(
    layout: Option<&socbs_layout>,
    location: u32,
    position: Option<&mut MaybeUninit<socbs_point>>,
) -> socbs_result {
    boundary(|| {
        let [x, y] = node(layout, location)?.position;
        output(position, "position", || Ok(socbs_point { x, y }))
    })
}

/// Lists the numbers of the lanes from one node to another, as a zone takes them.
///
/// Thread-safe. Errors: SOCBS_ERROR_ABSENT if there are none; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_lanes(
    layout: Option<&socbs_layout>,
    from: u32,
    to: u32,
    buffer: *mut u32,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let numbers = lanes_between(&required(layout, "layout")?.0, from, to)?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(numbers.iter().copied(), numbers.len(), buffer, capacity, count) }
    })
}

/// Makes every lane from one node to another a gate, or no gate, whatever its file says.
///
/// Exclusive. Errors: SOCBS_ERROR_ABSENT if there is no such lane.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_set_gate(
    layout: Option<&mut socbs_layout>,
    from: u32,
    to: u32,
    is_gate: bool,
) -> socbs_result {
    boundary(|| {
        let layout = &mut required(layout, "layout")?.0;
        for number in lanes_between(layout, from, to)? {
            let lane = &mut layout.lanes[number as usize];
            lane.is_gate = is_gate;
            lane.gate_reason.clear();
        }
        Ok(())
    })
}

/// Sets whether a reversible model may drive backward on the lanes from one node to another. It may
/// unless their file says which way robots face there.
///
/// Exclusive. Errors: SOCBS_ERROR_ABSENT if there is no such lane.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_set_may_reverse(
    layout: Option<&mut socbs_layout>,
    from: u32,
    to: u32,
    may_reverse: bool,
) -> socbs_result {
    boundary(|| {
        let layout = &mut required(layout, "layout")?.0;
        for number in lanes_between(layout, from, to)? {
            layout.lanes[number as usize].may_reverse = may_reverse;
        }
        Ok(())
    })
}

/// Sets whether a node belongs to the station "parking".
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such node.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_set_parking(
    layout: Option<&mut socbs_layout>,
    location: u32,
    is_parking: bool,
) -> socbs_result {
    boundary(|| node_mut(layout, location).map(|node| node.is_parking = is_parking))
}

/// Sets whether a robot is released into a node only together with its way out.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such node.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_layout_set_no_stopping(
    layout: Option<&mut socbs_layout>,
    location: u32,
    no_stopping: bool,
) -> socbs_result {
    boundary(|| node_mut(layout, location).map(|node| node.may_stop = !no_stopping))
}
