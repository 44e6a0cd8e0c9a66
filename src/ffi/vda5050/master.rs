//! The master control's handle, its vehicles, and their stops.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::actions::{actions_of, bytes_of, socbs_vehicle_action};
use super::settings::socbs_master_settings;
use crate::ffi::arguments::{enumerator, optional_name, output, required, required_name};
use crate::ffi::fleet::socbs_fleet;
use crate::ffi::job::socbs_stop;
use crate::ffi::result::{Failure, boundary, socbs_result};
use crate::fleet::{Fleet, StopId};
use crate::ids::AgentId;
use crate::vda5050::{Master, Vehicle, Version};

/// Drives some or all robots of a fleet by VDA 5050, without the transport. It takes their releases
/// and makes their reports. Stops, planning calls, gates and closures remain yours.
///
/// Every call must be given the fleet that it was made for, or fails with SOCBS_ERROR_OPTION.
pub struct socbs_master(pub(super) Master);

/// A version of VDA 5050.
#[repr(u32)]
pub enum socbs_protocol_version {
    /// 2.0.0, as corrected on its release branch.
    SOCBS_VDA5050_2_0 = 1,
    /// 2.1.0.
    SOCBS_VDA5050_2_1 = 2,
    /// 3.0.0.
    SOCBS_VDA5050_3_0 = 3,
}

const VERSIONS: &[(u32, Version)] = &[
    (socbs_protocol_version::SOCBS_VDA5050_2_0 as u32, Version::V2_0),
    (socbs_protocol_version::SOCBS_VDA5050_2_1 as u32, Version::V2_1),
    (socbs_protocol_version::SOCBS_VDA5050_3_0 as u32, Version::V3_0),
];

/// One vehicle's names and dialect.
#[repr(C)]
pub struct socbs_vehicle {
    /// As in its topics, in UTF-8.
    pub manufacturer: *const c_char,
    /// Likewise.
    pub serial_number: *const c_char,
    /// The first level of its topics, or NULL for `uagv`, or in 3.0 for `vda5050`.
    pub interface_name: *const c_char,
    /// A `socbs_protocol_version`.
    pub version: u32,
    /// For vehicles built to the first release of 2.0. Messages then also have `allowedDeviationXy`,
    /// `instantActions` and `actionName`. The first node of an update lacks its actions, which such
    /// vehicles would do again.
    pub has_older_spellings: bool,
}

/// The body of a call that has no output.
fn command(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    call: impl FnOnce(&mut Master, &Fleet) -> Result<(), Failure>,
) -> socbs_result {
    boundary(|| call(&mut required(master, "master")?.0, &required(fleet, "fleet")?.working))
}

/// Makes a master control with no vehicles.
///
/// Free `*master` with `socbs_master_free`. Thread-safe.
/// Errors: SOCBS_ERROR_PROTOCOL unless the fleet is on a layout or a grid, or for a bad action of the layout.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_new(
    fleet: Option<&socbs_fleet>,
    settings: Option<&socbs_master_settings>,
    master: Option<&mut MaybeUninit<Box<socbs_master>>>,
) -> socbs_result {
    boundary(|| {
        output(master, "master", || {
            let (fleet, settings) = (required(fleet, "fleet")?, required(settings, "settings")?);
            Ok(Box::new(socbs_master(Master::new(&fleet.working, &settings.0)?)))
        })
    })
}

/// Frees a master control, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_free(master: Option<Box<socbs_master>>) {
    drop(master);
}

/// Says which vehicle a robot of the fleet is. The robot keeps its place and any release, and is
/// released no further, until the vehicle has said where it is. An order that the vehicle still has is
/// cancelled first.
///
/// Exclusive. Errors: SOCBS_ERROR_PROTOCOL if either is known already, or a name cannot be in a topic;
/// SOCBS_ERROR_EXECUTION for an unknown robot; SOCBS_ERROR_ARGUMENT for an unknown version.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_master_add_vehicle(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    robot: u32,
    vehicle: Option<&socbs_vehicle>,
) -> socbs_result {
    command(master, fleet, |master, fleet| {
        let given = required(vehicle, "vehicle")?;
        // SAFETY: the header asks for names that end in NUL.
        let (maker, serial, interface) = unsafe {
            (
                required_name(given.manufacturer)?,
                required_name(given.serial_number)?,
                optional_name(given.interface_name)?,
            )
        };
        let mut vehicle = Vehicle::new(
            maker,
            serial,
            enumerator(given.version, "socbs_protocol_version", VERSIONS)?,
        );
        vehicle.interface = interface.unwrap_or(vehicle.interface);
        vehicle.has_older_spellings = given.has_older_spellings;
        Ok(master.add_vehicle(fleet, AgentId(robot), vehicle)?)
    })
}

/// Says that a vehicle is off the floor. Its robot is removed from the fleet, if it is still there.
///
/// Exclusive. Errors: SOCBS_ERROR_PROTOCOL if the robot is no vehicle.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_remove_vehicle(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    robot: u32,
) -> socbs_result {
    command(master, fleet, |master, fleet| Ok(master.remove_vehicle(fleet, AgentId(robot))?))
}

/// Gives a robot a stop, which is done once its vehicle has finished these actions there.
///
/// Exclusive. Errors: as for `socbs_fleet_add_stop`; SOCBS_ERROR_PROTOCOL if the robot is no vehicle,
/// or an action cannot be sent; SOCBS_ERROR_ARGUMENT for over 1,024 actions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_master_add_stop(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    robot: u32,
    id: u64,
    stop: Option<&socbs_stop>,
    actions: *const socbs_vehicle_action,
    action_count: usize,
) -> socbs_result {
    command(master, fleet, |master, fleet| {
        // SAFETY: the header asks for arrays of the stated lengths, and texts that end in NUL.
        let (stop, actions) =
            unsafe { (required(stop, "stop")?.to_stop()?, actions_of(actions, action_count)?) };
        Ok(master.add_stop(fleet, AgentId(robot), StopId(id), stop, &actions)?)
    })
}

/// Gives the actions of a stop that the fleet has already, as after a restart, or tries again after a
/// failure. It does not change actions that have been sent.
///
/// Exclusive. Errors: as for `socbs_master_add_stop`; SOCBS_ERROR_EXECUTION for an unknown stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_master_set_actions(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    robot: u32,
    id: u64,
    actions: *const socbs_vehicle_action,
    action_count: usize,
) -> socbs_result {
    command(master, fleet, |master, fleet| {
        // SAFETY: the header asks for an array of the stated length, and texts that end in NUL.
        let actions = unsafe { actions_of(actions, action_count) }?;
        Ok(master.set_actions(fleet, AgentId(robot), StopId(id), &actions)?)
    })
}

/// Stops a vehicle as soon as it can. It keeps its stops, and gets a new order from where it then
/// stands, unless its robot is held.
///
/// Exclusive. Errors: SOCBS_ERROR_PROTOCOL if the robot is no vehicle.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_master_cancel(
    master: Option<&mut socbs_master>,
    robot: u32,
) -> socbs_result {
    boundary(|| Ok(required(master, "master")?.0.cancel(AgentId(robot))?))
}

/// Takes in a message of a vehicle. One that is refused changes nothing.
///
/// Exclusive. Errors: SOCBS_ERROR_PROTOCOL if it is malformed, stale, over 1 MiB or of no known
/// vehicle, or uses a part of 3.0 that is not supported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_master_receive(
    master: Option<&mut socbs_master>,
    fleet: Option<&socbs_fleet>,
    topic: *const c_char,
    payload: *const c_char,
    size: usize,
) -> socbs_result {
    command(master, fleet, |master, fleet| {
        // SAFETY: the header asks for a topic that ends in NUL, and a payload of the stated size.
        let (topic, payload) = unsafe { (required_name(topic)?, bytes_of(payload, size)?) };
        Ok(master.receive(fleet, &topic, payload)?)
    })
}
