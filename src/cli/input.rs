//! The flags that name an instance, for every command that takes one.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::RangedU64ValueParser;
use socbs::formats::{FormatError, Names, movingai, yaml};
use socbs::limits::MAX_AGENTS;
use socbs::{Instance, Map};

use crate::console;
use crate::failure::Failure;

/// No flag is required here, since some commands can do without an instance.
#[derive(Args)]
pub struct InstanceFlags {
    /// The grid, as a MovingAI .map file
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,

    /// The starts and goals, as a MovingAI .scen file
    #[arg(long, value_name = "FILE", requires = "map")]
    pub scen: Option<PathBuf>,

    /// A grid or a roadmap with its agents, as a libMultiRobotPlanning YAML file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["map", "scen"])]
    pub instance: Option<PathBuf>,

    /// Take the first K agents [default: all]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_AGENTS as u64))]
    pub agents: Option<usize>,
}

impl InstanceFlags {
    /// The files named, which an output must not overwrite.
    pub fn files(&self) -> Vec<&Path> {
        [&self.map, &self.scen, &self.instance].into_iter().filter_map(Option::as_deref).collect()
    }

    /// Whether the flags give starts and goals, and not only a map.
    pub fn has_tasks(&self) -> bool {
        self.files().len() > usize::from(self.map.is_some())
    }

    pub fn load(&self) -> Result<(Instance, Names), Failure> {
        if let Some(file) = &self.instance {
            return Ok(read_yaml(file, self.agents)?);
        }
        let (Some(map), Some(scenario)) = (&self.map, &self.scen) else {
            return Err(Failure::BadInput(
                "give --map FILE and --scen FILE, or --instance FILE".into(),
            ));
        };
        let map = movingai::read_map(map)?;
        Ok((read_scenario(scenario, &map, self.agents)?, Names::default()))
    }
}

/// Reads a YAML instance, and prints its warnings.
pub fn read_yaml(path: &Path, agents: Option<usize>) -> Result<(Instance, Names), FormatError> {
    let file = yaml::read_instance_file(path, agents)?;
    console::warn(&file.warnings);
    Ok((file.instance, file.names))
}

/// Reads a scenario, and prints its warnings.
pub fn read_scenario(
    path: &Path,
    map: &Map,
    agents: Option<usize>,
) -> Result<Instance, FormatError> {
    let file = movingai::read_scenario_file(path, map, agents)?;
    console::warn(&file.warnings);
    Ok(file.instance)
}
