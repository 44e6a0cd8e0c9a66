//! Maps, instances and plans from files, and plans to them.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{array, copy_list, file_name, output, required};
use super::instance::socbs_instance;
use super::map::socbs_map;
use super::plan::socbs_plan;
use super::result::{Failure, boundary, socbs_result};
use crate::formats::{Cause, FormatError, PlanFile, movingai, stops, yaml};
use crate::limits::MAX_FILE_BYTES;

/// Reads a grid from a MovingAI `.map` file.
///
/// Free `*map` with `socbs_map_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read or is not such a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_map_load(
    file: *const c_char,
    map: Option<&mut MaybeUninit<Box<socbs_map>>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let file = unsafe { file_name(file) }?;
        output(map, "map", || Ok(socbs_map::new(movingai::read_map(file)?)))
    })
}

/// Reads the first `agent_count` rows of a MovingAI `.scen` file, or with SIZE_MAX all of them, as
/// tasks on a grid. See `socbs_instance_warning` for what it had to assume.
///
/// Free `*instance` with `socbs_instance_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read, has too few rows or does not fit the map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_load(
    map: Option<&socbs_map>,
    file: *const c_char,
    agent_count: usize,
    instance: Option<&mut MaybeUninit<Box<socbs_instance>>>,
) -> socbs_result {
    boundary(|| {
        output(instance, "instance", || {
            // SAFETY: the header asks for a name that ends in NUL.
            let (map, file) = (&required(map, "map")?.0, unsafe { file_name(file) }?);
            let agents = (agent_count < usize::MAX).then_some(agent_count);
            let loaded = movingai::read_scenario_file(file, map, agents)?;
            Ok(Box::new(loaded.into()))
        })
    })
}

/// Reads the jobs of a stops file's first `agent_count` robots, or with SIZE_MAX of all. The file
/// is a table with the columns `robot`, `x`, `y` and `dwell`. A robot's first row is its start.
///
/// Free `*instance` with `socbs_instance_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read, has too few robots or does not fit the map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_load_stops(
    map: Option<&socbs_map>,
    file: *const c_char,
    agent_count: usize,
    instance: Option<&mut MaybeUninit<Box<socbs_instance>>>,
) -> socbs_result {
    boundary(|| {
        output(instance, "instance", || {
            // SAFETY: the header asks for a name that ends in NUL.
            let (socbs_map(map, names), file) =
                (required(map, "map")?, unsafe { file_name(file) }?);
            let agents = (agent_count < usize::MAX).then_some(agent_count);
            Ok(Box::new(stops::read_stops(file, map, names, agents)?.into()))
        })
    })
}

/// Reads a grid or a roadmap from a libMultiRobotPlanning YAML file, with its first `agent_count`
/// agents, or with SIZE_MAX all of them. Agents and vertices are numbered in the order of the file.
/// See `socbs_instance_warning` for the keys that it ignored, which the plan will not honour.
///
/// Free `*instance` with `socbs_instance_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read, understood or honoured, or has too few agents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_instance_load_yaml(
    file: *const c_char,
    agent_count: usize,
    instance: Option<&mut MaybeUninit<Box<socbs_instance>>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let file = unsafe { file_name(file) }?;
        output(instance, "instance", || {
            let agents = (agent_count < usize::MAX).then_some(agent_count);
            Ok(Box::new(yaml::read_instance_file(file, agents)?.into()))
        })
    })
}

/// Reads a plan file, with its map, and validates the plan.
///
/// Free `*plan` with `socbs_plan_free`. Thread-safe.
/// Errors: SOCBS_ERROR_FILE if the file cannot be read or understood; SOCBS_ERROR_PLAN if it can,
/// but its plan is not valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_load(
    file: *const c_char,
    plan: Option<&mut MaybeUninit<Box<socbs_plan>>>,
) -> socbs_result {
    boundary(|| {
        // SAFETY: the header asks for a name that ends in NUL.
        let file = unsafe { file_name(file) }?;
        output(plan, "plan", || Ok(Box::new(socbs_plan(PlanFile::read(file)?))))
    })
}

/// Writes a plan file, with the map and the figures of the search if one made the plan. An existing
/// file is replaced whole or not at all.
///
/// Thread-safe. Errors: SOCBS_ERROR_FILE if the file cannot be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_save(
    plan: Option<&socbs_plan>,
    file: *const c_char,
) -> socbs_result {
    // SAFETY: the header asks for a name that ends in NUL.
    boundary(|| Ok(required(plan, "plan")?.0.write(unsafe { file_name(file) }?)?))
}

/// Does what `socbs_plan_load` does, with the text of the file. It need not end in NUL.
///
/// Free `*plan` with `socbs_plan_free`. Thread-safe.
/// Errors: those of `socbs_plan_load`; SOCBS_ERROR_ARGUMENT for over 2^30 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_from_json(
    text: *const c_char,
    length: usize,
    plan: Option<&mut MaybeUninit<Box<socbs_plan>>>,
) -> socbs_result {
    boundary(|| {
        output(plan, "plan", || {
            // SAFETY: the header asks for an array of the stated length.
            let bytes = unsafe { array(text.cast(), length, MAX_FILE_BYTES as usize, "text") }?;
            Ok(Box::new(socbs_plan(PlanFile::parse(&String::from_utf8_lossy(bytes))?)))
        })
    })
}

/// Lists the bytes that `socbs_plan_save` would write. No NUL is added.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_to_json(
    plan: Option<&socbs_plan>,
    buffer: *mut c_char,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let mut text = Vec::new();
        let written = required(plan, "plan")?.0.write_to(&mut text);
        written.map_err(|error| Failure::from(FormatError::from(Cause::Write(error))))?;
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(text.iter().copied(), text.len(), buffer.cast(), capacity, count) }
    })
}
