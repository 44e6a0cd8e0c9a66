//! Changing the plan of a running executor, while its agents keep moving.

mod changes;
mod commitment;
mod job;

use std::time::Instant;

pub use changes::Changes;
pub use job::{Replan, Replanned};

use crate::error::Error;
use crate::execute::{Board, ExecutionError, Executor, Ticket};
use crate::ids::AgentId;
use crate::solver::{Solver, Stats};
use crate::status::Status;
use crate::tpg::Visit;

/// How a replan ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReplanOutcome {
    /// Whether the new plan is in force. If not, the old one is, and none of the changes was made.
    pub adopted: bool,
    /// Why the search ended.
    pub status: Status,
    /// The ids of the added agents, in the order in which they were given. Empty unless adopted.
    pub added: Vec<AgentId>,
    /// An agent with no route to its goal, when that is why there is no plan.
    pub stranded_agent: Option<AgentId>,
    /// The figures of the search. Costs are those of the plan after the committed moves.
    pub stats: Stats,
}

impl Executor {
    /// Begins, solves and finishes a replan on this thread. No reports can be made meanwhile, but
    /// agents may go on driving as far as they have been released.
    pub fn replan(
        &mut self,
        changes: &Changes,
        solver: &mut Solver,
    ) -> Result<ReplanOutcome, Error> {
        let replanned = self.begin_replan(changes)?.solve(solver);
        // Overtaking an earlier replan can release agents, and the caller has yet to hear of it.
        let unheard = self.releases().to_vec();
        let outcome = self.finish_replan(replanned);
        self.announce_also(unheard);
        outcome
    }

    /// Fixes the part of the old plan that the new one will keep: the released moves and the runway.
    ///
    /// Until the replan is finished or abandoned, reports are taken as ever, but nobody is released
    /// past that part and nothing is reordered. So the new plan fits wherever the agents then are.
    /// An earlier replan that is still under way becomes stale, and [`Executor::releases`] then has
    /// the agents that it was holding back.
    pub fn begin_replan(&mut self, changes: &Changes) -> Result<Replan, ExecutionError> {
        let began = Instant::now();
        let site = commitment::changed_site(&self.board, &self.site, changes)?;
        let line = commitment::draw_line(&self.board, changes, &site.closed);
        let commitments = commitment::commit(&self.board, changes, &site.closed, &line);
        commitment::check(&commitments, self.board.robots.len(), &site)?;

        for (robot, limit) in self.board.robots.iter_mut().zip(line) {
            robot.iter_mut().for_each(|robot| robot.limit = limit);
        }
        let ticket = self.site.replan.insert(Ticket::default()).clone();
        // The line of an earlier replan may have held somebody back.
        self.release_all();
        let (id_count, closes_differently) =
            (self.board.robots.len() + changes.added.len(), site.closed != self.site.closed);
        Ok(Replan {
            ticket,
            commitments,
            site,
            closes_differently,
            id_count,
            spent: began.elapsed(),
        })
    }

    /// Adopts the new plan if there is one, and otherwise goes on with the old. Either way, and on
    /// any error but a stale replan, [`Executor::releases`] then has the agents that may drive on.
    pub fn finish_replan(
        &mut self,
        Replanned { ticket, site, result }: Replanned,
    ) -> Result<ReplanOutcome, Error> {
        if self.site.replan != Some(ticket) {
            return Err(ExecutionError::StaleReplan.into());
        }
        let id_count = self.board.robots.len();
        let result = result.and_then(|(outcome, board)| {
            let adopted = board.is_some();
            if let Some(board) = board {
                self.board = self.carry_progress_over(board)?;
                self.site = site;
            }
            let added = (id_count..self.board.robots.len()).map(AgentId::from_index).collect();
            Ok(ReplanOutcome {
                adopted,
                status: outcome.status,
                added,
                stranded_agent: outcome.stranded_agent,
                stats: outcome.stats,
            })
        });
        self.abandon_replan();
        result
    }

    /// Goes on with the plan in force, and makes any replan under way stale.
    /// [`Executor::releases`] then has the agents that may drive on.
    pub fn abandon_replan(&mut self) {
        self.site.replan = None;
        self.board.robots.iter_mut().flatten().for_each(|robot| robot.limit = robot.last());
        self.release_all();
    }

    /// Brings a new board up to date with what has been reported and released since it was begun.
    fn carry_progress_over(&self, mut board: Board) -> Result<Board, ExecutionError> {
        for (agent, old) in self.board.iter() {
            let Some(new) = board.robot_mut(agent) else { continue };
            let [step, permitted] =
                [old.reached, old.permitted].map(|step| old.first_step + step - new.first_step);
            if new.is_broken && step > 0 {
                return Err(ExecutionError::BrokenAgentMoved { agent });
            }
            new.permitted = if new.is_broken { 0 } else { permitted };
            board.reach(Visit { agent, step }, |_| {});
        }
        Ok(board)
    }
}
