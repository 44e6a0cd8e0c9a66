//! One worker's copy of a plan in the making, with its cost and its conflicts kept up to date.
//!
//! Two consecutive visits of a location are either joined by an edge of the wait graph or listed
//! as a fault. So the graph never has a cycle, and the plan is valid exactly when no fault is left.

mod rebuild;
mod reservations;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
pub(crate) use reservations::{Reservation, Reservations};

use super::path::{Assignment, SharedPath, Waypoint};
use super::problem::Problem;
use crate::budget::{Budget, Lease, Meter, Stop};
use crate::execute::DelaySamples;
use crate::ids::{AgentId, LocationId};
use crate::tpg::{Cycle, Objective, Totals, VertexId, Visit, WaitGraph};

/// A row of the reservation table, and a load.
const BYTES_PER_LOCATION: usize = 16;

/// A vertex and a reservation, each with its room to grow.
const BYTES_PER_VISIT: usize = 52;

/// The work of entering or removing one visit.
const VISIT_WORK: u64 = 4;

/// Two consecutive visits that cannot be joined.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub leader: VertexId,
    pub follower: VertexId,
    pub kind: FaultKind,
}

#[derive(Clone, Debug)]
pub(crate) enum FaultKind {
    /// They have the same label.
    Tie,
    /// The leader stays there for good.
    Parked,
    /// The edge would close this cycle, which stands for as long as its agents keep their paths.
    Cycle(Cycle),
}

pub(crate) struct Workspace<'a> {
    problem: &'a Problem<'a>,
    paths: Vec<Option<SharedPath>>,
    reservations: Reservations,
    graph: WaitGraph,
    faults: Vec<Fault>,
    /// Visits by location. An agent without a path counts at its start and goal, as it surely will.
    loads: Vec<u32>,
    coordination: u64,
    path_length: u64,
    met: FixedBitSet,
    samples: Option<DelaySamples>,
    memory: Lease,
    /// Visits that a removal has made consecutive, waiting to be joined.
    loose: Vec<(Reservation, Reservation)>,
}

impl<'a> Workspace<'a> {
    /// A workspace in which no agent has a path.
    pub fn new(problem: &'a Problem<'a>, budget: &Arc<Budget>) -> Result<Workspace<'a>, Stop> {
        let (agents, locations) =
            (problem.instance.tasks().len(), problem.instance.map().location_count());
        let memory = Lease::new(budget);
        memory.grow(BYTES_PER_LOCATION * locations)?;
        let mut workspace = Workspace {
            samples: None,
            memory,
            problem,
            paths: vec![None; agents],
            reservations: Reservations::new(locations),
            graph: WaitGraph::new(agents),
            faults: Vec::new(),
            loads: vec![0; locations],
            coordination: 0,
            path_length: 0,
            met: FixedBitSet::with_capacity(agents),
            loose: Vec::new(),
        };
        for agent in problem.instance.agents() {
            workspace.count_ends(agent, 1);
        }
        Ok(workspace)
    }

    pub fn problem(&self) -> &'a Problem<'a> {
        self.problem
    }

    pub fn path(&self, agent: AgentId) -> Option<&SharedPath> {
        self.paths[agent.index()].as_ref()
    }

    pub fn holds(&self, agent: AgentId, path: Option<&SharedPath>) -> bool {
        self.path(agent).map(Arc::as_ptr).map(<*const _>::cast::<()>)
            == path.map(Arc::as_ptr).map(<*const _>::cast)
    }

    pub fn waypoint(&self, visit: Visit) -> Option<Waypoint> {
        self.path(visit.agent)?.get(visit.step as usize).copied()
    }

    pub fn reservations(&self) -> &Reservations {
        &self.reservations
    }

    pub fn graph(&self) -> &WaitGraph {
        &self.graph
    }

    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    pub fn loads(&self) -> &[u32] {
        &self.loads
    }

    /// Adds or takes away the load that stands in for an agent without a path.
    pub fn count_ends(&mut self, agent: AgentId, change: i32) {
        let task = self.problem.instance.task(agent);
        for end in [task.start, task.goal] {
            self.loads[end.index()] = self.loads[end.index()].wrapping_add_signed(change);
        }
    }

    /// Brings the schedule up to date and returns the cost of the paths present.
    pub fn cost(&mut self, meter: &mut Meter) -> Result<f64, Stop> {
        self.graph.settle(meter)?;
        self.memory.grow_to(self.bytes())?;
        let (coordination, path_length) = (self.coordination, self.path_length);
        let totals = Totals { coordination, path_length, nominal_time: self.graph.nominal_time() };
        Ok(self.problem.model.cost(totals))
    }

    /// The cost by which a whole, valid plan is judged. Under `delay` that is a simulation, which
    /// is too dear to guide a tree by.
    pub fn score(&mut self, meter: &mut Meter) -> Result<f64, Stop> {
        let cost = self.cost(meter)?;
        let Some(sampling) = self.problem.sampling else { return Ok(cost) };
        let samples = self.samples.get_or_insert_with(|| sampling.draw(self.problem.instance));
        let time = samples.execution_time(&self.graph, meter)?;
        self.memory.grow_to(self.bytes())?;
        Ok(time)
    }

    fn bytes(&self) -> usize {
        let samples = self.samples.as_ref().map_or(0, DelaySamples::bytes);
        let tables = BYTES_PER_LOCATION * self.loads.len();
        tables + self.graph.bytes() + self.reservations.bytes() + samples
    }

    /// Gives agents these paths, or none. Paths that they already have cost nothing.
    pub fn switch<'p>(
        &mut self,
        paths: impl Iterator<Item = (AgentId, Option<&'p SharedPath>)> + Clone,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for (agent, path) in paths.clone() {
            if !self.holds(agent, path) {
                self.remove(agent, meter)?;
            }
        }
        for (agent, path) in paths {
            if let (None, Some(path)) = (self.path(agent), path) {
                self.insert(agent, path, meter)?;
            }
        }
        Ok(())
    }

    /// As [`Workspace::switch`], for paths that are known to make a valid plan with the rest.
    /// That spares the search for cycles and all but one update of the times. Returns the cost.
    pub fn adopt(&mut self, paths: &Assignment, meter: &mut Meter) -> Result<f64, Stop> {
        let visits: usize = paths.iter().map(|(_, path)| path.len()).sum();
        if 2 * paths.len() > self.paths.len() && 8 * visits > self.loads.len() {
            self.rebuild(paths, meter)?;
            return self.cost(meter);
        }
        for (agent, _) in paths {
            self.remove(*agent, meter)?;
        }
        for (agent, path) in paths {
            self.reserve(*agent, path);
            self.graph.schedule_path(*agent);
            meter.spend(VISIT_WORK * path.len() as u64)?;
        }
        self.cost(meter)
    }

    /// Adopts a path for every agent, and returns the plan's score.
    pub fn adopt_all(&mut self, paths: &[SharedPath], meter: &mut Meter) -> Result<f64, Stop> {
        self.adopt(&self.problem.instance.agents().zip(paths.iter().cloned()).collect(), meter)?;
        self.score(meter)
    }

    /// Gives a path to an agent that has none.
    pub fn insert(
        &mut self,
        agent: AgentId,
        path: &SharedPath,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.graph.restore_order(meter)?;
        self.reserve(agent, path);
        let faults = &mut self.faults;
        self.graph.break_cycles(agent, meter, |from, follower, cycle| {
            faults.push(Fault {
                leader: VertexId(from.0 - 1),
                follower,
                kind: FaultKind::Cycle(cycle),
            });
        })?;
        self.graph.schedule_path(agent);
        meter.spend(VISIT_WORK * path.len() as u64)
    }

    /// Enters a path in the table and the graph, without looking for cycles.
    fn reserve(&mut self, agent: AgentId, path: &SharedPath) {
        self.coordination += self.coordination_with_others(path);
        self.path_length += self.lengths(path).map(u64::from).sum::<u64>();
        self.count_ends(agent, -1);
        let first = self.graph.add_path(agent, self.lengths(path));
        for (vertex, &Waypoint { location, label }) in (first.0..).map(VertexId).zip(path.iter()) {
            let own = Reservation { label, vertex, agent };
            self.loads[location.index()] += 1;
            let (before, after) = self.reservations.insert(location, own);
            if let (Some(before), Some(after)) = (before, after) {
                self.part(before, after);
            }
            for (leader, follower) in
                [before.zip(Some(own)), Some(own).zip(after)].into_iter().flatten()
            {
                if self.admits(leader, follower) {
                    self.graph.connect(leader.vertex.next(), follower.vertex);
                }
            }
        }
        self.reservations.set_parked(self.problem.instance.task(agent).goal, true);
        self.paths[agent.index()] = Some(Arc::clone(path));
    }

    /// Takes away an agent's path, if it has one.
    pub fn remove(&mut self, agent: AgentId, meter: &mut Meter) -> Result<(), Stop> {
        let Some(path) = self.paths[agent.index()].take() else { return Ok(()) };
        let first = self.graph.vertex(Visit { agent, step: 0 });
        for (vertex, &Waypoint { location, label }) in (first.0..).map(VertexId).zip(path.iter()) {
            let own = Reservation { label, vertex, agent };
            self.loads[location.index()] -= 1;
            let (before, after) = self.reservations.remove(location, own);
            // A neighbour that is a later visit of this path was parted when it became one.
            before.inspect(|&before| self.part(before, own));
            after.inspect(|&after| self.part(own, after));
            self.loose.extend(
                before.zip(after).filter(|pair| pair.0.agent != agent && pair.1.agent != agent),
            );
        }
        self.graph.remove_path(agent);
        self.reservations.set_parked(self.problem.instance.task(agent).goal, false);
        self.count_ends(agent, 1);
        self.coordination -= self.coordination_with_others(&path);
        self.path_length -= self.lengths(&path).map(u64::from).sum::<u64>();
        self.rejoin(agent, meter)?;
        meter.spend(VISIT_WORK * path.len() as u64)
    }

    /// Joins what the removal of an agent has left loose, and retries the edges that it held back.
    fn rejoin(&mut self, removed: AgentId, meter: &mut Meter) -> Result<(), Stop> {
        let involves_removed = |fault: &mut Fault| match &fault.kind {
            FaultKind::Cycle(cycle) => cycle.iter().any(|edge| edge.to.agent == removed),
            _ => false,
        };
        let freed: Vec<Fault> = self.faults.extract_if(.., involves_removed).collect();
        while let Some((leader, follower)) = self.loose.pop() {
            if self.admits(leader, follower) {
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
    ) -> Result<(), Stop> {
        if let Some(cycle) = self.graph.try_connect(leader.next(), follower, meter)? {
            self.faults.push(Fault { leader, follower, kind: FaultKind::Cycle(cycle) });
        }
        Ok(())
    }

    /// Whether one visit may follow another as far as their location can tell. Lists a fault if not.
    fn admits(&mut self, leader: Reservation, follower: Reservation) -> bool {
        let kind = if leader.label == follower.label && leader.agent != follower.agent {
            FaultKind::Tie
        } else if self.graph.is_last(leader.vertex) {
            FaultKind::Parked
        } else {
            return true;
        };
        self.faults.push(Fault { leader: leader.vertex, follower: follower.vertex, kind });
        false
    }

    /// Undoes whatever stood between two visits that are no longer consecutive.
    fn part(&mut self, leader: Reservation, follower: Reservation) {
        if self.graph.awaited(follower.vertex) == leader.vertex.next() {
            self.graph.disconnect(follower.vertex);
        } else {
            self.faults.retain(|fault| fault.follower != follower.vertex);
        }
    }

    fn lengths<'p>(
        &self,
        path: &'p [Waypoint],
    ) -> impl ExactSizeIterator<Item = u32> + use<'a, 'p> {
        let edges = self.problem.instance.map().outgoing();
        // A path off the edges would be refused by validation, so any length will do for it.
        path.windows(2)
            .map(move |pair| edges.length(pair[0].location, pair[1].location).unwrap_or(1))
    }

    /// What a path that is not in the table adds to the coordination of those that are.
    fn coordination_with_others(&mut self, path: &[Waypoint]) -> u64 {
        let visitors = |location: LocationId| self.reservations.at(location);
        let queues = path.iter().map(|waypoint| visitors(waypoint.location));
        match self.problem.model.objective {
            Objective::Total => queues.map(|queue| queue.len() as u64).sum(),
            Objective::Delay => 0,
            Objective::Unique => {
                self.met.clear();
                queues.flatten().filter(|visitor| !self.met.put(visitor.agent.index())).count()
                    as u64
            }
        }
    }
}
