//! All that an agent of a plan does, with its turns and stops.

use std::mem::MaybeUninit;

use super::arguments::{array, copy_list, enumerator, output, required};
use super::instance::socbs_instance;
use super::plan::socbs_plan;
use super::result::{Failure, boundary, socbs_result};
use crate::formats::PlanFile;
use crate::ids::LocationId;
use crate::limits::{MAX_AGENTS, MAX_VISITS};
use crate::tpg::{Action, Plan, Step};

/// What an agent does in one step of its itinerary.
#[repr(u32)]
pub enum socbs_action {
    /// It stands where it starts. This is the first step, and no other.
    SOCBS_ACTION_START = 1,
    /// It drives along an edge to the step's location.
    SOCBS_ACTION_DRIVE = 2,
    /// It turns on the spot to the step's heading.
    SOCBS_ACTION_TURN = 3,
    /// It makes a stop of its job.
    SOCBS_ACTION_STOP = 4,
    /// It leaves the floor.
    SOCBS_ACTION_LEAVE = 5,
}

/// One step of an itinerary.
#[repr(C)]
pub struct socbs_step {
    /// A `socbs_action`.
    pub action: u32,
    /// With SOCBS_ACTION_STOP, which stop it is, counted from 0.
    pub stop: u32,
    /// Where the agent is afterwards, or where it leaves from.
    pub location: u32,
    /// What it is afterwards.
    pub model: u32,
    /// Of two agents' steps that overlap, the one with the lower number goes first. Starts have 0.
    pub sequence: u32,
    /// Whether its model has a turning time.
    pub has_heading: bool,
    /// If so, the way that it faces afterwards, in degrees.
    pub heading: f64,
    /// When the step begins, if nobody is delayed.
    pub begins: f64,
    /// When it ends.
    pub ends: f64,
}

/// One agent's part of a plan, as `socbs_plan_new_with_itineraries` takes it.
#[repr(C)]
pub struct socbs_itinerary {
    /// From its start on.
    pub steps: *const socbs_step,
    /// The length of that array.
    pub step_count: usize,
}

/// The `socbs_action`, and the number of any stop.
pub(super) fn action_and_stop(action: Action) -> (u32, u32) {
    match action {
        Action::Start => (socbs_action::SOCBS_ACTION_START as u32, 0),
        Action::Drive => (socbs_action::SOCBS_ACTION_DRIVE as u32, 0),
        Action::Turn => (socbs_action::SOCBS_ACTION_TURN as u32, 0),
        Action::Stop(stop) => (socbs_action::SOCBS_ACTION_STOP as u32, stop),
        Action::Leave => (socbs_action::SOCBS_ACTION_LEAVE as u32, 0),
    }
}

impl From<&Step> for socbs_step {
    fn from(step: &Step) -> socbs_step {
        let (action, stop) = action_and_stop(step.action);
        socbs_step {
            action,
            stop,
            location: step.location.0,
            model: step.model.0,
            sequence: step.sequence,
            has_heading: step.heading.is_some(),
            heading: step.heading.unwrap_or(0.0),
            begins: step.begins,
            ends: step.ends,
        }
    }
}

impl socbs_step {
    fn to_step(&self) -> Result<Step, Failure> {
        let actions =
            [Action::Start, Action::Drive, Action::Turn, Action::Stop(self.stop), Action::Leave];
        let actions = actions.map(|action| (action_and_stop(action).0, action));
        let action = enumerator(self.action, "socbs_action", &actions)?;
        let heading = self.has_heading.then_some(self.heading);
        Ok(Step { heading, ..Step::new(action, LocationId(self.location), self.sequence) })
    }
}

/// Makes a plan in which agent `i` of an instance has `itineraries[i]`, and validates it. It reads
/// each step's action, stop, location and sequence, and the heading of a turn.
///
/// Free `*plan` with `socbs_plan_free`. Thread-safe.
/// Errors: SOCBS_ERROR_ARGUMENT for over 100,000 itineraries, over 2^28 steps in all, or an unknown
/// action; SOCBS_ERROR_PLAN if a job is not done, a rule is broken, or the order could deadlock.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_new_with_itineraries(
    instance: Option<&socbs_instance>,
    itineraries: *const socbs_itinerary,
    itinerary_count: usize,
    plan: Option<&mut MaybeUninit<Box<socbs_plan>>>,
) -> socbs_result {
    boundary(|| {
        output(plan, "plan", || {
            let instance = &required(instance, "instance")?.0;
            // SAFETY: the header asks for an array of the stated length.
            let given = unsafe { array(itineraries, itinerary_count, MAX_AGENTS, "itineraries") }?;
            let (mut all, mut room) = (Vec::new(), MAX_VISITS);
            for itinerary in given {
                // SAFETY: likewise.
                let steps = unsafe { array(itinerary.steps, itinerary.step_count, room, "steps") }?;
                room -= steps.len();
                all.push(steps.iter().map(socbs_step::to_step).collect::<Result<_, _>>()?);
            }
            Ok(Box::new(socbs_plan(PlanFile::new(Plan::from_itineraries(instance, &all)?))))
        })
    })
}

/// Lists all that an agent does, with its turns and stops. Messages count these steps.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such agent; SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_plan_itinerary(
    plan: Option<&socbs_plan>,
    agent: u32,
    buffer: *mut socbs_step,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let plan = required(plan, "plan")?;
        plan.path(agent)?;
        let steps = &plan.0.plan.itineraries()[agent as usize];
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(steps.iter().map(socbs_step::from), steps.len(), buffer, capacity, count)
        }
    })
}

/// Whether a step of an agent's itinerary is a drive that it has chosen to make backward.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such agent or step.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_plan_is_reversed(
    plan: Option<&socbs_plan>,
    agent: u32,
    step: u32,
    is_reversed: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    boundary(|| {
        output(is_reversed, "is_reversed", || {
            let plan = required(plan, "plan")?;
            plan.path(agent)?;
            let found = plan.0.plan.itineraries()[agent as usize].get(step as usize);
            let unknown = || Failure::argument(format!("agent {agent} has no step {step}"));
            Ok(found.ok_or_else(unknown)?.is_reversed)
        })
    })
}
