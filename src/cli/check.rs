//! `socbs check`: what will hurt on a layout, or whether a plan is valid.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::failure::Failure;
use crate::input::InstanceFlags;
use crate::plan_input::{self, Refusal};
use crate::{console, site_report, summary};

const EXAMPLES: &str = "\
Examples:
  Find the crossings, tight spots, corridors, cut-off stations and gates of a layout:
    socbs check --layout examples/site.lif.json --radius 0.4
  Check a plan file:
    socbs check --plan plan.json
  Check that it also serves a scenario on a map:
    socbs check --plan plan.json --map examples/warehouse.map --scen examples/warehouse.scen
  Check that the paths of EECBS, MAPF-LNS2 or lacam3 can run as a TPG, for all 50 agents:
    socbs check --plan paths.txt --map city.map --scen city.scen --agents 50

Messages give a cell as (x, y), column first, whatever the format of the plan.

Exit codes:
  0  the plan is valid, or the layout was read
  1  the plan is not valid
  2  input that cannot be read, or bad usage";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("agents", |flag| flag.help("The plan must serve the first K agents")))]
pub struct Arguments {
    /// A plan file; or, with --map or --instance, a timed plan of another solver
    #[arg(long, value_name = "FILE", required_unless_present = "layout")]
    plan: Option<PathBuf>,

    /// Of a layout, print a JSON object with every finding in place of the summary
    #[arg(long, conflicts_with = "plan")]
    json: bool,

    #[command(flatten)]
    input: InstanceFlags,
}

pub fn run(Arguments { plan, json, input }: &Arguments) -> Result<(), Failure> {
    if let Some(path) = plan {
        return check_plan(path, input);
    }
    let Some(file) = input.site.read(&input.motion)? else { return Ok(()) };
    if let Some(stops) = &input.stops {
        crate::input::read_stops(stops, file.site.map(), &file.names, input.agents)?;
    }
    let format = if *json { site_report::to_json } else { site_report::describe };
    console::say(&format(&file), None)
}

fn check_plan(path: &Path, input: &InstanceFlags) -> Result<(), Failure> {
    let (plan, names) = match plan_input::load(path, input) {
        Ok(file) => (file.plan, file.names),
        Err(Refusal::Unreadable(failure)) => return Err(failure),
        Err(Refusal::Invalid(text)) => {
            console::say(&format!("{text}\n"), None)?;
            return Err(Failure::Verdict);
        }
    };
    let ends = if input.has_tasks() {
        "Each path leads from its agent's start to its goal."
    } else {
        "Add --scen or --instance to check the starts and goals too."
    };
    let (path, agents) = (path.display(), plan.paths().len());
    let measures = summary::measures(&plan, &names);
    console::say(&format!("{path}: valid plan for {agents} agent(s).\n{measures}{ends}\n"), None)
}
