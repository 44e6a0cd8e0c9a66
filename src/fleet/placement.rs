//! Where a robot stands, in the caller's terms.

use super::lane_fit::way_on;
use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::instance::{Ending, InstanceError, Job, course_of};
use crate::map::{Along, Body, Heading, Map};

/// Where a robot stands, which way it faces, and what it is.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// Where it stands, or where the lane that it stands on begins.
    pub location: LocationId,
    /// If it stands between two nodes. Default `None`.
    pub along: Option<Along>,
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
    /// It stands between two poses, and can drive on. It has passed this one.
    OnLane(PoseId),
    /// Its model may not stand there, or has no room to turn into line.
    None,
}

impl Placement {
    /// A robot of model 0 that faces along the x axis.
    pub fn at(location: LocationId) -> Placement {
        Placement { location, along: None, heading: 0.0, model: ModelId(0) }
    }

    pub(super) fn of(map: &Map, pose: PoseId) -> Placement {
        let pose = map.space().pose(pose);
        let heading = pose.heading.map_or(0.0, Heading::degrees);
        let at_node = Placement { heading, model: pose.model, ..Placement::at(pose.location) };
        let Some(lane) = map.cut_lane_at(pose.location) else { return at_node };
        let along = lane
            .parts_before(pose.location)
            .map(|parts| Along::new(lane.ends[1], lane.share(parts)));
        Placement { location: lane.ends[0], along, ..at_node }
    }

    pub(super) fn job(self, ending: Ending) -> Job {
        Job { heading: self.heading, model: self.model, ..Job::new(self.location, [], ending) }
    }

    /// Refuses a placement in which no robot could start.
    pub(super) fn first_fit(self, map: &Map, robot: AgentId) -> Result<Fit, ExecutionError> {
        if self.along.is_none() {
            let job = self.job(Ending::Pinned);
            // The points of cut lanes are no locations of the caller's.
            course_of(map.whole(), robot, &job, None)?;
            return Ok(Fit::Exact(course_of(map, robot, &job, None)?.start));
        }
        match self.fit(map, robot)? {
            Fit::None => Err(self.no_way_on(map, robot)),
            fit => Ok(fit),
        }
    }

    pub(super) fn no_way_on(self, map: &Map, robot: AgentId) -> ExecutionError {
        let to = self.along.map_or(self.location, |along| along.to);
        ExecutionError::NoWayOn { robot, from: map.place(self.location), to: map.place(to) }
    }

    pub(super) fn body(self) -> Body {
        let Placement { location, along, heading, model } = self;
        Body { location, along, model, heading }
    }

    /// Says how a robot that stands like this fits the lanes.
    pub(super) fn fit(self, map: &Map, robot: AgentId) -> Result<Fit, ExecutionError> {
        let Placement { location, along, heading, model } = self;
        if !map.whole().contains(location) {
            return Err(ExecutionError::UnknownLocation { location });
        }
        if model.index() >= map.rules().models().len() {
            return Err(InstanceError::UnknownModel { agent: robot, model }.into());
        }
        if !heading.is_finite() {
            let (heading, place) = (heading.to_string(), map.place(location));
            return Err(InstanceError::BadHeading { agent: robot, heading, place }.into());
        }
        if let Some(along) = along {
            return self.fit_on_lane(map, robot, along);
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

    fn fit_on_lane(self, map: &Map, robot: AgentId, along: Along) -> Result<Fit, ExecutionError> {
        check_share(robot, along.share)?;
        if map.whole().edge_length(self.location, along.to).is_none() {
            let [from, to] = [self.location, along.to].map(|end| map.whole().place(end));
            return Err(ExecutionError::UnknownEdge { from, to });
        }
        Ok(match way_on(map, self.body()).as_deref() {
            // Nobody knows whether a door that a robot stands in is still open.
            _ if map.rules().is_gate(self.location, along.to) => Fit::None,
            Some(&[pose]) => Fit::Exact(pose),
            Some(&[pose, ..]) => Fit::OnLane(pose),
            _ => Fit::None,
        })
    }
}

impl From<&Job> for Placement {
    fn from(job: &Job) -> Placement {
        Placement { location: job.start, along: None, heading: job.heading, model: job.model }
    }
}

pub(super) fn check_share(robot: AgentId, share: f64) -> Result<(), ExecutionError> {
    let refusal = || ExecutionError::BadShare { robot, share: share.to_string() };
    (0.0..=1.0).contains(&share).then_some(()).ok_or_else(refusal)
}
