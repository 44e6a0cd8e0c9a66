//! The handle of one robot's job.

use std::mem::MaybeUninit;

use super::arguments::{array, enumerator, output, required};
use super::result::{Failure, boundary, socbs_result};
use crate::ids::{LocationId, ModelId};
use crate::instance::{Ending, Job, Stop};
use crate::limits::MAX_LOCATIONS;

/// What one robot has to do: where it starts, its stops in order, and how it ends. It is checked
/// when an instance or a replan takes it.
pub struct socbs_job(pub(super) Job);

/// A place where a robot has something to do. Any number of jobs may stop at one location.
#[repr(C)]
pub struct socbs_stop {
    /// Any one of these will do.
    pub locations: *const u32,
    /// The length of that array.
    pub location_count: usize,
    /// How long the robot is expected to stand there. It is only an estimate.
    pub dwell: f64,
    /// Whether the robot must face `heading`. A model without a turning time need not.
    pub has_heading: bool,
    /// In degrees from the x axis toward the y axis. It must be that of an edge at the location.
    /// 0 will do too, except at a node of a layout where the robot does not turn.
    pub heading: f64,
    /// Whether the robot is of `model` afterwards, as when it has taken up a load.
    pub changes_model: bool,
    /// Ignored otherwise.
    pub model: u32,
}

/// What a robot does after its last stop. For parking places, see `socbs_job_set_parking`.
#[repr(u32)]
pub enum socbs_ending {
    /// It ends at its last stop, or at its start if it has none, and nobody else may end there.
    /// Unless that stop changes its model, to arrive there is to be done.
    SOCBS_ENDING_STAY = 1,
    /// It ends anywhere outside a zone. With no stops, it is idle and may be moved aside.
    SOCBS_ENDING_REST = 2,
    /// It leaves the floor from its last stop.
    SOCBS_ENDING_LEAVE = 3,
    /// It has no stops, and may not move at all.
    SOCBS_ENDING_PINNED = 4,
}

const ENDINGS: &[(u32, &Ending)] = &[
    (socbs_ending::SOCBS_ENDING_STAY as u32, &Ending::Stay),
    (socbs_ending::SOCBS_ENDING_REST as u32, &Ending::Rest),
    (socbs_ending::SOCBS_ENDING_LEAVE as u32, &Ending::Leave),
    (socbs_ending::SOCBS_ENDING_PINNED as u32, &Ending::Pinned),
];

impl socbs_stop {
    /// # Safety
    /// As for [`array`], of its locations.
    pub(super) unsafe fn to_stop(&self) -> Result<Stop, Failure> {
        Ok(Stop {
            // SAFETY: the caller vouches for it.
            locations: unsafe { locations_of(self.locations, self.location_count) }?,
            dwell: self.dwell,
            heading: self.has_heading.then_some(self.heading),
            model: self.changes_model.then_some(ModelId(self.model)),
        })
    }
}

/// # Safety
/// As for [`array`].
pub(super) unsafe fn locations_of(
    locations: *const u32,
    count: usize,
) -> Result<Vec<LocationId>, Failure> {
    // SAFETY: the caller vouches for it.
    let numbers = unsafe { array(locations, count, MAX_LOCATIONS, "locations") }?;
    Ok(numbers.iter().copied().map(LocationId).collect())
}

fn change<Value>(
    job: Option<&mut socbs_job>,
    value: impl FnOnce() -> Result<Value, Failure>,
    store: impl FnOnce(&mut Job, Value),
) -> socbs_result {
    boundary(|| {
        store(&mut required(job, "job")?.0, value()?);
        Ok(())
    })
}

/// Makes the job of a robot that stands at `start`, has no stops, and may rest anywhere.
///
/// Free `*job` with `socbs_job_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_job_new(
    start: u32,
    job: Option<&mut MaybeUninit<Box<socbs_job>>>,
) -> socbs_result {
    let idle = Job::new(LocationId(start), [], Ending::Rest);
    boundary(|| output(job, "job", || Ok(Box::new(socbs_job(idle)))))
}

/// Frees a job, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_job_free(job: Option<Box<socbs_job>>) {
    drop(job);
}

/// Sets the way that the robot faces at its start, as in `socbs_stop`. Default 0.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_job_set_heading(job: Option<&mut socbs_job>, degrees: f64) -> socbs_result {
    change(job, || Ok(degrees), |job, degrees| job.heading = degrees)
}

/// Sets the robot's model at its start. Default 0.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_job_set_model(job: Option<&mut socbs_job>, model: u32) -> socbs_result {
    change(job, || Ok(ModelId(model)), |job, model| job.model = model)
}

/// Sets how many times the robot's driving and waiting count in the cost, from 1 to 1000. Default 1.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_job_set_priority(
    job: Option<&mut socbs_job>,
    priority: u32,
) -> socbs_result {
    change(job, || Ok(priority), |job, priority| job.priority = priority)
}

/// Adds a stop after those that the job has.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^24 locations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_job_add_stop(
    job: Option<&mut socbs_job>,
    stop: Option<&socbs_stop>,
) -> socbs_result {
    // SAFETY: the header asks for an array of the stated length.
    change(job, || unsafe { required(stop, "stop")?.to_stop() }, |job, stop| job.stops.push(stop))
}

/// Sets what the robot does after its last stop. Default SOCBS_ENDING_REST.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT if `ending` is not a `socbs_ending`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_job_set_ending(job: Option<&mut socbs_job>, ending: u32) -> socbs_result {
    let ending = || enumerator(ending, "socbs_ending", ENDINGS);
    change(job, ending, |job, ending| job.ending = ending.clone())
}

/// In place of any other ending, has the robot end at any one of these locations.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^24 locations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_job_set_parking(
    job: Option<&mut socbs_job>,
    locations: *const u32,
    location_count: usize,
) -> socbs_result {
    // SAFETY: the header asks for an array of the stated length.
    let places = || unsafe { locations_of(locations, location_count) };
    change(job, places, |job, places| job.ending = Ending::Park(places))
}
