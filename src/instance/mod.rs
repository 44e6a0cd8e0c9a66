//! A map and the jobs on it, checked once so that nothing downstream has to.

mod abridged;
mod course;
mod error;
mod job;
mod survey;

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use abridged::SharedLists;
pub(crate) use course::{Aim, Course, Leg, PoseSet, Position};
pub use error::InstanceError;
use fixedbitset::FixedBitSet;
pub use job::{Ending, Job, Stop, Task};
use survey::Survey;

use crate::ids::{AgentId, PatchId, PoseId};
use crate::limits::MAX_AGENTS;
use crate::map::{Map, Place, Space};

/// A planning problem: agent `i` has job `i`, and no two start or must end on top of each other.
///
/// Clones share their storage.
#[derive(Clone)]
pub struct Instance(Arc<Surveyed>);

struct Surveyed {
    map: Map,
    /// The map's space, less the moves that are closed or that pinned agents stand in the way of.
    space: Arc<Space>,
    abridged_jobs: Vec<Job>,
    /// By agent, or empty if no stop is abridged.
    shared_lists: Vec<SharedLists>,
    /// Made when they are first asked for, and only if some stop is abridged.
    whole_jobs: OnceLock<Vec<Job>>,
    tasks: Vec<Task>,
    courses: Vec<Course>,
    set_count: usize,
    is_plain: bool,
}

impl Instance {
    /// Checks the tasks against the map and each other.
    pub fn new(map: &Map, tasks: Vec<Task>) -> Result<Instance, InstanceError> {
        check_count(tasks.len())?;
        Instance::with_jobs(map, tasks.into_iter().map(Job::from).collect())
    }

    /// Checks the jobs against the map and each other.
    ///
    /// ```
    /// use socbs::{Ending, Instance, Job, LocationId, Map, Stop};
    ///
    /// let station = Stop::at(LocationId(4)).lasting(5.0);
    /// let job = |start| Job::new(LocationId(start), [station.clone()], Ending::Rest);
    /// let instance = Instance::with_jobs(&Map::grid(3, 3, |_| true)?, vec![job(0), job(8)])?;
    /// # Ok::<(), socbs::Error>(())
    /// ```
    pub fn with_jobs(map: &Map, jobs: Vec<Job>) -> Result<Instance, InstanceError> {
        Instance::with_abridged_jobs(map, jobs, Vec::new())
    }

    /// The same for jobs with abridged stops. `shared_lists` is empty or by agent.
    pub(crate) fn with_abridged_jobs(
        map: &Map,
        jobs: Vec<Job>,
        mut shared_lists: Vec<SharedLists>,
    ) -> Result<Instance, InstanceError> {
        if shared_lists.iter().all(SharedLists::is_empty) {
            shared_lists.clear();
        }
        let instance = Instance::survey(map, map.space(), jobs, shared_lists, &[])?;
        instance.check_pairs()?;
        Ok(instance)
    }

    /// Checks each job against the map, but not against the others. `space` is the map's or a part
    /// of it, and `poses` is empty or has the pose that each agent is really in.
    pub(crate) fn resumed(
        map: &Map,
        space: &Arc<Space>,
        jobs: Vec<Job>,
        poses: &[PoseId],
    ) -> Result<Instance, InstanceError> {
        Instance::survey(map, space, jobs, Vec::new(), poses)
    }

    fn survey(
        map: &Map,
        space: &Arc<Space>,
        jobs: Vec<Job>,
        shared_lists: Vec<SharedLists>,
        poses: &[PoseId],
    ) -> Result<Instance, InstanceError> {
        check_count(jobs.len())?;
        let mut survey = Survey::new(map, &shared_lists);
        let course = |(agent, job): (AgentId, &Job)| {
            survey.course(agent, job, poses.get(agent.index()).copied())
        };
        let courses = (0..).map(AgentId).zip(&jobs).map(course).collect::<Result<Vec<_>, _>>()?;
        Ok(Instance(Arc::new(Surveyed {
            map: map.clone(),
            space: around_pinned(space, &courses),
            tasks: jobs.iter().map(Job::ends).collect(),
            is_plain: space.is_plain() && jobs.iter().all(Job::is_task),
            set_count: survey.set_count(),
            abridged_jobs: jobs,
            shared_lists,
            whole_jobs: OnceLock::new(),
            courses,
        })))
    }

    /// Refuses two agents that start on top of each other, or must end so.
    pub(crate) fn check_pairs(&self) -> Result<(), InstanceError> {
        let (mut starts, mut goals) = (HashMap::new(), HashMap::new());
        for (second, course) in self.agents().zip(self.courses()) {
            if let Some((first, place, is_same)) = self.clash(&mut starts, second, course.start) {
                return Err(match is_same {
                    true => InstanceError::SharedStart { first, second, place },
                    false => InstanceError::OverlappingStarts { first, second, place },
                });
            }
            let goal = self.sure_end(second);
            if let Some((first, place, is_same)) =
                goal.and_then(|goal| self.clash(&mut goals, second, goal))
            {
                return Err(match is_same {
                    true => InstanceError::SharedGoal { first, second, place },
                    false => InstanceError::OverlappingGoals { first, second, place },
                });
            }
        }
        Ok(())
    }

    /// Notes an agent on a pose. Returns any that it overlaps, and whether they share the location.
    fn clash(
        &self,
        holders: &mut HashMap<PatchId, AgentId>,
        agent: AgentId,
        pose: PoseId,
    ) -> Option<(AgentId, Place, bool)> {
        let location = self.space().location(pose);
        self.space().patches(pose).iter().find_map(|&patch| {
            let holder = holders.insert(patch, agent)?;
            Some((holder, self.map().place(location), patch.0 == location.0))
        })
    }

    /// The map.
    pub fn map(&self) -> &Map {
        &self.0.map
    }

    /// The jobs, by agent.
    ///
    /// The rows of a stops file share the nodes of a station, and the first call gives each stop
    /// a copy. [`Instance::stop`] copies only one.
    pub fn jobs(&self) -> &[Job] {
        if self.0.shared_lists.is_empty() {
            return self.abridged_jobs();
        }
        self.0.whole_jobs.get_or_init(|| {
            let jobs = self.abridged_jobs().iter().zip(&self.0.shared_lists);
            jobs.map(|(job, lists)| lists.whole_job(job)).collect()
        })
    }

    /// One stop of an agent's job, counted from 0.
    pub fn stop(&self, agent: AgentId, index: usize) -> Option<Stop> {
        let job = self.abridged_jobs().get(agent.index())?;
        match self.0.shared_lists.get(agent.index()) {
            Some(lists) => lists.whole_stop(job, index),
            None => job.stops.get(index).cloned(),
        }
    }

    /// The jobs, of which a stop with many locations may list only its first few.
    pub(crate) fn abridged_jobs(&self) -> &[Job] {
        &self.0.abridged_jobs
    }

    /// The tasks, by agent. Of any other job, this has the start and the last stop's first location.
    pub fn tasks(&self) -> &[Task] {
        &self.0.tasks
    }

    /// Whether the map has no rules, and every job is a [`Task`].
    pub fn is_plain(&self) -> bool {
        self.0.is_plain
    }

    pub(crate) fn agent_count(&self) -> usize {
        self.0.courses.len()
    }

    pub(crate) fn agents(&self) -> impl ExactSizeIterator<Item = AgentId> + use<> {
        (0..self.agent_count()).map(AgentId::from_index)
    }

    #[inline]
    pub(crate) fn space(&self) -> &Space {
        &self.0.space
    }

    pub(crate) fn courses(&self) -> &[Course] {
        &self.0.courses
    }

    #[inline]
    pub(crate) fn course(&self, agent: AgentId) -> &Course {
        &self.0.courses[agent.index()]
    }

    /// Of all agents, in order.
    pub(crate) fn legs(&self) -> impl Iterator<Item = &Leg> {
        self.courses().iter().flat_map(|course| &course.legs)
    }

    /// Every [`PoseSet`] of the courses has an id below this.
    pub(crate) fn set_count(&self) -> usize {
        self.0.set_count
    }

    /// A pose at the location where an agent must end, if it has no choice of that.
    pub(crate) fn sure_end(&self, agent: AgentId) -> Option<PoseId> {
        let Leg { targets, aim, .. } = self.course(agent).last_leg();
        let (&first, &last) = targets.poses.first().zip(targets.poses.last())?;
        let is_sure = matches!(aim, Aim::Stay | Aim::Pinned) && !self.space().is_drive(first, last);
        is_sure.then_some(first)
    }

    /// Whether the two are clones of one instance.
    pub(crate) fn is_same(&self, other: &Instance) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The course of one job alone. An error names the agent.
pub(crate) fn course_of(
    map: &Map,
    agent: AgentId,
    job: &Job,
    pose: Option<PoseId>,
) -> Result<Course, InstanceError> {
    Survey::new(map, &[]).course(agent, job, pose)
}

impl fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Instance")
            .field("map", self.map())
            .field("jobs", &self.jobs())
            .finish()
    }
}

fn check_count(count: usize) -> Result<(), InstanceError> {
    if count > MAX_AGENTS { Err(InstanceError::TooManyAgents { count }) } else { Ok(()) }
}

/// Takes away the moves into whatever overlaps a pinned agent, so that distances go round it.
fn around_pinned(space: &Arc<Space>, courses: &[Course]) -> Arc<Space> {
    let mut taken = FixedBitSet::new();
    for course in courses.iter().filter(|course| matches!(course.last_leg().aim, Aim::Pinned)) {
        taken.extend(space.patches(course.start).iter().map(|patch| patch.index()));
    }
    if taken.is_empty() {
        return Arc::clone(space);
    }
    space.closing(|_, to| !space.patches(to).iter().any(|patch| taken.contains(patch.index())))
}
