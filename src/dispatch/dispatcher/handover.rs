//! Going from one plan to the next. Meanwhile nobody is released past a commit cut, and nothing is
//! reordered, so a plan made from that cut fits wherever the agents have got to.

use std::sync::{Arc, Weak};

use super::{Arrival, Dispatcher, ExecutionGraph, Refusals, Slot, TrackState};
use crate::dispatch::{ExecutionError, Reason};

/// The last step of each agent that the next plan will keep.
#[derive(Clone)]
pub(crate) struct CommitCut(Vec<u32>);

impl CommitCut {
    pub fn new(graph: &ExecutionGraph, step: impl Fn(Slot, &TrackState) -> u32) -> CommitCut {
        CommitCut(graph.slots().map(|slot| step(slot, graph.robot(slot))).collect())
    }

    pub fn step(&self, slot: Slot) -> u32 {
        self.0[slot.index()]
    }

    pub fn includes(&self, arrival: Arrival) -> bool {
        arrival.step <= self.step(arrival.slot)
    }

    /// Moves the cut on by up to so many drives past each agent's release, over the steps that are
    /// open and that wait for none beyond it.
    pub fn add_runway(
        &mut self,
        graph: &ExecutionGraph,
        drives: u32,
        is_open: impl Fn(Arrival, &TrackState) -> bool,
    ) {
        let mut candidates: Vec<Slot> = graph.slots().filter(|_| drives > 0).collect();
        while let Some(slot) = candidates.pop() {
            let robot = graph.robot(slot);
            let most_drives = robot.at(robot.permitted).reports.saturating_add(drives);
            while !robot.is_held && self.step(slot) < robot.limit {
                let next = Arrival { slot, step: self.step(slot) + 1 };
                let passage = robot.passage_from(next.step);
                if robot.at(next.step).reports > most_drives
                    || graph.awaited(next).any(|other| !self.includes(other))
                    || !passage.clone().all(|step| is_open(Arrival { slot, step }, robot))
                {
                    break;
                }
                self.0[slot.index()] = *passage.end();
                for step in passage {
                    candidates
                        .extend(graph.followers(Arrival { slot, step }).map(|other| other.slot));
                }
            }
        }
    }
}

/// The right to end one handover with a new plan. There is only one, so its loss can be told.
pub(crate) struct Ticket(Arc<()>);

#[derive(Clone)]
pub(super) struct Handover {
    cut: CommitCut,
    ticket: Weak<()>,
}

impl Handover {
    pub fn reason(&self) -> Reason {
        if self.ticket.strong_count() == 0 { Reason::ReplanDropped } else { Reason::ReplanUnderWay }
    }
}

impl Dispatcher {
    /// Takes the place of any earlier handover, whose cut may have kept somebody back.
    pub fn begin_handover(&mut self, cut: CommitCut) -> Ticket {
        let ticket = Ticket(Arc::new(()));
        self.handover = Some(Handover { cut, ticket: Arc::downgrade(&ticket.0) });
        self.release_all();
        ticket
    }

    pub fn honours(&self, ticket: &Ticket) -> bool {
        let is_its = |handover: &Handover| handover.ticket.as_ptr() == Arc::as_ptr(&ticket.0);
        self.handover.as_ref().is_some_and(is_its)
    }

    /// Ends the handover, and goes on with the plan in force.
    pub fn end_handover(&mut self) {
        self.handover = None;
        self.release_all();
    }

    /// Ends the handover with an execution graph that was made from its cut, or on an error with
    /// the old one.
    pub fn adopt(&mut self, mut graph: ExecutionGraph) -> Result<(), ExecutionError> {
        let result = self.carry_progress_over(&mut graph);
        match result {
            Ok(()) => drop(self.install(graph)),
            Err(_) => self.end_handover(),
        }
        result
    }

    /// Ends the handover with an execution graph that is up to date. Returns the old one.
    pub fn install(&mut self, graph: ExecutionGraph) -> ExecutionGraph {
        self.refusals = Refusals::new(&graph);
        let old = std::mem::replace(&mut self.graph, graph);
        self.end_handover();
        old
    }

    /// The handover whose cut lies before this arrival.
    pub(super) fn handover_against(&self, arrival: Arrival) -> Option<&Handover> {
        self.handover.as_ref().filter(|handover| !handover.cut.includes(arrival))
    }

    /// Brings a new execution graph up to date with what has happened since the handover began.
    fn carry_progress_over(&self, graph: &mut ExecutionGraph) -> Result<(), ExecutionError> {
        for old in self.graph.robots() {
            let agent = old.identity.agent;
            let Ok(slot) = graph.slot(agent) else { continue };
            let new = &graph.robot(slot).identity;
            let skipped = new.odometer.steps.wrapping_sub(old.identity.odometer.steps);
            if new.is_broken && old.reached > skipped {
                return Err(ExecutionError::BrokenAgentMoved { agent });
            }
            graph.carry_over(slot, old, skipped);
        }
        Ok(())
    }
}
