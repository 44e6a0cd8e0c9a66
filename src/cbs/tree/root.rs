//! Building the root: the agents are planned one after another, by all workers at once.

use super::focal_queue::FocalQueue;
use super::{Child, Step, Tree};
use crate::cbs::Worker;
use crate::cbs::path::Assignment;
use crate::cbs::workspace::Workspace;
use crate::ids::AgentId;
use crate::tpg::{SharedPath, Waypoint};
use crate::tuning::tree::{CROSSING, RETRIES};
use crate::work::Halt;

#[derive(Default)]
pub(super) struct Root {
    /// In the order in which they were finished.
    paths: Assignment,
    /// How many agents of the group some worker has taken on.
    handed_out: usize,
}

impl Tree {
    /// Starts the root from paths for the first agents of the group, which must not be all of it.
    pub fn keeping(mut self, paths: Assignment) -> Tree {
        *self.root.get_mut() = Root { handed_out: paths.len(), paths };
        self
    }

    /// Plans the next agent of the root, if one is left.
    ///
    /// It cannot see the paths being planned at the same moment. Any conflict with those is left to
    /// the tree, but the tree would never part two agents in one lane, so that calls for a retry.
    pub(super) fn extend_root(&self, worker: &mut Worker) -> Result<Option<Step>, Halt> {
        let mut root = self.root.lock();
        let Some(&agent) = self.group.get(root.handed_out) else { return Ok(None) };
        root.handed_out += 1;
        let mut retries = 0;
        let path = loop {
            let seen = root.paths.len();
            let news = self.differences(&root.paths, &worker.workspace);
            drop(root);
            worker.workspace.switch(
                news.iter().map(|(agent, path)| (*agent, path.as_ref())),
                &mut worker.meter,
            )?;
            let Some(path) = self.plan_agent(worker, agent, &[], &self.settings)? else {
                self.root.lock().handed_out = self.group.len();
                self.queue.finish(FocalQueue::<()>::ROOT, []);
                return Ok(Some(Step::Exhausted));
            };
            root = self.root.lock();
            let shares_a_lane = |(_, other): &(AgentId, SharedPath)| {
                overlap(&worker.workspace, agent, other) > CROSSING
            };
            if retries == RETRIES || !root.paths[seen..].iter().any(shares_a_lane) {
                break path;
            }
            retries += 1;
        };
        root.paths.push((agent, path));
        if root.paths.len() < self.group.len() {
            return Ok(Some(Step::Advanced));
        }
        let paths = std::mem::take(&mut root.paths);
        drop(root);
        self.plant(worker, paths).map(Some)
    }

    /// What a workspace must change to hold these paths and no others of the group.
    fn differences(
        &self,
        paths: &Assignment,
        workspace: &Workspace,
    ) -> Vec<(AgentId, Option<SharedPath>)> {
        let mut unplanned = self.members.clone();
        let mut news = Vec::new();
        for (agent, path) in paths {
            unplanned.remove(agent.index());
            if !workspace.holds(*agent, Some(path)) {
                news.push((*agent, Some(path.clone())));
            }
        }
        let stale = unplanned
            .ones()
            .map(AgentId::from_index)
            .filter(|&agent| workspace.path(agent).is_some());
        news.extend(stale.map(|agent| (agent, None)));
        news
    }

    /// Makes these paths, one for each agent of the group, the root.
    pub fn plant(&self, worker: &mut Worker, paths: Assignment) -> Result<Step, Halt> {
        self.root.lock().handed_out = self.group.len();
        worker
            .workspace
            .switch(paths.iter().map(|(agent, path)| (*agent, Some(path))), &mut worker.meter)?;
        let root = self.evaluate(worker, None, None, paths)?;
        let is_open = matches!(root, Some(Child::Open(_)));
        let step = self.conclude(worker, FocalQueue::<()>::ROOT, root.into_iter().collect());
        Ok(if is_open { Step::Planted } else { step })
    }
}

/// How many steps of a path are at locations that an agent of the workspace visits.
fn overlap(workspace: &Workspace, agent: AgentId, path: &SharedPath) -> usize {
    let is_shared =
        |step: &&Waypoint| workspace.visitors(step.pose).any(|visitor| visitor.agent == agent);
    path.iter().filter(is_shared).count()
}
