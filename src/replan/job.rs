//! The search of a replan, which needs nothing of the executor and so can run on any thread.

use std::time::{Duration, Instant};

use super::commitment::Commitment;
use crate::error::Error;
use crate::execute::{Board, Site, Ticket};
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::solver::{Outcome, Solver};
use crate::tpg::{Path, Plan};

/// The time to join one visit to the committed moves and ready it for the executor.
const JOINING_PER_VISIT: Duration = Duration::from_nanos(40);

/// A replan that has begun. Solve it on any thread, and hand the result to
/// [`Executor::finish_replan`](crate::Executor::finish_replan).
#[must_use = "agents stop at the end of their runway until the replan is finished or abandoned"]
pub struct Replan {
    pub(super) ticket: Ticket,
    pub(super) commitments: Vec<Commitment>,
    /// As it will be, except that its open map is still the old one.
    pub(super) site: Site,
    pub(super) closes_differently: bool,
    pub(super) id_count: usize,
    /// The time that beginning it took.
    pub(super) spent: Duration,
}

/// The result of [`Replan::solve`], with or without a plan.
#[must_use = "agents stop at the end of their runway until the replan is finished or abandoned"]
pub struct Replanned {
    pub(super) ticket: Ticket,
    pub(super) site: Site,
    pub(super) result: Result<(Outcome, Option<Board>), Error>,
}

impl Replan {
    /// Searches from the old plan, and afresh if that fails. The solver's deadline also covers the
    /// time spent in [`Executor::begin_replan`](crate::Executor::begin_replan).
    pub fn solve(mut self, solver: &mut Solver) -> Replanned {
        let result = self.search(solver);
        Replanned { ticket: self.ticket, site: self.site, result }
    }

    fn search(&mut self, solver: &mut Solver) -> Result<(Outcome, Option<Board>), Error> {
        let began = Instant::now();
        if self.closes_differently {
            self.site.open_map = self.site.map.closing(&self.site.closed);
        }
        let tasks = self.commitments.iter().map(|commitment| commitment.task).collect();
        let instance = Instance::new(&self.site.open_map, tasks)?;
        let onward = self.commitments.iter_mut().map(|commitment| commitment.onward.take());
        let kept: Vec<_> = instance
            .agents()
            .zip(onward)
            .filter_map(|(agent, path)| Some((agent, path?)))
            .collect();
        let joining =
            JOINING_PER_VISIT * kept.iter().map(|(_, path)| path.len() as u32).sum::<u32>();
        let mut outcome =
            solver.solve_from(&instance, &kept, self.spent + began.elapsed() + joining)?;
        outcome.stranded_agent =
            outcome.stranded_agent.map(|index| self.commitments[index.index()].agent);
        let board = outcome.plan.take().map(|plan| self.join(&plan)).transpose()?;
        Ok((outcome, board))
    }

    /// Puts the committed moves in front of a plan from the line, and validates the whole.
    fn join(&self, onward: &Plan) -> Result<Board, Error> {
        let mut paths = Vec::with_capacity(self.commitments.len());
        let mut committed = Vec::new();
        for (index, Commitment { visits, .. }) in self.commitments.iter().enumerate() {
            committed.extend(
                visits
                    .iter()
                    .enumerate()
                    .map(|(step, &(location, place))| (place, location, index, step)),
            );
            paths.push(Path {
                locations: visits.iter().map(|&(location, _)| location).collect(),
                orders: vec![0; visits.len()],
            });
        }
        committed.sort_unstable();
        let mut ahead = vec![0; self.site.map.location_count()];
        for (_, location, index, step) in committed {
            paths[index].orders[step] = ahead[location.index()];
            ahead[location.index()] += 1;
        }
        // The visit on the line is in both parts.
        self.commitments.iter().for_each(|commitment| ahead[commitment.task.start.index()] -= 1);
        for (path, Path { locations, orders }) in paths.iter_mut().zip(onward.paths()) {
            path.locations.extend(&locations[1..]);
            path.orders.extend(
                locations
                    .iter()
                    .zip(orders)
                    .skip(1)
                    .map(|(location, order)| ahead[location.index()] + order),
            );
        }
        let plan = Plan::new(&self.site.map, paths).map_err(|cause| {
            Error::Internal(format!("the new plan does not fit the released moves: {cause}"))
        })?;

        let ids: Vec<AgentId> =
            self.commitments.iter().map(|commitment| commitment.agent).collect();
        let mut board = Board::new(&plan, &ids, self.id_count);
        for commitment in &self.commitments {
            if let Some(robot) = board.robot_mut(commitment.agent) {
                (robot.first_step, robot.is_broken) = (commitment.first_step, commitment.is_broken);
            }
        }
        Ok(board)
    }
}
