//! Bypassing many conflicts of a node in one expansion.
//!
//! A large root has a few conflicts that take a long search, and branching is held up by the first of
//! those. Most of the others end as soon as one of their agents is planned again among all the rest.

use std::sync::Arc;

use super::node::Node;
use super::{Child, Guidance, Tree};
use crate::cbs::path::Assignment;
use crate::cbs::workspace::{Fault, Workspace};
use crate::cbs::{Settings, Worker};
use crate::ids::AgentId;
use crate::tuning::tree::BYPASS_NODE_LIMIT;
use crate::work::Halt;

impl Tree {
    /// Such a bypass may cost any amount, so it is only for a tree that promises no bound. It also knows no constraints.
    pub(super) fn may_bypass_all(&self, node: &Node) -> bool {
        let is_guided = matches!(self.guidance, Guidance::Expected(_));
        let is_unbranched = node.lineage().all(|node| node.branch.is_none());
        self.settings.bypass && is_guided && is_unbranched
    }

    /// Gives each agent of a conflict a path that has none, where it finds one. Returns the result if
    /// it has fewer conflicts than the node, and the workspace then holds it.
    pub(super) fn bypass_all(
        &self,
        worker: &mut Worker,
        node: &Arc<Node>,
    ) -> Result<Option<Child>, Halt> {
        let paths = self.paths_of(node);
        let held = paths.iter().map(|&(agent, path)| (agent, Some(path)));
        worker.workspace.switch(held, &mut worker.meter)?;
        let settings =
            Settings { admits_conflicts: false, node_limit: BYPASS_NODE_LIMIT, ..self.settings };
        let mut changes = Assignment::new();
        for agent in agents_in_conflict(&worker.workspace) {
            let workspace = &mut worker.workspace;
            let conflicts = workspace.faults().len();
            let is_own = |fault: &Fault| agents_of(workspace, fault).contains(&agent);
            let is_in_conflict = workspace.faults().iter().any(is_own);
            let Some(old) = workspace.path(agent).filter(|_| is_in_conflict).cloned() else {
                continue;
            };
            workspace.remove(agent, &mut worker.meter)?;
            match self.plan_agent(worker, agent, &[], &settings)? {
                Some(path) if worker.workspace.faults().len() <= conflicts => {
                    changes.push((agent, path))
                }
                _ => {
                    worker.workspace.switch([(agent, Some(&old))].into_iter(), &mut worker.meter)?
                }
            }
        }
        if worker.workspace.faults().len() >= node.conflict_count {
            return Ok(None);
        }
        worker.counters.bypasses += 1;
        self.evaluate(worker, Some(node), None, changes)
    }
}

fn agents_of(workspace: &Workspace, fault: &Fault) -> [AgentId; 2] {
    [fault.leader, fault.follower].map(|vertex| workspace.graph().agent(vertex))
}

/// Each once. Leaders come first: most own a goal that another passes, and need only arrive later.
fn agents_in_conflict(workspace: &Workspace) -> Vec<AgentId> {
    let side =
        |side: usize| workspace.faults().iter().map(move |fault| agents_of(workspace, fault)[side]);
    let mut agents = Vec::new();
    for agent in side(0).chain(side(1)) {
        if !agents.contains(&agent) {
            agents.push(agent);
        }
    }
    agents
}
