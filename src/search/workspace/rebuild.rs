//! Filling a workspace from nothing, which is several times quicker than a path at a time.

use std::sync::Arc;

use super::{BYTES_PER_LOCATION, BYTES_PER_VISIT, Reservation, Workspace};
use crate::budget::{Meter, Stop};
use crate::search::path::Assignment;
use crate::tpg::{Objective, VertexId, Visit};

impl Workspace<'_> {
    /// Makes the workspace hold these paths, and its own for the other agents. Together they must
    /// have no conflict.
    pub(super) fn rebuild(&mut self, news: &Assignment, meter: &mut Meter) -> Result<(), Stop> {
        for (agent, path) in news {
            self.paths[agent.index()] = Some(Arc::clone(path));
        }
        let instance = self.problem.instance;
        let held =
            instance.agents().filter_map(|agent| Some((agent, Arc::clone(self.path(agent)?))));
        let held: Assignment = held.collect();
        let visits: usize = held.iter().map(|(_, path)| path.len()).sum();
        self.memory.grow_to(BYTES_PER_LOCATION * self.loads.len() + BYTES_PER_VISIT * visits)?;
        // A worker for which there is no room leaves here, before it has allocated.
        meter.make_room()?;
        self.faults.clear();
        self.loads.fill(0);
        self.graph.clear();
        self.graph.reserve(held.iter().map(|(_, path)| path.len()));
        self.path_length = 0;
        for (agent, path) in &held {
            let mut path_length = 0;
            self.graph.add_path(
                *agent,
                self.lengths(path).inspect(|&length| path_length += u64::from(length)),
            );
            self.path_length += path_length;
            path.iter().for_each(|waypoint| self.loads[waypoint.location.index()] += 1);
            meter.spend(path.len() as u64 / 2)?;
        }

        self.reservations.lay_out(&self.loads);
        for &(agent, ref path) in &held {
            for (vertex, waypoint) in
                (self.graph.vertex(Visit { agent, step: 0 }).0..).map(VertexId).zip(path.iter())
            {
                self.reservations.append(
                    waypoint.location,
                    Reservation { label: waypoint.label, vertex, agent },
                );
            }
            self.reservations.set_parked(instance.task(agent).goal, true);
            meter.spend(path.len() as u64 / 2)?;
        }
        let mut own_visits = vec![0; self.paths.len()];
        self.coordination = 0;
        for queue in self.reservations.shared_rows() {
            queue.sort_unstable_by_key(|visitor| (visitor.label, visitor.vertex));
            queue
                .windows(2)
                .for_each(|pair| self.graph.connect(pair[0].vertex.next(), pair[1].vertex));
            for (rank, visitor) in (0..).zip(&*queue) {
                self.coordination += rank - own_visits[visitor.agent.index()];
                own_visits[visitor.agent.index()] += 1;
            }
            queue.iter().for_each(|visitor| own_visits[visitor.agent.index()] = 0);
            meter.spend(queue.len() as u64)?;
        }
        if self.problem.model.objective != Objective::Total {
            let mut meetings = 0;
            for (_, path) in &held {
                // Each path is in the table by now, and so meets itself.
                meetings += self.coordination_with_others(path).saturating_sub(1);
                meter.spend(path.len() as u64)?;
            }
            self.coordination = meetings / 2;
        }
        for agent in instance.agents() {
            if self.path(agent).is_none() {
                self.count_ends(agent, 1);
            }
        }
        self.graph.reschedule(meter)
    }
}
