//! How the tests set up and drive workers, trees and the low level.

use crate::cbs::constraint::Constraint;
use crate::cbs::low_level::Request;
use crate::cbs::{Problem, Step, Tree, Worker};
use crate::support::puzzle::Puzzle;
use crate::tpg::SharedPath;
use crate::work::Meter;
use crate::{AgentId, Objective, Options, Orders};

/// Every combination of objective, orders and bypass.
pub fn variants() -> Vec<Options> {
    let mut variants = Vec::new();
    for objective in [Objective::Total, Objective::Unique] {
        for orders in [Orders::Relative, Orders::Absolute] {
            let options = |bypass| Options { objective, orders, bypass, ..Options::default() };
            variants.extend([true, false].map(options));
        }
    }
    variants
}

/// One worker on one puzzle, with no deadline.
pub struct Engine<'a> {
    pub worker: Worker<'a>,
    options: &'a Options,
}

pub fn with_engine(puzzle: &Puzzle, options: &Options, test: impl FnOnce(&mut Engine)) {
    let instance = puzzle.instance();
    let problem = Problem::new(&instance, options.cost_model(instance.map()));
    test(&mut Engine {
        worker: Worker::new(&problem, Meter::unlimited(), options.seed).unwrap(),
        options,
    });
}

impl Engine<'_> {
    pub fn set_path(&mut self, agent: usize, path: Option<&SharedPath>) {
        let change = std::iter::once((AgentId::from_index(agent), path));
        self.worker.workspace.switch(change, &mut self.worker.meter).unwrap();
    }

    /// The agents that have a path, and those paths.
    pub fn held(&self) -> (Vec<AgentId>, Vec<SharedPath>) {
        let workspace = &self.worker.workspace;
        let held = |agent| Some((agent, workspace.path(agent)?.clone()));
        workspace.problem().instance.agents().filter_map(held).unzip()
    }

    pub fn cost(&mut self) -> f64 {
        self.worker.workspace.cost(&mut self.worker.meter).unwrap()
    }

    /// Runs the low level, with no agent fixed.
    pub fn plan(&mut self, agent: usize, constraints: &[Constraint]) -> Option<SharedPath> {
        self.cost();
        let Worker { workspace, low_level, meter, .. } = &mut self.worker;
        let request = Request {
            agent: AgentId::from_index(agent),
            constraints: &Vec::from_iter(constraints),
            group: &(0..workspace.problem().instance.tasks().len()).collect(),
            settings: &self.options.search_settings(0.0),
            near: None,
            allowance: f64::INFINITY,
        };
        low_level.plan(workspace, &request, meter).unwrap()
    }

    pub fn tree(&self, group: impl Iterator<Item = usize>) -> Tree {
        let group = group.map(AgentId::from_index).collect();
        let problem = self.worker.workspace.problem();
        Tree::new(problem, group, self.options.search_settings(0.0), f64::INFINITY)
    }

    /// A tree over the whole fleet with these paths as its root, which must have a conflict.
    pub fn plant(&mut self, paths: &[SharedPath]) -> Tree {
        let tree = self.tree(0..paths.len());
        let root = (0..).map(AgentId).zip(paths.iter().cloned()).collect();
        assert!(matches!(tree.plant(&mut self.worker, root), Ok(Step::Planted)));
        tree
    }

    /// Takes at most this many steps. True if the workspace then holds a solution.
    pub fn run(&mut self, tree: &Tree, steps: usize) -> bool {
        for _ in 0..steps {
            match tree.step(&mut self.worker).unwrap() {
                Step::Advanced | Step::Planted | Step::Bypassed => {}
                Step::Solved(_) => return true,
                Step::Exhausted => return false,
                Step::Busy => panic!("a lone worker has nobody to wait for"),
            }
        }
        false
    }
}
