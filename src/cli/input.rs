//! The flags that name an instance, for every command that takes one.

use std::path::{Path, PathBuf};

use crate::motion_flags::MotionFlags;
use clap::Args;
use clap::builder::RangedU64ValueParser;
use socbs::formats::{FormatError, Names, movingai, stops, yaml};
use socbs::limits::MAX_AGENTS;
use socbs::{Error, Instance, Map};

use crate::console;
use crate::failure::Failure;
use crate::site_flags::SiteFlags;

/// No flag is required here, since some commands can do without an instance.
#[derive(Args)]
pub struct InstanceFlags {
    /// The grid, as a MovingAI .map file
    #[arg(long, value_name = "FILE", group = "floor")]
    pub map: Option<PathBuf>,

    /// The starts and goals, as a MovingAI .scen file
    #[arg(long, value_name = "FILE", requires = "map", conflicts_with = "layout")]
    pub scen: Option<PathBuf>,

    /// Where each robot starts and stops, as a CSV file: robot,x,y,dwell or robot,node,dwell
    #[arg(long, value_name = "FILE", requires = "floor", conflicts_with = "scen")]
    pub stops: Option<PathBuf>,

    /// A grid or a roadmap with its agents, as a libMultiRobotPlanning YAML file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["map", "layout", "scen", "stops"])]
    pub instance: Option<PathBuf>,

    /// Take the first K agents [default: all]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_AGENTS as u64))]
    pub agents: Option<usize>,

    #[command(flatten)]
    pub motion: MotionFlags,

    #[command(flatten)]
    pub site: SiteFlags,
}

impl InstanceFlags {
    /// The files named, which an output must not overwrite.
    pub fn files(&self) -> Vec<&Path> {
        [&self.map, &self.scen, &self.stops, &self.instance]
            .into_iter()
            .filter_map(Option::as_deref)
            .chain(self.site.files())
            .collect()
    }

    /// Whether the flags give starts and goals, and not only a map.
    pub fn has_tasks(&self) -> bool {
        self.scen.is_some() || self.stops.is_some() || self.instance.is_some()
    }

    pub fn load(&self) -> Result<(Instance, Names), Failure> {
        if let Some(file) = &self.instance {
            let (instance, names) = read_yaml(file, self.agents)?;
            let map = self.motion.apply_to(instance.map(), &names)?;
            let turning = Instance::with_jobs(&map, instance.jobs().to_vec());
            return Ok((turning.map_err(Error::from)?, names));
        }
        match (self.read_map()?, &self.scen, &self.stops) {
            (Some((map, names)), Some(scenario), _) => {
                Ok((read_scenario(scenario, &map, self.agents)?, names))
            }
            (Some((map, names)), _, Some(stops)) => {
                Ok(read_stops(stops, &map, &names, self.agents)?)
            }
            _ if !self.site.layout.is_empty() => Err(Failure::BadInput(
                "--layout needs the robots and their work: add --stops FILE".into(),
            )),
            _ => Err(Failure::BadInput(
                "give --map FILE and --scen FILE or --stops FILE, or --instance FILE, \
                 or --layout FILE and --stops FILE"
                    .into(),
            )),
        }
    }

    /// The map that `--map` or `--layout` names, if either is given.
    pub fn read_map(&self) -> Result<Option<(Map, Names)>, Failure> {
        if let Some(file) = self.site.read(&self.motion)? {
            return Ok(Some((file.site.map().clone(), file.names)));
        }
        let Some(path) = &self.map else { return Ok(None) };
        let names = Names::default();
        Ok(Some((self.motion.apply_to(&movingai::read_map(path)?, &names)?, names)))
    }
}

/// Reads a YAML instance, and prints its warnings.
pub fn read_yaml(path: &Path, agents: Option<usize>) -> Result<(Instance, Names), FormatError> {
    let file = yaml::read_instance_file(path, agents)?;
    console::warn(&file.warnings);
    Ok((file.instance, file.names))
}

/// Reads a stops file, and prints its warnings.
pub fn read_stops(
    path: &Path,
    map: &Map,
    names: &Names,
    agents: Option<usize>,
) -> Result<(Instance, Names), FormatError> {
    let file = stops::read_stops(path, map, names, agents)?;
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
