//! Passing a delayed agent: the aim of bidirectional TPGs (Su, Veerapaneni and Li, 2024), decided
//! at run time.
//!
//! A blocked agent goes to the head of the queue at its next location. Those that it passes now
//! wait for it, so wherever it would wait for them in turn, directly or through others, it must
//! pass as well. That follows the shared stretch to its end, in either direction of travel.

use super::{Arrival, Board};
use crate::execute::Closures;
use crate::tpg::{Journal, VertexId};

/// Why an agent may not pass.
pub(super) enum Obstacle {
    /// Another has been released into this arrival, and permission is never taken back.
    Released(Arrival),
    /// It would deadlock, or the stretch holds its own goal.
    Stuck,
    /// It would stop at a closure before it had left the stretch, with the others behind it.
    Closed,
}

impl Board {
    /// Puts a blocked arrival first, or changes nothing.
    pub(super) fn pass(
        &mut self,
        arrival: Arrival,
        closures: &Closures,
        journal: &mut Journal,
    ) -> Result<(), Obstacle> {
        let result = self.pass_along_stretch(arrival, closures, journal);
        match result {
            Ok(()) => journal.keep(),
            Err(_) => self.graph.undo(journal),
        }
        result
    }

    /// The graph stays acyclic throughout: an edge that is in doubt is cut, and then tried again.
    fn pass_along_stretch(
        &mut self,
        first: Arrival,
        closures: &Closures,
        journal: &mut Journal,
    ) -> Result<(), Obstacle> {
        let mut passed: Vec<Arrival> = Vec::new();
        let mut own = first;
        let mut awaited = self.graph.cut(self.vertex(first), journal);
        loop {
            let (from, to) = self.robot(own.slot).move_to(own.step);
            if !closures.allow(from, to) {
                return Err(Obstacle::Closed);
            }
            let vertex = self.vertex(own);
            let mut awaited_next = None;
            while awaited != VertexId::NONE {
                let left = self.arrival(awaited);
                // Most of a stretch is shared with an agent just passed, which needs no search.
                let is_behind =
                    |other: &Arrival| other.slot == left.slot && other.step <= left.step;
                let must_pass = (own == first && left.slot != own.slot)
                    || passed.iter().rev().take(8).any(is_behind);
                if !must_pass && self.graph.connect_by_pulling(awaited, vertex, journal) {
                    break;
                }
                let leader = left.previous();
                if leader.step <= self.robot(leader.slot).permitted {
                    return Err(Obstacle::Released(leader));
                }
                if leader.slot == own.slot || self.graph.is_last(vertex) {
                    return Err(Obstacle::Stuck);
                }
                if awaited_next.is_none() {
                    awaited_next = Some(self.graph.cut(vertex.next(), journal));
                }
                awaited = self.change_places(self.vertex(leader), vertex, journal)?;
                passed.push(leader);
            }
            let Some(next) = awaited_next else { return Ok(()) };
            own = own.next();
            awaited = next;
        }
    }

    /// Puts `leader` right behind `vertex`, whose own wait is cut. Returns what `leader` waited for.
    fn change_places(
        &mut self,
        leader: VertexId,
        vertex: VertexId,
        journal: &mut Journal,
    ) -> Result<VertexId, Obstacle> {
        let graph = &mut self.graph;
        let before = graph.cut(leader, journal);
        let after = graph.follower(vertex.next());
        graph.cut(after, journal);
        if after != VertexId::NONE && !graph.connect_by_pulling(leader.next(), after, journal) {
            return Err(Obstacle::Stuck);
        }
        if !graph.connect_by_pulling(vertex.next(), leader, journal) {
            return Err(Obstacle::Stuck);
        }
        Ok(before)
    }
}
