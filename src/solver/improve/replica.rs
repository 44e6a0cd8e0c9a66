//! Keeps a worker's workspace in step with the incumbent, and hands in what the worker finds.

use std::sync::Arc;

use crate::budget::Halt;
use crate::search::{Assignment, Worker, Workspace};
use crate::solver::Source;
use crate::solver::incumbent::{Best, Incumbent, ROUNDING};

pub(super) struct Replica<'a> {
    incumbent: &'a Incumbent,
    /// The incumbent's version when this worker last looked.
    version: u64,
    /// And its cost then.
    cost: f64,
}

impl<'a> Replica<'a> {
    pub fn new(incumbent: &'a Incumbent) -> Replica<'a> {
        Replica { incumbent, version: 0, cost: f64::INFINITY }
    }

    /// Makes the workspace hold the incumbent, whatever it held before, and returns the
    /// workspace's cost.
    pub fn catch_up(&mut self, worker: &mut Worker) -> Result<f64, Halt> {
        let best = self.incumbent.lock();
        let news = differences(&best, &worker.workspace);
        (self.version, self.cost) = (best.version, best.cost);
        drop(best);
        worker.workspace.adopt(&news, &mut worker.meter)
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
        loop {
            let cost = worker.workspace.score(&mut worker.meter)?;
            if cost > self.cost * (1.0 + ROUNDING) {
                return Ok(0.0);
            }
            let mut best = self.incumbent.lock();
            if best.version == self.version {
                for (agent, path) in paths {
                    best.paths[agent.index()] = path;
                }
                return Ok(self.incumbent.record(&mut best, cost, source));
            }
            let mut news = differences(&best, &worker.workspace);
            (self.version, self.cost) = (best.version, best.cost);
            drop(best);
            news.retain(|(agent, _)| paths.iter().all(|(own, _)| own != agent));
            if news.len() > worker.workspace.problem().instance.tasks().len() / 2 + 8 {
                // A whole new plan has taken over.
                return Ok(0.0);
            }
            worker
                .workspace
                .switch(news.iter().map(|(agent, path)| (*agent, Some(path))), &mut worker.meter)?;
            if !worker.workspace.faults().is_empty() {
                return Ok(0.0);
            }
        }
    }
}

fn differences(best: &Best, workspace: &Workspace) -> Assignment {
    let paths = workspace.problem().instance.agents().zip(&best.paths);
    paths
        .filter(|(agent, path)| !workspace.holds(*agent, Some(path)))
        .map(|(agent, path)| (agent, Arc::clone(path)))
        .collect()
}
