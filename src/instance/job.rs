//! What one robot has to do: where it starts, its stops in order, and how it ends.

use crate::ids::{LocationId, ModelId, PoseId};
use crate::map::{Heading, Space};

/// Where one agent stands and where it must end: the simplest kind of [`Job`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    /// Where the agent stands now.
    pub start: LocationId,
    /// Where it must stand when the plan is done.
    pub goal: LocationId,
}

/// A place where a robot has something to do. Any number of jobs may stop at one location.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Stop {
    /// Any one of these will do.
    pub locations: Vec<LocationId>,
    /// How long the robot is expected to stand there. It is only an estimate, and is rounded up to
    /// the finest time that the map's own lengths need. Default 0.
    pub dwell: f64,
    /// The way that the robot must face, in degrees from the x axis toward the y axis. It must be
    /// that of an edge at the location. 0 will do too, except at a node of a layout where the robot
    /// does not turn. A model without a turning time ignores it.
    pub heading: Option<f64>,
    /// The model that the robot is afterwards, as when it has taken up a load.
    pub model: Option<ModelId>,
}

impl Stop {
    /// A stop at one location, with no dwell.
    pub fn at(location: LocationId) -> Stop {
        Stop::at_any([location])
    }

    /// A stop at whichever of several locations suits the plan, with no dwell.
    pub fn at_any(locations: impl IntoIterator<Item = LocationId>) -> Stop {
        Stop { locations: locations.into_iter().collect(), dwell: 0.0, heading: None, model: None }
    }

    /// The same stop with this dwell.
    #[must_use]
    pub fn lasting(self, dwell: f64) -> Stop {
        Stop { dwell, ..self }
    }
}

/// What a robot does after its last stop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It ends at its last stop, or at its start if it has none, and nobody else may end there. It
    /// may step aside and come back. Unless that stop changes its model, to arrive is to be done.
    Stay,
    /// It ends anywhere outside a zone from which it could return, or in the main part of the map.
    /// With no stops, this is an idle robot that may be moved aside.
    Rest,
    /// It ends at any one of these locations.
    Park(Vec<LocationId>),
    /// It leaves the floor from its last stop.
    Leave,
    /// It has no stops, and may not move at all.
    Pinned,
}

/// What one robot has to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Job {
    /// Where it stands now.
    pub start: LocationId,
    /// The way that it faces now, as in [`Stop::heading`]. Default 0.
    pub heading: f64,
    /// What it is now. Default model 0.
    pub model: ModelId,
    /// In the order in which they must be done.
    pub stops: Vec<Stop>,
    /// What it does after them.
    pub ending: Ending,
    /// How many times its driving and waiting count in the cost, from 1 to 1000. Default 1.
    pub priority: u32,
}

impl Job {
    /// A job of model 0 and priority 1, for a robot that faces along the x axis.
    pub fn new(start: LocationId, stops: impl IntoIterator<Item = Stop>, ending: Ending) -> Job {
        let stops = stops.into_iter().collect();
        Job { start, heading: 0.0, model: ModelId(0), stops, ending, priority: 1 }
    }

    /// A job of priority 1 for a robot in a pose on the floor.
    pub(crate) fn from_pose(space: &Space, pose: PoseId, stops: Vec<Stop>, ending: Ending) -> Job {
        let pose = space.pose(pose);
        let heading = pose.heading.map_or(0.0, Heading::degrees);
        Job { start: pose.location, heading, model: pose.model, stops, ending, priority: 1 }
    }

    /// The same job, with a last stop to stay at that needs nothing done. So what is left of it
    /// keeps its meaning wherever the robot has got to.
    pub(crate) fn resumable(mut self) -> Job {
        let goal = match self.stops.last() {
            None => Some(Stop::at(self.start)),
            Some(last) => last.model.map(|_| Stop { model: None, ..last.clone() }),
        };
        self.stops.extend(goal.filter(|_| self.ending == Ending::Stay));
        self
    }

    /// The start, and the first location of the last stop.
    pub(super) fn ends(&self) -> Task {
        let goal = self.stops.last().and_then(|stop| stop.locations.first());
        Task { start: self.start, goal: goal.copied().unwrap_or(self.start) }
    }

    /// The location where it must end, if it has no choice of that.
    pub(crate) fn sure_end(&self) -> Option<LocationId> {
        let has_choice = self.stops.last().is_some_and(|last| last.locations.len() > 1);
        (matches!(self.ending, Ending::Stay | Ending::Pinned) && !has_choice)
            .then(|| self.ends().goal)
    }

    /// Whether it says no more than its ends do.
    pub(super) fn is_task(&self) -> bool {
        let is_bare = |stop: &Stop| {
            stop.locations.len() == 1 && (stop.dwell, stop.heading, stop.model) == (0.0, None, None)
        };
        matches!(&self.stops[..], [goal] if is_bare(goal))
            && (self.heading, self.model, &self.ending, self.priority)
                == (0.0, ModelId(0), &Ending::Stay, 1)
    }
}

impl From<Task> for Job {
    fn from(Task { start, goal }: Task) -> Job {
        Job::new(start, [Stop::at(goal)], Ending::Stay)
    }
}
