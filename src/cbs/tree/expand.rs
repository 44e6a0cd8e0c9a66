//! Expanding one node: a child for each branch of its conflict, or a bypass.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::node::Node;
use super::{Child, Tree, priority};
use crate::cbs::Worker;
use crate::cbs::constraint::{Branch, Constraint};
use crate::cbs::path::Assignment;
use crate::ids::AgentId;
use crate::tpg::SharedPath;
use crate::work::Halt;

impl Tree {
    /// The children of a node. A solution ends the list, so that the workspace still holds it.
    pub(super) fn expand(
        &self,
        worker: &mut Worker,
        node: &Arc<Node>,
        bound: u64,
    ) -> Result<Vec<Child>, Halt> {
        let paths = self.paths_of(node);
        let mut children = Vec::new();
        for branch in &node.conflict.branches {
            let Some(changes) = self.replan(worker, node, &paths, branch)? else { continue };
            match self.evaluate(worker, Some(node), Some(branch), changes)? {
                Some(Child::Open(mut child))
                    if self.settings.bypass
                        && child.conflict_count < node.conflict_count
                        && priority(&child, &worker.workspace.problem().weights).cost <= bound =>
                {
                    // Bypass (Boyarski et al., 2015): take the better paths and forget the branching.
                    worker.counters.bypasses += 1;
                    child.branch = None;
                    return Ok(vec![Child::Open(child)]);
                }
                Some(solved @ Child::Solved) => {
                    children.push(solved);
                    break;
                }
                child => children.extend(child),
            }
        }
        Ok(children)
    }

    /// The newest path of each agent of the group.
    pub(super) fn paths_of<'n>(&self, node: &'n Node) -> Vec<(AgentId, &'n SharedPath)> {
        let mut seen = FixedBitSet::with_capacity(self.members.len());
        let changes = node.lineage().flat_map(|node| &node.changes);
        changes
            .filter(|(agent, _)| !seen.put(agent.index()))
            .map(|(agent, path)| (*agent, path))
            .collect()
    }

    /// Leaves the workspace holding the node's paths, with new ones for the agents that break the branch.
    fn replan(
        &self,
        worker: &mut Worker,
        node: &Node,
        paths: &[(AgentId, &SharedPath)],
        branch: &Branch,
    ) -> Result<Option<Assignment>, Halt> {
        let breaks = |&&(agent, path): &&(AgentId, &SharedPath)| {
            branch.binds(agent) && branch.constraint.is_broken_by(path, worker.workspace.space())
        };
        let agents: Vec<AgentId> = paths.iter().filter(breaks).map(|(agent, _)| *agent).collect();
        if agents.is_empty() {
            // The branch asks a change of an agent outside the group.
            return Ok(None);
        }
        let kept = paths
            .iter()
            .map(|&(agent, path)| (agent, Some(path).filter(|_| !agents.contains(&agent))));
        worker.workspace.switch(kept, &mut worker.meter)?;
        let mut changes = Vec::with_capacity(agents.len());
        for agent in agents {
            let constraints: Vec<&Constraint> =
                node.constraints_on(agent).chain([&branch.constraint]).collect();
            let Some(path) = self.plan_agent(worker, agent, &constraints, &self.settings)? else {
                return Ok(None);
            };
            changes.push((agent, path));
        }
        Ok(Some(changes))
    }
}
