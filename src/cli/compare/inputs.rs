//! The maps and scenarios of a comparison, all read and checked before the first solve.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::motion_flags::MotionFlags;
use clap::Args;
use clap::builder::RangedU64ValueParser;
use socbs::formats::{Names, movingai};
use socbs::limits::MAX_AGENTS;
use socbs::{Instance, Job, Map};

use super::distinct;
use super::variant::GivenPlan;
use crate::failure::Failure;
use crate::site_flags::SiteFlags;
use crate::{input, plan_input};

#[derive(Args)]
pub struct InputFlags {
    /// One or more grids, as MovingAI .map files
    #[arg(long, value_name = "FILE", num_args = 1..)]
    #[arg(required_unless_present_any = ["instance", "layout"], requires = "scen")]
    map: Vec<PathBuf>,

    /// One or more MovingAI .scen files; of several maps, each goes with the one that it names
    #[arg(long, value_name = "FILE", num_args = 1..)]
    #[arg(required_unless_present_any = ["instance", "layout"], requires = "map")]
    scen: Vec<PathBuf>,

    /// One or more libMultiRobotPlanning YAML files, each a grid or a roadmap with its agents
    #[arg(long, value_name = "FILE", num_args = 1..)]
    instance: Vec<PathBuf>,

    #[command(flatten)]
    site: SiteFlags,

    /// One or more stops files for the layout
    #[arg(long, value_name = "FILE", num_args = 1.., requires = "layout")]
    stops: Vec<PathBuf>,

    /// Fleet sizes, such as 50,100,150: the first rows of each scenario [default: all rows]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_AGENTS as u64))]
    agents: Vec<usize>,

    /// Score these plans too, ours or another solver's; it needs one scenario and one fleet size
    #[arg(long, value_name = "FILE", num_args = 1..)]
    plans: Vec<PathBuf>,
}

/// A map with its scenarios.
pub struct Floor {
    pub name: String,
    map: Map,
    names: Names,
    pub scenarios: Vec<Scenario>,
}

pub struct Scenario {
    pub name: String,
    jobs: Vec<Job>,
    /// The fleet sizes to run it with.
    pub sizes: Vec<usize>,
}

impl InputFlags {
    pub fn paths(&self) -> Vec<&Path> {
        [&self.map, &self.scen, &self.instance, &self.stops, &self.plans]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .chain(self.site.files())
            .collect()
    }

    pub fn read(&self) -> Result<Vec<Floor>, Failure> {
        let [maps, scenarios, instances] = [&self.map, &self.scen, &self.instance]
            .map(|paths| distinct(paths.iter().map(PathBuf::as_path), |&path| path));
        let mut floors = Vec::new();
        for path in &maps {
            let (name, map) = (short_name(path, &maps), movingai::read_map(path)?);
            floors.push(Floor { name, map, names: Names::default(), scenarios: Vec::new() });
        }
        let largest = self.agents.iter().copied().max();
        for path in &scenarios {
            let floor = &mut floors[find_map(path, &maps)?];
            let instance = input::read_scenario(path, &floor.map, largest)?;
            floor.scenarios.push(self.scenario(short_name(path, &scenarios), &instance));
        }
        for path in &instances {
            let (instance, names) = input::read_yaml(path, largest)?;
            let name = short_name(path, &instances);
            let scenarios = vec![self.scenario(name.clone(), &instance)];
            floors.push(Floor { name, map: instance.map().clone(), names, scenarios });
        }
        floors.extend(self.read_site(largest)?);
        match floors.iter().find(|floor| floor.scenarios.is_empty()) {
            Some(floor) => {
                Err(Failure::BadInput(format!("no --scen names the map {}", floor.name)))
            }
            None => Ok(floors),
        }
    }

    fn read_site(&self, agents: Option<usize>) -> Result<Option<Floor>, Failure> {
        let Some(file) = self.site.read(&MotionFlags::default())? else { return Ok(None) };
        let paths = distinct(self.stops.iter().map(PathBuf::as_path), |&path| path);
        if paths.is_empty() {
            return Err(Failure::BadInput("--layout needs --stops FILE".into()));
        }
        let (map, mut scenarios) = (file.site.map().clone(), Vec::new());
        for stops in &paths {
            let (instance, _) = input::read_stops(stops, &map, &file.names, agents)?;
            scenarios.push(self.scenario(short_name(stops, &paths), &instance));
        }
        let layouts = self.site.layouts();
        let name =
            Vec::from_iter(layouts.iter().map(|path| short_name(path, &layouts))).join(" + ");
        Ok(Some(Floor { name, map, names: file.names, scenarios }))
    }

    /// The plans of `--plans`, each valid for the one instance of the comparison.
    pub fn read_plans(&self, floors: &[Floor]) -> Result<Vec<GivenPlan>, Failure> {
        let paths = distinct(self.plans.iter().map(PathBuf::as_path), |&path| path);
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let instance = match floors {
            [floor] if floor.scenarios.len() == 1 && self.agents.len() <= 1 => {
                floor.fresh_instance(&floor.scenarios[0], floor.scenarios[0].jobs.len())?
            }
            _ => {
                let message = "--plans needs one map, one scenario and one fleet size";
                return Err(Failure::BadInput(message.into()));
            }
        };
        let read = |&path: &&Path| {
            let file = plan_input::read_on(path, instance.map(), &floors[0].names)?;
            plan_input::check_ends(path, &file, &instance)?;
            Ok(GivenPlan { file_name: short_name(path, &paths), plan: file.plan })
        };
        paths.iter().map(read).collect()
    }

    fn scenario(&self, name: String, instance: &Instance) -> Scenario {
        let jobs = instance.jobs().to_vec();
        let sizes = if self.agents.is_empty() { vec![jobs.len()] } else { self.agents.clone() };
        Scenario { name, jobs, sizes }
    }
}

impl Floor {
    /// An instance on a map of its own. A map keeps the distance tables of its solves, so sharing
    /// one would favour later runs.
    pub fn fresh_instance(&self, scenario: &Scenario, agents: usize) -> Result<Instance, Failure> {
        let map = self.map.without_edges([]).map_err(socbs::Error::from)?;
        Ok(Instance::with_jobs(&map, scenario.jobs[..agents].to_vec())
            .map_err(socbs::Error::from)?)
    }
}

/// The file's name, or its whole path if another file has that name.
fn short_name(path: &Path, all: &[&Path]) -> String {
    let namesakes = all.iter().filter(|other| other.file_name() == path.file_name()).count();
    let name = path.file_name().filter(|_| namesakes == 1).unwrap_or(path.as_os_str());
    // Control characters would act on a terminal, and XML forbids most of them.
    let is_unprintable = |letter: char| letter.is_control() || "\u{fffe}\u{ffff}".contains(letter);
    name.to_string_lossy().replace(is_unprintable, "\u{fffd}")
}

fn find_map(scenario: &Path, maps: &[&Path]) -> Result<usize, Failure> {
    if maps.len() == 1 {
        return Ok(0);
    }
    let refuse = |reason| Failure::BadInput(format!("--scen {}: {reason}", scenario.display()));
    let mut head = Vec::new();
    File::open(scenario)
        .and_then(|file| file.take(1 << 16).read_to_end(&mut head))
        .map_err(|error| refuse(format!("cannot be read: {error}")))?;
    // Without its zero bytes, a plain name in UTF-16 reads as it does in UTF-8.
    head.retain(|&byte| byte != 0);
    let head = String::from_utf8_lossy(&head);
    let name = head.split(['\n', '\r']).find_map(map_column);
    let name = name.ok_or_else(|| refuse("found no row that names a map".into()))?;
    let wanted = Some(OsStr::new(name.rsplit(['/', '\\']).next().unwrap_or(&name)));
    let mut matches = (0..maps.len())
        .filter(|&index| maps[index].file_name() == wanted || maps[index].file_stem() == wanted);
    match (matches.next(), matches.next()) {
        (Some(index), None) => Ok(index),
        (None, _) => Err(refuse(format!("it is for {name:?}, which is not a --map"))),
        _ => Err(refuse(format!("it is for {name:?}, and more than one --map has that name"))),
    }
}

/// What stands between a row's bucket and its seven numbers.
fn map_column(row: &str) -> Option<String> {
    let row = row.trim();
    let separator = ['\t', ';', ','].into_iter().find(|&mark| row.matches(mark).count() >= 8);
    let fields: Vec<&str> =
        row.split(separator.unwrap_or(' ')).filter(|field| !field.is_empty()).collect();
    let name = fields.split_last_chunk::<7>()?.0.get(1..)?.join(" ");
    Some(name.trim().trim_matches(['"', '\'']).to_owned())
}
