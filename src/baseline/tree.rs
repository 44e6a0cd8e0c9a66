//! The high level of ECBS (Barer, Sharon, Stern and Felner, 2014), with bypass in its
//! bounded-suboptimal form (Li, Ruml and Koenig, 2021).

use std::rc::Rc;

use super::conflict::{Branch, Conflict};
use super::focal::focal_bound;
use super::low_level::{LowLevel, Request, Settings, TimedPath};
use super::queue::{Node, Queue};
use crate::ids::AgentId;
use crate::status::Status;
use crate::tpg::SharedPath;
use crate::work::{Halt, Lease, Meter};

/// A constraint, and the index of the one above it in the tree.
struct Link<Constraint> {
    constraint: Constraint,
    parent: Option<usize>,
}

/// One baseline's search.
pub(crate) struct ConflictTree<'a, Low: LowLevel> {
    low_level: Low,
    settings: Settings,
    meter: &'a mut Meter,
    /// By agent, the path that is in the low level's table.
    reserved: Vec<Option<Rc<[Low::Visit]>>>,
    queue: Queue<Low>,
    links: Vec<Link<Low::Constraint>>,
    /// Of every path planned, since most are still shared by some node in the queue.
    path_bytes: usize,
    memory: Lease,
    pub nodes_expanded: u64,
}

impl<'a, Low: LowLevel> ConflictTree<'a, Low> {
    pub fn new(low_level: Low, settings: Settings, meter: &'a mut Meter) -> Self {
        ConflictTree {
            low_level,
            settings,
            reserved: Vec::new(),
            queue: Queue::new(),
            links: Vec::new(),
            path_bytes: 0,
            memory: Lease::new(meter.budget()),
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
                    node.conflicts = self.all_conflicts(&node)?;
                }
                let Some(conflict) = node.conflicts.iter().min_by_key(|one| one.rank()) else {
                    return Ok(node.paths.iter().map(|path| Low::convert(&path.visits)).collect());
                };
                match self.expand(&node, conflict, bound)? {
                    Some(bypass) => node = bypass,
                    None => break,
                }
            }
        }
    }

    /// Plans the agents in turn, each around those before it.
    fn root(&mut self) -> Result<Node<Low>, Halt> {
        let order = self.low_level.root_order();
        let mut root = Node { paths: Vec::new(), conflicts: Vec::new(), link: None };
        for agent in (0..order.len()).map(AgentId::from_index) {
            let visits = self.low_level.placeholder(agent, self.meter)?;
            self.path_bytes += size_of_val(&*visits);
            self.memory.grow_to(self.path_bytes)?;
            root.paths.push(TimedPath { visits, cost: 0, lower_bound: 0 });
        }
        self.reserved = vec![None; order.len()];
        self.switch_to(&root)?;
        for agent in order {
            if !self.replan(&mut root, agent)? {
                return Err(Halt::Call(Status::Exhausted));
            }
        }
        Ok(root)
    }

    /// A conflict is listed once for each of its agents.
    fn all_conflicts(&mut self, node: &Node<Low>) -> Result<Vec<Conflict<Low::Constraint>>, Halt> {
        self.switch_to(node)?;
        let mut conflicts = Vec::new();
        for (agent, path) in (0..).map(AgentId).zip(&node.paths) {
            self.low_level.find_conflicts(agent, &path.visits, &mut conflicts);
            self.meter.spend(path.visits.len() as u64)?;
        }
        Ok(conflicts)
    }

    /// Queues the children of a node, or returns a bypass to take its place.
    fn expand(
        &mut self,
        node: &Node<Low>,
        conflict: &Conflict<Low::Constraint>,
        bound: u64,
    ) -> Result<Option<Node<Low>>, Halt> {
        self.nodes_expanded += 1;
        let mut children = Vec::with_capacity(conflict.branches().len());
        for &constraint in conflict.branches() {
            let Some(mut child) = self.child(node, constraint)? else { continue };
            if self.is_bypass(node, &child, bound) {
                // The paths are adopted without the constraint, and so without what it proved.
                child.link = node.link;
                for (new, old) in child.paths.iter_mut().zip(&node.paths) {
                    new.lower_bound = old.lower_bound;
                }
                return Ok(Some(child));
            }
            children.push(child);
        }
        children.into_iter().for_each(|child| self.queue.push(child));
        Ok(None)
    }

    fn is_bypass(&self, node: &Node<Low>, child: &Node<Low>, bound: u64) -> bool {
        let Settings { suboptimality, bypass, .. } = self.settings;
        let mut paths = child.paths.iter().zip(&node.paths);
        bypass
            && child.conflicts.len() < node.conflicts.len()
            && child.cost() <= bound
            && (Low::HAS_FLEX
                || paths.all(|(new, old)| new.cost <= focal_bound(old.lower_bound, suboptimality)))
    }

    /// `None` if some agent cannot keep the constraint.
    fn child(
        &mut self,
        node: &Node<Low>,
        constraint: Low::Constraint,
    ) -> Result<Option<Node<Low>>, Halt> {
        self.switch_to(node)?;
        let mut child = Node {
            paths: node.paths.clone(),
            conflicts: node.conflicts.clone(),
            link: Some(self.links.len()),
        };
        self.links.push(Link { constraint, parent: node.link });
        let mut violator = Some(constraint.agent());
        while let Some(agent) = violator {
            if !self.replan(&mut child, agent)? {
                return Ok(None);
            }
            violator = self.low_level.violator(constraint);
        }
        Ok(Some(child))
    }

    /// Gives an agent a new path, if there is one, and updates the conflicts that it is part of.
    /// The low level's table must hold the node's paths.
    fn replan(&mut self, node: &mut Node<Low>, agent: AgentId) -> Result<bool, Halt> {
        self.release(agent);
        let old = &node.paths[agent.index()];
        let request = Request {
            agent,
            is_root: node.link.is_none(),
            lower_bound: old.lower_bound,
            others_cost: node.cost() - old.cost,
            others_lower_bound: node.lower_bound() - old.lower_bound,
        };
        let chain = std::iter::successors(node.link, |&index| self.links[index].parent);
        let constraints = chain.map(|index| self.links[index].constraint);
        let Some(path) = self.low_level.plan(request, constraints, self.meter)? else {
            return Ok(false);
        };
        self.reserve(agent, &path.visits);
        node.conflicts.retain(|conflict| !conflict.involves(agent));
        self.low_level.find_conflicts(agent, &path.visits, &mut node.conflicts);

        self.path_bytes += size_of_val(&*path.visits);
        let tree_bytes = self.queue.bytes() + size_of_val(&*self.links);
        self.memory.grow_to(tree_bytes + self.path_bytes + self.low_level.table_bytes())?;
        self.meter.spend((node.paths.len() + node.conflicts.len() + path.visits.len()) as u64)?;
        node.paths[agent.index()] = path;
        Ok(true)
    }

    /// Puts a node's paths in the low level's table. Those that it holds already cost nothing.
    fn switch_to(&mut self, node: &Node<Low>) -> Result<(), Halt> {
        for (agent, path) in (0..).map(AgentId).zip(&node.paths) {
            let reserved = self.reserved[agent.index()].as_ref();
            if !reserved.is_some_and(|visits| Rc::ptr_eq(visits, &path.visits)) {
                self.release(agent);
                self.reserve(agent, &path.visits);
                self.meter.spend(2 * path.visits.len() as u64)?;
            }
        }
        self.meter.spend(node.paths.len() as u64)
    }

    fn reserve(&mut self, agent: AgentId, visits: &Rc<[Low::Visit]>) {
        self.low_level.reserve(agent, visits);
        self.reserved[agent.index()] = Some(Rc::clone(visits));
    }

    fn release(&mut self, agent: AgentId) {
        if let Some(visits) = self.reserved[agent.index()].take() {
            self.low_level.release(agent, &visits);
        }
    }
}
