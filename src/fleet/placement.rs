//! Where a robot stands, in the caller's terms.

use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, LocationId, ModelId, PatchId, PoseId};
use crate::instance::{Ending, InstanceError, Job, course_of};
use crate::map::{Heading, Map, Space, Stance};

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

    /// The pose with the nearest heading, unless the model may not stand there, or stands askew
    /// where it has no room to turn.
    pub(super) fn nearest_pose(
        self,
        map: &Map,
        robot: AgentId,
    ) -> Result<Option<PoseId>, ExecutionError> {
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
        let nearest = map.space().nearest_standing(model, location, wanted);
        let is_aligned =
            |pose| map.space().degrees_off(pose, wanted) <= Heading::TOLERANCE_IN_DEGREES;
        Ok(nearest.filter(|&pose| is_aligned(pose) || map.has_room_to_turn(pose)))
    }

    /// What a robot may cover where it has no pose: all that any robot there does.
    pub(super) fn patches_off_lanes(self, space: &Space) -> Vec<PatchId> {
        let is_there = |&pose: &PoseId| {
            space.location(pose) == self.location && space.stance(pose) != Stance::Sweeping
        };
        let mut patches = vec![PatchId(self.location.0)];
        for pose in (0..space.pose_count()).map(PoseId::from_index).filter(is_there) {
            patches.extend(space.patches(pose).iter());
        }
        patches.sort_unstable();
        patches.dedup();
        patches
    }
}

impl From<&Job> for Placement {
    fn from(job: &Job) -> Placement {
        Placement { location: job.start, heading: job.heading, model: job.model }
    }
}
