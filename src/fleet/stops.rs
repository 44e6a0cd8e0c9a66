//! One robot's stops: those still to do, in order, and how the last few ended.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::sync::Arc;

use super::Blocker;
use crate::execute::ExecutionError;
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::instance::{Aim, Course, Ending, InstanceError, Job, Stop, course_of};
use crate::limits::{MAX_FINISHED_STOPS, MAX_STOPS};
use crate::map::Map;
use crate::window::{AGENDA, Agenda, Errand};

/// The caller's id for a stop. No two unfinished stops of one robot may have the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    errand: Option<(ModelId, Arc<Errand>)>,
}

#[derive(Default)]
pub(super) struct Stops {
    pub pending: VecDeque<Entry>,
    /// The oldest first, each done or cancelled.
    pub finished: VecDeque<(StopId, StopState)>,
    /// The first few that are pending, as of the last [`Stops::refresh`].
    pub agenda: Agenda,
}

impl Stops {
    pub fn position(&self, id: StopId) -> Option<usize> {
        self.pending.iter().position(|entry| entry.id == id && !entry.is_cancelled)
    }

    pub fn ending(&self, id: StopId) -> Option<StopState> {
        self.finished.iter().rev().find(|&&(known, _)| known == id).map(|&(_, state)| state)
    }

    /// What a robot that is `model` now will be after all its stops.
    pub fn last_model(&self, model: ModelId) -> ModelId {
        let mut wanted = self.pending.iter().rev().filter(|entry| !entry.is_cancelled);
        wanted.find_map(|entry| entry.stop.model).unwrap_or(model)
    }

    pub fn push(&mut self, id: StopId, stop: Stop) {
        self.pending.push_back(Entry { id, stop, is_cancelled: false, errand: None });
    }

    /// `is_released` says whether the robot has been released to make its first stop.
    pub fn cancel(&mut self, position: usize, is_released: bool) {
        self.note_ending(self.pending[position].id, StopState::Cancelled);
        if position == 0 && is_released {
            self.pending[0].is_cancelled = true;
        } else {
            self.pending.remove(position);
        }
    }

    /// Stops that begin both lists stay as they are, so the routes to them do too.
    pub fn replace(&mut self, new: &[(StopId, Stop)], is_released: bool) {
        let skipped = usize::from(self.pending.front().is_some_and(|first| first.is_cancelled));
        let pairs = self.pending.iter().skip(skipped).zip(new);
        let kept = pairs.take_while(|(old, (id, stop))| old.id == *id && old.stop == *stop).count();
        for position in (skipped + kept..self.pending.len()).rev() {
            self.cancel(position, is_released);
        }
        for (id, stop) in &new[kept..] {
            self.push(*id, stop.clone());
        }
    }

    pub fn finish_first(&mut self) {
        if let Some(first) = self.pending.pop_front().filter(|first| !first.is_cancelled) {
            self.note_ending(first.id, StopState::Done);
        }
    }

    fn note_ending(&mut self, id: StopId, state: StopState) {
        if self.finished.len() >= MAX_FINISHED_STOPS {
            self.finished.pop_front();
        }
        self.finished.push_back((id, state));
    }

    /// Brings the agenda up to date for a robot that is `model` now. `serials` counts errands.
    pub fn refresh(&mut self, map: &Map, mut model: ModelId, serials: &mut u64) {
        let mut agenda = Vec::with_capacity(AGENDA);
        for entry in self.pending.iter_mut().take(AGENDA) {
            entry.errand.take_if(|(known, _)| *known != model);
            let (_, errand) = entry.errand.get_or_insert_with(|| {
                *serials += 1;
                (model, Arc::new(errand_of(map, model, &entry.stop, *serials)))
            });
            agenda.push(Arc::clone(errand));
            model = entry.stop.model.filter(|_| !entry.is_cancelled).unwrap_or(model);
        }
        self.agenda = agenda.into();
    }
}

/// Refuses stops that no robot could be given, after `others` that stay.
pub(super) fn check(
    map: &Map,
    (robot, model): (AgentId, ModelId),
    others: &Stops,
    new: &[(StopId, Stop)],
) -> Result<(), ExecutionError> {
    let count = others.pending.len() + new.len();
    if count > MAX_STOPS {
        return Err(InstanceError::TooManyStops { agent: robot, count }.into());
    }
    let mut ids = BTreeSet::new();
    if let Some((id, _)) =
        new.iter().find(|(id, _)| !ids.insert(*id) || others.position(*id).is_some())
    {
        return Err(ExecutionError::RepeatedStop { robot, stop: id.0 });
    }
    course(map, robot, others.last_model(model), new.iter().map(|(_, stop)| stop.clone()))?;
    Ok(())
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
fn errand_of(map: &Map, model: ModelId, stop: &Stop, serial: u64) -> Errand {
    let mut errand =
        Errand { serial, stop: stop.clone(), targets: [].into(), outcomes: [].into(), dwell: 0 };
    if let Ok(course) = course(map, AgentId(0), model, [stop.clone()])
        && let Aim::Stop { dwell, outcomes } = &course.leg(0).aim
    {
        errand.targets = Arc::clone(&course.leg(0).targets.poses);
        errand.outcomes = Arc::clone(outcomes);
        errand.dwell = *dwell;
    }
    errand
}
