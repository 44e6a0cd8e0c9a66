//! The robot models of a site.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{change_whole, file_name, optional_name, output, required};
use super::result::{Failure, boundary, socbs_result};
use crate::formats::layout::read_robots;
use crate::site::{Robot, Shape, check_robots};

/// The models of robot that share a floor, numbered from 0 as they are added. With none, robots
/// are points that drive a metre a second.
#[derive(Default)]
pub struct socbs_robots(pub(super) Vec<Robot>);

/// A disc or a rectangle. A robot that changes with its load is two models.
/// Set to zero what you do not need.
#[repr(C)]
pub struct socbs_robot_model {
    /// In UTF-8, or NULL.
    pub name: *const c_char,
    /// Of a disc, in metres.
    pub radius: f64,
    /// Of a rectangle, along the way that it faces.
    pub length: f64,
    /// Across that.
    pub width: f64,
    /// The metres kept clear all round it.
    pub margin: f64,
    /// For lanes that limit it.
    pub height: f64,
    /// Its top speed in metres a second, or 0 for 1.
    pub speed: f64,
    /// The degrees that it turns on the spot in a second, or 0 if that takes no time.
    pub turn_rate: f64,
    /// What the layout calls it, or NULL.
    pub vehicle_type: *const c_char,
    /// The name of its load, or NULL if it carries none.
    pub load: *const c_char,
}

/// Makes a list with no models.
///
/// Free `*robots` with `socbs_robots_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_new(
    robots: Option<&mut MaybeUninit<Box<socbs_robots>>>,
) -> socbs_result {
    boundary(|| output(robots, "robots", || Ok(Box::default())))
}

/// Reads a YAML file of models, as the program's `--robots` does.
///
/// Free `*robots` with `socbs_robots_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read or understood.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_robots_load(
    file: *const c_char,
    robots: Option<&mut MaybeUninit<Box<socbs_robots>>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let file = unsafe { file_name(file) }?;
        output(robots, "robots", || Ok(Box::new(socbs_robots(read_robots(file)?))))
    })
}

/// Frees a list of models, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_free(robots: Option<Box<socbs_robots>>) {
    drop(robots);
}

/// Adds a copy of a model.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for both a radius and sides, or a name that is not UTF-8;
/// SOCBS_ERROR_MAP for a number out of range, a name given twice, or a 65th model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_robots_add(
    robots: Option<&mut socbs_robots>,
    model: Option<&socbs_robot_model>,
) -> socbs_result {
    boundary(|| {
        let (robots, model) = (&mut required(robots, "robots")?.0, required(model, "model")?);
        let shape = match (model.radius, model.length, model.width) {
            (0.0, 0.0, 0.0) => Shape::Point,
            (radius, 0.0, 0.0) => Shape::Disc { radius },
            (0.0, length, width) => Shape::Rectangle { length, width },
            _ => return Err(Failure::argument("a model has both a radius and sides".into())),
        };
        // SAFETY: the header asks for names that end in NUL.
        let name = |name| unsafe { optional_name(name) };
        let unless_zero = |value: f64, default| if value == 0.0 { default } else { value };
        let robot = Robot {
            name: name(model.name)?.unwrap_or_default(),
            margin: model.margin,
            height: model.height,
            speed: unless_zero(model.speed, 1.0),
            turn_rate: unless_zero(model.turn_rate, f64::INFINITY),
            vehicle_type: name(model.vehicle_type)?,
            load: name(model.load)?,
            ..Robot::new(shape)
        };
        change_whole(robots, |robots| {
            robots.push(robot);
            Ok(check_robots(robots)?)
        })
    })
}

/// Says that the point of a model which follows the lanes, and about which it turns, is so many
/// metres ahead of the centre of its outline, and so many to the left. The default is 0 and 0.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such model; SOCBS_ERROR_MAP for a number
/// out of range.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_set_reference_offset(
    robots: Option<&mut socbs_robots>,
    model: u32,
    ahead: f64,
    left: f64,
) -> socbs_result {
    change(robots, model, |robot| robot.reference_offset = [ahead, left])
}

/// Lets a model choose to drive backward, at up to `speed` metres a second, or with 0 at its usual
/// speed. By default it may not.
///
/// Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_set_reversing(
    robots: Option<&mut socbs_robots>,
    model: u32,
    is_reversible: bool,
    speed: f64,
) -> socbs_result {
    change(robots, model, |robot| {
        robot.is_reversible = is_reversible;
        robot.reverse_speed = (speed != 0.0).then_some(speed);
    })
}

/// Sets whether a model can turn on the spot, as it can by default. One that cannot takes only lanes
/// that join smoothly, and changes direction by reversing.
///
/// Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_set_turns_on_the_spot(
    robots: Option<&mut socbs_robots>,
    model: u32,
    turns: bool,
) -> socbs_result {
    change(robots, model, |robot| robot.turns_on_the_spot = turns)
}

/// Sets how quickly a model speeds up and brakes, in metres a second squared. Both are INFINITY by
/// default.
///
/// Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_set_acceleration(
    robots: Option<&mut socbs_robots>,
    model: u32,
    acceleration: f64,
    braking: f64,
) -> socbs_result {
    change(robots, model, |robot| {
        robot.acceleration = acceleration;
        robot.braking = Some(braking);
    })
}

/// Sets whether a model calls `socbs_fleet_report_progress` as it drives, and whether it may be
/// released to a point within a lane. The points that count for either are about `spacing` metres
/// apart. By default it does neither.
///
/// Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_robots_set_following(
    robots: Option<&mut socbs_robots>,
    model: u32,
    reports_progress: bool,
    halts_in_lanes: bool,
    spacing: f64,
) -> socbs_result {
    change(robots, model, |robot| {
        robot.reports_progress = reports_progress;
        robot.halts_in_lanes = halts_in_lanes;
        robot.spacing = spacing;
    })
}

/// Changes a copy, and keeps the copy only if it is in range.
fn change(
    robots: Option<&mut socbs_robots>,
    model: u32,
    edit: impl FnOnce(&mut Robot),
) -> socbs_result {
    boundary(|| {
        change_whole(&mut required(robots, "robots")?.0, |robots| {
            let unknown = || Failure::argument(format!("there is no model {model}"));
            edit(robots.get_mut(model as usize).ok_or_else(unknown)?);
            Ok(check_robots(robots)?)
        })
    })
}
