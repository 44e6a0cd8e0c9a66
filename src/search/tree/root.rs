//! Building the root: the agents are planned one after another, by all workers at once.

use super::focal_queue::FocalQueue;
use super::{Step, Tree};
use crate::budget::Stop;
use crate::ids::AgentId;
use crate::search::Worker;
use crate::search::path::{Assignment, SharedPath};

pub(super) struct Root {
    /// By position in the group.
    paths: Vec<Option<SharedPath>>,
    handed_out: usize,
    planned: usize,
}

impl Root {
    pub fn new(group_size: usize) -> Root {
        Root { paths: vec![None; group_size], handed_out: 0, planned: 0 }
    }
}

impl Tree {
    /// Plans the next agent of the root, if one is left. It sees all paths finished by now, and the
    /// tree later resolves any conflict with those being planned at the same moment.
    pub(super) fn extend_root(&self, worker: &mut Worker) -> Result<Option<Step>, Stop> {
        let mut root = self.root.lock();
        let position = root.handed_out;
        let Some(&agent) = self.group.get(position) else { return Ok(None) };
        root.handed_out += 1;
        let differs = |(agent, path): &(&AgentId, &Option<SharedPath>)| {
            !worker.workspace.holds(**agent, path.as_ref())
        };
        let news: Vec<_> = self
            .group
            .iter()
            .zip(&root.paths)
            .filter(differs)
            .map(|(&agent, path)| (agent, path.clone()))
            .collect();
        drop(root);

        worker
            .workspace
            .switch(news.iter().map(|(agent, path)| (*agent, path.as_ref())), &mut worker.meter)?;
        let Some(path) = self.plan_agent(worker, agent, &[], &self.group[position + 1..])? else {
            self.root.lock().handed_out = self.group.len();
            self.queue.finish(FocalQueue::<()>::ROOT, []);
            return Ok(Some(Step::Exhausted));
        };

        let mut root = self.root.lock();
        root.paths[position] = Some(path);
        root.planned += 1;
        if root.planned < self.group.len() {
            return Ok(Some(Step::Advanced));
        }
        let paths = self
            .group
            .iter()
            .copied()
            .zip(std::mem::take(&mut root.paths).into_iter().flatten())
            .collect();
        drop(root);
        self.plant(worker, paths).map(Some)
    }

    /// Makes these paths, one for each agent of the group, the root.
    pub fn plant(&self, worker: &mut Worker, paths: Assignment) -> Result<Step, Stop> {
        self.root.lock().handed_out = self.group.len();
        worker
            .workspace
            .switch(paths.iter().map(|(agent, path)| (*agent, Some(path))), &mut worker.meter)?;
        let root = self.evaluate(worker, None, None, paths)?;
        Ok(self.conclude(worker, FocalQueue::<()>::ROOT, root.into_iter().collect()))
    }
}
