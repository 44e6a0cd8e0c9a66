//! Passing a delayed agent: the aim of bidirectional TPGs (Su, Veerapaneni and Li, 2024), decided
//! at run time.
//!
//! A blocked agent goes to the head of the queue at its next location. Those that it passes now
//! wait for it, so wherever it would wait for them in turn, directly or through others, it must
//! pass as well. That follows the shared stretch to its end, in either direction of travel.

use super::Board;
use crate::ids::AgentId;
use crate::tpg::{Journal, VertexId, Visit};

/// Why an agent may not pass.
enum Refusal {
    /// Another has been released into this visit, and permission is never taken back.
    Released(Visit),
    /// It would deadlock, or the stretch holds its own goal.
    Stuck,
}

impl Board {
    /// Tries to put a blocked visit first. If that fails, the agent watches for a better moment.
    pub(super) fn pass(
        &mut self,
        visit: Visit,
        awaited: Visit,
        journal: &mut Journal,
        urged: &mut Vec<AgentId>,
    ) -> bool {
        let vertex = self.graph.vertex(visit);
        if self.robot(visit.agent).is_none_or(|robot| robot.refused_at == vertex) {
            return false;
        }
        let Err(refusal) = self.pass_along_stretch(visit.agent, vertex, journal) else {
            journal.keep();
            return true;
        };
        self.graph.undo(journal);
        let watched = match refusal {
            Refusal::Released(holder) => holder.next(),
            Refusal::Stuck => {
                self.urge_leaders(visit, urged);
                Visit {
                    step: self.robot(awaited.agent).map_or(0, |robot| robot.reached) + 1,
                    ..awaited
                }
            }
        };
        self.watch(watched, visit.agent);
        if let Some(robot) = self.robot_mut(visit.agent) {
            robot.refused_at = vertex;
        }
        false
    }

    /// Adds to `woken` the agents that were watching for the steps that this one has now reached.
    pub(super) fn wake_watchers(&mut self, agent: AgentId, woken: &mut Vec<AgentId>) {
        let first = woken.len();
        if let Some(robot) = self.robot_mut(agent) {
            let reached = robot.reached;
            woken.extend(
                robot
                    .watchers
                    .extract_if(.., |(step, _)| *step <= reached)
                    .map(|(_, watcher)| watcher),
            );
        }
        for &watcher in &woken[first..] {
            if let Some(robot) = self.robot_mut(watcher) {
                (robot.refused_at, robot.held_for) = (VertexId::NONE, None);
            }
        }
    }

    /// The graph stays acyclic throughout: an edge that is in doubt is cut, and then tried again.
    fn pass_along_stretch(
        &mut self,
        agent: AgentId,
        first: VertexId,
        journal: &mut Journal,
    ) -> Result<(), Refusal> {
        let mut passed: Vec<Visit> = Vec::new();
        let (mut vertex, mut awaited) = (first, self.graph.cut(first, journal));
        loop {
            let mut awaited_next = None;
            while awaited != VertexId::NONE {
                let left = self.graph.visit(awaited);
                // Most of a stretch is shared with an agent just passed, which needs no search.
                let is_behind =
                    |other: &Visit| other.agent == left.agent && other.step <= left.step;
                let must_pass = (vertex == first && left.agent != agent)
                    || passed.iter().rev().take(8).any(is_behind);
                if !must_pass && self.graph.connect_by_pulling(awaited, vertex, journal) {
                    break;
                }
                let leader = left.previous();
                if self.robot(leader.agent).is_some_and(|robot| leader.step <= robot.permitted) {
                    return Err(Refusal::Released(leader));
                }
                if leader.agent == agent || self.graph.is_last(vertex) {
                    return Err(Refusal::Stuck);
                }
                awaited_next.get_or_insert_with(|| self.graph.cut(vertex.next(), journal));
                awaited = self
                    .change_places(self.graph.vertex(leader), vertex, journal)
                    .ok_or(Refusal::Stuck)?;
                passed.push(leader);
            }
            let Some(next) = awaited_next else { return Ok(()) };
            (vertex, awaited) = (vertex.next(), next);
        }
    }

    /// Puts `leader` right behind `vertex`, whose own wait is cut. Returns what `leader` waited for.
    fn change_places(
        &mut self,
        leader: VertexId,
        vertex: VertexId,
        journal: &mut Journal,
    ) -> Option<VertexId> {
        let graph = &mut self.graph;
        let (before, after) = (graph.cut(leader, journal), graph.follower(vertex.next()));
        graph.cut(after, journal);
        let joined =
            after == VertexId::NONE || graph.connect_by_pulling(leader.next(), after, journal);
        (joined && graph.connect_by_pulling(vertex.next(), leader, journal)).then_some(before)
    }
}
