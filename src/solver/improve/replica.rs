//! Keeps a worker's workspace in step with the incumbent, and hands in what the worker finds.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::cbs::{Assignment, Worker, Workspace};
use crate::ids::AgentId;
use crate::solver::Source;
use crate::solver::incumbent::{Commit, Incumbent, Mailbox, ROUNDING};
use crate::tpg::SharedPath;
use crate::work::Halt;

pub(super) struct Replica<'a> {
    incumbent: &'a Incumbent,
    mailbox: Arc<Mailbox>,
    /// The incumbent when this worker last looked.
    paths: Vec<SharedPath>,
    version: u64,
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
            mailbox: incumbent.subscribe(),
            paths: Vec::new(),
            version: 0,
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

    /// Hands in a solution that the workspace holds, and returns what it gained.
    ///
    /// If the incumbent has moved on meanwhile, the solution is tried on top of the new one. Labels
    /// mean the same to all workers, so that mostly works.
    pub fn merge(
        &mut self,
        worker: &mut Worker,
        paths: Assignment,
        source: Source,
    ) -> Result<f64, Halt> {
        let is_own = |agent: &AgentId| paths.iter().any(|(own, _)| own == agent);
        loop {
            let cost = worker.workspace.score(&mut worker.meter)?;
            if cost > self.cost * (1.0 + ROUNDING) {
                return Ok(0.0);
            }
            let commit = Arc::new(Commit { paths: paths.clone(), version: self.version + 1, cost });
            if let Some(gain) = self.incumbent.commit(&commit, source) {
                self.doubtful.clear();
                return Ok(gain);
            }
            let mut news = self.news(&worker.workspace);
            self.doubt(paths.iter().map(|(agent, _)| *agent));
            if news.len() > self.paths.len() / 2 + 8 {
                // A whole new plan has taken over.
                self.doubt(news.iter().map(|(agent, _)| *agent));
                return Ok(0.0);
            }
            news.retain(|(agent, _)| !is_own(agent));
            let before = worker.meter.spent();
            let changes = news.iter().map(|(agent, path)| (*agent, Some(path)));
            worker.workspace.switch(changes, &mut worker.meter)?;
            self.replayed += worker.meter.spent() - before;
            if !worker.workspace.faults().is_empty() {
                return Ok(0.0);
            }
        }
    }

    /// Reads the mail, and returns the paths that a workspace lacks. They are no longer in doubt.
    fn news(&mut self, workspace: &Workspace) -> Assignment {
        while let Some(commit) = self.mailbox.commits.pop() {
            if commit.version == self.version + 1 && !self.paths.is_empty() {
                for (agent, path) in &commit.paths {
                    self.paths[agent.index()] = Arc::clone(path);
                    self.doubtful.push(*agent);
                }
                self.version = commit.version;
                self.cost = self.cost.min(commit.cost);
            }
        }
        if self.mailbox.is_incomplete.load(Ordering::Relaxed) {
            let best = self.incumbent.lock();
            self.mailbox.is_incomplete.store(false, Ordering::Relaxed);
            self.paths.clone_from(&best.paths);
            self.version = best.version;
            self.cost = best.cost;
            self.doubtful.extend(workspace.problem().instance.agents());
        }
        self.doubtful.sort_unstable();
        self.doubtful.dedup();
        let paths = self.doubtful.drain(..).map(|agent| (agent, &self.paths[agent.index()]));
        let lacking = paths.filter(|(agent, path)| !workspace.holds(*agent, Some(path)));
        lacking.map(|(agent, path)| (agent, Arc::clone(path))).collect()
    }
}
