//! Going from one plan to the next. Meanwhile nobody is released past a line, and nothing is
//! reordered, so a plan made from that line fits wherever the agents have got to.

use std::sync::{Arc, Weak};

use super::{Arrival, Board, Dispatcher, Refusals, Robot, Slot};
use crate::execute::{ExecutionError, Reason};

/// The last step of each agent that the next plan will keep.
#[derive(Clone)]
pub(crate) struct Line(Vec<u32>);

impl Line {
    pub fn new(board: &Board, step: impl Fn(&Robot) -> u32) -> Line {
        Line(board.robots().iter().map(step).collect())
    }

    pub fn step(&self, slot: Slot) -> u32 {
        self.0[slot.index()]
    }

    pub fn includes(&self, arrival: Arrival) -> bool {
        arrival.step <= self.step(arrival.slot)
    }

    pub fn extend_to(&mut self, arrival: Arrival) {
        self.0[arrival.slot.index()] = arrival.step;
    }
}

/// The right to end one handover with a new plan. There is only one, so its loss can be told.
pub(crate) struct Ticket(Arc<()>);

#[derive(Clone)]
pub(super) struct Handover {
    line: Line,
    ticket: Weak<()>,
}

impl Handover {
    pub fn reason(&self) -> Reason {
        if self.ticket.strong_count() == 0 { Reason::ReplanDropped } else { Reason::ReplanUnderWay }
    }
}

impl Dispatcher {
    /// Takes the place of any earlier handover, whose line may have kept somebody back.
    pub fn begin_handover(&mut self, line: Line) -> Ticket {
        let ticket = Ticket(Arc::new(()));
        self.handover = Some(Handover { line, ticket: Arc::downgrade(&ticket.0) });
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

    /// Ends the handover with a board that was made from its line, or on an error with the old one.
    pub fn adopt(&mut self, mut board: Board) -> Result<(), ExecutionError> {
        let result = self.carry_progress_over(&mut board);
        if result.is_ok() {
            self.refusals = Refusals::new(&board);
            self.board = board;
        }
        self.end_handover();
        result
    }

    /// The handover whose line lies before this arrival.
    pub(super) fn handover_against(&self, arrival: Arrival) -> Option<&Handover> {
        self.handover.as_ref().filter(|handover| !handover.line.includes(arrival))
    }

    /// Brings a new board up to date with what has happened since the handover began.
    fn carry_progress_over(&self, board: &mut Board) -> Result<(), ExecutionError> {
        for old in self.board.robots() {
            let agent = old.identity.agent;
            let Ok(slot) = board.slot(agent) else { continue };
            let new = board.robot_mut(slot);
            let carried = |step| old.odometer(step).steps.wrapping_sub(new.identity.odometer.steps);
            let [step, permitted] = [old.reached, old.permitted].map(carried);
            if !new.identity.is_broken {
                new.announced = if old.announced == old.permitted { permitted } else { 0 };
                new.permitted = permitted;
            } else if step > 0 {
                return Err(ExecutionError::BrokenAgentMoved { agent });
            }
            new.is_held = old.is_held;
            board.reach(Arrival { slot, step }, |_| {});
        }
        Ok(())
    }
}
