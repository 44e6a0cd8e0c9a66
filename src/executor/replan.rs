//! Changing the plan of a running executor, while its agents keep moving.

use std::time::Instant;

use super::{Changes, Executor, Replan, Replanned, commitment};
use crate::dispatch::ExecutionError;
use crate::error::Error;
use crate::ids::AgentId;
use crate::solver::{Solver, Stats};
use crate::status::Status;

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
        self.dispatcher.announce_also(unheard);
        outcome
    }

    /// Fixes the part of the old plan that the new one will keep: the released moves and the runway.
    ///
    /// Until the replan is finished or abandoned, reports are taken as ever, but nobody is released
    /// past that part and nothing is reordered. So the new plan fits wherever the agents then are.
    /// An earlier replan that is still under way becomes stale, and [`Executor::releases`] then has
    /// the agents that it was keeping back.
    pub fn begin_replan(&mut self, changes: &Changes) -> Result<Replan, ExecutionError> {
        let began = Instant::now();
        changes.check(&self.dispatcher)?;
        let graph = self.dispatcher.graph();
        let next_id = changes.next_id(graph)?;
        let blocked = changes.apply_blocks(&self.blocked);
        let mut avoided = self.dispatcher.closures().clone();
        blocked.iter().for_each(|&location| avoided.block(location));
        let newcomers = commitment::newcomers(graph, changes, self.map())?;
        let cut = commitment::choose_cut(graph, changes, &avoided, &newcomers);
        let mut commitments = commitment::commit(graph, changes, &cut);
        commitments.extend(newcomers);
        commitment::check(&commitments, changes, graph.next_id(), &blocked, self.map())?;

        let ticket = self.dispatcher.begin_handover(cut);
        let open_space = self.open_space.clone();
        let spent = began.elapsed();
        Ok(Replan { ticket, commitments, avoided, blocked, next_id, open_space, spent })
    }

    /// Adopts the new plan if there is one, and otherwise goes on with the old. Either way, and on
    /// any error but a stale replan, [`Executor::releases`] then has the agents that may drive on.
    pub fn finish_replan(&mut self, replanned: Replanned) -> Result<ReplanOutcome, Error> {
        self.check_current(&replanned)?;
        let (outcome, graph) = match replanned.result {
            Ok(found) => found,
            Err(error) => {
                self.abandon_replan();
                return Err(error);
            }
        };
        let first_added = self.dispatcher.graph().next_id();
        let adopted = graph.is_some();
        if let Some(graph) = graph {
            self.dispatcher.adopt(graph)?;
            self.blocked = replanned.blocked;
            self.open_space = replanned.open_space;
        } else {
            self.abandon_replan();
        }
        Ok(ReplanOutcome {
            adopted,
            status: outcome.status,
            added: self.agents().filter(|&agent| agent >= first_added).collect(),
            stranded_agent: outcome.stranded_agent,
            stats: outcome.stats,
        })
    }

    /// Goes on with the plan in force, and makes any replan under way stale.
    /// [`Executor::releases`] then has the agents that may drive on.
    pub fn abandon_replan(&mut self) {
        self.dispatcher.end_handover();
    }

    /// Refuses the result of any replan but the one under way.
    pub(crate) fn check_current(&self, replanned: &Replanned) -> Result<(), ExecutionError> {
        if !self.dispatcher.honours(&replanned.ticket) {
            return Err(ExecutionError::StaleReplan);
        }
        Ok(())
    }
}
