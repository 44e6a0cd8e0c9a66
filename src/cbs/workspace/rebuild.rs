//! Filling a workspace from nothing, which is several times quicker than a path at a time.

use std::sync::Arc;

use super::{BYTES_PER_PATCH, BYTES_PER_VISIT, Reservation, Workspace};
use crate::cbs::path::Assignment;
use crate::ids::AgentId;
use crate::tpg::{Effort, Objective, VertexId, Visit, Waypoint};
use crate::work::{Halt, Meter};

impl Workspace<'_> {
    /// Makes the workspace hold these paths, and its own for the other agents. Together they must
    /// have no conflict.
    pub(super) fn rebuild(&mut self, news: &Assignment, meter: &mut Meter) -> Result<(), Halt> {
        for (agent, path) in news {
            self.paths[agent.index()] = Some(Arc::clone(path));
        }
        let instance = self.problem.instance;
        let held =
            instance.agents().filter_map(|agent| Some((agent, Arc::clone(self.path(agent)?))));
        let held: Assignment = held.collect();
        let visits: usize = held.iter().map(|(_, path)| path.len()).sum();
        self.memory.grow_to(BYTES_PER_PATCH * self.loads.len() + BYTES_PER_VISIT * visits)?;
        // A worker for which there is no room leaves here, before it has allocated.
        meter.make_room()?;

        self.lay_out(&held, meter)?;
        // Pairs of arrivals at one location are counted by the later path, as it is entered.
        let counts_by_location =
            matches!(self.problem.model.objective, Objective::Total | Objective::Time)
                && !self.space.has_overlaps();
        self.coordination = 0;
        for (agent, path) in &held {
            if counts_by_location {
                self.coordination += self.edges_with_others(*agent, path);
            }
            self.append(*agent, path);
            meter.spend(path.len() as u64 / 2)?;
        }
        for queue in self.reservations.shared_rows() {
            queue.sort_unstable_by_key(|visitor| (visitor.label, visitor.vertex));
            for pair in queue.windows(2).filter(|pair| pair[0].agent != pair[1].agent) {
                self.graph.connect(pair[0].vertex.next(), pair[1].vertex);
            }
            meter.spend(queue.len() as u64)?;
        }
        let mut twice = 0;
        for (agent, path) in &held {
            self.update_parking(path);
            if !counts_by_location {
                twice += self.coordination_with_others(*agent, path);
                meter.spend(path.len() as u64)?;
            }
        }
        self.coordination += twice / 2;
        for agent in instance.agents() {
            if self.path(agent).is_none() {
                self.count_expected(agent, 1);
            }
        }
        self.graph.reschedule(meter)
    }

    /// Gives the paths their vertices, and the empty table room for their visits.
    fn lay_out(&mut self, paths: &Assignment, meter: &mut Meter) -> Result<(), Halt> {
        self.faults.clear();
        self.graph.clear();
        self.graph.reserve(paths.iter().map(|(_, path)| path.len()));
        self.effort = Effort::default();
        self.loads.fill(0);
        for (agent, path) in paths {
            self.add_vertices(*agent, path);
            for waypoint in path.iter() {
                for patch in self.space.patches(waypoint.pose).iter() {
                    self.loads[patch.index()] += 1;
                }
            }
            meter.spend(path.len() as u64 / 2)?;
        }
        self.reservations.lay_out(&self.loads);
        self.awaited.fill(0);
        self.loads.fill(0);
        Ok(())
    }

    fn append(&mut self, agent: AgentId, path: &[Waypoint]) {
        let vertices = (self.graph.vertex(Visit { agent, step: 0 }).0..).map(VertexId);
        for (vertex, &Waypoint { pose, label, .. }) in vertices.zip(path) {
            let is_arrival = self.is_arrival(vertex);
            for &patch in self.space.patches(pose).iter() {
                self.loads[patch.index()] += u32::from(is_arrival);
                self.reservations.append(patch, Reservation { label, vertex, agent }, is_arrival);
            }
        }
    }
}
