//! What one path adds to the coordination of the others in a workspace.

use super::Workspace;
use crate::ids::{AgentId, PatchId};
use crate::tpg::{Objective, VertexId, Visit, Waypoint};

impl Workspace<'_> {
    /// The path must have its vertices. Without overlaps, it must not be in the table.
    pub(super) fn coordination_with_others(&mut self, agent: AgentId, path: &[Waypoint]) -> u64 {
        match self.problem.model.objective {
            Objective::Total | Objective::Time => self.edges_with_others(agent, path),
            Objective::Unique => self.others_met(agent, path),
            Objective::Delay => 0,
        }
    }

    pub(super) fn edges_with_others(&self, agent: AgentId, path: &[Waypoint]) -> u64 {
        let vertices = (self.graph.vertex(Visit { agent, step: 0 }).0..).map(VertexId);
        let arrivals = vertices.zip(path).filter(|&(vertex, _)| self.is_arrival(vertex));
        if !self.space.has_overlaps() {
            let patch = |waypoint: &Waypoint| PatchId(self.space.location(waypoint.pose).0);
            return arrivals
                .map(|(_, own)| u64::from(self.reservations.arrivals(patch(own))))
                .sum();
        }
        let (mut edges, mut others) = (0, Vec::new());
        for (_, own) in arrivals {
            let visitors = self.visitors(own.pose).filter(|visitor| visitor.agent != agent);
            others.clear();
            others.extend(
                visitors.map(|visitor| visitor.vertex).filter(|&other| self.is_arrival(other)),
            );
            others.sort_unstable();
            others.dedup();
            edges += others.len() as u64;
        }
        edges
    }

    fn others_met(&mut self, agent: AgentId, path: &[Waypoint]) -> u64 {
        let mut met = std::mem::take(&mut self.met);
        met.clear();
        met.insert(agent.index());
        for waypoint in path {
            self.visitors(waypoint.pose).for_each(|visitor| met.insert(visitor.agent.index()));
        }
        let count = met.count_ones(..) as u64 - 1;
        self.met = met;
        count
    }
}
