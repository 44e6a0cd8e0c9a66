//! The flags that name the robots of a shift and their stops.

use std::path::{Path, PathBuf};

use clap::Args;
use socbs::formats::Names;
use socbs::formats::league::{self, Problem};
use socbs::{AgentId, Instance, Stop};

use crate::failure::Failure;
use crate::input::InstanceFlags;

#[derive(Args)]
pub struct WorkFlags {
    /// A problem of the 2023 League of Robot Runners, as its JSON file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["map", "layout", "instance", "stops", "turn_time", "acceleration"])]
    pub league: Option<PathBuf>,

    #[command(flatten)]
    pub input: InstanceFlags,
}

/// The robots and their stops.
pub struct Work {
    pub instance: Instance,
    pub names: Names,
    pub problem: Option<Problem>,
}

impl WorkFlags {
    pub fn has_tasks(&self) -> bool {
        self.league.is_some() || self.input.has_tasks()
    }

    pub fn load(&self) -> Result<Work, Failure> {
        let Some(path) = &self.league else {
            let (instance, names) = self.input.load()?;
            return Ok(Work { instance, names, problem: None });
        };
        let problem = league::read_problem(path, self.input.agents)?;
        let instance = problem.instance.clone();
        Ok(Work { instance, names: Names::default(), problem: Some(problem) })
    }

    /// The files read, which an output must not overwrite.
    pub fn files<'a>(&'a self, work: Option<&'a Work>) -> Vec<&'a Path> {
        let mut files = self.input.files();
        files.extend(self.league.as_deref());
        if let Some(problem) = work.and_then(|work| work.problem.as_ref()) {
            files.extend(problem.files.iter().map(PathBuf::as_path));
        }
        files
    }
}

impl Work {
    /// A robot's stop, counted from 0. Those of a League problem never end.
    pub fn stop(&self, robot: AgentId, index: u64) -> Option<Stop> {
        self.instance.tasks().get(robot.index())?;
        match &self.problem {
            Some(problem) => Some(problem.stop(robot, index)),
            None => self.instance.stop(robot, index as usize),
        }
    }
}
