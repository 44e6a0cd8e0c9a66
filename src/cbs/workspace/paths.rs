//! Putting one path into a workspace, and taking it out.

use std::sync::Arc;

use super::{Fault, FaultKind, Reservation, VISIT_WORK, Workspace};
use crate::ids::AgentId;
use crate::tpg::{Effort, SharedPath, Stretch, VertexId, Visit, Waypoint};
use crate::work::{Halt, Meter};

impl Workspace<'_> {
    /// Gives a path to an agent that has none.
    pub fn insert(
        &mut self,
        agent: AgentId,
        path: &SharedPath,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.graph.restore_order(meter)?;
        self.reserve(agent, path);
        let faults = &mut self.faults;
        self.graph.break_cycles(agent, meter, |from, follower, cycle| {
            let leader = VertexId(from.0 - 1);
            faults.push(Fault { leader, follower, kind: FaultKind::Cycle(cycle) });
        })?;
        self.graph.schedule_path(agent);
        meter.spend(VISIT_WORK * path.len() as u64)
    }

    /// Enters a path in the table and the graph, without looking for cycles.
    pub(super) fn reserve(&mut self, agent: AgentId, path: &SharedPath) {
        let first = self.add_vertices(agent, path);
        self.coordination += self.coordination_with_others(agent, path);
        self.count_expected(agent, -1);
        for (vertex, &Waypoint { pose, label, .. }) in (first.0..).map(VertexId).zip(path.iter()) {
            let (own, is_arrival) = (Reservation { label, vertex, agent }, self.is_arrival(vertex));
            for &patch in self.space.patches(pose).iter() {
                self.loads[patch.index()] += u32::from(is_arrival);
                let (before, after) = self.reservations.insert(patch, own, is_arrival);
                if let (Some(before), Some(after)) = (before, after) {
                    self.part(before, after);
                }
                if let Some(before) = before.filter(|&before| self.needs_edge(before, own)) {
                    self.graph.connect(before.vertex.next(), vertex);
                }
                if let Some(after) = after.filter(|&after| self.needs_edge(own, after)) {
                    self.graph.connect(vertex.next(), after.vertex);
                }
            }
        }
        self.update_parking(path);
        self.paths[agent.index()] = Some(Arc::clone(path));
    }

    /// Gives a path its vertices, with no edges, and counts its effort. Returns the first.
    pub(super) fn add_vertices(&mut self, agent: AgentId, path: &[Waypoint]) -> VertexId {
        let (space, course) = (self.space, self.problem.instance.course(agent));
        let mut effort = Effort::default();
        let stretch = |pair: &[Waypoint]| {
            let (from, to) = (pair[0].position(), pair[1].position());
            // A path off the edges would be refused by validation, so any length will do for it.
            let length = course.length(space, from, to).unwrap_or(1);
            effort.add_step(course, from, to, length);
            Stretch { length, is_drive: space.is_drive(from.pose, to.pose) }
        };
        let first = self.graph.add_path(agent, path.windows(2).map(stretch));
        let timed = path.partition_point(|waypoint| course.is_timed(waypoint.stage));
        let finish = Visit { agent, step: timed.min(path.len() - 1) as u32 };
        self.graph.set_finish(finish, course.priority);
        self.effort += effort;
        self.efforts[agent.index()] = effort;
        first
    }

    /// Takes away an agent's path, if it has one.
    pub fn remove(&mut self, agent: AgentId, meter: &mut Meter) -> Result<(), Halt> {
        let Some(path) = self.paths[agent.index()].take() else { return Ok(()) };
        let first = self.graph.vertex(Visit { agent, step: 0 });
        for (vertex, &Waypoint { pose, label, .. }) in (first.0..).map(VertexId).zip(path.iter()) {
            let (own, is_arrival) = (Reservation { label, vertex, agent }, self.is_arrival(vertex));
            for &patch in self.space.patches(pose).iter() {
                self.loads[patch.index()] -= u32::from(is_arrival);
                let (before, after) = self.reservations.remove(patch, own, is_arrival);
                // A neighbour that is a later visit of this path was parted when it became one.
                if let Some(before) = before {
                    self.part(before, own);
                }
                if let Some(after) = after {
                    self.part(own, after);
                }
                let are_others = |pair: &(Reservation, Reservation)| {
                    pair.0.agent != agent && pair.1.agent != agent
                };
                self.loose.extend(before.zip(after).filter(are_others));
            }
        }
        self.coordination -= self.coordination_with_others(agent, &path);
        self.graph.remove_path(agent);
        self.update_parking(&path);
        self.count_expected(agent, 1);
        self.effort -= self.efforts[agent.index()];
        self.rejoin(agent, meter)?;
        meter.spend(VISIT_WORK * path.len() as u64)
    }

    /// Whether a vertex is a start or the end of a drive.
    #[inline]
    pub(super) fn is_arrival(&self, vertex: VertexId) -> bool {
        self.graph.is_drive(vertex) || !self.graph.is_step(vertex)
    }

    /// Notes whether anybody stays for good on each patch where this path ends.
    pub(super) fn update_parking(&mut self, path: &[Waypoint]) {
        for &patch in self.space.patches(path[path.len() - 1].pose).iter() {
            let mut visitors = self.reservations.at(patch).iter().rev();
            let is_parked = visitors.any(|visitor| self.graph.is_last(visitor.vertex));
            self.reservations.set_parked(patch, is_parked);
        }
    }

    /// Joins what the removal of an agent has left loose, and retries the edges that it held back.
    fn rejoin(&mut self, removed: AgentId, meter: &mut Meter) -> Result<(), Halt> {
        let involves_removed = |fault: &mut Fault| match &fault.kind {
            FaultKind::Cycle(cycle) => cycle.iter().any(|edge| edge.to.agent == removed),
            _ => false,
        };
        let freed: Vec<Fault> = self.faults.extract_if(.., involves_removed).collect();
        while let Some((leader, follower)) = self.loose.pop() {
            if self.needs_edge(leader, follower) {
                self.join(leader.vertex, follower.vertex, meter)?;
            }
        }
        freed.into_iter().try_for_each(|fault| self.join(fault.leader, fault.follower, meter))
    }

    fn join(
        &mut self,
        leader: VertexId,
        follower: VertexId,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        if let Some(cycle) = self.graph.try_connect(leader.next(), follower, meter)? {
            self.faults.push(Fault { leader, follower, kind: FaultKind::Cycle(cycle) });
        }
        Ok(())
    }

    /// Whether two consecutive visits are to be joined. Lists a fault if their patch alone shows
    /// that they cannot be.
    #[inline]
    fn needs_edge(&mut self, leader: Reservation, follower: Reservation) -> bool {
        let kind = if leader.agent == follower.agent && leader.vertex < follower.vertex {
            return false;
        } else if leader.label == follower.label {
            FaultKind::Tie
        } else if self.graph.is_last(leader.vertex) {
            FaultKind::Parked
        } else {
            return true;
        };
        self.faults.push(Fault { leader: leader.vertex, follower: follower.vertex, kind });
        false
    }

    /// Undoes whatever stood between two visits that are no longer consecutive on one patch.
    #[inline]
    fn part(&mut self, leader: Reservation, follower: Reservation) {
        let (leader, follower) = (leader.vertex, follower.vertex);
        let is_theirs = |fault: &Fault| (fault.leader, fault.follower) == (leader, follower);
        if self.graph.is_connected(leader.next(), follower) {
            self.graph.disconnect(leader.next(), follower);
        } else if let Some(index) = self.faults.iter().position(is_theirs) {
            self.faults.remove(index);
        }
    }
}
