//! The conflict tree of Space-Order CBS (Wu, Veerapaneni, Li and Likhachev, 2024).
//!
//! A tree plans a group of agents around whatever other paths the workers' workspaces hold. With
//! the whole fleet as the group, it is the paper's algorithm. Any number of workers may step it.

mod bypass;
mod expand;
mod focal_queue;
mod node;
mod root;

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::tuning::tree::{LEEWAY, PATIENCE};
use fixedbitset::FixedBitSet;
use focal_queue::{Claim, FocalQueue, Pop, Priority};
use node::Node;
use parking_lot::Mutex;
use root::Root;

use super::conflict::Conflict;
use super::constraint::{Branch, Constraint};
use super::low_level::{Near, Request};
use super::path::Assignment;
use super::problem::Problem;
use super::weights::Weights;
use super::{Settings, Worker};
use crate::ids::AgentId;
use crate::routing::Route;
use crate::tpg::SharedPath;
use crate::work::{Halt, Lease};

pub(crate) enum Step {
    Advanced,
    /// The root is complete, and has conflicts. The worker's workspace now holds it.
    Planted,
    /// Many conflicts have been bypassed, and some are left. The worker's workspace now holds the result.
    Bypassed,
    /// Paths for the group that have no conflict. The worker's workspace now holds them.
    Solved(Assignment),
    /// All that is left is in other workers' hands.
    Busy,
    Exhausted,
}

enum Child {
    Open(Node),
    Solved,
}

/// The routes near which a tree looks for paths.
#[derive(Clone, Default)]
pub(crate) enum Guidance {
    #[default]
    None,
    /// One for each agent of the group, in its order. An agent that has no path within `leeway`
    /// drives of its route has none.
    Confined { routes: Vec<Route>, leeway: u32 },
    /// One for every agent of the instance. The others reckon with it until the agent has a path,
    /// and an agent that has no path there looks further.
    Expected(Arc<[Route]>),
}

impl Guidance {
    /// Confined, with the usual leeway.
    pub fn near(routes: Vec<Route>) -> Guidance {
        Guidance::Confined { routes, leeway: LEEWAY }
    }
}

pub(crate) struct Tree {
    /// In the order in which the root plans them.
    group: Vec<AgentId>,
    members: FixedBitSet,
    settings: Settings,
    guidance: Guidance,
    /// Nodes that cost more are dropped. The bits of a float, which for these order as it does.
    ceiling: AtomicU64,
    memory: OnceLock<Lease>,
    root: Mutex<Root>,
    queue: FocalQueue<Arc<Node>>,
    root_cost: OnceLock<f64>,
    fewest_conflicts: AtomicUsize,
    stagnation: AtomicU64,
    root_work: AtomicU64,
    stagnant_work: AtomicU64,
    solved: AtomicBool,
}

impl Tree {
    /// `group` must not be empty.
    pub fn new(problem: &Problem, group: Vec<AgentId>, settings: Settings, ceiling: f64) -> Tree {
        let mut members = FixedBitSet::with_capacity(problem.instance.tasks().len());
        members.extend(group.iter().map(|agent| agent.index()));
        let (root, queue) = (Mutex::default(), FocalQueue::new(settings.suboptimality));
        let (fewest_conflicts, stagnation) = (AtomicUsize::new(usize::MAX), AtomicU64::new(0));
        let (ceiling, memory) = (AtomicU64::new(ceiling.to_bits()), OnceLock::new());
        Tree {
            group,
            members,
            settings,
            guidance: Guidance::None,
            ceiling,
            memory,
            root,
            queue,
            root_cost: OnceLock::new(),
            solved: AtomicBool::new(false),
            fewest_conflicts,
            stagnation,
            root_work: AtomicU64::new(0),
            stagnant_work: AtomicU64::new(0),
        }
    }

    pub fn guided_by(self, guidance: Guidance) -> Tree {
        Tree { guidance, ..self }
    }

    /// Prunes by a plan that has been found elsewhere.
    pub fn lower_ceiling(&self, ceiling: f64) {
        self.ceiling.fetch_min(ceiling.to_bits(), Ordering::Relaxed);
    }

    /// The cost of the root, conflicts aside, once it has been built.
    pub fn root_cost(&self) -> Option<f64> {
        self.root_cost.get().copied()
    }

    fn ceiling(&self) -> f64 {
        f64::from_bits(self.ceiling.load(Ordering::Relaxed))
    }

    /// How many nodes have been expanded since one had fewer conflicts than any before it.
    pub fn stagnation(&self) -> u64 {
        self.stagnation.load(Ordering::Relaxed)
    }

    /// The work of those expansions.
    pub fn stagnant_work(&self) -> u64 {
        self.stagnant_work.load(Ordering::Relaxed)
    }

    /// The work that has gone into the root.
    pub fn root_work(&self) -> u64 {
        self.root_work.load(Ordering::Relaxed)
    }

    /// Whether any node has been expanded.
    pub fn has_branched(&self) -> bool {
        self.fewest_conflicts.load(Ordering::Relaxed) < usize::MAX
    }

    /// Plans one agent of the root, if one is left.
    pub fn step_root(&self, worker: &mut Worker) -> Result<Option<Step>, Halt> {
        match &self.guidance {
            Guidance::Expected(routes) => worker.workspace.expect(routes),
            Guidance::None | Guidance::Confined { .. } => worker.workspace.expect(&Arc::default()),
        }
        let before = worker.meter.spent();
        let step = self.extend_root(worker)?;
        self.root_work.fetch_add(worker.meter.spent() - before, Ordering::Relaxed);
        Ok(step)
    }

    /// Plans one agent of the root, or expands one node.
    pub fn step(&self, worker: &mut Worker) -> Result<Step, Halt> {
        if let Some(step) = self.step_root(worker)? {
            return Ok(step);
        }
        let before = worker.meter.spent();
        match self.queue.pop() {
            Pop::Item { item, claim, bound } => {
                let step = self.take_node(worker, &item, claim, bound)?;
                self.stagnant_work.fetch_add(worker.meter.spent() - before, Ordering::Relaxed);
                if matches!(step, Step::Bypassed) {
                    self.note_progress();
                }
                Ok(step)
            }
            Pop::Busy => Ok(Step::Busy),
            // The worker that emptied the queue has a solution in hand, and is about to say so.
            Pop::Exhausted if self.solved.load(Ordering::Relaxed) => Ok(Step::Busy),
            Pop::Exhausted => Ok(Step::Exhausted),
        }
    }

    /// Expands a node, and queues its children.
    fn take_node(
        &self,
        worker: &mut Worker,
        node: &Arc<Node>,
        claim: Claim,
        bound: u64,
    ) -> Result<Step, Halt> {
        worker.counters.expanded[node.conflict.kind as usize] += 1;
        if self.fewest_conflicts.fetch_min(node.conflict_count, Ordering::Relaxed)
            > node.conflict_count
        {
            self.note_progress();
        }
        self.stagnation.fetch_add(1, Ordering::Relaxed);
        if self.may_bypass_all(node)
            && let Some(child) = self.bypass_all(worker, node)?
        {
            let step = self.conclude(worker, claim, vec![child]);
            return Ok(if matches!(step, Step::Advanced) { Step::Bypassed } else { step });
        }
        let children = self.expand(worker, node, bound)?;
        Ok(self.conclude(worker, claim, children))
    }

    fn note_progress(&self) {
        self.stagnation.store(0, Ordering::Relaxed);
        self.stagnant_work.store(0, Ordering::Relaxed);
    }

    /// For a worker that got [`Step::Busy`] and has nothing else to do.
    pub fn wait(&self) {
        self.queue.wait();
    }

    /// Plans an agent that has no path and puts the path in the workspace.
    fn plan_agent(
        &self,
        worker: &mut Worker,
        agent: AgentId,
        constraints: &[&Constraint],
        settings: &Settings,
    ) -> Result<Option<SharedPath>, Halt> {
        let Worker { workspace, low_level, meter, .. } = worker;
        let cost = match settings.keeps_times {
            true => workspace.cost_at_present_times(meter)? - closing_up(workspace.problem()),
            false => workspace.cost(meter)?,
        };
        let allowance = self.ceiling() - cost;
        let near = match &self.guidance {
            Guidance::None => None,
            Guidance::Confined { routes, leeway } => {
                let place = self.group.iter().position(|&member| member == agent);
                place.map(|place| Near { route: &routes[place], leeway: *leeway })
            }
            Guidance::Expected(routes) => {
                Some(Near { route: &routes[agent.index()], leeway: LEEWAY })
            }
        };
        let request = Request {
            agent,
            constraints,
            group: &self.members,
            settings,
            near: near.filter(|near| !near.route.is_empty()),
            allowance,
        };
        let mut path = low_level.plan(workspace, &request, meter)?;
        if path.is_none() && matches!(self.guidance, Guidance::Expected(_)) {
            path = low_level.plan(workspace, &Request { near: None, ..request }, meter)?;
        }
        if let Some(path) = &path {
            workspace.insert(agent, path, meter)?;
        }
        Ok(path)
    }

    /// Judges what the workspace holds. `None` if it costs too much.
    fn evaluate(
        &self,
        worker: &mut Worker,
        parent: Option<&Arc<Node>>,
        branch: Option<&Branch>,
        changes: Assignment,
    ) -> Result<Option<Child>, Halt> {
        let cost = worker.workspace.cost(&mut worker.meter)?;
        self.root_cost.get_or_init(|| cost);
        if cost > self.ceiling() {
            return Ok(None);
        }
        let Some(conflict) =
            Conflict::choose(&worker.workspace, |agent| !self.members.contains(agent.index()))
        else {
            return Ok(Some(Child::Solved));
        };
        let paths: usize = changes.iter().map(|(_, path)| size_of_val(&**path)).sum();
        let memory = self.memory.get_or_init(|| Lease::new(worker.meter.budget()));
        memory.grow(2 * size_of::<Node>() + size_of_val(&*conflict.branches) + paths)?;
        let conflict_count = worker.workspace.faults().len();
        let (fewest_conflicts, stalled) = match parent {
            Some(parent) if parent.fewest_conflicts <= conflict_count => {
                (parent.fewest_conflicts, parent.stalled + 1)
            }
            _ => (conflict_count, 0),
        };
        let (parent, branch) = (parent.cloned(), branch.cloned());
        Ok(Some(Child::Open(Node {
            parent,
            branch,
            changes,
            cost,
            conflict_count,
            conflict,
            fewest_conflicts,
            stalled,
        })))
    }

    /// Queues the open children, and reports a solution if there is one.
    fn conclude(&self, worker: &Worker, claim: Claim, children: Vec<Child>) -> Step {
        let mut step = Step::Advanced;
        let mut open = Vec::with_capacity(children.len());
        for child in children {
            match child {
                Child::Open(node) => open
                    .push((priority(&node, &worker.workspace.problem().weights), Arc::new(node))),
                Child::Solved => {
                    self.solved.store(true, Ordering::Relaxed);
                    let held =
                        |&agent: &AgentId| Some((agent, Arc::clone(worker.workspace.path(agent)?)));
                    step = Step::Solved(self.group.iter().filter_map(held).collect());
                }
            }
        }
        self.queue.finish(claim, open);
        step
    }
}

/// A guess at what the other agents gain by closing up once a group has its paths: a move of waiting.
fn closing_up(problem: &Problem) -> f64 {
    problem.model.waiting * problem.weights.stride as f64
}

fn priority(node: &Node, weights: &Weights) -> Priority {
    let cost =
        weights.points(node.cost + weights.standard_cost * node.stalled as f64 / PATIENCE as f64);
    Priority { cost: cost as u64, distance: (PATIENCE * node.conflict_count + node.stalled) as u64 }
}
