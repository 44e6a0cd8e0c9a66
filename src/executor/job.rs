//! The search of a replan, which needs nothing of the executor and so can run on any thread.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::commitment::Commitment;
use super::cut_off;
use super::join::join;
use super::obstacles::Obstacles;
use super::open_map::OpenMap;
use crate::error::Error;
use crate::execute::{Board, Identity, Ticket};
use crate::ids::{AgentId, LocationId};
use crate::instance::Instance;
use crate::solver::{Outcome, Solver};

/// The time to join one visit to the committed moves and ready it for the executor.
const JOINING_PER_VISIT: Duration = Duration::from_nanos(40);

/// A replan that has begun. Solve it on any thread, and hand the result to
/// [`Executor::finish_replan`](crate::Executor::finish_replan).
///
/// Dropping it does not end it: agents then stop with [`Reason::ReplanDropped`](crate::Reason).
#[must_use = "agents stop at the end of their runway until the replan is finished or abandoned"]
pub struct Replan {
    pub(super) ticket: Ticket,
    pub(super) commitments: Vec<Commitment>,
    pub(super) obstacles: Obstacles,
    /// As they will be.
    pub(super) blocked: BTreeSet<LocationId>,
    pub(super) next_id: AgentId,
    /// The executor's, until the search brings it up to date.
    pub(super) open_map: OpenMap,
    /// The time that beginning it took.
    pub(super) spent: Duration,
}

/// The result of [`Replan::solve`], with or without a plan.
#[must_use = "agents stop at the end of their runway until the replan is finished or abandoned"]
pub struct Replanned {
    pub(super) ticket: Ticket,
    pub(super) blocked: BTreeSet<LocationId>,
    pub(super) open_map: OpenMap,
    pub(super) result: Result<(Outcome, Option<Board>), Error>,
}

impl Replan {
    /// Searches from the old plan, and afresh if that fails. The solver's deadline also covers the
    /// time spent in [`Executor::begin_replan`](crate::Executor::begin_replan).
    pub fn solve(mut self, solver: &mut Solver) -> Replanned {
        let result = self.search(solver);
        Replanned { ticket: self.ticket, blocked: self.blocked, open_map: self.open_map, result }
    }

    fn search(&mut self, solver: &mut Solver) -> Result<(Outcome, Option<Board>), Error> {
        let began = Instant::now();
        self.open_map.avoid(self.obstacles.avoided())?;
        let tails = cut_off::divert(&mut self.commitments, &self.obstacles, &self.open_map);
        let tasks = self.commitments.iter().map(|commitment| commitment.task).collect();
        let instance = Instance::new(self.open_map.open(), tasks)?;
        let mut kept = Vec::new();
        for (agent, commitment) in instance.agents().zip(&mut self.commitments) {
            kept.extend(commitment.onward.take().map(|path| (agent, path)));
        }
        let visits: u32 = kept.iter().map(|(_, path)| path.len() as u32).sum();
        let overhead = self.spent + began.elapsed() + JOINING_PER_VISIT * visits;
        let mut outcome = solver.solve_from(&instance, &kept, overhead)?;

        let identities: Vec<Identity> = self.commitments.iter().map(|each| each.identity).collect();
        outcome.stranded_agent =
            outcome.stranded_agent.map(|index| identities[index.index()].agent);
        let Some(onward) = outcome.plan.take() else { return Ok((outcome, None)) };
        let plan = join(self.open_map.whole(), &self.commitments, &onward, &tails)?;
        Ok((outcome, Some(Board::new(&plan, &identities, self.next_id))))
    }
}
