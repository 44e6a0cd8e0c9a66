//! `socbs compare`: several ways to plan, run over the same scenarios and judged by the same delays.

mod chart;
mod inputs;
mod plots;
mod results;
mod runner;
mod scale;
mod spreadsheet;
mod table;
mod variant;

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use socbs::Simulation;

use crate::console::{self, Output};
use crate::failure::Failure;
use crate::{interrupt, simulate};
use results::Comparison;
use variant::Variant;

const EXAMPLES: &str = "\
Examples:
  The anytime solver against ECBS-POST, on the example warehouse:
    socbs compare --map examples/warehouse.map --scen examples/warehouse.scen --agents 10,15,20
  Two objectives and two weights, on every map in a folder, with a CSV file and plots:
    socbs compare --map maps/*.map --scen scen/*.scen --agents 50,100,150 \\
        --objectives total,unique --weights 0.5,0.9 --deadline 5 --output results
  With a row for the plan of another solver:
    socbs compare --map city.map --scen city.scen --agents 50 --plans paths.txt

Ctrl-C stops the comparison and keeps the finished runs.

Exit codes:
  0  at least one run found a plan
  1  none did
  2  bad input or usage";

type Render = fn(&Comparison) -> std::io::Result<Vec<u8>>;

/// What `--output` holds.
const FILES: [(&str, Render); 4] = [
    ("runs.csv", spreadsheet::render),
    ("cost.svg", |comparison| Ok(plots::cost(comparison).into())),
    ("coordination.svg", |comparison| Ok(plots::coordination(comparison).into())),
    ("execution.svg", |comparison| Ok(plots::execution(comparison).into())),
];

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    inputs: inputs::InputFlags,

    /// Write runs.csv, cost.svg, coordination.svg and execution.svg into this folder
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,

    /// How many times each plan is run under random delays
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    #[arg(value_parser = simulate::run_count(), default_value_t = Simulation::default().runs)]
    seeds: u32,

    #[command(flatten)]
    variants: variant::VariantFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (shared, mut variants) = arguments.variants.expand()?;
    let mut simulation = Simulation::default();
    simulation.delays = shared.delays;
    simulation.runs = arguments.seeds;
    simulation.seed = shared.seed;
    let floors = arguments.inputs.read()?;
    let given = arguments.inputs.read_plans(&floors)?.into_iter();
    variants.extend(given.map(|plan| Variant { options: shared.clone(), given: Some(plan) }));
    let files = match &arguments.output {
        Some(folder) => prepare_folder(folder, &arguments.inputs.paths())?,
        None => Vec::new(),
    };

    let comparison = runner::run(&floors, &variants, simulation, &interrupt::cancel_token())?;
    if comparison.runs().next().is_none() {
        return Err(Failure::NoPlan("interrupted before any run had finished".into()));
    }

    // The files are written even if the table cannot be printed, and the other way round.
    let printed = console::say(&table::render(&comparison), None);
    for (path, render) in &files {
        Output::File(path).write(|writer| writer.write_all(&render(&comparison)?))?;
    }
    printed?;
    let ending = match &arguments.output {
        Some(folder) => {
            format!("Wrote {} in {}\n", FILES.map(|(name, _)| name).join(", "), folder.display())
        }
        None => "Add --output DIR for a CSV file of every run, and plots.\n".to_owned(),
    };
    console::say(&ending, None)?;
    if comparison.runs().all(|run| run.solution.is_none()) {
        let advice = "every run failed; try a longer --deadline or fewer --agents";
        return Err(Failure::NoPlan(advice.into()));
    }
    Ok(())
}

/// Creates the folder, and checks that each file can be written there.
fn prepare_folder(folder: &Path, inputs: &[&Path]) -> Result<Vec<(PathBuf, Render)>, Failure> {
    fs::create_dir_all(folder).map_err(|error| {
        Failure::BadInput(format!("--output {} cannot be a folder: {error}", folder.display()))
    })?;
    let files = FILES.map(|(name, render)| (folder.join(name), render));
    for (path, _) in &files {
        Output::checked(path, inputs)?;
    }
    Ok(files.into())
}

/// The first of each kind, in their order.
fn distinct<T, K: PartialEq>(items: impl IntoIterator<Item = T>, kind: impl Fn(&T) -> K) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if kept.iter().all(|earlier| kind(earlier) != kind(&item)) {
            kept.push(item);
        }
    }
    kept
}
