//! One worker's copy of a plan in the making, with its cost and its conflicts kept up to date.
//!
//! Two consecutive visits of a patch are either joined by an edge of the wait graph or listed
//! as a fault. So the graph never has a cycle, and the plan is valid exactly when no fault is left.

mod coordination;
mod paths;
mod rebuild;
mod reservations;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
pub(crate) use reservations::{Reservation, Reservations};

use super::path::Assignment;
use super::problem::Problem;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::map::Space;
use crate::routing::Route;
use crate::simulate::DelaySamples;
use crate::tpg::{Cycle, Effort, SharedPath, Totals, VertexId, Visit, WaitGraph, Waypoint};
use crate::work::{Budget, Halt, Lease, Meter};

/// A row of the reservation table, and a load.
const BYTES_PER_PATCH: usize = 20;

/// A vertex and a reservation, each with its room to grow.
const BYTES_PER_VISIT: usize = 62;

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
    space: &'a Space,
    paths: Vec<Option<SharedPath>>,
    reservations: Reservations,
    graph: WaitGraph,
    faults: Vec<Fault>,
    /// Arrivals by patch. An agent without a path counts where it is expected.
    loads: Vec<u32>,
    /// By patch, how many stops of agents without a path it lies in the way of. Empty if there are no stops.
    awaited: Vec<u32>,
    /// By agent, or empty.
    expected_routes: Arc<[Route]>,
    coordination: u64,
    effort: Effort,
    /// Each path's share of that.
    efforts: Vec<Effort>,
    met: FixedBitSet,
    samples: Option<DelaySamples>,
    memory: Lease,
    /// Visits that a removal has made consecutive, waiting to be joined.
    loose: Vec<(Reservation, Reservation)>,
}

impl<'a> Workspace<'a> {
    /// A workspace in which no agent has a path.
    pub fn new(problem: &'a Problem<'a>, budget: &Arc<Budget>) -> Result<Workspace<'a>, Halt> {
        let (agents, space) = (problem.instance.agent_count(), problem.instance.space());
        let patches = space.patch_count();
        let memory = Lease::new(budget);
        memory.grow(BYTES_PER_PATCH * patches)?;
        let has_stops = problem.instance.courses().iter().any(|course| course.last_stage() > 0);
        let mut workspace = Workspace {
            samples: None,
            memory,
            problem,
            space,
            paths: vec![None; agents],
            reservations: Reservations::new(patches),
            graph: WaitGraph::new(agents),
            faults: Vec::new(),
            loads: vec![0; patches],
            awaited: vec![0; if has_stops { patches } else { 0 }],
            expected_routes: Arc::default(),
            coordination: 0,
            effort: Effort::default(),
            efforts: vec![Effort::default(); agents],
            met: FixedBitSet::with_capacity(agents),
            loose: Vec::new(),
        };
        for agent in problem.instance.agents() {
            workspace.count_expected(agent, 1);
        }
        Ok(workspace)
    }

    pub fn problem(&self) -> &'a Problem<'a> {
        self.problem
    }

    #[inline]
    pub fn space(&self) -> &'a Space {
        self.space
    }

    pub fn path(&self, agent: AgentId) -> Option<&SharedPath> {
        self.paths[agent.index()].as_ref()
    }

    /// The arrivals of an agent's path up to its last stop. Empty if it has no path.
    pub fn route(&self, agent: AgentId) -> Route {
        let course = self.problem.instance.course(agent);
        let steps = (0..).zip(self.path(agent).into_iter().flat_map(|path| path.iter()));
        let is_listed = |&(step, waypoint): &(u32, &Waypoint)| {
            let vertex = self.graph.vertex(Visit { agent, step });
            step == 0 || (course.is_timed(waypoint.stage) && self.graph.is_drive(vertex))
        };
        steps.filter(is_listed).map(|(_, waypoint)| waypoint.position()).collect()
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

    /// No more than the arrivals that overlap a pose on the floor, and exact if it has one patch.
    #[inline(always)]
    pub fn load(&self, pose: PoseId) -> u32 {
        if self.space.is_plain() { self.loads[pose.index()] } else { self.greatest_load(pose) }
    }

    fn greatest_load(&self, pose: PoseId) -> u32 {
        let loads = |patch: &PatchId| self.loads[patch.index()];
        self.space.patches(pose).iter().map(loads).max().unwrap_or(0)
    }

    /// The visits that overlap a pose, each once for every patch that the two share.
    #[inline(always)]
    pub fn visitors(&self, pose: PoseId) -> impl Iterator<Item = &Reservation> {
        self.reservations.of(self.space.patches(pose))
    }

    /// Adds or takes away the load that stands in for an agent without a path.
    pub fn count_expected(&mut self, agent: AgentId, change: i32) {
        let instance = self.problem.instance;
        let ends = [Some(instance.course(agent).start), instance.sure_end(agent)];
        let route = self.expected_routes.get(agent.index()).filter(|route| !route.is_empty());
        let ends = ends.iter().flatten().filter(|_| route.is_none());
        let poses = route.into_iter().flat_map(|route| route.iter().map(|step| &step.pose));
        for &pose in poses.chain(ends) {
            for patch in self.space.patches(pose).iter() {
                self.loads[patch.index()] = self.loads[patch.index()].wrapping_add_signed(change);
            }
        }
        let course = instance.course(agent);
        for leg in &course.legs[..course.last_stage() as usize] {
            let Some(&target) = leg.targets.poses.first() else { continue };
            let stop = self.space.pose(target);
            let way_in = instance.map().topology().path_to_junction(stop.location);
            for pose in
                way_in.filter_map(|location| self.space.standing(stop.model, location).next())
            {
                for patch in self.space.patches(pose).iter() {
                    self.awaited[patch.index()] =
                        self.awaited[patch.index()].wrapping_add_signed(change);
                }
            }
        }
    }

    /// Whether to end a path in a pose would keep an agent that has none yet from a stop.
    #[inline]
    pub fn is_awaited(&self, pose: PoseId) -> bool {
        let is_awaited =
            |patch: &PatchId| self.awaited.get(patch.index()).is_some_and(|&stops| stops > 0);
        self.space.patches(pose).iter().any(is_awaited)
    }

    /// Has each agent without a path count along its route, or with none given only at its ends.
    pub fn expect(&mut self, routes: &Arc<[Route]>) {
        if Arc::ptr_eq(routes, &self.expected_routes)
            || routes.len() + self.expected_routes.len() == 0
        {
            return;
        }
        let agents = self.problem.instance.agents();
        let pathless: Vec<AgentId> = agents.filter(|&agent| self.path(agent).is_none()).collect();
        pathless.iter().for_each(|&agent| self.count_expected(agent, -1));
        self.expected_routes = Arc::clone(routes);
        pathless.iter().for_each(|&agent| self.count_expected(agent, 1));
    }

    pub fn coordination(&self) -> u64 {
        self.coordination
    }

    /// Brings the schedule up to date and returns the cost of the paths present.
    pub fn cost(&mut self, meter: &mut Meter) -> Result<f64, Halt> {
        self.graph.settle(meter)?;
        self.cost_at_present_times(meter)
    }

    /// The same, but nobody moves up into the time that removed paths have left.
    pub fn cost_at_present_times(&mut self, meter: &mut Meter) -> Result<f64, Halt> {
        self.graph.restore_order(meter)?;
        self.memory.grow_to(self.bytes())?;
        let (coordination, effort) = (self.coordination, self.effort);
        let totals = Totals { coordination, effort, finishing: self.graph.nominal_time() };
        Ok(self.problem.model.cost(totals))
    }

    /// The cost by which a whole, valid plan is judged. Under `delay` that is a simulation, which
    /// is too dear to guide a tree by.
    pub fn score(&mut self, meter: &mut Meter) -> Result<f64, Halt> {
        let cost = self.cost(meter)?;
        let Some(sampling) = self.problem.sampling else { return Ok(cost) };
        let samples = self.samples.get_or_insert_with(|| sampling.draw(self.problem.instance));
        let time = samples.execution_time(&self.graph, meter)?;
        self.memory.grow_to(self.bytes())?;
        Ok(time)
    }

    fn bytes(&self) -> usize {
        let samples = self.samples.as_ref().map_or(0, DelaySamples::bytes);
        let tables = BYTES_PER_PATCH * self.loads.len();
        tables + self.graph.bytes() + self.reservations.bytes() + samples
    }

    /// Gives agents these paths, or none. Paths that they already have cost nothing.
    pub fn switch<'p>(
        &mut self,
        paths: impl Iterator<Item = (AgentId, Option<&'p SharedPath>)> + Clone,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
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
    pub fn adopt(&mut self, paths: &Assignment, meter: &mut Meter) -> Result<f64, Halt> {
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
    pub fn adopt_all(&mut self, paths: &[SharedPath], meter: &mut Meter) -> Result<f64, Halt> {
        self.adopt(&self.problem.instance.agents().zip(paths.iter().cloned()).collect(), meter)?;
        self.score(meter)
    }
}
