//! `socbs size`: how many robots a site needs, and what limits it.

mod runner;
mod table;

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::RangedU64ValueParser;
use socbs::fleet::Shift;
use socbs::limits::{MAX_AGENTS, MAX_THREADS};
use socbs::{Map, ModelId};

use crate::console::{self, Output};
use crate::failure::Failure;
use crate::motion_flags::{MotionFlags, parse_seconds};
use crate::pool_flags::{PoolFlags, place_robots};
use crate::shift_flags::ShiftFlags;
use crate::site_flags::SiteFlags;
use crate::size_figures::SizeFigures;
use crate::study::Study;
use crate::{interrupt, view};

/// The planning of each simulated second. Ten times as much changes the jobs an hour by about 2%.
const WORK_LIMIT: u64 = 100_000;

/// Without `--agents`, those of these are tried that leave most of the floor free.
const SIZES: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];
const NODES_FOR_A_ROBOT: usize = 5;

const EXAMPLES: &str = "\
Examples:
  Random jobs between a layout's stations, for fleets of several sizes:
    socbs size --layout examples/site.lif.json --robots examples/robots.yaml
  The smallest fleet for 150 real jobs an hour, and a page that shows why:
    socbs size --layout examples/site.lif.json --robots examples/robots.yaml --jobs examples/jobs.csv \\
      --agents 2,3,4,5,6,8 --demand 150 --output size.html

By default each simulated second has a --work-limit of 100000, so a study repeats exactly.
Ctrl-C reports the sizes that are finished.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    site: SiteFlags,

    #[command(flatten)]
    motion: MotionFlags,

    /// The fleet sizes to try, such as 5,10,20 [default: up to 64, or a robot for every five nodes]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_AGENTS as u64))]
    agents: Vec<usize>,

    /// How long each shift lasts in simulated time, with its warm-up
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    #[arg(default_value = "3600")]
    duration: f64,

    /// The site's jobs as a CSV file: from,to,dwell,load and a share or a rate
    /// [default: random jobs between the stations]
    #[arg(long, value_name = "FILE")]
    jobs: Option<PathBuf>,

    /// The shifts of each size. More make the spread narrower
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 1)]
    #[arg(value_parser = RangedU64ValueParser::<u64>::new().range(1..=1000))]
    seeds: u64,

    /// The shifts that run at once; 0 means one for each core
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 0)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=MAX_THREADS as u64))]
    threads: usize,

    /// Print a JSON object in place of the tables
    #[arg(long)]
    json: bool,

    /// Write a web page with the curve, and a map of what limits it
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    shift: ShiftFlags,

    #[command(flatten)]
    pool: PoolFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let inputs: Vec<&Path> = arguments.site.files().chain(arguments.jobs.as_deref()).collect();
    let output =
        arguments.output.as_deref().map(|path| Output::checked(path, &inputs)).transpose()?;
    let lacks_floor = || Failure::BadInput("give the floor as --layout FILE".into());
    let file = arguments.site.read(&arguments.motion)?.ok_or_else(lacks_floor)?;
    let (map, names) = (file.site.map(), &file.names);
    let model = arguments.pool.model(names, ModelId::default())?;
    let mut shift = arguments.pool.to_shift(
        arguments.jobs.as_deref(),
        map,
        names,
        model,
        arguments.duration,
    )?;
    arguments.complete(&mut shift)?;
    let sizes = arguments.sizes(&shift, map, model);
    let seeds = (0..arguments.seeds).map(|index| arguments.shift.seed.wrapping_add(index));
    let mut runs = Vec::new();
    for (&robots, seed) in
        sizes.iter().flat_map(|robots| seeds.clone().map(move |seed| (robots, seed)))
    {
        runs.push((place_robots(&shift, map, model, robots, seed)?, seed));
    }

    shift.cancel = Some(interrupt::cancel_token());
    let reports = runner::run_all(&shift, &runs, arguments.threads)?;
    let figures = |(&robots, reports): (&usize, &[_])| {
        let reports: Vec<_> = reports.iter().cloned().collect::<Option<_>>()?;
        Some(SizeFigures::new(robots, &reports, &shift, map, names))
    };
    let finished = Vec::from_iter(
        sizes.iter().zip(reports.chunks(arguments.seeds as usize)).filter_map(figures),
    );
    if finished.is_empty() {
        return Err(Failure::NoPlan("interrupted before any size was finished".into()));
    }
    let study = Study::new(&shift, arguments.seeds, finished);
    let mut text = if arguments.json {
        format!("{:#}\n", serde_json::json!(study))
    } else {
        table::describe(&study)
    };
    if let Some(output) = &output {
        view::write_study(&study, &arguments.site, map, names, output)?;
    }
    if let (Some(Output::File(path)), false) = (&output, arguments.json) {
        text += &format!("Wrote {}\n", path.display());
    }
    console::say(&text, output.as_ref())
}

impl Arguments {
    fn complete(&self, shift: &mut Shift) -> Result<(), Failure> {
        if self.duration < 1.0 {
            return Err(Failure::BadInput(format!(
                "--duration must be at least 1, not {}",
                self.duration
            )));
        }
        self.shift.apply_to(shift);
        shift.fleet.threads = 1;
        shift.fleet.work_limit =
            shift.fleet.work_limit.or(self.shift.budget.is_none().then_some(WORK_LIMIT));
        Ok(shift.validate()?)
    }

    /// In ascending order.
    fn sizes(&self, shift: &Shift, map: &Map, model: ModelId) -> Vec<usize> {
        let mut sizes = self.agents.clone();
        if sizes.is_empty() {
            let fits = |&robots: &usize| {
                robots * NODES_FOR_A_ROBOT <= map.location_count()
                    && place_robots(shift, map, model, 2 * robots, 0).is_ok()
            };
            sizes.extend(SIZES.into_iter().take_while(|robots| *robots == 1 || fits(robots)));
        }
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }
}
