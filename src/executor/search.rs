//! The search of a replan, which needs nothing of the executor and so can run on any thread.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use super::commitment::Commitment;
use super::join::join;
use super::open_space::OpenSpace;
use crate::dispatch::{Closures, ExecutionGraph, Ticket};
use crate::error::Error;
use crate::ids::{AgentId, LocationId, PoseId};
use crate::instance::{Ending, Instance};
use crate::solver::{Outcome, Solver};
use crate::tpg::SharedPath;

/// The time to join one visit to the committed moves and ready it for the executor.
const JOINING_PER_VISIT: Duration = Duration::from_nanos(40);

/// Where each agent that is cut off may wait.
type Refuges = HashMap<AgentId, Vec<LocationId>>;

/// A replan that has begun. Solve it on any thread, and hand the result to
/// [`Executor::finish_replan`](crate::Executor::finish_replan).
///
/// Dropping it does not end it: agents then stop with [`Reason::ReplanDropped`](crate::Reason).
#[must_use = "agents stop at the end of their runway until the replan is finished or abandoned"]
pub struct Replan {
    pub(super) ticket: Ticket,
    pub(super) commitments: Vec<Commitment>,
    /// The closures and the blocks.
    pub(super) avoided: Closures,
    /// As they will be.
    pub(super) blocked: BTreeSet<LocationId>,
    pub(super) next_id: AgentId,
    /// The executor's, until the search brings it up to date.
    pub(super) open_space: OpenSpace,
    /// The time that beginning it took.
    pub(super) spent: Duration,
}

/// The result of [`Replan::solve`], with or without a plan.
#[must_use = "agents stop at the end of their runway until the replan is finished or abandoned"]
pub struct Replanned {
    pub(super) ticket: Ticket,
    pub(super) blocked: BTreeSet<LocationId>,
    pub(super) open_space: OpenSpace,
    pub(super) result: Result<(Outcome, Option<ExecutionGraph>), Error>,
}

impl Replan {
    /// Searches from the old plan, and afresh if that fails. The solver's deadline also covers the
    /// time spent in [`Executor::begin_replan`](crate::Executor::begin_replan).
    pub fn solve(mut self, solver: &mut Solver) -> Replanned {
        let result = self.search(solver);
        Replanned {
            ticket: self.ticket,
            blocked: self.blocked,
            open_space: self.open_space,
            result,
        }
    }

    fn search(&mut self, solver: &mut Solver) -> Result<(Outcome, Option<ExecutionGraph>), Error> {
        let began = Instant::now();
        self.open_space.avoid(&self.avoided);
        let searched = (0..self.commitments.len())
            .filter(|&index| self.commitments[index].end().pose != PoseId::OFF_FLOOR);
        let searched: Vec<usize> = searched.collect();
        let mut instance = self.instance(&HashMap::new())?;
        let refuges = self.mark_cut_off(&instance, &searched);
        if !refuges.is_empty() {
            instance = self.instance(&refuges)?;
        }
        let mut kept = Vec::new();
        for (agent, &index) in instance.agents().zip(&searched) {
            let serves = |path: &SharedPath| {
                let positions = path.iter().map(|waypoint| waypoint.position());
                instance.course(agent).is_done_by(instance.space(), positions)
            };
            kept.extend(
                self.commitments[index].onward.take().filter(serves).map(|path| (agent, path)),
            );
        }
        let visits: u32 = kept.iter().map(|(_, path)| path.len() as u32).sum();
        let overhead = self.spent + began.elapsed() + JOINING_PER_VISIT * visits;
        let mut outcome = solver.solve_from(&instance, &kept, overhead)?;

        if let Some(agent) = &mut outcome.stranded_agent {
            *agent = self.commitments[searched[agent.index()]].identity.agent;
        }
        let Some(onward) = outcome.plan.take() else { return Ok((outcome, None)) };
        let plan = join(self.open_space.whole(), &self.commitments, &onward)?;
        let identities = self.commitments.drain(..).map(|commitment| commitment.identity).collect();
        Ok((outcome, Some(ExecutionGraph::new(&plan, identities, self.next_id))))
    }

    /// The jobs from the cut, of the agents that are still on the floor there.
    fn instance(&self, refuges: &Refuges) -> Result<Instance, Error> {
        let map = self.open_space.whole();
        let (mut jobs, mut poses) = (Vec::new(), Vec::new());
        for commitment in &self.commitments {
            let Some(mut job) = commitment.job_from_cut(map.space()) else { continue };
            if let Some(places) = refuges.get(&commitment.identity.agent) {
                job.stops.clear();
                job.ending = Ending::Park(places.clone());
            }
            jobs.push(job);
            poses.push(commitment.end().pose);
        }
        let instance = Instance::resumed(map, self.open_space.open(), jobs, &poses)?;
        instance.check_pairs()?;
        Ok(instance)
    }

    /// An agent that only closures keep from its job must not fail the replan, so it is to park.
    fn mark_cut_off(&mut self, instance: &Instance, searched: &[usize]) -> Refuges {
        let (mut refuges, mut blocks) = (Refuges::new(), Closures::default());
        self.blocked.iter().for_each(|&location| blocks.block(location));
        if blocks == self.avoided {
            return refuges;
        }
        let mut without_closures = OpenSpace::new(self.open_space.whole());
        for (course, &index) in instance.courses().iter().zip(searched) {
            if self.open_space.has_route_for(course) {
                continue;
            }
            without_closures.avoid(&blocks);
            if without_closures.has_route_for(course) {
                let identity = &mut self.commitments[index].identity;
                identity.is_cut_off = true;
                refuges.insert(identity.agent, without_closures.places_on_the_way(course));
            }
        }
        refuges
    }
}
