//! The cheapest plan of an instance with few configurations, and the proof that it is.
//!
//! On a packed floor no small group can undo a detour of the first plan, since every move displaces
//! somebody. But there the configurations are few. Every plan can be run one move at a time, so A*
//! over such moves finds the optimum, and its frontier is a lower bound all the while.

mod history;
mod joint;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use history::History;
use joint::{ConfigurationId, JointGraph, Move};

use crate::cbs::Problem;
use crate::tpg::{Label, SharedPath, Waypoint};
use crate::work::{Halt, Lease, Meter};

/// Enough for eight agents on nine locations.
const MOST_CONFIGURATIONS: u64 = 400_000;

/// The search is given up once its nodes take this much.
const MOST_BYTES: usize = 32 << 20;

/// The work of making one successor, besides comparing it with its rivals.
const MOVE_WORK: u64 = 8;

struct Node {
    configuration: ConfigurationId,
    history: History,
    /// The node before, and the move from there.
    parent: Option<(usize, Move)>,
}

/// What a step of the search came to.
pub(super) enum Finding {
    Nothing,
    /// A plan with the least effort, which is where to start if the search cannot finish.
    Shortest(Vec<SharedPath>),
    /// No plan costs less.
    Bound(f64),
    /// The cheapest plan, and its cost.
    Optimum(Vec<SharedPath>, f64),
    /// There is no more to do, or too much.
    Over,
}

pub(super) struct ExactSearch<'a> {
    problem: &'a Problem<'a>,
    graph: JointGraph<'a>,
    nodes: Vec<Node>,
    /// The nodes of each configuration that have been expanded.
    expanded: Vec<Vec<usize>>,
    /// The bits of each node's estimate, which order as it does, and those of its part still to go.
    open: BinaryHeap<Reverse<(u64, u64, usize)>>,
    bytes: usize,
    memory: Lease,
}

impl<'a> ExactSearch<'a> {
    pub fn suits(problem: &Problem) -> bool {
        JointGraph::most_configurations(problem.instance) <= MOST_CONFIGURATIONS
    }

    pub fn new(problem: &'a Problem<'a>, meter: &Meter) -> ExactSearch<'a> {
        ExactSearch {
            problem,
            graph: JointGraph::new(problem.instance, problem.model, meter),
            nodes: Vec::new(),
            expanded: Vec::new(),
            open: BinaryHeap::new(),
            bytes: 0,
            memory: Lease::new(meter.budget()),
        }
    }

    /// The instance must have a plan.
    pub fn step(&mut self, meter: &mut Meter) -> Result<Finding, Halt> {
        if !self.graph.advance(meter)? {
            return Ok(Finding::Nothing);
        }
        if self.nodes.is_empty() {
            self.expanded.resize(self.graph.len(), Vec::new());
            let history = History::new(self.problem);
            self.push(Node { configuration: ConfigurationId(0), history, parent: None });
            return Ok(Finding::Shortest(self.paths_of(self.shortest_moves())));
        }
        let Some(Reverse((estimate, _, index))) = self.open.pop() else {
            return Ok(Finding::Over);
        };
        let estimate = f64::from_bits(estimate);
        if self.graph.next_move(self.nodes[index].configuration).is_none() {
            self.open.clear();
            return Ok(Finding::Optimum(self.paths_of(self.moves_to(index)), estimate));
        }
        let work = self.expand(index);
        if self.bytes > MOST_BYTES {
            self.open.clear();
        }
        self.memory.grow_to(self.bytes)?;
        meter.spend(work)?;
        Ok(Finding::Bound(estimate))
    }

    /// Returns the work that it took.
    fn expand(&mut self, index: usize) -> u64 {
        let configuration = self.nodes[index].configuration;
        let mut work = self.expanded[configuration.index()].len() as u64;
        if self.is_outdone(&self.nodes[index]) {
            return work;
        }
        self.expanded[configuration.index()].push(index);
        for step in self.graph.moves(configuration).to_vec() {
            let history = self.nodes[index].history.after(
                &step,
                self.graph.positions(step.result),
                self.problem,
            );
            let node = Node { configuration: step.result, history, parent: Some((index, step)) };
            work += MOVE_WORK + self.expanded[step.result.index()].len() as u64;
            if self.graph.to_go(step.result).is_finite() && !self.is_outdone(&node) {
                self.push(node);
            }
        }
        work
    }

    fn is_outdone(&self, node: &Node) -> bool {
        let mut rivals = self.expanded[node.configuration.index()].iter();
        rivals.any(|&rival| self.nodes[rival].history.is_as_good_as(&node.history, self.problem))
    }

    fn push(&mut self, node: Node) {
        let model = &self.problem.model;
        let to_go = self.graph.to_go(node.configuration);
        let estimate = model.cost(node.history.totals) + to_go;
        self.open.push(Reverse((estimate.to_bits(), to_go.to_bits(), self.nodes.len())));
        self.bytes += size_of::<Node>() + node.history.bytes();
        self.nodes.push(node);
    }

    fn moves_to(&self, index: usize) -> Vec<Move> {
        let parents = std::iter::successors(self.nodes[index].parent, |&(parent, _)| {
            self.nodes[parent].parent
        });
        let mut moves: Vec<Move> = parents.map(|(_, step)| step).collect();
        moves.reverse();
        moves
    }

    fn shortest_moves(&self) -> Vec<Move> {
        let first = self.graph.next_move(ConfigurationId(0));
        std::iter::successors(first, |step| self.graph.next_move(step.result)).collect()
    }

    fn paths_of(&self, moves: Vec<Move>) -> Vec<SharedPath> {
        let starts = self.graph.positions(ConfigurationId(0)).iter();
        let mut paths: Vec<_> =
            starts.map(|&start| vec![Waypoint::new(start, Label::START)]).collect();
        for (turn, step) in (1..).zip(moves) {
            let label = Label(turn * Label::SPACING);
            paths[step.agent.index()].push(Waypoint::new(step.to, label));
        }
        paths.into_iter().map(SharedPath::from).collect()
    }
}
