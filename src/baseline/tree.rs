//! The high level of ECBS (Barer et al., 2014), with bypass in its bounded-suboptimal form
//! (Li, Ruml and Koenig, 2021).

use std::sync::Arc;

use super::conflict::{Conflict, find_conflicts};
use super::constraint::{Constraint, Kind, Rules};
use super::frontier::Frontier;
use super::low_level::{LowLevel, Request};
use super::occupancy::Occupancy;
use super::queue::{Node, Queue};
use super::route::Route;
use super::{Settings, focal_bound};
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::map::DistanceTable;
use crate::status::Status;
use crate::tpg::SharedPath;
use crate::work::{Halt, Lease, Meter};

/// One baseline's search. Every edge of the map must have length 1.
pub(crate) struct Baseline<'a> {
    instance: &'a Instance,
    /// The distances to each agent's goal.
    tables: &'a [Arc<DistanceTable>],
    settings: Settings,
    meter: &'a mut Meter,
    low_level: LowLevel,
    occupancy: Occupancy,
    rules: Rules,
    queue: Queue,
    /// Each with the index of the one above it in the tree.
    constraints: Vec<(Constraint, Option<usize>)>,
    /// Of every route planned, since most are still shared by some node in the queue.
    route_bytes: usize,
    memory: Lease,
    pub nodes_expanded: u64,
}

impl<'a> Baseline<'a> {
    pub fn new(
        instance: &'a Instance,
        tables: &'a [Arc<DistanceTable>],
        settings: Settings,
        meter: &'a mut Meter,
    ) -> Baseline<'a> {
        let locations = instance.map().location_count();
        let frontier = Frontier::new(locations, settings.suboptimality);
        let lease = || Lease::new(meter.budget());
        Baseline {
            instance,
            tables,
            settings,
            low_level: LowLevel::new(settings.clock, frontier, settings.seed, lease()),
            occupancy: Occupancy::new(locations, tables.len()),
            rules: Rules::new(locations),
            queue: Queue::default(),
            constraints: Vec::new(),
            route_bytes: 0,
            memory: lease(),
            nodes_expanded: 0,
            meter,
        }
    }

    /// The first plan, as a path for each agent.
    pub fn search(&mut self) -> Result<Vec<SharedPath>, Halt> {
        let root = self.root()?;
        self.queue.push(root);
        loop {
            let next = self.queue.pop(self.settings.suboptimality);
            let (mut node, bound) = next.ok_or(Halt::Call(Status::Exhausted))?;
            loop {
                if node.conflicts.is_empty() {
                    // A meeting may have hidden a rotation of agents that were not planned since.
                    node.conflicts = self.all_conflicts(&node.routes)?;
                }
                let Some(conflict) = node.conflicts.iter().min_by_key(|one| one.rank()) else {
                    return Ok(node.routes.iter().map(Route::to_path).collect());
                };
                match self.expand(&node, conflict, bound)? {
                    Some(bypass) => node = bypass,
                    None => break,
                }
            }
        }
    }

    /// Plans the agents in turn, each around those before it.
    fn root(&mut self) -> Result<Node, Halt> {
        let routes =
            self.instance.courses().iter().map(|course| Route::unplanned(course.start)).collect();
        let mut root = Node { routes, conflicts: Vec::new(), constraint: None };
        self.occupancy.switch(&root.routes, self.meter)?;
        for agent in self.instance.agents() {
            if !self.replan(&mut root, agent)? {
                return Err(Halt::Call(Status::Exhausted));
            }
        }
        Ok(root)
    }

    /// A conflict is listed once for each of its agents.
    fn all_conflicts(&mut self, routes: &[Route]) -> Result<Vec<Conflict>, Halt> {
        self.occupancy.switch(routes, self.meter)?;
        let mut conflicts = Vec::new();
        for (agent, route) in self.instance.agents().zip(routes) {
            find_conflicts(agent, route, &self.occupancy, self.settings.clock, &mut conflicts);
            self.meter.spend(route.stays.len() as u64)?;
        }
        Ok(conflicts)
    }

    /// Queues the children of a node, or returns a bypass to take its place.
    fn expand(
        &mut self,
        node: &Node,
        conflict: &Conflict,
        bound: u64,
    ) -> Result<Option<Node>, Halt> {
        self.nodes_expanded += 1;
        let mut children = Vec::with_capacity(conflict.branches().len());
        for &constraint in conflict.branches() {
            let Some(mut child) = self.child(node, constraint)? else { continue };
            if self.is_bypass(node, &child, bound) {
                // The routes are adopted without the constraint, and so without what it proved.
                child.constraint = node.constraint;
                for (new, old) in child.routes.iter_mut().zip(&node.routes) {
                    new.lower_bound = old.lower_bound;
                }
                return Ok(Some(child));
            }
            children.push(child);
        }
        children.into_iter().for_each(|child| self.queue.push(child));
        Ok(None)
    }

    fn is_bypass(&self, node: &Node, child: &Node, bound: u64) -> bool {
        let keeps_bound = |(new, old): (&Route, &Route)| {
            u64::from(new.cost) <= focal_bound(old.lower_bound.into(), self.settings.suboptimality)
        };
        self.settings.bypass
            && child.conflicts.len() < node.conflicts.len()
            && child.cost() <= bound
            && child.routes.iter().zip(&node.routes).all(keeps_bound)
    }

    /// `None` if some agent cannot keep the constraint.
    fn child(&mut self, node: &Node, constraint: Constraint) -> Result<Option<Node>, Halt> {
        self.occupancy.switch(&node.routes, self.meter)?;
        let mut child = Node { constraint: Some(self.constraints.len()), ..node.clone() };
        self.constraints.push((constraint, node.constraint));
        let mut offender = Some(constraint.agent);
        while let Some(agent) = offender {
            if !self.replan(&mut child, agent)? {
                return Ok(None);
            }
            let Kind::Yield { owner } = constraint.kind else { break };
            let mut visitors = self.occupancy.at(constraint.location).iter();
            offender = visitors
                .find(|visitor| visitor.agent != owner && visitor.until >= constraint.tick)
                .map(|visitor| visitor.agent);
        }
        Ok(Some(child))
    }

    /// Gives an agent a new route, if there is one, and updates the conflicts that it is part of.
    /// The occupancy must be the node's.
    fn replan(&mut self, node: &mut Node, agent: AgentId) -> Result<bool, Halt> {
        let course = self.instance.course(agent);
        let goal = course.last_leg().targets.poses[0];
        let chain = std::iter::successors(node.constraint, |&index| self.constraints[index].1);
        self.rules.load(agent, goal, chain.map(|index| self.constraints[index].0));
        self.occupancy.remove(agent);
        let request = Request {
            start: course.start,
            goal,
            edges: self.instance.space().outgoing(),
            to_goal: &self.tables[agent.index()],
            rules: &self.rules,
            others: &self.occupancy,
            lower_bound: node.routes[agent.index()].lower_bound,
        };
        let Some(route) = self.low_level.plan(&request, self.meter)? else { return Ok(false) };
        self.occupancy.set(agent, &route);
        node.conflicts.retain(|conflict| !conflict.involves(agent));
        find_conflicts(agent, &route, &self.occupancy, self.settings.clock, &mut node.conflicts);

        self.route_bytes += size_of_val(&*route.stays);
        let tree_bytes = self.queue.bytes() + size_of_val(&*self.constraints);
        self.memory.grow_to(tree_bytes + self.route_bytes + self.occupancy.bytes())?;
        self.meter.spend((node.routes.len() + node.conflicts.len() + route.stays.len()) as u64)?;
        node.routes[agent.index()] = route;
        Ok(true)
    }
}
