//! Actions, and what else a layout and its models take from VDA 5050.

use std::ffi::c_char;

use crate::ffi::arguments::{
    array, change_whole, enumerator, optional_name, required, required_name,
};
use crate::ffi::layout::socbs_layout;
use crate::ffi::layout_file::{lanes_between, node_mut};
use crate::ffi::result::{Failure, boundary, socbs_result};
use crate::ffi::robots::socbs_robots;
use crate::site::{Action, Blocking, LayoutAction, check_robots};
use crate::vda5050::parse_factsheet;

const MOST_ACTIONS: usize = 1024;

/// What a vehicle may do during an action.
#[repr(u32)]
pub enum socbs_blocking {
    /// It may drive, and do other actions.
    SOCBS_BLOCKING_NONE = 1,
    /// It may do other actions.
    SOCBS_BLOCKING_SOFT = 2,
    /// It may drive. Only VDA 5050 3.0 has this.
    SOCBS_BLOCKING_SINGLE = 3,
    /// It may do neither.
    SOCBS_BLOCKING_HARD = 4,
}

const BLOCKINGS: &[(u32, Blocking)] = &[
    (socbs_blocking::SOCBS_BLOCKING_NONE as u32, Blocking::None),
    (socbs_blocking::SOCBS_BLOCKING_SOFT as u32, Blocking::Soft),
    (socbs_blocking::SOCBS_BLOCKING_SINGLE as u32, Blocking::Single),
    (socbs_blocking::SOCBS_BLOCKING_HARD as u32, Blocking::Hard),
];

/// Something that a vehicle does at a node or along a lane, such as taking up a load.
#[repr(C)]
pub struct socbs_vehicle_action {
    /// Its `actionType`, in UTF-8.
    pub action_type: *const c_char,
    /// A JSON object with a member for each parameter, or NULL for none.
    pub parameters: *const c_char,
    /// A `socbs_blocking`.
    pub blocking: u32,
}

impl socbs_vehicle_action {
    /// # Safety
    /// Its texts must end in NUL.
    unsafe fn to_action(&self) -> Result<Action, Failure> {
        // SAFETY: the caller vouches for both.
        let (kind, parameters) =
            unsafe { (required_name(self.action_type)?, optional_name(self.parameters)?) };
        let blocking = enumerator(self.blocking, "socbs_blocking", BLOCKINGS)?;
        Ok(Action { blocking, ..Action::new(kind, parameters.unwrap_or_default()) })
    }
}

/// # Safety
/// As for [`array`], and the texts of each item must end in NUL.
pub(super) unsafe fn actions_of(
    actions: *const socbs_vehicle_action,
    count: usize,
) -> Result<Vec<Action>, Failure> {
    // SAFETY: the caller vouches for the array.
    let actions = unsafe { array(actions, count, MOST_ACTIONS, "actions") }?;
    // SAFETY: and for its items.
    actions.iter().map(|action| unsafe { action.to_action() }).collect()
}

/// Lists an action on the lanes from one node to another, or at a node that is given twice. If it is
/// required, every vehicle does it whenever it comes by. If not, it only lends its parameters to an
/// action of the same type at a stop.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown node or blocking; SOCBS_ERROR_ABSENT if
/// there is no such lane.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_add_action(
    layout: Option<&mut socbs_layout>,
    from: u32,
    to: u32,
    action: Option<&socbs_vehicle_action>,
    is_required: bool,
) -> socbs_result {
    boundary(|| {
        let layout = required(layout, "layout")?;
        // SAFETY: the header asks for texts that end in NUL.
        let action = unsafe { required(action, "action")?.to_action() }?;
        let listed = LayoutAction { is_required, ..LayoutAction::required(action) };
        if from == to {
            node_mut(Some(layout), from)?.actions.push(listed);
            return Ok(());
        }
        for number in lanes_between(&layout.0, from, to)? {
            layout.0.lanes[number as usize].actions.push(listed.clone());
        }
        Ok(())
    })
}

/// Sets the `mapId` that vehicles know a node by.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such node, or the id is not UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_layout_set_map_id(
    layout: Option<&mut socbs_layout>,
    location: u32,
    map_id: *const c_char,
) -> socbs_result {
    boundary(|| {
        let layout = required(layout, "layout")?;
        // SAFETY: the header asks for a name that ends in NUL.
        node_mut(Some(layout), location)?.map_id = Some(unsafe { required_name(map_id) }?.into());
        Ok(())
    })
}

/// Adds a model from a `factsheet` message of any version. It is named after the series, and its
/// outline is the rectangle round all its envelopes, with `margin` metres kept clear of that.
///
/// Exclusive. Errors: SOCBS_ERROR_PROTOCOL if the message is malformed; SOCBS_ERROR_MAP for a number
/// out of range, a name given twice, or a 65th model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_robots_add_factsheet(
    robots: Option<&mut socbs_robots>,
    payload: *const c_char,
    size: usize,
    margin: f64,
) -> socbs_result {
    boundary(|| {
        change_whole(&mut required(robots, "robots")?.0, |robots| {
            // SAFETY: the header asks for an array of the stated length.
            let mut robot = parse_factsheet(unsafe { bytes_of(payload, size) }?)?;
            robot.margin = margin;
            robots.push(robot);
            Ok(check_robots(robots)?)
        })
    })
}

/// # Safety
/// As for [`array`].
pub(super) unsafe fn bytes_of<'call>(
    payload: *const c_char,
    size: usize,
) -> Result<&'call [u8], Failure> {
    // SAFETY: the caller vouches for it. The reader has the real limit, and names it.
    unsafe { array(payload.cast(), size, i32::MAX as usize, "payload") }
}
