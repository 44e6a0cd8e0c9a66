//! One robot's stops: those still to do, in order, and how the last few ended.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::sync::Arc;

use super::Blocker;
use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::instance::{Aim, Course, Ending, InstanceError, Job, Stop, course_of};
use crate::limits::{MAX_FINISHED_STOPS, MAX_STOPS};
use crate::map::Map;
use crate::window::{GOAL_LOOKAHEAD, Goal, GoalQueue};

/// The caller's id for a stop. It may not be that of another of its robot's stops that is unfinished or
/// lately done, or a repeated report could be taken for a new one.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct StopId(pub u64);

impl fmt::Display for StopId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// How a stop stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StopState {
    /// It is behind another stop, has yet to be planned, or its robot is held.
    Waiting,
    /// Its robot is on the way.
    UnderWay {
        /// How long it should still take to get there.
        remaining: f64,
    },
    /// Its robot has reported that it is there, and may do what it came for.
    Reached,
    /// The caller has reported it done.
    Done,
    /// The caller has cancelled or replaced it.
    Cancelled,
    /// There is no way to it for now. Its robot rests, and does not skip it.
    Blocked(Blocker),
    /// The map has no way to it, whatever is reopened. Its robot rests until it is cancelled.
    Unreachable,
}

pub(super) struct Entry {
    pub id: StopId,
    pub stop: Stop,
    /// Only the first can be. Its robot had been released to it, so it stays until that gets there.
    pub is_cancelled: bool,
    /// With the model that it was worked out for.
    goal: Option<(ModelId, Arc<Goal>)>,
    /// `None` only during the call that gives it.
    pub given_at: Option<f64>,
    /// The way to it from the stop before, once somebody has asked.
    pub leg: Option<Leg>,
}

/// The quickest way to a stop on the caller's map, with nobody in the way.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub from: PoseId,
    pub floor_version: u64,
    /// Its time, and the robot's pose after the stop. `None` if there is no way.
    pub outcome: Option<(f64, PoseId)>,
}

#[derive(Default)]
pub(super) struct Stops {
    pub pending: VecDeque<Entry>,
    /// The oldest first, each done or cancelled.
    pub finished: VecDeque<(StopId, StopState)>,
    /// The first few that are pending, as of the last [`Stops::refresh`].
    pub goals: GoalQueue,
}

impl Stops {
    pub fn position(&self, id: StopId) -> Option<usize> {
        self.pending.iter().position(|entry| entry.id == id && !entry.is_cancelled)
    }

    pub fn ending(&self, id: StopId) -> Option<StopState> {
        self.finished.iter().find(|&&(known, _)| known == id).map(|&(_, state)| state)
    }

    pub fn is_done(&self, id: StopId) -> bool {
        self.ending(id) == Some(StopState::Done) && self.position(id).is_none()
    }

    /// What a robot that is `model` now will be after all its stops.
    pub fn last_model(&self, model: ModelId) -> ModelId {
        let mut wanted = self.pending.iter().rev().filter(|entry| !entry.is_cancelled);
        wanted.find_map(|entry| entry.stop.model).unwrap_or(model)
    }

    pub fn push(&mut self, id: StopId, stop: Stop) {
        self.pending.push_back(Entry {
            id,
            stop,
            is_cancelled: false,
            goal: None,
            given_at: None,
            leg: None,
        });
    }

    pub fn date_new(&mut self, now: f64) {
        for entry in &mut self.pending {
            entry.given_at.get_or_insert(now);
        }
    }

    /// `is_released` says whether the robot has been released to make its first stop.
    pub fn cancel(&mut self, position: usize, is_released: bool) {
        self.note_ending(self.pending[position].id, StopState::Cancelled);
        if position == 0 && is_released {
            self.pending[0].is_cancelled = true;
            self.pending[0].leg = None;
        } else {
            self.pending.remove(position);
        }
    }

    /// A stop that is in both lists keeps its goal, and so the route to it. One that has been released
    /// stays first.
    pub fn replace(&mut self, new: &[(StopId, Stop)], is_released: bool) {
        let is_kept = |old: &Entry| new.iter().any(|(id, stop)| old.id == *id && old.stop == *stop);
        let released = self.pending.front().filter(|_| is_released);
        let staying_count = usize::from(released.is_some());
        if released.is_some_and(|first| !first.is_cancelled && !is_kept(first)) {
            self.cancel(0, is_released);
        }
        let old = self.pending.split_off(staying_count);
        let staying =
            self.pending.front().filter(|first| !first.is_cancelled).map(|first| first.id);
        let mut old: BTreeMap<StopId, Entry> =
            old.into_iter().map(|entry| (entry.id, entry)).collect();
        for (id, stop) in new.iter().filter(|(id, _)| Some(*id) != staying) {
            match old.remove(id).filter(|entry| entry.stop == *stop) {
                Some(entry) => self.pending.push_back(entry),
                None => self.push(*id, stop.clone()),
            }
        }
        for id in old.into_keys() {
            self.note_ending(id, StopState::Cancelled);
        }
    }

    pub fn note_ending(&mut self, id: StopId, state: StopState) {
        self.finished.retain(|&(known, _)| known != id);
        if self.finished.len() >= MAX_FINISHED_STOPS {
            self.finished.pop_front();
        }
        self.finished.push_back((id, state));
    }

    /// Brings the goal queue up to date for a robot that is `model` now. `serials` counts goals.
    pub fn refresh(&mut self, map: &Map, mut model: ModelId, serials: &mut u64) {
        let mut goals = Vec::with_capacity(GOAL_LOOKAHEAD);
        for entry in self.pending.iter_mut().take(GOAL_LOOKAHEAD) {
            entry.goal.take_if(|(known, _)| *known != model);
            let (_, goal) = entry.goal.get_or_insert_with(|| {
                *serials += 1;
                (model, Arc::new(goal_of(map, model, &entry.stop, *serials)))
            });
            goals.push(Arc::clone(goal));
            model = entry.stop.model.filter(|_| !entry.is_cancelled).unwrap_or(model);
        }
        self.goals = goals.into();
    }
}

/// Refuses stops that a robot which will be `model` cannot be given, after `staying` others.
pub(super) fn check(
    map: &Map,
    robot: AgentId,
    model: ModelId,
    staying: usize,
    new: &[(StopId, Stop)],
    is_taken: impl Fn(StopId) -> bool,
) -> Result<(), ExecutionError> {
    check_list(robot, staying, new, is_taken)?;
    course(map, robot, model, new.iter().map(|(_, stop)| stop.clone()))?;
    Ok(())
}

/// Each stop once suited the model that its robot was to be, which may since have changed.
pub(super) fn check_saved(
    map: &Map,
    robot: AgentId,
    saved: &[(StopId, Stop)],
) -> Result<(), ExecutionError> {
    check_list(robot, 0, saved, |_| false)?;
    for (_, stop) in saved {
        let suits = |model| course(map, robot, model, [stop.clone()]).map(drop);
        let mut others = (1..map.rules().models().len()).map(ModelId::from_index);
        suits(ModelId(0))
            .or_else(|error| others.find_map(|model| suits(model).ok()).ok_or(error))?;
    }
    Ok(())
}

fn check_list(
    robot: AgentId,
    staying: usize,
    new: &[(StopId, Stop)],
    is_taken: impl Fn(StopId) -> bool,
) -> Result<(), ExecutionError> {
    let count = staying + new.len();
    if count > MAX_STOPS {
        return Err(InstanceError::TooManyStops { agent: robot, count }.into());
    }
    let mut ids = BTreeSet::new();
    match new.iter().find(|(id, _)| !ids.insert(*id) || is_taken(*id)) {
        Some((id, _)) => Err(ExecutionError::RepeatedStop { robot, stop: id.0 }),
        None => Ok(()),
    }
}

/// Stops mean the same wherever the robot starts, so any start will do.
fn course(
    map: &Map,
    robot: AgentId,
    model: ModelId,
    stops: impl IntoIterator<Item = Stop>,
) -> Result<Course, InstanceError> {
    let job = Job { model, ..Job::new(LocationId(0), stops, Ending::Leave) };
    course_of(map, robot, &job, Some(PoseId(0)))
}

/// A stop was checked for the model that its robot was to be. Another may have no way to make it.
pub(super) fn goal_of(map: &Map, model: ModelId, stop: &Stop, serial: u64) -> Goal {
    let mut goal =
        Goal { serial, stop: stop.clone(), targets: [].into(), outcomes: [].into(), dwell: 0 };
    if let Ok(course) = course(map, AgentId(0), model, [stop.clone()])
        && let Aim::Stop { dwell, outcomes } = &course.leg(0).aim
    {
        goal.targets = Arc::clone(&course.leg(0).targets.poses);
        goal.outcomes = Arc::clone(outcomes);
        goal.dwell = *dwell;
    }
    goal
}
