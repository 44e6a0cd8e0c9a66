//! Keeps a worker's workspace in step with the incumbent, and hands in what the worker finds.

use std::sync::Arc;

use crate::cbs::{Assignment, Worker, Workspace};
use crate::ids::AgentId;
use crate::solver::Source;
use crate::solver::incumbent::{Commit, Incumbent, ROUNDING};
use crate::tpg::SharedPath;
use crate::work::{Halt, Version};

pub(super) struct Replica<'a> {
    incumbent: &'a Incumbent,

    /// The incumbent when this worker last looked.
    paths: Vec<SharedPath>,
    version: Version,
    cost: f64,
    /// Every agent whose path in the workspace may be another. Some may be listed twice.
    doubtful: Vec<AgentId>,
    /// The work that has gone into taking over what others found.
    pub replayed: u64,
}

impl<'a> Replica<'a> {
    pub fn new(incumbent: &'a Incumbent) -> Replica<'a> {
        Replica {
            incumbent,

            paths: Vec::new(),
            version: Version::default(),
            cost: f64::INFINITY,
            doubtful: Vec::new(),
            replayed: 0,
        }
    }

    /// Call it before changing the paths of these agents in the workspace.
    pub fn doubt(&mut self, agents: impl IntoIterator<Item = AgentId>) {
        self.doubtful.extend(agents);
    }

    /// Makes the workspace hold the incumbent.
    pub fn catch_up(&mut self, worker: &mut Worker) -> Result<(), Halt> {
        let (before, own) = (worker.meter.spent(), self.doubtful.len());
        let news = self.news(&worker.workspace);
        worker.workspace.adopt(&news, &mut worker.meter)?;
        let others = news.len().saturating_sub(own) as u64;
        if 2 * news.len() < self.paths.len() {
            self.replayed += (worker.meter.spent() - before) * others / news.len().max(1) as u64;
        }
        Ok(())
    }

    /// Hands in a solution that the workspace holds, and returns what it gained. `None` if the changes
    /// of other workers have spoilt it.
    ///
    /// If the incumbent has moved on meanwhile, the solution is tried on top of the new one. Labels
    /// mean the same to all workers, so that mostly works.
    pub fn merge(
        &mut self,
        worker: &mut Worker,
        paths: Assignment,
        source: Source,
    ) -> Result<Option<f64>, Halt> {
        let seen = self.version;
        let is_own = |agent: &AgentId| paths.iter().any(|(own, _)| own == agent);
        loop {
            let cost = worker.workspace.score(&mut worker.meter)?;
            if cost > self.cost * (1.0 + ROUNDING) {
                return Ok((self.version == seen).then_some(0.0));
            }
            let commit = Arc::new(Commit { paths: paths.clone(), cost });
            if let Some(gain) = self.incumbent.commit(self.version, &commit, source) {
                self.doubtful.clear();
                return Ok(Some(gain));
            }
            let mut news = self.news(&worker.workspace);
            self.doubt(paths.iter().map(|(agent, _)| *agent));
            if news.len() > self.paths.len() / 2 + 8 {
                // A whole new plan has taken over.
                self.doubt(news.iter().map(|(agent, _)| *agent));
                return Ok(Some(0.0));
            }
            news.retain(|(agent, _)| !is_own(agent));
            let before = worker.meter.spent();
            let changes = news.iter().map(|(agent, path)| (*agent, Some(path)));
            worker.workspace.switch(changes, &mut worker.meter)?;
            self.replayed += worker.meter.spent() - before;
            if !worker.workspace.faults().is_empty() {
                return Ok(None);
            }
        }
    }

    /// Reads the log, and returns the paths that a workspace lacks. They are no longer in doubt.
    fn news(&mut self, workspace: &Workspace) -> Assignment {
        let best = self.incumbent.lock();
        let commits: Option<Vec<Arc<Commit>>> =
            best.log.since(self.version).map(|commits| commits.cloned().collect());
        if commits.is_none() {
            self.paths.clone_from(&best.paths);
            self.doubtful.extend(workspace.problem().instance.agents());
        }
        self.version = best.log.version();
        self.cost = best.cost;
        drop(best);
        for (agent, path) in commits.iter().flatten().flat_map(|commit| &commit.paths) {
            self.paths[agent.index()] = Arc::clone(path);
            self.doubtful.push(*agent);
        }
        self.doubtful.sort_unstable();
        self.doubtful.dedup();
        let paths = self.doubtful.drain(..).map(|agent| (agent, &self.paths[agent.index()]));
        let lacking = paths.filter(|(agent, path)| !workspace.holds(*agent, Some(path)));
        lacking.map(|(agent, path)| (agent, Arc::clone(path))).collect()
    }
}
