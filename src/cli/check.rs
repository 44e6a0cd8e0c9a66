//! `socbs check`: whether a plan is valid, and if not, why.

use clap::Args;

use crate::failure::Failure;
use crate::plan_input::{PlanFlags, Refusal};
use crate::{console, summary};

const EXAMPLES: &str = "\
Examples:
  Check a plan file:
    socbs check --plan plan.json
  Check that it also serves a scenario on a map:
    socbs check --plan plan.json --map examples/warehouse.map --scen examples/warehouse.scen
  Check that the paths of EECBS, MAPF-LNS2 or lacam3 can run as a TPG, for all 50 agents:
    socbs check --plan paths.txt --map city.map --scen city.scen --agents 50

Messages give a cell as (x, y), column first, whatever the format of the plan.

Exit codes:
  0  the plan is valid
  1  it is not
  2  input that cannot be read, or bad usage";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("agents", |flag| flag.help("The plan must serve the first K agents")))]
pub struct Arguments {
    #[command(flatten)]
    source: PlanFlags,
}

pub fn run(Arguments { source }: &Arguments) -> Result<(), Failure> {
    let (plan, names) = match source.load() {
        Ok(file) => (file.plan, file.names),
        Err(Refusal::Unreadable(failure)) => return Err(failure),
        Err(Refusal::Invalid(text)) => {
            console::say(&format!("{text}\n"), None)?;
            return Err(Failure::InvalidPlan);
        }
    };
    let ends = if source.input.has_tasks() {
        "Each path leads from its agent's start to its goal."
    } else {
        "Add --scen or --instance to check the starts and goals too."
    };
    let (path, agents) = (source.plan.display(), plan.paths().len());
    let measures = summary::measures(&plan, &names);
    console::say(&format!("{path}: valid plan for {agents} agent(s).\n{measures}{ends}\n"), None)
}
