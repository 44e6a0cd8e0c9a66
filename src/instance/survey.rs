//! Checks jobs against a map, and turns them into courses.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::abridged::SharedLists;
use super::course::{Aim, Course, Leg, PoseSet, SetId};
use super::{Ending, InstanceError, Job, Stop};
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::limits::{MAX_PRIORITY, MAX_STOPS};
use crate::map::{Heading, Map, Stance};

pub(super) struct Survey<'a> {
    map: &'a Map,
    /// Empty or by agent.
    shared_lists: &'a [SharedLists],
    sets: HashMap<Arc<[PoseId]>, SetId>,
    /// Where a robot may rest, by its model and the strong components that it may have come from.
    resting: HashMap<(ModelId, Vec<u32>), PoseSet>,
    /// The addresses of the shared lists that have been found to be on the map.
    checked_lists: HashSet<*const LocationId>,
    shared_stops: HashMap<SharedStop, StopPoses>,
}

/// All that the poses of a stop with a shared list depend on.
#[derive(PartialEq, Eq, Hash)]
struct SharedStop {
    list: *const LocationId,
    heading_bits: Option<u64>,
    model_before: ModelId,
    model_after: Option<ModelId>,
}

#[derive(Clone)]
struct StopPoses {
    /// Those in which the stop can be made.
    targets: PoseSet,
    /// What each of those is afterwards.
    outcomes: Arc<[PoseId]>,
    /// The outcomes as a set, in which the next leg begins.
    origins: PoseSet,
}

impl<'a> Survey<'a> {
    pub fn new(map: &'a Map, shared_lists: &'a [SharedLists]) -> Survey<'a> {
        Survey {
            map,
            shared_lists,
            sets: HashMap::new(),
            resting: HashMap::new(),
            checked_lists: HashSet::new(),
            shared_stops: HashMap::new(),
        }
    }

    pub fn set_count(&self) -> usize {
        self.sets.len()
    }

    /// A job that is under way begins in `pose`, whatever it says of its start.
    pub fn course(
        &mut self,
        agent: AgentId,
        job: &Job,
        pose: Option<PoseId>,
    ) -> Result<Course, InstanceError> {
        self.check(agent, job)?;
        let start = pose.map_or_else(|| self.start_of(agent, job), Ok)?;
        let mut legs = Vec::with_capacity(job.stops.len() + 1);
        let (mut origins, mut model) = (self.intern(vec![start]), job.model);
        let (served, goal) = match job.stops.split_last() {
            Some((last, before)) if job.ending == Ending::Stay && last.model.is_none() => {
                (before, Some(last))
            }
            _ => (&job.stops[..], None),
        };
        for (index, stop) in served.iter().enumerate() {
            let poses = self.stop_poses(agent, model, stop, self.shared_list(agent, index))?;
            let dwell = self.map.tick().covering(stop.dwell + self.map.halt_time(model)) as u32;
            let aim = Aim::Stop { dwell, outcomes: poses.outcomes };
            legs.push(Leg { origins, targets: poses.targets, aim });
            origins = poses.origins;
            model = stop.model.unwrap_or(model);
        }
        let (targets, aim) = match (&job.ending, goal) {
            (Ending::Stay, Some(goal)) => {
                let locations = self.shared_list(agent, served.len()).unwrap_or(&goal.locations);
                let (targets, _) = self.targets_and_outcomes(agent, model, goal, locations)?;
                (self.intern(targets), Aim::Stay)
            }
            (Ending::Stay, None) if job.stops.is_empty() => {
                (self.intern(self.map.space().standing(model, job.start).collect()), Aim::Stay)
            }
            (Ending::Stay, None) => (origins.clone(), Aim::Stay),
            (Ending::Rest, _) => (self.resting_places(model, &origins), Aim::Rest),
            (Ending::Park(places), _) => {
                let poses =
                    places.iter().flat_map(|&place| self.map.space().standing(model, place));
                (self.intern(poses.collect()), Aim::Park)
            }
            (Ending::Leave, _) => (origins.clone(), Aim::Leave),
            (Ending::Pinned, _) => (origins.clone(), Aim::Pinned),
        };
        legs.push(Leg { origins, targets, aim });
        Ok(Course { start, legs: legs.into(), priority: job.priority })
    }

    fn start_of(&self, agent: AgentId, job: &Job) -> Result<PoseId, InstanceError> {
        let poses = self.poses_at(agent, job.model, job.start, Some(job.heading))?;
        let barred = || InstanceError::BarredStart { agent, place: self.map.place(job.start) };
        poses.first().copied().ok_or_else(barred)
    }

    fn shared_list(&self, agent: AgentId, stop: usize) -> Option<&'a [LocationId]> {
        self.shared_lists.get(agent.index())?.of_stop(stop)
    }

    fn check(&mut self, agent: AgentId, job: &Job) -> Result<(), InstanceError> {
        let map = self.map;
        let off_map = |places: &[LocationId]| places.iter().copied().find(|&at| !map.contains(at));
        if !self.map.contains(job.start) {
            return Err(InstanceError::StartOffMap { agent, location: job.start });
        }
        if !(1..=MAX_PRIORITY).contains(&job.priority) {
            return Err(InstanceError::BadPriority { agent, priority: job.priority });
        }
        if job.stops.len() > MAX_STOPS {
            return Err(InstanceError::TooManyStops { agent, count: job.stops.len() });
        }
        let mut models = job.stops.iter().filter_map(|stop| stop.model).chain([job.model]);
        if let Some(model) = models.find(|model| model.index() >= self.map.rules().models().len()) {
            return Err(InstanceError::UnknownModel { agent, model });
        }
        for (stop, Stop { locations, dwell, .. }) in job.stops.iter().enumerate() {
            let unchecked = self
                .shared_list(agent, stop)
                .filter(|list| self.checked_lists.insert(list.as_ptr()));
            match off_map(unchecked.unwrap_or(locations)) {
                Some(location) if job.is_task() => {
                    return Err(InstanceError::GoalOffMap { agent, location });
                }
                Some(location) => return Err(InstanceError::StopOffMap { agent, stop, location }),
                None if locations.is_empty() => {
                    return Err(InstanceError::StopNowhere { agent, stop });
                }
                None => {}
            }
            if !(*dwell >= 0.0 && self.map.tick().covering(*dwell) < f64::from(u32::MAX)) {
                return Err(InstanceError::BadDwell { agent, stop, dwell: dwell.to_string() });
            }
        }
        match &job.ending {
            Ending::Pinned if !job.stops.is_empty() => {
                Err(InstanceError::PinnedWithStops { agent })
            }
            Ending::Park(places) if places.is_empty() => Err(InstanceError::NoParking { agent }),
            Ending::Park(places) => off_map(places)
                .map_or(Ok(()), |location| Err(InstanceError::GoalOffMap { agent, location })),
            _ => Ok(()),
        }
    }

    /// Works them out once for all the stops that share a list and are otherwise alike.
    fn stop_poses(
        &mut self,
        agent: AgentId,
        model: ModelId,
        stop: &Stop,
        shared_list: Option<&[LocationId]>,
    ) -> Result<StopPoses, InstanceError> {
        let key = shared_list.map(|list| SharedStop {
            list: list.as_ptr(),
            heading_bits: stop.heading.map(f64::to_bits),
            model_before: model,
            model_after: stop.model,
        });
        if let Some(known) = key.as_ref().and_then(|key| self.shared_stops.get(key)) {
            return Ok(known.clone());
        }
        let locations = shared_list.unwrap_or(&stop.locations);
        let (targets, outcomes) = self.targets_and_outcomes(agent, model, stop, locations)?;
        let targets = self.intern(targets);
        let origins = self.intern(outcomes.clone());
        let is_same = *origins.poses == *outcomes;
        let outcomes = if is_same { Arc::clone(&origins.poses) } else { outcomes.into() };
        let poses = StopPoses { targets, outcomes, origins };
        if let Some(key) = key {
            self.shared_stops.insert(key, poses.clone());
        }
        Ok(poses)
    }

    /// The poses in which a stop can be made, ascending, and what each is afterwards.
    fn targets_and_outcomes(
        &self,
        agent: AgentId,
        model: ModelId,
        stop: &Stop,
        locations: &[LocationId],
    ) -> Result<(Vec<PoseId>, Vec<PoseId>), InstanceError> {
        let space = self.map.space();
        let mut pairs = Vec::new();
        for &location in locations {
            for target in self.poses_at(agent, model, location, stop.heading)? {
                // A robot that had no heading takes that of the stop, or else the x axis.
                let heading = space.pose(target).heading.map(Heading::degrees).or(stop.heading);
                let after = stop.model.unwrap_or(model);
                // Where it may not turn, the next model may lack this heading.
                let outcomes = self.poses_at(agent, after, location, heading).unwrap_or_default();
                pairs.extend(outcomes.first().map(|&outcome| (target, outcome)));
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs.into_iter().unzip())
    }

    /// The standing poses of a model at a location: all, or the one with a heading.
    fn poses_at(
        &self,
        agent: AgentId,
        model: ModelId,
        location: LocationId,
        degrees: Option<f64>,
    ) -> Result<Vec<PoseId>, InstanceError> {
        let space = self.map.space();
        let Some(degrees) = degrees else { return Ok(space.standing(model, location).collect()) };
        let wanted = Heading::from_degrees(degrees);
        let is_askew = |pose| space.degrees_off(pose, wanted) > Heading::TOLERANCE_IN_DEGREES;
        match space.nearest_standing(model, location, wanted) {
            Some(nearest) if !degrees.is_finite() || is_askew(nearest) => {
                let (heading, place) = (degrees.to_string(), self.map.place(location));
                Err(InstanceError::BadHeading { agent, heading, place })
            }
            nearest => Ok(nearest.into_iter().collect()),
        }
    }

    /// Outside every zone, and in the strong component of an origin or in the model's largest.
    fn resting_places(&mut self, model: ModelId, origins: &PoseSet) -> PoseSet {
        let space = self.map.space();
        let components = space.strong_components();
        let mut own: Vec<u32> = origins.poses.iter().map(|pose| components[pose.index()]).collect();
        own.sort_unstable();
        own.dedup();
        let key = (model, own);
        if let Some(known) = self.resting.get(&key) {
            return known.clone();
        }
        let is_own_layer = |&pose: &PoseId| {
            let pose = space.pose(pose);
            pose.model == model && pose.stance == Stance::Standing
        };
        let layer = (0..space.pose_count()).map(PoseId::from_index).filter(is_own_layer);
        let mut locations: HashMap<u32, HashSet<LocationId>> = HashMap::new();
        for pose in layer.clone() {
            locations.entry(components[pose.index()]).or_default().insert(space.location(pose));
        }
        // A part of one location is a dead end, however few the others have.
        let largest = locations.values().map(HashSet::len).max().unwrap_or(0).max(2);
        let may_rest = |&pose: &PoseId| {
            let component = components[pose.index()];
            let has_way_back = key.1.contains(&component) || locations[&component].len() == largest;
            has_way_back && !space.pose(pose).is_in_zone
        };
        let places = self.intern(layer.filter(may_rest).collect());
        self.resting.insert(key, places.clone());
        places
    }

    fn intern(&mut self, mut poses: Vec<PoseId>) -> PoseSet {
        poses.sort_unstable();
        poses.dedup();
        let next = SetId::from_index(self.sets.len());
        let entry = self.sets.entry(poses.into());
        PoseSet { poses: Arc::clone(entry.key()), id: *entry.or_insert(next) }
    }
}
