//! The dispatcher: agents report where they are, and learn how far they may drive.
//!
//! Between calls, every agent has been released as far as it can be in its turn. Only an edge of
//! the wait graph, the horizon, a stop or an order of the caller's stops it, and the graph has no cycle.
//! So every chain of waits ends at an agent that may move, or at something the caller can lift.

mod answers;
mod claims;
mod graph;
mod handover;
mod horizon;
mod orders;
mod refusals;
mod reorder;
mod reports;
mod robot;

use std::cmp::Reverse;

pub use answers::Progress;
pub(crate) use graph::{Arrival, ExecutionGraph, Slot};
use handover::Handover;
pub(crate) use handover::{CommitCut, Ticket};
pub(crate) use horizon::Lookahead;
use refusals::Refusals;
use reorder::Obstacle;
pub(crate) use robot::{Identity, TrackState};

use super::{Closure, Closures, Execution};
use crate::error::Error;
use crate::ids::AgentId;
use crate::map::Map;
use crate::tpg::{Journal, Plan};

/// The vertices that reordering may touch for one report, which keeps a report well under 1 ms.
const EFFORT: u64 = 20_000;

/// An agent may now drive further, or has something [due](crate::Executor::due) where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Release {
    /// The agent.
    pub agent: AgentId,
    /// The step that it may drive to.
    pub step: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    InTurn,
    Passing,
}

/// Runs whatever plan it is given, and knows nothing of searching for one.
#[derive(Clone)]
pub(crate) struct Dispatcher {
    map: Map,
    settings: Execution,
    pub lookahead: Lookahead,
    graph: ExecutionGraph,
    refusals: Refusals,
    closures: Closures,
    handover: Option<Handover>,
    releases: Vec<Release>,
    /// Those that the last call released further, even if only to turn, and from which step.
    advanced: Vec<Arrival>,
    /// The agents that the call at hand may be able to release. Empty between calls.
    candidates: Vec<Slot>,
    journal: Journal,
}

impl Dispatcher {
    pub fn new(plan: &Plan, settings: &Execution) -> Result<Dispatcher, Error> {
        settings.validate()?;
        let jobs = plan.instance().agents().zip(plan.instance().jobs());
        let identities = jobs.map(|(agent, job)| Identity::new(agent, job.clone())).collect();
        let graph = ExecutionGraph::new(plan, identities, AgentId::from_index(plan.agent_count()));
        let mut dispatcher = Dispatcher {
            map: plan.map().clone(),
            settings: *settings,
            lookahead: Lookahead::default(),
            refusals: Refusals::new(&graph),
            graph,
            closures: Closures::default(),
            handover: None,
            releases: Vec::new(),
            advanced: Vec::new(),
            candidates: Vec::new(),
            journal: Journal::default(),
        };
        dispatcher.release_all();
        Ok(dispatcher)
    }

    pub fn set_settings(&mut self, settings: &Execution) -> Result<&[Release], Error> {
        settings.validate()?;
        self.settings = *settings;
        Ok(self.release_all())
    }

    /// Adds to the releases of the last call some that the caller has not heard of.
    pub fn announce_also(&mut self, unheard: Vec<Release>) {
        self.releases.extend(unheard);
        self.keep_furthest_releases();
    }

    pub fn release_all(&mut self) -> &[Release] {
        self.candidates.extend(self.graph.slots());
        self.release_candidates()
    }

    fn release_candidates(&mut self) -> &[Release] {
        self.releases.clear();
        self.advanced.clear();
        self.release_each(Manner::InTurn);
        // A replan has built on the orders as they were.
        if self.settings.reorder && self.handover.is_none() {
            self.journal.effort = EFFORT;
            self.release_each(Manner::Passing);
        }
        self.candidates.clear();
        self.keep_furthest_releases();
        debug_assert!(self.refusals.agree_with(&self.graph));
        &self.releases
    }

    fn release_each(&mut self, manner: Manner) {
        for index in 0..self.candidates.len() {
            self.release(self.candidates[index], manner);
        }
    }

    fn release(&mut self, slot: Slot, manner: Manner) {
        let before = self.graph.robot(slot).permitted;
        while let Some(next) = self.next_allowed(slot) {
            let awaited = self.graph.awaited(next).next();
            if let Some(awaited) = awaited
                && (manner == Manner::InTurn || !self.try_to_pass(next, awaited))
            {
                break;
            }
            let robot = self.graph.robot_mut(slot);
            robot.permitted = *robot.passage_from(next.step).end();
            self.refusals.remove(slot);
        }
        let robot = self.graph.robot_mut(slot);
        if robot.permitted > before {
            self.advanced.push(Arrival { slot, step: before });
        }
        let is_newly_due =
            robot.due().is_some_and(|step| std::mem::replace(&mut robot.announced, step) != step);
        let step = robot.public_step(robot.permitted);
        if is_newly_due || step > robot.public_step(before) {
            self.releases.push(Release { agent: robot.identity.agent, step });
        }
    }

    /// An agent's next step, if nothing but another agent could keep it from that.
    fn next_allowed(&self, slot: Slot) -> Option<Arrival> {
        let robot = self.graph.robot(slot);
        let next = Arrival { slot, step: robot.permitted + 1 };
        let is_in_reach = next.step <= robot.limit
            && (robot.at(next.step).reports - robot.at(robot.reached).reports
                <= self.settings.horizon
                || self.lookahead.wants_more(&self.map, robot));
        let is_kept = robot.is_held || robot.owes_a_stop() || self.handover_against(next).is_some();
        (is_in_reach && !is_kept && self.closure_against(next).is_none()).then_some(next)
    }

    /// A closure anywhere on the steps that would be released with this one.
    #[inline]
    fn closure_against(&self, Arrival { slot, step }: Arrival) -> Option<Closure> {
        if self.closures.is_empty() {
            return None;
        }
        let robot = self.graph.robot(slot);
        let (agent, space) = (robot.identity.agent, self.map.space());
        robot
            .passage_from(step)
            .find_map(|step| self.closures.against_robot(agent, space, robot.poses_to(step)))
    }

    fn try_to_pass(&mut self, next: Arrival, awaited: Arrival) -> bool {
        if self.refusals.contains(next.slot) {
            return false;
        }
        match self.graph.pass(next, &self.closures, &mut self.journal) {
            Ok(()) => return true,
            Err(Obstacle::Released(holder)) => self.refusals.insert(next, holder.next()),
            Err(Obstacle::Stuck) => {
                let step = self.graph.robot(awaited.slot).reached + 1;
                self.refusals.insert(next, Arrival { step, ..awaited });
            }
            // Reopening makes everyone a candidate.
            Err(Obstacle::Closed) => {}
        }
        false
    }

    fn keep_furthest_releases(&mut self) {
        self.releases.sort_unstable_by_key(|release| (release.agent, Reverse(release.step)));
        self.releases.dedup_by_key(|release| release.agent);
    }
}
