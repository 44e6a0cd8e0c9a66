//! Passing a delayed agent: the aim of bidirectional TPGs (Su, Veerapaneni and Li, 2024), decided
//! at run time.
//!
//! A blocked agent goes to the head of the queues of its next step. Those that it passes now
//! wait for it, so wherever it would wait for them in turn, directly or through others, it must
//! pass as well. That follows the shared stretch to its end, in either direction of travel.

use super::claims::{ClaimId, Claims};
use super::{Arrival, ExecutionGraph};
use crate::dispatch::Closures;
use crate::tpg::Journal;

/// Why an agent may not pass.
pub(super) enum Obstacle {
    /// Another has been released into this arrival, and permission is never taken back.
    Released(Arrival),
    /// It would deadlock, or the stretch holds its own goal.
    Stuck,
    /// It would stop at a closure before it had left the stretch, with the others behind it.
    Closed,
}

impl ExecutionGraph {
    /// Puts a blocked arrival first, or changes nothing.
    pub(super) fn pass(
        &mut self,
        arrival: Arrival,
        closures: &Closures,
        journal: &mut Journal,
    ) -> Result<(), Obstacle> {
        // Most execution graphs are never reordered, so they do without until the first pass.
        let mut claims =
            self.claims.take().unwrap_or_else(|| Claims::new(self.plan(), &self.wait_graph));
        let result = Pass { graph: self, claims: &mut claims, journal, passed: Vec::new() }
            .run(arrival, closures);
        if result.is_ok() {
            journal.keep();
            claims.keep();
        } else {
            self.wait_graph.undo(journal);
            claims.undo();
        }
        self.claims = Some(claims);
        result
    }
}

/// The graph stays acyclic throughout. A step that is *in doubt* has had all its waits cut, and
/// then gets each again or passes.
struct Pass<'a> {
    graph: &'a mut ExecutionGraph,
    claims: &'a mut Claims,
    journal: &'a mut Journal,
    passed: Vec<Arrival>,
}

impl Pass<'_> {
    fn run(&mut self, first: Arrival, closures: &Closures) -> Result<(), Obstacle> {
        let mut own = first;
        self.put_in_doubt(first);
        loop {
            let step = self.graph.robot(own.slot).poses_to(own.step);
            if !closures.allow(self.graph.plan().map().space(), step) {
                return Err(Obstacle::Closed);
            }
            let passed_before = self.passed.len();
            for claim in self.claims.of(self.graph.vertex(own)) {
                while let Some(leader) = self.leader(claim, own) {
                    if own != first && !self.is_behind(leader) && self.connect(leader, own) {
                        break;
                    }
                    if leader.step <= self.graph.robot(leader.slot).permitted {
                        return Err(Obstacle::Released(leader));
                    }
                    if own.step == self.graph.robot(own.slot).last() {
                        return Err(Obstacle::Stuck);
                    }
                    if self.passed.len() == passed_before {
                        self.put_in_doubt(own.next());
                    }
                    self.change_places(leader, own, claim)?;
                }
            }
            if self.passed.len() == passed_before {
                return Ok(());
            }
            own = own.next();
        }
    }

    fn put_in_doubt(&mut self, arrival: Arrival) {
        let (vertex, wait_graph) = (self.graph.vertex(arrival), &mut self.graph.wait_graph);
        while let Some(awaited) = { wait_graph.awaited(vertex).next() } {
            wait_graph.cut(awaited, vertex, self.journal);
        }
    }

    fn arrival(&self, claim: ClaimId) -> Arrival {
        self.graph.arrival(self.claims.vertex(claim))
    }

    /// The visit just before a claim of `own`, if it is another agent's and has not been left.
    fn leader(&self, claim: ClaimId, own: Arrival) -> Option<Arrival> {
        let leader = self.arrival(self.claims.before(claim)?);
        (leader.slot != own.slot && self.graph.robot(leader.slot).reached <= leader.step)
            .then_some(leader)
    }

    /// Most of a stretch is shared with an agent just passed, which needs no search.
    fn is_behind(&self, leader: Arrival) -> bool {
        let mut recent = self.passed.iter().rev().take(8);
        recent.any(|other| other.slot == leader.slot && other.step <= leader.step + 1)
    }

    /// Has one visit wait until another has been left, unless that would close a cycle.
    fn connect(&mut self, leader: Arrival, follower: Arrival) -> bool {
        let [from, to] = [leader.next(), follower].map(|arrival| self.graph.vertex(arrival));
        leader.slot == follower.slot
            || self.graph.wait_graph.connect_by_pulling(from, to, self.journal)
    }

    fn cut(&mut self, leader: Arrival, follower: Arrival) {
        let [from, to] = [leader.next(), follower].map(|arrival| self.graph.vertex(arrival));
        if leader.slot != follower.slot {
            self.graph.wait_graph.cut(from, to, self.journal);
        }
    }

    /// Puts `leader` right behind a claim of `own`, which is in doubt, as is the step after it.
    fn change_places(
        &mut self,
        leader: Arrival,
        own: Arrival,
        claim: ClaimId,
    ) -> Result<(), Obstacle> {
        if let Some(before) =
            self.claims.before(claim).and_then(|theirs| self.leader(theirs, leader))
        {
            self.cut(before, leader);
        }
        let after = self.claims.after(claim).map(|after| self.arrival(after));
        if let Some(after) = after.filter(|&after| after != own.next()) {
            self.cut(own, after);
            if !self.connect(leader, after) {
                return Err(Obstacle::Stuck);
            }
        }
        self.claims.advance(claim);
        self.passed.push(leader);
        if self.connect(own, leader) { Ok(()) } else { Err(Obstacle::Stuck) }
    }
}
