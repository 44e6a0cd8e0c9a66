//! Where a robot stands, in the caller's terms.

use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::instance::{Ending, InstanceError, Job, course_of};
use crate::map::{Body, Heading, Map, Space};

/// Where a robot stands, which way it faces, and what it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// Where it stands.
    pub location: LocationId,
    /// In degrees, as in [`Stop::heading`](crate::Stop::heading). Default 0.
    pub heading: f64,
    /// Default model 0.
    pub model: ModelId,
}

/// How a placement fits the poses of a map.
#[derive(Clone, Copy)]
pub(super) enum Fit {
    /// The robot takes up the floor that it would in this pose.
    Exact(PoseId),
    /// It has to swing round into this pose, which the layout has room for.
    AfterTurn(PoseId),
    /// Its model may not stand there, or has no room to turn into line.
    None,
}

impl Placement {
    /// A robot of model 0 that faces along the x axis.
    pub fn at(location: LocationId) -> Placement {
        Placement { location, heading: 0.0, model: ModelId(0) }
    }

    pub(super) fn of(space: &Space, pose: PoseId) -> Placement {
        let pose = space.pose(pose);
        let heading = pose.heading.map_or(0.0, Heading::degrees);
        Placement { location: pose.location, heading, model: pose.model }
    }

    pub(super) fn job(self, ending: Ending) -> Job {
        Job { heading: self.heading, model: self.model, ..Job::new(self.location, [], ending) }
    }

    /// Refuses a placement in which no robot could start.
    pub(super) fn pose(self, map: &Map, robot: AgentId) -> Result<PoseId, InstanceError> {
        Ok(course_of(map, robot, &self.job(Ending::Pinned), None)?.start)
    }

    pub(super) fn body(self) -> Body {
        Body { location: self.location, model: self.model, heading: self.heading }
    }

    /// Says how a robot that stands like this fits the lanes.
    pub(super) fn fit(self, map: &Map, robot: AgentId) -> Result<Fit, ExecutionError> {
        let Placement { location, heading, model } = self;
        if !map.contains(location) {
            return Err(ExecutionError::UnknownLocation { location });
        }
        if model.index() >= map.rules().models().len() {
            return Err(InstanceError::UnknownModel { agent: robot, model }.into());
        }
        if !heading.is_finite() {
            let (heading, place) = (heading.to_string(), map.place(location));
            return Err(InstanceError::BadHeading { agent: robot, heading, place }.into());
        }
        let wanted = Heading::from_degrees(heading);
        let Some(pose) = map.space().nearest_standing(model, location, wanted) else {
            return Ok(Fit::None);
        };
        let is_round = map.geometry().is_none_or(|geometry| geometry.is_round(model));
        Ok(if map.space().degrees_off(pose, wanted) <= Heading::TOLERANCE_IN_DEGREES {
            Fit::Exact(pose)
        } else if !map.has_room_to_turn(pose) {
            Fit::None
        } else if is_round {
            Fit::Exact(pose)
        } else {
            Fit::AfterTurn(pose)
        })
    }
}

impl From<&Job> for Placement {
    fn from(job: &Job) -> Placement {
        Placement { location: job.start, heading: job.heading, model: job.model }
    }
}
